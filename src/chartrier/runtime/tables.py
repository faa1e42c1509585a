"""The logbook's tables, which stand in each service's schema beside its own."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from chartrier.runtime.database.columns import column, key, moment

metadata = sa.MetaData()


sa.Table(
    "operations",
    metadata,
    key("tenant", sa.Integer),
    key("id", sa.Text),
    column("kind", sa.Text),
    column("state", sa.Text),
    column("outcome", sa.Text, nullable=True),
    column("caller", sa.Text),
    column("contract_id", sa.Text),
    # Those granted to the caller when it asked. Null for all of them.
    column("ingest_contracts", ARRAY(sa.Text), nullable=True),
    column("request_id", sa.Text, nullable=True),
    column("request_digest", sa.LargeBinary),
    column("dry_run", sa.Boolean),
    column("subjects", JSONB),
    column("counts", JSONB, server_default=sa.text("'{}'::jsonb")),
    column("finding_count", sa.BigInteger, server_default="0"),
    column("step", sa.Text, server_default=""),
    column("done", sa.BigInteger, server_default="0"),
    column("total", sa.BigInteger, server_default="0"),
    moment("create_time"),
    column("end_time", sa.DateTime(timezone=True), nullable=True),
    # The request may quote descriptions, so it is erased when the operation completes.
    column("request", sa.LargeBinary, nullable=True),
    # PAUSE or CANCEL, once asked for.
    column("wish", sa.Text, nullable=True),
    # Each job has its own number. A worker whose number is no longer this one has been replaced.
    column("attempt", sa.Integer, server_default="0"),
    column("job_id", sa.BigInteger, nullable=True),
    column("trace_parent", sa.Text, server_default=""),
    column("crashes", sa.Integer, server_default="0"),
    # The place and digest of a completed operation in its tenant's chain.
    column("sequence", sa.BigInteger, nullable=True),
    column("digest", sa.Text, nullable=True),
    # The same request id is the same operation, however the two calls race.
    sa.UniqueConstraint("tenant", "request_id", name="operations_request_id"),
    # The chain cannot fork.
    sa.UniqueConstraint("tenant", "sequence", name="operations_sequence"),
    sa.Index("operations_unfinished", "id", postgresql_where=sa.text("state <> 'COMPLETED'")),
)

sa.Table(
    "findings",
    metadata,
    key("tenant", sa.Integer),
    key("operation_id", sa.Text),
    key("position", sa.Integer),
    column("code", sa.Text),
    column("severity", sa.SmallInteger),
    # A random salt, then the finding. Erasing it leaves a digest from which nothing can be guessed.
    column("salted_text", sa.LargeBinary, nullable=True),
    column("digest", sa.Text),
)

sa.Table(
    "report_pages",
    metadata,
    key("tenant", sa.Integer),
    key("operation_id", sa.Text),
    key("position", sa.Integer),
    # A StreamReportResponse.
    column("entries", sa.LargeBinary),
)
