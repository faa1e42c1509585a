"""How the two parts that are tables change: replaced by a file, or edited a few entries at a time.

An edited entry is written as a row and read back, so that both ways pass the same checks.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic

from google.protobuf.field_mask_pb2 import FieldMask

from chartrier.tabular.cells import tidy
from chartrier.tabular.faults import Fault, Unreadable
from chartrier.tabular.reader import Row, Table

from .draft import UNREADABLE_ROW, Draft
from .masks import masked
from .parts import Entry


@dataclass(frozen=True)
class Listing(Generic[Entry]):
    id_column: str
    read: Callable[[Row], tuple[Entry, list[Fault]]]
    write: Callable[[Entry], Mapping[str, str]]

    def replace(self, draft: Draft[Entry], table: Table) -> None:
        if not (table.rows or table.faults):
            raise Unreadable(
                f"The table has no row under its headings. List the {draft.part.plural}."
            )
        draft.note(UNREADABLE_ROW, *table.faults)
        for row in table.rows:
            self._take(draft, row)
        draft.entries = {key: entry for key, entry in draft.entries.items() if key in draft.lines}

    def edit(
        self,
        draft: Draft[Entry],
        added: Iterable[Entry],
        changed: Iterable[Entry],
        mask: FieldMask,
        removed_ids: Sequence[str],
    ) -> None:
        for entry in added:
            self._take(draft, self._row(entry), new=True)
        for entry in changed:
            if old := draft.existing(self._row(entry)[self.id_column]):
                self._take(draft, self._row(masked(old, entry, mask)))
        for entry_id in dict.fromkeys(map(tidy, removed_ids)):
            draft.claim(entry_id, 0, self.id_column)
            if draft.existing(entry_id):
                del draft.entries[entry_id]

    def _row(self, entry: Entry) -> Row:
        cells = {column: tidy(text) for column, text in self.write(entry).items()}
        return Row(0, {column: text for column, text in cells.items() if text})

    def _take(self, draft: Draft[Entry], row: Row, *, new: bool = False) -> None:
        entry_id = row[self.id_column]
        entry, faults = self.read(row)
        draft.claim(entry_id, row.line, self.id_column, new=new)
        if not row.line:
            # With no line to go by, the message itself says which entry is meant.
            label = f'{draft.part.noun.capitalize()} "{entry_id}"'
            faults = [Fault(f"{label}: {f.message}", 0, f.field, f.value) for f in faults]
        draft.put(entry_id, entry, row.line, faults)
