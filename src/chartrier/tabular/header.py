"""Finds the row of headings, under whatever stands above it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from chartrier.tabular.cells import keyword, tidy, unguarded
from chartrier.tabular.delimited import SEPARATORS, Record, records
from chartrier.tabular.faults import Unreadable

_ROWS_SEARCHED = 100
_HEADER_CHARACTERS = 2**16
_COLUMNS = 1000


@dataclass(frozen=True)
class Columns:
    required: Sequence[str]
    optional: Sequence[str]

    def missing_from(self, cells: Iterable[str]) -> list[str]:
        present = set(map(keyword, cells))
        return [name for name in self.required if keyword(name) not in present]

    def names(self, header: Record) -> list[str]:
        """For each cell: our spelling of a known column, else its heading or its number."""
        known = {keyword(name): name for name in (*self.required, *self.optional)}
        names: dict[str, None] = {}
        for number, cell in enumerate(header.cells[:_COLUMNS], 1):
            heading = unguarded(tidy(cell))
            name = known.get(keyword(heading), heading or f"Column {number}")
            if name in names and keyword(name) in known:
                raise Unreadable(f"Two columns are headed {name}. Keep one.", header.line, name)
            while name in names:
                name = f"{name} ({number})"
            names[name] = None
        return list(names)

    def not_found(self, candidates: Iterable[Record]) -> Unreadable:
        """Why none of these rows is the header, going by the one that comes closest."""
        rows = list(candidates) or [Record(0, [])]
        closest = min(rows, key=lambda row: len(self.missing_from(row.cells)))
        missing, wanted = self.missing_from(closest.cells), ", ".join(self.required)
        if not missing:
            return Unreadable("A quote among the headings is not closed. Remove it.", closest.line)
        for row in rows:
            if not self.missing_from(re.split(r"[^\w ]", ",".join(row.cells))):
                return Unreadable(
                    "The headings are not split by one known separator. Put each in its own "
                    "cell, with commas, semicolons or tabs throughout.",
                    row.line,
                )
        if len(missing) == len(self.required):
            return Unreadable(f"The file has no row of headings. Start it with: {wanted}.")
        cause = f"column {missing[0]} is" if len(missing) == 1 else "columns {} are"
        message = f"The {cause.format(', '.join(missing))} missing. The table needs: {wanted}."
        return Unreadable(message, closest.line, missing[0])


def from_header_of_text(text: str, columns: Columns) -> tuple[str, Iterator[Record]]:
    """The separator under which some line is the header, and the records from that line on."""
    tried = []
    for found in islice(re.finditer(r"^[^\w\n]*+\w", text, re.MULTILINE), _ROWS_SEARCHED):
        start = found.start()
        line = text.count("\n", 0, start) + 1
        for separator in SEPARATORS:
            tried.append(
                next(records(text[start : start + _HEADER_CHARACTERS], separator, 0, line))
            )
            if tried[-1].is_whole and not columns.missing_from(tried[-1].cells):
                return separator, records(text, separator, start, line)
    if kind := {"<": "XML or HTML", "{": "JSON", "[": "JSON"}.get(text.lstrip()[0]):
        raise Unreadable(f"The file is {kind}, not a table. Send CSV, .xlsx or .ods.")
    raise columns.not_found(tried)


def from_header_of_sheets(sheets: dict[str, list[Record]], columns: Columns) -> Iterator[Record]:
    """The records of the one sheet that has the header, from that row on."""
    tables: dict[str, list[Record]] = {}
    for name, rows in sheets.items():
        for index, row in enumerate(rows[:_ROWS_SEARCHED]):
            if not columns.missing_from(row.cells):
                tables[name] = rows[index:]
                break
    if not tables:
        raise columns.not_found(row for rows in sheets.values() for row in rows[:_ROWS_SEARCHED])
    filled = {name: rows for name, rows in tables.items() if len(rows) > 1} or tables
    first, *others = ([row.cells for row in rows] for rows in filled.values())
    if any(other != first for other in others):
        names = " and ".join(f'"{name}"' for name in filled)
        raise Unreadable(f"The sheets {names} each hold such a table. Keep one, or hide the rest.")
    return iter(next(iter(filled.values())))
