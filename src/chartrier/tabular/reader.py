"""The one reader of tables: CSV in its usual encodings and separators, and workbooks.

table = read_table(content, required=["Identifier", "Name"], optional=["Description"])
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from chartrier.tabular import workbook
from chartrier.tabular.cells import NOT_TEXT, tidy, unguarded
from chartrier.tabular.decoding import decode
from chartrier.tabular.delimited import SEPARATORS, Record
from chartrier.tabular.faults import Fault, Unreadable
from chartrier.tabular.header import Columns, from_header_of_sheets, from_header_of_text

_ROW_LIMIT = 500_000


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    """Where it starts in the file, or its row number in a sheet."""
    cells: dict[str, str]
    """Those that are not empty, by column, in the file's order."""

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")


@dataclass
class Table:
    columns: list[str]
    """In the file's order: those asked for as they were spelt in the call, and any others."""
    rows: list[Row] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    """One for each row that cannot be read. Such a row is not among `rows`."""


def read_table(content: bytes, required: Sequence[str], optional: Sequence[str] = ()) -> Table:
    """Raises Unreadable if the file is no table, or lacks a required column."""
    columns = Columns(required, optional)
    if content.startswith(workbook.SIGNATURES):
        separator, records = "", from_header_of_sheets(workbook.sheets(content), columns)
    else:
        separator, records = from_header_of_text(decode(content, "CSV, .xlsx or .ods"), columns)
    header = next(records)
    if NOT_TEXT.search("".join(map(tidy, header.cells))):
        raise Unreadable("A heading holds a control character. Remove it.", header.line)
    table = Table(columns.names(header))
    headings = _cells(header)
    for record in records:
        cells = _cells(record)
        # Files that were put end to end repeat their headings.
        if record.is_whole and (not cells or cells == headings):
            continue
        if fault := _fault(record, cells, table.columns, len(headings), separator):
            table.faults.append(fault)
        else:
            named = zip(table.columns, cells, strict=False)
            table.rows.append(Row(record.line, {name: cell for name, cell in named if cell}))
        if len(table.rows) + len(table.faults) > _ROW_LIMIT:
            raise Unreadable(f"The table has more than {_ROW_LIMIT:,} rows.", record.line)
    return table


def _cells(record: Record) -> list[str]:
    """Up to the last one that holds anything."""
    cells = [unguarded(tidy(cell)) for cell in record.cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _fault(
    record: Record, cells: list[str], columns: list[str], headed: int, separator: str
) -> Fault | None:
    if not record.is_whole:
        message = (
            "A quote opens a cell and does not close it at its end. Put the whole cell in "
            'quotes, and double those inside it: "a ""b"" c".'
        )
        return Fault(message, record.line, columns[min(len(record.cells), len(columns) - 1)])
    if len(cells) > len(columns):
        message = f"The row has {len(cells)} cells under {len(columns)} headings."
        remedy = "Put in quotes any cell that holds the separator, or add a heading."
        return Fault(f"{message} {remedy}", record.line, value=cells[-1])
    # A row may leave out its last cells, unless they may be hiding behind another separator.
    if separator and len(record.cells) < headed:
        for other in SEPARATORS:
            if other != separator and _would_split(cells, other, headed - len(record.cells)):
                message = (
                    f"The separators are mixed: the headings have {SEPARATORS[separator]}, and "
                    f"this row has {SEPARATORS[other]}. Use the same throughout."
                )
                return Fault(message, record.line, value=separator.join(cells))
    for column, cell in zip(columns, cells, strict=False):
        if found := NOT_TEXT.search(cell):
            message = f"The cell holds the control character U+{ord(found[0]):04X}. Remove it."
            return Fault(message, record.line, column)
    return None


def _would_split(cells: list[str], other: str, missing: int) -> bool:
    return other in cells[0] or sum(cell.count(other) for cell in cells) == missing
