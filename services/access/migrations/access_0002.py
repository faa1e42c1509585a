"""Tie the database to its object store."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "access_0002"
down_revision = "access_0001"


def upgrade() -> None:
    op.create_table(
        "tenure",
        sa.Column("only_row", sa.Boolean(), autoincrement=False, nullable=False),
        sa.Column("store_id", sa.Text(), nullable=False),
        sa.Column("holder", sa.Text(), nullable=False),
        sa.Column("generation", sa.Text(), nullable=False),
        sa.Column("unconfirmed", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("is_marked", sa.Boolean(), nullable=False),
        sa.Column("server", sa.Text(), nullable=False),
        sa.Column("witness", sa.Text(), nullable=False),
        sa.Column("claimant", sa.Text(), nullable=False),
        sa.Column("claim_clock", sa.Double(), nullable=False),
        sa.Column("place", sa.Text(), nullable=False),
        sa.CheckConstraint("only_row", name="tenure_only_row"),
        sa.PrimaryKeyConstraint("only_row"),
    )
