"""The first tables of the elimination service."""

import sqlalchemy as sa
from alembic import op

revision = "elimination_0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "batches",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("operation_id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("packed_unit_ids", sa.LargeBinary(), nullable=False),
        sa.Column("settled", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.PrimaryKeyConstraint("tenant", "operation_id", "number"),
    )
    op.create_table(
        "destruction_requests",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("analysis_id", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("requester", sa.Text(), nullable=False),
        sa.Column("contract_id", sa.Text(), nullable=False),
        sa.Column("archival_agency", sa.Text(), nullable=False),
        sa.Column("control_authority", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("units", sa.BigInteger(), nullable=False),
        sa.Column("objects", sa.BigInteger(), nullable=False),
        sa.Column("bytes", sa.BigInteger(), nullable=False),
        sa.Column(
            "create_time",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.PrimaryKeyConstraint("tenant", "id"),
    )
    op.create_table(
        "kept_units",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("operation_id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("batch", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("entry", sa.LargeBinary(), nullable=False),
        sa.Column("packed_unit_ids", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("tenant", "operation_id", "batch", "position"),
    )
    op.create_table(
        "platform_lock",
        sa.Column("only_row", sa.Boolean(), autoincrement=False, nullable=False),
        sa.Column("token", sa.BigInteger(), nullable=False),
        sa.Column("tenant", sa.Integer(), nullable=True),
        sa.Column("operation_id", sa.Text(), nullable=True),
        sa.Column("kind", sa.Text(), nullable=True),
        sa.Column("since", sa.DateTime(timezone=True), nullable=True),
        sa.Column("lease_end", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint("only_row", name="platform_lock_only_row"),
        sa.PrimaryKeyConstraint("only_row"),
    )
    op.create_table(
        "decisions",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("request_id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("agency", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("approved", sa.Boolean(), nullable=False),
        sa.Column("caller", sa.Text(), nullable=False),
        sa.Column("reference", sa.Text(), nullable=False),
        sa.Column("operation_id", sa.Text(), nullable=False),
        sa.Column(
            "create_time",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["tenant", "request_id"],
            ["destruction_requests.tenant", "destruction_requests.id"],
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("tenant", "request_id", "agency"),
    )
    op.create_table(
        "listed_agencies",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("request_id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("agency", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("units", sa.BigInteger(), nullable=False),
        sa.Column("objects", sa.BigInteger(), nullable=False),
        sa.Column("bytes", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["tenant", "request_id"],
            ["destruction_requests.tenant", "destruction_requests.id"],
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("tenant", "request_id", "agency"),
    )
    op.create_table(
        "listed_units",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("request_id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("unit_id", sa.Uuid(), autoincrement=False, nullable=False),
        sa.Column("agency", sa.Text(), server_default="", nullable=False),
        sa.Column("rule_ids", sa.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("due_date", sa.Date(), nullable=True),
        sa.Column("group_id", sa.Uuid(), nullable=True),
        sa.Column("objects", sa.Integer(), server_default="0", nullable=False),
        sa.Column("bytes", sa.BigInteger(), server_default="0", nullable=False),
        sa.Column("salted_description", sa.LargeBinary(), nullable=True),
        sa.Column("description_digest", sa.Text(), nullable=True),
        sa.Column("gone", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.Column("elimination_id", sa.Text(), nullable=True),
        sa.Column("group_destroyed", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.ForeignKeyConstraint(
            ["tenant", "request_id"],
            ["destruction_requests.tenant", "destruction_requests.id"],
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("tenant", "request_id", "unit_id"),
    )
    op.create_index(
        "listed_units_agency",
        "listed_units",
        ["tenant", "request_id", "agency", "unit_id"],
        unique=False,
    )
    op.create_index("listed_units_group", "listed_units", ["tenant", "group_id"], unique=False)
    op.create_index("listed_units_unit", "listed_units", ["tenant", "unit_id"], unique=False)
