"""Counts of units by ingest, level and years, which spare the usual facets a pass over them."""

from collections import Counter
from collections.abc import Collection

from chartrier.runtime.database.connections import ANY_ID, Transaction, copy_rows, uuid_array

from .cards import FACET_COLUMNS, Facets

COLUMNS = f"tenant, ingest_id, {FACET_COLUMNS}, kind, agency"


def open_tallies(
    tx: Transaction, tenant: int, ingest_id: str, kind: str, agency: str, counts: Counter[Facets]
) -> None:
    """Each ingest has rows of its own, so deposits never wait on a shared one."""
    rows = ((tenant, ingest_id, *facets, kind, agency, units) for facets, units in counts.items())
    copy_rows(tx, f"tallies ({COLUMNS}, units)", rows)


def retally(tx: Transaction, tenant: int, unit_ids: Collection[str], sign: int) -> None:
    """Counts these units in, or with -1, out. Under the exclusive graph lock."""
    rows = tx.execute(
        f"""INSERT INTO tallies AS t ({COLUMNS}, units)
            SELECT {COLUMNS}, %s * count(*) FROM units WHERE tenant = %s AND id = {ANY_ID}
            GROUP BY {COLUMNS}
            ON CONFLICT ON CONSTRAINT tallies_pkey DO UPDATE SET units = t.units + excluded.units
            RETURNING ctid::text, units""",
        [sign, tenant, uuid_array(unit_ids)],
    )
    if emptied := [place for place, units in rows if not units]:
        tx.execute("DELETE FROM tallies WHERE ctid = ANY(%s::tid[])", [emptied])
