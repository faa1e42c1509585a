"""The tables of the access service."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from chartrier.retention.rules import Category
from chartrier.runtime.database.columns import column, key, moment

metadata = sa.MetaData()


def _table(name: str, *items: sa.schema.SchemaItem) -> sa.Table:
    return sa.Table(name, metadata, key("tenant", sa.Integer), *items)


def _volume() -> list[sa.schema.SchemaItem]:
    return [column(name, sa.BigInteger) for name in ("units", "groups", "objects", "bytes")]


# The current version of each part of the referential, as it was published.
_table(
    "publications",
    key("part", sa.Text),
    column("version", sa.BigInteger),
    column("operation_id", sa.Text),
    column("content", sa.LargeBinary),
    column("answer", sa.LargeBinary),
)

# Narrow, since a rule placed near a root rewrites the row of every descendant.
units = _table(
    "units",
    key("id", sa.Uuid),
    column("policy_id", sa.Uuid),
    column("group_id", sa.Uuid, nullable=True),
    # Greater than every parent's, so that sorting by it puts children first or last.
    column("depth", sa.Integer),
    column("kind", sa.Text),
    column("agency", sa.Text),
    column("ingest_id", sa.Text),
    column("management", JSONB, nullable=True),
    # See `archive/families.py`.
    column("family_id", sa.Uuid, nullable=True),
    column("is_deep", sa.Boolean),
    # From the description, for facets. Empty or 0 for a unit that has none.
    column("start_year", sa.SmallInteger),
    column("end_year", sa.SmallInteger),
    column("level", sa.Text),
    # A group cannot go while a unit uses it.
    sa.ForeignKeyConstraint(
        ["tenant", "group_id"], ["object_groups.tenant", "object_groups.id"], name="units_group"
    ),
    sa.Index("units_by_policy", "policy_id", "tenant"),
    sa.Index("units_by_family", "family_id"),
    sa.Index("units_by_group", "group_id", postgresql_where=sa.text("group_id IS NOT NULL")),
    sa.Index("units_roots", "tenant", "id", postgresql_where=sa.text("depth = 0")),
)

# An index for look-ups by id does not start with the tenant, unless it is the table's only one. The
# planner takes any tenant for a small one, and would as soon read it all through the wrong index.
links = sa.Table(
    "links",
    metadata,
    key("parent_id", sa.Uuid),
    key("child_id", sa.Uuid),
    key("tenant", sa.Integer),
    # The last guard against orphans: a unit cannot go while it has a child.
    sa.ForeignKeyConstraint(
        ["tenant", "parent_id"], ["units.tenant", "units.id"], name="links_parent"
    ),
    sa.Index("links_by_child", "child_id", "parent_id", "tenant"),
    # The rare links to a unit that came before its parent.
    sa.Index(
        "links_backward",
        "tenant",
        "child_id",
        "parent_id",
        postgresql_where=sa.text("child_id < parent_id"),
    ),
)

ancestry = sa.Table(
    "ancestry",
    metadata,
    key("family_id", sa.Uuid),
    key("ancestor_id", sa.Uuid),
    key("tenant", sa.Integer),
    # Of the family's units.
    column("is_deep", sa.Boolean),
    sa.Index("ancestry_by_ancestor", "ancestor_id", "family_id", "tenant"),
    sa.Index("ancestry_deep", "tenant", "ancestor_id", postgresql_where=sa.text("is_deep")),
)

descriptions = _table(
    "descriptions",
    key("unit_id", sa.Uuid),
    column("title", sa.Text),
    column("content", JSONB),
    column("extras", JSONB, nullable=True),
)

# What search reads of a description: see `archive/cards.py`.
cards = sa.Table(
    "cards",
    metadata,
    key("unit_id", sa.Uuid),
    key("tenant", sa.Integer),
    column("start_date", sa.Date, nullable=True),
    column("end_date", sa.Date, nullable=True),
    column("period", sa.Integer, nullable=True),
    column("length", sa.Integer),
    column("level", sa.Text),
    column("ingest_id", sa.Text),
    column("sort_title", sa.Text),
    column("stems", sa.Text),
    sa.Index("cards_by_title", "tenant", "sort_title", "unit_id"),
    sa.Index("cards_by_start", "tenant", "start_date", "unit_id"),
    sa.Index("cards_by_end", "tenant", "end_date", "unit_id"),
    sa.Index(
        "cards_by_period", "tenant", "period", "end_date", postgresql_where="period IS NOT NULL"
    ),
    sa.Index(
        "cards_by_word",
        sa.text("array_to_tsvector(string_to_array(stems, ' '::text))"),
        postgresql_using="gin",
    ),
)

# Each value of the fields that are indexed: see `archive/field_keys.py`.
field_keys = _table(
    "field_keys",
    key("field", sa.SmallInteger),
    key("key", sa.Text(collation="C")),
    key("unit_id", sa.Uuid),
    column("is_least", sa.Boolean),
    sa.Index("field_keys_by_unit", "unit_id"),
)

# How many units are alike in all that the usual facets count.
tallies = _table(
    "tallies",
    key("ingest_id", sa.Text),
    key("level", sa.Text),
    key("start_year", sa.SmallInteger),
    key("end_year", sa.SmallInteger),
    column("kind", sa.Text),
    column("agency", sa.Text),
    column("units", sa.BigInteger),
)

# The id is a digest of the text. The other columns follow from the text and the rules.
policies = _table(
    "policies",
    key("id", sa.Uuid),
    # The day on which the category's last rule ends: null with no rule, 9999-12-31 for never.
    *(column(f"{category.name.lower()}_end", sa.Date, nullable=True) for category in Category),
    column("has_level", sa.Boolean),
    column("several_appraisers", sa.Boolean),
    column("agency", sa.Text),
    column("agencies", ARRAY(sa.Text)),
    column("rule_ids", ARRAY(sa.Text)),
    column("storage_actions", ARRAY(sa.Text)),
    column("appraisal_actions", ARRAY(sa.Text)),
    column("text", sa.Text),
)

object_groups = _table(
    "object_groups",
    key("id", sa.Uuid),
    column("agency", sa.Text),
    column("ingest_id", sa.Text),
    column("extras", JSONB, nullable=True),
)

objects = _table(
    "objects",
    key("id", sa.Uuid),
    column("group_id", sa.Uuid),
    column("usage", sa.Text),
    column("version", sa.Integer),
    column("physical", sa.Boolean),
    column("size", sa.BigInteger),
    column("digest", sa.Text),
    column("format_id", sa.Text),
    column("mime_type", sa.Text),
    column("filename", sa.Text),
    column("metadata", JSONB),
    column("ingest_id", sa.Text),
    sa.UniqueConstraint("tenant", "group_id", "usage", "version", name="objects_version"),
)

# Objects whose rows are gone, and whose files must follow.
_table("object_removals", key("operation_id", sa.Text), key("object_id", sa.Uuid))

unit_events = _table(
    "unit_events",
    key("unit_id", sa.Uuid),
    sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
    column("operation_id", sa.Text),
    column("type", sa.Text),
    moment("time"),
    column("before", JSONB),
    column("after", JSONB),
    sa.Index("unit_events_by_operation", "operation_id"),
)

_table(
    "downloads",
    sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
    moment("time"),
    column("caller", sa.Text),
    column("contract_id", sa.Text),
    column("unit_id", sa.Uuid),
    column("object_id", sa.Uuid),
)

# The fate of each deposit, settled once. One with no answer was aborted.
deposits = _table(
    "deposits",
    key("ingest_id", sa.Text),
    moment("time"),
    column("answer", sa.LargeBinary, nullable=True),
    column("agency", sa.Text, server_default=""),
    column("submission_agency", sa.Text, server_default=""),
    column("contract_id", sa.Text, server_default=""),
    column("metadata", JSONB, nullable=True),
    # Where a page of its units starts looking, and where it can stop.
    column("lowest_unit_id", sa.Uuid, nullable=True),
    column("highest_unit_id", sa.Uuid, nullable=True),
)

# Totals are sums of these lines, so deposits of one agency never wait on a shared row.
register_lines = _table(
    "register_lines",
    key("ingest_id", sa.Text),
    key("operation_id", sa.Text),
    moment("time"),
    *_volume(),
)

symbolic_holdings = _table(
    "symbolic_holdings",
    key("time", sa.DateTime(timezone=True)),
    key("agency", sa.Text),
    *_volume(),
)

# An analysis has a small number, which each of its many verdict rows repeats.
analyses = _table(
    "analyses",
    key("id", sa.Text),
    sa.Column("number", sa.BigInteger, sa.Identity(), nullable=False),
    column("contract_id", sa.Text),
)

verdicts = _table(
    "verdicts",
    key("analysis", sa.BigInteger),
    key("number", sa.Integer),
    column("status", sa.Text),
    column("destroyable", ARRAY(sa.Text)),
    column("non_destroyable", ARRAY(sa.Text)),
    column("reasons", ARRAY(sa.Text)),
    column("message", sa.LargeBinary),
)

unit_verdicts = _table(
    "unit_verdicts",
    key("analysis", sa.BigInteger),
    key("unit_id", sa.Uuid),
    column("verdict", sa.Integer),
)

# What each purge and move did, for the replay of a call whose reply was lost.
_table(
    "answers",
    key("operation_id", sa.Text),
    key("key", sa.Text),
    sa.Column("position", sa.BigInteger, sa.Identity(), nullable=False),
    column("answer", sa.LargeBinary),
)

# One row for the whole platform, like the lock that it backs.
sa.Table(
    "fence",
    metadata,
    key("only_row", sa.Boolean),
    column("token", sa.BigInteger),
    sa.CheckConstraint("only_row", name="fence_only_row"),
)

# The twin of the store's mark: see `store/tenure.py`. Whatever else rewrites this row, a migration
# included, makes the database take itself for a copy.
sa.Table(
    "tenure",
    metadata,
    key("only_row", sa.Boolean),
    column("store_id", sa.Text),
    column("holder", sa.Text),
    column("generation", sa.Text),
    column("unconfirmed", ARRAY(sa.Text)),
    column("is_marked", sa.Boolean),
    column("server", sa.Text),
    column("witness", sa.Text),
    column("claimant", sa.Text),
    column("claim_clock", sa.Double),
    column("place", sa.Text),
    sa.CheckConstraint("only_row", name="tenure_only_row"),
)
