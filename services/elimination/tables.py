"""The tables of the elimination service."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB

from chartrier.runtime.database.columns import column, key, moment

metadata = sa.MetaData()


def _part_of_request() -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(
        ["tenant", "request_id"],
        ["destruction_requests.tenant", "destruction_requests.id"],
        ondelete="CASCADE",
    )


sa.Table(
    "platform_lock",
    metadata,
    key("only_row", sa.Boolean),
    # Rises at each grant and each release.
    column("token", sa.BigInteger),
    column("tenant", sa.Integer, nullable=True),
    column("operation_id", sa.Text, nullable=True),
    column("kind", sa.Text, nullable=True),
    column("since", sa.DateTime(timezone=True), nullable=True),
    # Only a move has a lease.
    column("lease_end", sa.DateTime(timezone=True), nullable=True),
    # There is one lock for all tenants.
    sa.CheckConstraint("only_row", name="platform_lock_only_row"),
)

# An elimination's frozen selection, children first. It lasts until the report is written.
sa.Table(
    "batches",
    metadata,
    key("tenant", sa.Integer),
    key("operation_id", sa.Text),
    key("number", sa.Integer),
    column("packed_unit_ids", sa.LargeBinary),
    column("settled", sa.Boolean, server_default=sa.false()),
)

# The units of a settled batch that stay, grouped by what the report will say of them.
sa.Table(
    "kept_units",
    metadata,
    key("tenant", sa.Integer),
    key("operation_id", sa.Text),
    key("batch", sa.Integer),
    key("position", sa.Integer),
    # A ReportEntry with no id.
    column("entry", sa.LargeBinary),
    column("packed_unit_ids", sa.LargeBinary),
)

sa.Table(
    "destruction_requests",
    metadata,
    key("tenant", sa.Integer),
    # That of the operation that made it.
    key("id", sa.Text),
    # DRAFT while the list is being drawn up. Then only a copy of what the logbook gives.
    column("state", sa.Text),
    column("analysis_id", sa.Text),
    column("day", sa.Date),
    column("requester", sa.Text),
    column("contract_id", sa.Text),
    column("archival_agency", sa.Text),
    column("control_authority", sa.Text),
    column("reason", sa.Text),
    column("digest", sa.Text),
    column("units", sa.BigInteger),
    column("objects", sa.BigInteger),
    column("bytes", sa.BigInteger),
    moment("create_time"),
    # The PublishedContract that it was made under; empty if that hid nothing, null in format 1.
    column("contract_terms", sa.LargeBinary, nullable=True),
    # The id, the name and the units of each agency that has a say in units that are not its own.
    column("other_agencies", JSONB, server_default=sa.text("'[]'::jsonb")),
)

sa.Table(
    "listed_units",
    metadata,
    key("tenant", sa.Integer),
    key("request_id", sa.Text),
    key("unit_id", sa.Uuid),
    column("agency", sa.Text, server_default=""),
    column("rule_ids", sa.ARRAY(sa.Text), server_default="{}"),
    column("due_date", sa.Date, nullable=True),
    column("group_id", sa.Uuid, nullable=True),
    column("objects", sa.Integer, server_default="0"),
    column("bytes", sa.BigInteger, server_default="0"),
    # JSON: a random salt, the title and dates. Erasing it leaves a digest that tells nothing.
    column("salted_description", sa.LargeBinary, nullable=True),
    column("description_digest", sa.Text, nullable=True),
    # The unit no longer exists, whichever elimination removed it.
    column("gone", sa.Boolean, server_default=sa.false()),
    # What an elimination under this very request did: the certificate.
    column("elimination_id", sa.Text, nullable=True),
    column("group_destroyed", sa.Boolean, server_default=sa.false()),
    column("other_agencies", sa.ARRAY(sa.Text), server_default="{}"),
    _part_of_request(),
    sa.Index("listed_units_unit", "tenant", "unit_id"),
    sa.Index("listed_units_group", "tenant", "group_id"),
    sa.Index("listed_units_agency", "tenant", "request_id", "agency", "unit_id"),
)

# Each originating agency's share of a list. Holding units stand under the empty agency.
sa.Table(
    "listed_agencies",
    metadata,
    key("tenant", sa.Integer),
    key("request_id", sa.Text),
    key("agency", sa.Text),
    column("name", sa.Text),
    column("units", sa.BigInteger),
    column("objects", sa.BigInteger),
    column("bytes", sa.BigInteger),
    _part_of_request(),
)

sa.Table(
    "decisions",
    metadata,
    key("tenant", sa.Integer),
    key("request_id", sa.Text),
    # Empty for the control authority. Each party decides once.
    key("agency", sa.Text),
    column("approved", sa.Boolean),
    column("caller", sa.Text),
    column("reference", sa.Text),
    column("operation_id", sa.Text),
    moment("create_time"),
    _part_of_request(),
)

# The lines that a decision left out of its approval.
sa.Table(
    "refused_lines",
    metadata,
    key("tenant", sa.Integer),
    key("request_id", sa.Text),
    key("unit_id", sa.Uuid),
    key("operation_id", sa.Text),
    _part_of_request(),
)
