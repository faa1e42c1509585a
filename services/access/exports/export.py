"""The units of an export, read a few at a time so that a slow reader holds nothing open."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import sqlalchemy as sa

from chartrier.ids import unpack
from chartrier.runtime.database.connections import Database

from ..archive.graph import PARENTS, among
from ..archive.rows import MANAGEMENT, WHOLE_UNITS, packed_ids
from ..search.plans import Selected
from ..search.view import View, viewing
from ..tables import descriptions, units

_BATCH_SIZE = 1000

Row = TypeVar("Row")


class ExportedUnit(NamedTuple):
    id: str
    kind: str
    agency: str
    ingest_id: str
    group_id: str | None
    policy_id: str
    management: str | None
    parents: str
    content: dict[str, Any]
    extras: dict[str, Any] | None


class Export:
    """The selection is frozen at the start. A unit that goes, or gets hidden, is left out."""

    def __init__(self, database: Database, selected: Selected) -> None:
        self.database, self.call = database, selected.view.call
        batch = (
            sa.func.row_number(type_=sa.BigInteger).over(order_by=units.c.id) - 1
        ) // _BATCH_SIZE
        numbered = selected.query(units.c.id, batch.label("batch")).subquery().c
        query = sa.select(packed_ids(numbered.id, numbered.id)).group_by(numbered.batch)
        batches = selected.view.run(query.order_by(numbered.batch))
        self._batches: list[bytes] = [packed for (packed,) in batches]

    def __bool__(self) -> bool:
        return bool(self._batches)

    def read(self, reader: Callable[[View, list[str]], list[Row]]) -> Iterator[Row]:
        """What `reader` makes of each batch of ids, in a transaction that ends first."""
        for packed in self._batches:
            with viewing(self.database, self.call) as view:
                rows = reader(view, sorted(view.find(unpack(packed))))
            yield from rows


def exported_units(view: View, unit_ids: list[str]) -> list[ExportedUnit]:
    columns = units.c["id", "kind", "agency", "ingest_id", "group_id", "policy_id"]
    query = sa.select(*columns, MANAGEMENT, PARENTS, *descriptions.c["content", "extras"])
    rows = view.run(query.select_from(WHOLE_UNITS).where(among(unit_ids)).order_by(units.c.id))
    return list(map(ExportedUnit._make, rows))
