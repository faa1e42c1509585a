"""The first tables of the ingest service."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "ingest_0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "receipts",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("operation_id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("header", postgresql.JSONB(astext_type=sa.Text()), nullable=True),
        sa.Column("warnings", sa.LargeBinary(), nullable=True),
        sa.Column("withdrawal", sa.LargeBinary(), nullable=True),
        sa.Column("answer", sa.LargeBinary(), nullable=True),
        sa.PrimaryKeyConstraint("tenant", "operation_id"),
    )
    op.create_table(
        "reply_pages",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("operation_id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("subject", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("entries", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("tenant", "operation_id", "subject", "position"),
    )
    op.create_table(
        "uploads",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("operation_id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column(
            "touch_time",
            sa.DateTime(timezone=True),
            server_default=sa.text("clock_timestamp()"),
            nullable=False,
        ),
        sa.Column("abandoned", sa.Boolean(), server_default="false", nullable=False),
        sa.PrimaryKeyConstraint("tenant", "operation_id"),
    )
