"""Keep refused lines, and who else has a say in a request."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "elimination_0002"
down_revision = "elimination_0001"


def upgrade() -> None:
    op.create_table(
        "refused_lines",
        sa.Column("tenant", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("request_id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("unit_id", sa.Uuid(), autoincrement=False, nullable=False),
        sa.Column("operation_id", sa.Text(), autoincrement=False, nullable=False),
        sa.ForeignKeyConstraint(
            ["tenant", "request_id"],
            ["destruction_requests.tenant", "destruction_requests.id"],
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("tenant", "request_id", "unit_id", "operation_id"),
    )
    op.add_column(
        "destruction_requests", sa.Column("contract_terms", sa.LargeBinary(), nullable=True)
    )
    op.add_column(
        "destruction_requests",
        sa.Column(
            "other_agencies",
            postgresql.JSONB(astext_type=sa.Text()),
            server_default=sa.text("'[]'::jsonb"),
            nullable=False,
        ),
    )
    op.add_column(
        "listed_units",
        sa.Column("other_agencies", sa.ARRAY(sa.Text()), server_default="{}", nullable=False),
    )
