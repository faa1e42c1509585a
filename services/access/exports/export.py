"""The units of an export, read a few at a time so that a slow reader holds nothing open."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

from chartrier.ids import unpack
from chartrier.runtime.database.connections import Database

from ..archive.graph import PARENTS
from ..search.selection import Selected
from ..search.view import UNITS, View, among, viewing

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
        batches = selected.view.tx.execute(
            f"""SELECT string_agg(uuid_send(id), '' ORDER BY id) FROM (
                    SELECT u.id, (row_number() OVER (ORDER BY u.id) - 1) / {_BATCH_SIZE} AS batch
                    {selected.sql}) numbered GROUP BY batch ORDER BY batch"""
        )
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
    rows = view.tx.execute(
        f"""SELECT u.id, u.kind, u.agency, u.ingest_id, u.group_id, u.policy_id, u.management::text,
                   {PARENTS}, d.content, d.extras
            FROM {UNITS} WHERE u.tenant = {view.tenant} AND {among(unit_ids)} ORDER BY u.id"""
    )
    return list(map(ExportedUnit._make, rows))
