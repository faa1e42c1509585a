"""Work out what search stores for the units of format 1, and index it."""

from alembic import op

from chartrier.runtime.database.connections import Transaction, one
from chartrier.runtime.database.schema import Progress
from chartrier.services.access.archive import first_index  # type: ignore[import-not-found]

revision = "access_0003"
down_revision = "access_0002"


def fill(tx: Transaction) -> Progress | None:
    """One batch of one tenant, parents first. None once there is no other."""
    first, last = one(tx.execute("SELECT min(position), max(position) FROM units_to_index"))
    if first is None:
        return None
    batch = tx.execute(
        """WITH taken AS (
               DELETE FROM units_to_index WHERE position BETWEEN %(first)s AND %(first)s + %(more)s
               AND tenant = (SELECT tenant FROM units_to_index WHERE position = %(first)s)
               RETURNING *)
           SELECT tenant, id FROM taken ORDER BY position""",
        {"first": first, "more": first_index.BATCH_SIZE - 1},
    ).fetchall()
    first_index.index_units(tx, batch[0][0], [unit_id for _, unit_id in batch])
    return Progress("units indexed for search", first - 1 + len(batch), last)


def upgrade() -> None:
    op.execute(
        """SET LOCAL maintenance_work_mem = '256MB';
           DROP TABLE units_to_index;
           INSERT INTO tallies
           SELECT tenant, ingest_id, level, start_year, end_year, kind, agency, count(*)
           FROM units GROUP BY 1, 2, 3, 4, 5, 6, 7;
           CREATE INDEX ancestry_by_ancestor ON ancestry (ancestor_id, family_id, tenant);
           CREATE INDEX ancestry_deep ON ancestry (tenant, ancestor_id) WHERE is_deep;
           CREATE INDEX cards_by_title ON cards (tenant, sort_title, unit_id);
           CREATE INDEX cards_by_start ON cards (tenant, start_date, unit_id);
           CREATE INDEX cards_by_end ON cards (tenant, end_date, unit_id);
           CREATE INDEX cards_by_period ON cards (tenant, period, end_date)
               WHERE period IS NOT NULL;
           CREATE INDEX cards_by_word ON cards
               USING gin (array_to_tsvector(string_to_array(stems, ' ')));
           ALTER INDEX cards_by_word ALTER 1 SET STATISTICS 0;
           ALTER TABLE field_keys ADD PRIMARY KEY (tenant, field, key, unit_id);
           CREATE INDEX field_keys_by_unit ON field_keys (unit_id);
           CREATE INDEX unit_events_by_operation ON unit_events (operation_id);
           ALTER TABLE unit_events ALTER operation_id SET STATISTICS -1;
           CREATE INDEX units_by_family ON units (family_id);
           ALTER TABLE descriptions
               DROP sort_title, DROP level, DROP start_date, DROP end_date, DROP words;
           ALTER TABLE units ALTER is_deep DROP DEFAULT, ALTER level DROP DEFAULT,
               ALTER start_year DROP DEFAULT, ALTER end_year DROP DEFAULT"""
    )
