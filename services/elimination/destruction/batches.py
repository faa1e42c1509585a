"""An elimination's frozen selection, and what has been settled of it so far."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from chartrier.ids import ID_BYTES, split
from chartrier.runtime.database.connections import Transaction, copy_rows, one
from chartrier.runtime.messages.retention import verdict_message
from chartrier.v1.operation_pb2 import ReportEntry

from ..verdicts.sifting import Kept

_BATCH = "tenant = %s AND operation_id = %s AND number = %s"


class Batch(NamedTuple):
    number: int
    size: int
    settled: bool


@dataclass(frozen=True, slots=True)
class Batches:
    tenant: int
    operation_id: str

    def freeze(
        self, tx: Transaction, children_first: bytes, size: int, staying: Mapping[bytes, Kept]
    ) -> None:
        """The units in `staying` are settled from the start."""
        runs = split(children_first, size)
        rows = ((self.tenant, self.operation_id, *run) for run in enumerate(runs))
        copy_rows(tx, "batches (tenant, operation_id, number, packed_unit_ids)", rows)
        for number, run in enumerate(runs if staying else ()):
            kept = defaultdict(list)
            for unit in filter(staying.__contains__, split(run)):
                kept[staying[unit]].append(unit)
            self._keep(tx, number, kept, first_position=-len(kept))

    def all(self, tx: Transaction) -> list[Batch]:
        """Empty until the selection is frozen."""
        rows = tx.execute(
            """SELECT number, length(packed_unit_ids) / %s, settled FROM batches
               WHERE tenant = %s AND operation_id = %s ORDER BY number""",
            [ID_BYTES, self.tenant, self.operation_id],
        )
        return [Batch(*row) for row in rows]

    def units(self, tx: Transaction, number: int) -> bytes:
        """Empty if another worker has completed the elimination meanwhile."""
        query = f"SELECT coalesce((SELECT packed_unit_ids FROM batches WHERE {_BATCH}), '')"
        return bytes(one(tx.execute(query, [self.tenant, self.operation_id, number]))[0])

    def settle(self, tx: Transaction, number: int, kept: Mapping[Kept, Iterable[bytes]]) -> None:
        """Every other unit of the batch no longer exists. The first attempt to settle it wins."""
        query = f"UPDATE batches SET settled = true WHERE {_BATCH} AND NOT settled"
        if tx.execute(query, [self.tenant, self.operation_id, number]).rowcount:
            self._keep(tx, number, kept, first_position=0)

    def _keep(
        self,
        tx: Transaction,
        number: int,
        kept: Mapping[Kept, Iterable[bytes]],
        first_position: int,
    ) -> None:
        batch = (self.tenant, self.operation_id, number)
        rows = (
            (*batch, position, _entry(why).SerializeToString(), b"".join(units))
            for position, (why, units) in enumerate(kept.items(), first_position)
        )
        copy_rows(tx, "kept_units", rows)

    def unsettled(self, tx: Transaction, number: int) -> bytes:
        packed = self.units(tx, number)
        kept = self.kept(tx, number)
        return b"".join(unit for unit in split(packed) if unit not in kept) if kept else packed

    def kept(self, tx: Transaction, number: int) -> dict[bytes, ReportEntry]:
        """By unit, a report entry that lacks only its id."""
        rows = tx.execute(
            """SELECT entry, packed_unit_ids FROM kept_units
               WHERE tenant = %s AND operation_id = %s AND batch = %s""",
            [self.tenant, self.operation_id, number],
        )
        entries: dict[bytes, ReportEntry] = {}
        for entry, packed in rows:
            entries |= dict.fromkeys(split(packed), ReportEntry.FromString(entry))
        return entries

    def discard(self, tx: Transaction) -> None:
        for table in ("batches", "kept_units"):
            query = f"DELETE FROM {table} WHERE tenant = %s AND operation_id = %s"
            tx.execute(query, [self.tenant, self.operation_id])


def _entry(why: Kept) -> ReportEntry:
    return ReportEntry(status=why.status, verdict=verdict_message(why.verdict))
