"""The tables of the referential service."""

import sqlalchemy as sa

from chartrier.runtime.database.columns import column, key

metadata = sa.MetaData()

sa.Table(
    "parts",
    metadata,
    key("tenant", sa.Integer),
    key("part", sa.Text),
    # The version in force; 0 before the first.
    column("version", sa.Integer),
    # Counts the versions proposed, refused ones included, so that access never sees a number twice.
    column("serial", sa.BigInteger),
)

sa.Table(
    "versions",
    metadata,
    key("tenant", sa.Integer),
    key("part", sa.Text),
    key("number", sa.Integer),
    column("serial", sa.BigInteger),
    column("operation_id", sa.Text),
    column("source_digest", sa.Text),
    # A Version.
    column("summary", sa.LargeBinary),
    # An Operation with the findings of the checks, for an attempt that takes over after a crash.
    column("checks", sa.LargeBinary),
    # A PublishResponse. Null while the version is pending.
    column("answer", sa.LargeBinary, nullable=True),
    # A version must be settled before the next is begun, whatever their parts.
    sa.Index("versions_pending", "tenant", unique=True, postgresql_where=sa.text("answer IS NULL")),
    # However often an operation starts again, it makes one version.
    sa.UniqueConstraint("tenant", "operation_id", name="versions_operation"),
)

# A row for each entry that a version adds, changes or removes. No accepted row ever changes.
sa.Table(
    "entries",
    metadata,
    key("tenant", sa.Integer),
    key("part", sa.Text),
    key("id", sa.Text(collation="C")),
    key("version", sa.Integer),
    # The part's message, or null for a removal.
    column("content", sa.LargeBinary, nullable=True),
    # What a search looks at, folded.
    column("words", sa.Text),
    # A RuleCategory, for a rule.
    column("category", sa.SmallInteger),
)

# The id in the mark of this archive's object store.
sa.Table("store", metadata, key("only_row", sa.Boolean), column("id", sa.Text))
