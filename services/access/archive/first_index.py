"""Gives the units of format 1 their cards, their field keys and their families."""

from collections.abc import Sequence

import orjson
import sqlalchemy as sa

from chartrier.runtime.database.connections import IDS, Transaction, uuid_array
from chartrier.runtime.database.queries import Query

from ..tables import descriptions, units
from .cards import FACET_COLUMNS, Filing
from .families import FamilyMaker
from .graph import PARENTS, among
from .rows import of_description

BATCH_SIZE = 10_000


def index_units(tx: Transaction, tenant: int, unit_ids: Sequence[str]) -> None:
    """Each parent has been through here already, or comes earlier in the list."""
    content = of_description(descriptions.c.content)
    query = sa.select(units.c.id, units.c.ingest_id, content, PARENTS).where(among(unit_ids))
    filing, facets, parents = Filing(tenant), {}, {}
    for unit_id, ingest_id, description, above in Query(query).run(tx, tenant):
        facets[unit_id] = filing.add(unit_id, ingest_id, description or {})
        parents[unit_id] = tuple(above.split())
    filing.write(tx)

    with_children = {parent for above in parents.values() for parent in above}
    maker = FamilyMaker(tx, tenant, with_children.difference(parents))
    families = (maker.family(each, parents[each], each in with_children) for each in unit_ids)
    values = [(*family[:2], *facets[each]) for each, family in zip(unit_ids, families, strict=True)]
    maker.add(maker.take_own())
    maker.store_shared()
    tx.execute(
        f"""UPDATE units u SET (family_id, is_deep, {FACET_COLUMNS}) = (
                (v ->> 0)::uuid, (v -> 1)::bool, v ->> 2, (v -> 3)::int, (v -> 4)::int)
            FROM ROWS FROM (unnest({IDS}), jsonb_array_elements((SELECT %s::jsonb))) new(id, v)
            WHERE u.tenant = %s AND u.id = new.id""",
        [uuid_array(unit_ids), orjson.dumps(values).decode(), tenant],
    )
