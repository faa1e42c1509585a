"""Replaces stored descriptions, with all that follows from them."""

from collections.abc import Mapping
from typing import Any

import orjson

from chartrier.runtime.database.connections import ANY_ID, IDS, Transaction, uuid_array
from chartrier.seda.description import title_of

from .cards import FACET_COLUMNS, Filing, remove_cards
from .tallies import retally


def replace_contents(tx: Transaction, tenant: int, contents: Mapping[str, Any]) -> None:
    """By unit. Under the exclusive graph lock."""
    if not contents:
        return
    unit_ids, filing, changed = uuid_array(contents), Filing(tenant), {}
    for unit_id, ingest_id, *former in tx.execute(
        f"SELECT id, ingest_id, {FACET_COLUMNS} FROM units WHERE tenant = %s AND id = {ANY_ID}",
        [tenant, unit_ids],
    ):
        if (facets := filing.add(unit_id, ingest_id, contents[unit_id])) != tuple(former):
            changed[unit_id] = facets
    titled = [(title_of(content), content) for content in contents.values()]
    tx.execute(
        f"""UPDATE descriptions d SET title = new.titled ->> 0, content = new.titled -> 1
            FROM ROWS FROM (unnest({IDS}), jsonb_array_elements((SELECT %s::jsonb))) new(id, titled)
            WHERE d.tenant = %s AND d.unit_id = new.id""",
        [unit_ids, orjson.dumps(titled).decode(), tenant],
    )
    remove_cards(tx, tenant, contents)
    filing.write(tx)
    if changed:
        retally(tx, tenant, changed, -1)
        tx.execute(
            f"""UPDATE units u
                SET ({FACET_COLUMNS}) = (facets ->> 0, (facets -> 1)::int, (facets -> 2)::int)
                FROM ROWS FROM (unnest({IDS}), jsonb_array_elements((SELECT %s::jsonb)))
                    new(id, facets)
                WHERE u.tenant = %s AND u.id = new.id""",
            [uuid_array(changed), orjson.dumps(list(changed.values())).decode(), tenant],
        )
        retally(tx, tenant, changed, 1)
