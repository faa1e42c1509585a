"""Checks all that search stores against the descriptions and the links from which it follows."""

from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa

from chartrier.runtime.database.connections import Transaction
from chartrier.runtime.database.queries import (
    TENANT,
    Query,
    any_row,
    found_by,
    holds,
    ids,
    in_tenant,
    rows_of,
)
from chartrier.runtime.messages.findings import Finding
from chartrier.seda.description import title_of

from ..archive.cards import Card, Filing
from ..archive.families import family_of, read_families
from ..archive.field_keys import KEY_COLUMNS
from ..archive.graph import PARENTS
from ..archive.rows import TITLE, of_description
from ..archive.tallies import COLUMNS
from ..tables import ancestry, cards, descriptions, field_keys, units
from .files import Audit

_CODE = "AUDIT.SEARCH"
_BATCH_SIZE = 2000
_UNITS = Query(
    in_tenant(
        units,
        *(units.c.id, units.c.ingest_id, of_description(descriptions.c.content), PARENTS, TITLE),
        *units.c["level", "start_year", "end_year"],
    )
)


def check_search(work: Audit, tx: Transaction) -> None:
    done = 0
    with tx.cursor("searched") as cursor:
        _UNITS.run(cursor, work.tenant)
        while rows := cursor.fetchmany(_BATCH_SIZE):
            work.progress("checking what search reads", done := done + len(rows))
            described = [row for row in rows if row[2] is not None]
            work.findings.add(*_card_faults(tx, work.tenant, described))
            work.findings.add(*_family_faults(tx, work.tenant, {r[0]: r[3].split() for r in rows}))
    work.findings.add(*_tally_faults(tx, work.tenant))


def _card_faults(tx: Transaction, tenant: int, rows: list[tuple[Any, ...]]) -> Iterator[Finding]:
    filing, wrong = Filing(tenant), set()
    for unit_id, ingest_id, content, _, title, *facets in rows:
        if (title, *facets) != (title_of(content), *filing.add(unit_id, ingest_id, content)):
            wrong.add(unit_id)
    these = ids(row[0] for row in rows)

    def stored(table: sa.Table, *names: str) -> set[tuple[Any, ...]]:
        query = rows_of(table, *table.c[names]).where(found_by(table.c.unit_id, these))
        return set(Query(query.where(holds(table.c.tenant == TENANT))).run(tx, tenant))

    wrong |= {card[0] for card in stored(cards, *Card._fields) ^ set(filing.cards)}
    keys = stored(field_keys, *KEY_COLUMNS)
    wrong |= {key[1] for key in keys ^ set(filing.keys)}
    message = "What search reads of this unit does not follow from its description."
    return (Finding(_CODE, message, unit_id=unit_id) for unit_id in sorted(wrong))


def _family_faults(
    tx: Transaction, tenant: int, parents: dict[str, list[str]]
) -> Iterator[Finding]:
    """If each family follows from those of the parents, all are right."""
    stored = read_families(tx, tenant, set(parents).union(*parents.values()))
    family = rows_of(ancestry).where(ancestry.c.family_id == units.c.family_id)
    mismarked = in_tenant(units, units.c.id).where(
        found_by(units.c.id, ids(parents.keys())),
        any_row(family.where(ancestry.c.is_deep != units.c.is_deep)),
    )
    wrong = {unit_id for (unit_id,) in Query(mismarked).run(tx, tenant)}
    for unit_id, above in parents.items():
        if unit_id in wrong or stored[unit_id] != family_of({each: stored[each] for each in above}):
            message = "The stored ancestors do not follow from the unit's parents."
            yield Finding(_CODE, message, unit_id=unit_id)


def _tally_faults(tx: Transaction, tenant: int) -> Iterator[Finding]:
    rows = tx.execute(
        f"""SELECT DISTINCT ingest_id FROM (
                SELECT {COLUMNS}, units FROM tallies WHERE tenant = %(tenant)s
                UNION ALL SELECT {COLUMNS}, -1 FROM units WHERE tenant = %(tenant)s) counted
            GROUP BY {COLUMNS} HAVING sum(units) <> 0 OR count(*) = 1""",
        {"tenant": tenant},
    )
    for (ingest_id,) in rows:
        yield Finding(_CODE, f"The counts for facets are off for {ingest_id}.", value=ingest_id)
