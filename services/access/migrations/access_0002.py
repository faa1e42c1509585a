"""Tie the database to its object store, and make room for what search stores."""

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
    # In the order in which a deposit takes them.
    op.execute("LOCK descriptions, units, links")
    _make_room_for_search()
    _refuse_former_writers()
    op.execute(
        """CREATE TABLE units_to_index AS
           SELECT row_number() OVER (ORDER BY tenant, depth, id) AS position, tenant, id FROM units;
           ALTER TABLE units_to_index ADD PRIMARY KEY (position)"""
    )


def _make_room_for_search() -> None:
    """The next revision fills these, and then indexes them."""
    op.execute(
        """ALTER TABLE units
               ADD family_id uuid,
               ADD is_deep boolean NOT NULL DEFAULT false,
               ADD start_year smallint NOT NULL DEFAULT 0,
               ADD end_year smallint NOT NULL DEFAULT 0,
               ADD level text NOT NULL DEFAULT '';
           DROP INDEX units_by_ingest;
           CREATE TABLE ancestry (
               family_id uuid, ancestor_id uuid, tenant integer, is_deep boolean NOT NULL,
               PRIMARY KEY (family_id, ancestor_id, tenant));
           CREATE TABLE cards (
               unit_id uuid, tenant integer, start_date date, end_date date, period integer,
               length integer NOT NULL, level text NOT NULL, ingest_id text NOT NULL,
               sort_title text NOT NULL, stems text NOT NULL,
               PRIMARY KEY (unit_id, tenant));
           CREATE TABLE field_keys (
               tenant integer NOT NULL, field smallint NOT NULL, key text COLLATE "C" NOT NULL,
               unit_id uuid NOT NULL, is_least boolean NOT NULL);
           CREATE TABLE tallies (
               tenant integer, ingest_id text, level text, start_year smallint, end_year smallint,
               kind text NOT NULL, agency text NOT NULL, units bigint NOT NULL,
               PRIMARY KEY (tenant, ingest_id, level, start_year, end_year))"""
    )
    # The tables are counted while they are filled, and a sample that is once taken stays.
    for table, names in {
        "units": "is_deep start_year end_year level",
        "ancestry": "tenant is_deep",
        "cards": "tenant start_date end_date period length level ingest_id sort_title stems",
        "field_keys": "tenant key is_least",
    }.items():
        for name in names.split():
            op.execute(f"ALTER TABLE {table} ALTER {name} SET STATISTICS 0")


def _refuse_former_writers() -> None:
    """A replica of format 1 takes this error for an outage, and leaves its work to a newer one."""
    op.execute(
        """CREATE FUNCTION refuse_former_writer() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
               RAISE 'This archive has been upgraded. Stop the replicas of release 1.0.0.'
               USING ERRCODE = 'object_not_in_prerequisite_state';
           END $$"""
    )
    for table in ("descriptions", "units", "links"):
        op.execute(
            f"""CREATE TRIGGER former_writers BEFORE INSERT OR UPDATE OR DELETE ON {table}
                WHEN (current_setting('application_name') = 'chartrier-access'
                      AND current_setting('chartrier.format', true) IS NULL)
                EXECUTE FUNCTION refuse_former_writer()"""
        )
