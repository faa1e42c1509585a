"""The first tables of the access service."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "access_0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "analyses",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("number", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("contract_id", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("tenant", "id"),
    )
    op.create_table(
        "answers",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("operation_id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("key", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("position", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("answer", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("tenant", "operation_id", "key"),
    )
    op.create_table(
        "deposits",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("ingest_id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column(
            "time",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.Column("answer", sa.LargeBinary(), nullable=True),
        sa.Column("agency", sa.Text(), server_default="", nullable=False),
        sa.Column("submission_agency", sa.Text(), server_default="", nullable=False),
        sa.Column("contract_id", sa.Text(), server_default="", nullable=False),
        sa.Column("metadata", postgresql.JSONB(astext_type=sa.Text()), nullable=True),
        sa.Column("lowest_unit_id", sa.Uuid(), nullable=True),
        sa.Column("highest_unit_id", sa.Uuid(), nullable=True),
        sa.PrimaryKeyConstraint("tenant", "ingest_id"),
    )
    op.create_table(
        "descriptions",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("unit_id", sa.Uuid(), autoincrement=False, nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("sort_title", sa.Text(), nullable=False),
        sa.Column("level", sa.Text(), nullable=True),
        sa.Column("start_date", sa.Date(), nullable=True),
        sa.Column("end_date", sa.Date(), nullable=True),
        sa.Column("words", postgresql.TSVECTOR(), nullable=False),
        sa.Column("content", postgresql.JSONB(astext_type=sa.Text()), nullable=False),
        sa.Column("extras", postgresql.JSONB(astext_type=sa.Text()), nullable=True),
        sa.PrimaryKeyConstraint("tenant", "unit_id"),
    )
    op.create_index(
        "descriptions_by_word", "descriptions", ["words"], unique=False, postgresql_using="gin"
    )
    op.create_table(
        "downloads",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column(
            "time",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.Column("caller", sa.Text(), nullable=False),
        sa.Column("contract_id", sa.Text(), nullable=False),
        sa.Column("unit_id", sa.Uuid(), nullable=False),
        sa.Column("object_id", sa.Uuid(), nullable=False),
        sa.PrimaryKeyConstraint("tenant", "id"),
    )
    op.create_table(
        "fence",
        sa.Column("only_row", sa.Boolean(), autoincrement=False, nullable=False),
        sa.Column("token", sa.BigInteger(), nullable=False),
        sa.CheckConstraint("only_row", name="fence_only_row"),
        sa.PrimaryKeyConstraint("only_row"),
    )
    op.create_table(
        "object_groups",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("id", sa.Uuid(), autoincrement=False, nullable=False),
        sa.Column("agency", sa.Text(), nullable=False),
        sa.Column("ingest_id", sa.Text(), nullable=False),
        sa.Column("extras", postgresql.JSONB(astext_type=sa.Text()), nullable=True),
        sa.PrimaryKeyConstraint("tenant", "id"),
    )
    op.create_table(
        "object_removals",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("operation_id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("object_id", sa.Uuid(), autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("tenant", "operation_id", "object_id"),
    )
    op.create_table(
        "objects",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("id", sa.Uuid(), autoincrement=False, nullable=False),
        sa.Column("group_id", sa.Uuid(), nullable=False),
        sa.Column("usage", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("physical", sa.Boolean(), nullable=False),
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("format_id", sa.Text(), nullable=False),
        sa.Column("mime_type", sa.Text(), nullable=False),
        sa.Column("filename", sa.Text(), nullable=False),
        sa.Column("metadata", postgresql.JSONB(astext_type=sa.Text()), nullable=False),
        sa.Column("ingest_id", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("tenant", "id"),
        sa.UniqueConstraint("tenant", "group_id", "usage", "version", name="objects_version"),
    )
    op.create_table(
        "policies",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("id", sa.Uuid(), autoincrement=False, nullable=False),
        sa.Column("storage_end", sa.Date(), nullable=True),
        sa.Column("appraisal_end", sa.Date(), nullable=True),
        sa.Column("access_end", sa.Date(), nullable=True),
        sa.Column("dissemination_end", sa.Date(), nullable=True),
        sa.Column("reuse_end", sa.Date(), nullable=True),
        sa.Column("classification_end", sa.Date(), nullable=True),
        sa.Column("hold_end", sa.Date(), nullable=True),
        sa.Column("has_level", sa.Boolean(), nullable=False),
        sa.Column("several_appraisers", sa.Boolean(), nullable=False),
        sa.Column("agency", sa.Text(), nullable=False),
        sa.Column("agencies", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("rule_ids", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("storage_actions", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("appraisal_actions", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("tenant", "id"),
    )
    op.create_table(
        "publications",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("part", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("version", sa.BigInteger(), nullable=False),
        sa.Column("operation_id", sa.Text(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.Column("answer", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("tenant", "part"),
    )
    op.create_table(
        "register_lines",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("ingest_id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("operation_id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column(
            "time",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.Column("units", sa.BigInteger(), nullable=False),
        sa.Column("groups", sa.BigInteger(), nullable=False),
        sa.Column("objects", sa.BigInteger(), nullable=False),
        sa.Column("bytes", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("tenant", "ingest_id", "operation_id"),
    )
    op.create_table(
        "symbolic_holdings",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("time", sa.DateTime(timezone=True), autoincrement=False, nullable=False),
        sa.Column("agency", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("units", sa.BigInteger(), nullable=False),
        sa.Column("groups", sa.BigInteger(), nullable=False),
        sa.Column("objects", sa.BigInteger(), nullable=False),
        sa.Column("bytes", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("tenant", "time", "agency"),
    )
    op.create_table(
        "unit_events",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("unit_id", sa.Uuid(), autoincrement=False, nullable=False),
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("operation_id", sa.Text(), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column(
            "time",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.Column("before", postgresql.JSONB(astext_type=sa.Text()), nullable=False),
        sa.Column("after", postgresql.JSONB(astext_type=sa.Text()), nullable=False),
        sa.PrimaryKeyConstraint("tenant", "unit_id", "id"),
    )
    op.create_table(
        "unit_verdicts",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("analysis", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("unit_id", sa.Uuid(), autoincrement=False, nullable=False),
        sa.Column("verdict", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("tenant", "analysis", "unit_id"),
    )
    op.create_table(
        "verdicts",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("analysis", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("destroyable", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("non_destroyable", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("reasons", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("message", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("tenant", "analysis", "number"),
    )
    op.create_table(
        "units",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("id", sa.Uuid(), autoincrement=False, nullable=False),
        sa.Column("policy_id", sa.Uuid(), nullable=False),
        sa.Column("group_id", sa.Uuid(), nullable=True),
        sa.Column("depth", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("agency", sa.Text(), nullable=False),
        sa.Column("ingest_id", sa.Text(), nullable=False),
        sa.Column("management", postgresql.JSONB(astext_type=sa.Text()), nullable=True),
        sa.ForeignKeyConstraint(
            ["tenant", "group_id"], ["object_groups.tenant", "object_groups.id"], name="units_group"
        ),
        sa.PrimaryKeyConstraint("tenant", "id"),
    )
    op.create_index(
        "units_by_group",
        "units",
        ["group_id"],
        unique=False,
        postgresql_where=sa.text("group_id IS NOT NULL"),
    )
    op.create_index("units_by_ingest", "units", ["ingest_id"], unique=False)
    op.create_index("units_by_policy", "units", ["policy_id", "tenant"], unique=False)
    op.create_index(
        "units_roots",
        "units",
        ["tenant", "id"],
        unique=False,
        postgresql_where=sa.text("depth = 0"),
    )
    op.create_table(
        "links",
        sa.Column("parent_id", sa.Uuid(), autoincrement=False, nullable=False),
        sa.Column("child_id", sa.Uuid(), autoincrement=False, nullable=False),
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.ForeignKeyConstraint(
            ["tenant", "parent_id"], ["units.tenant", "units.id"], name="links_parent"
        ),
        sa.PrimaryKeyConstraint("parent_id", "child_id", "tenant"),
    )
    op.create_index(
        "links_backward",
        "links",
        ["tenant", "child_id", "parent_id"],
        unique=False,
        postgresql_where=sa.text("child_id < parent_id"),
    )
    op.create_index("links_by_child", "links", ["child_id", "parent_id", "tenant"], unique=False)
