"""Reads a plan table: `id;nom;observ;cote;serie;rang;niveau`, a unit to a row."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from chartrier.folding import fold
from chartrier.packing.outline import Outline
from chartrier.packing.problems import Problem, Problems
from chartrier.seda.records import Json
from chartrier.tabular.faults import Unreadable
from chartrier.tabular.reader import Row, read_table

_REQUIRED = ("nom", "cote", "serie")
_OPTIONAL = ("id", "observ", "rang", "niveau")
# A spreadsheet may give a whole number decimals or an exponent, or space out its thousands.
# Three digits after a dot or a comma could be either decimals or thousands.
_NUMBER = re.compile(r"(\d{1,9}|\d{1,3}(\s\d{3}){1,2})([.,]\d{0,2}|([.,]\d{1,20})?[eE]\+?0?\d)?")
_LARGEST_TABLE = 256 * 2**20
_OF_RETENTION = re.compile(
    r"rule|final.?action|sort.?final|authori[sz]|retention|conservation|communicab|utilite"
    r"|(?<![a-z])(d\.?u\.?a|gel|hold|regles?)(?![a-z])"
)
_UNAPPLIED = (
    "This column speaks of retention, which a plan table does not carry, so it would be lost. "
    "Remove it, and give the rules as options or edit the units afterwards."
)


@dataclass(frozen=True, slots=True)
class Heading:
    """One row of a plan."""

    row: Row

    @property
    def identifier(self) -> str:
        return self.row["serie"] + self.row["cote"]

    @property
    def is_root(self) -> bool:
        return not self.row["serie"] or _number(self.row["niveau"]) == 0

    @property
    def rank(self) -> tuple[float, int]:
        """Rows with no rank come last, and equal ranks keep the order of the file."""
        rank = _number(self.row["rang"])
        return math.inf if rank is None else rank, self.row.line

    @property
    def content(self) -> Json:
        texts = {
            "Title": self.row["nom"],
            "ArchivalAgencyArchiveUnitIdentifier": self.identifier,
            "Description": self.row["observ"],
        }
        level = {"DescriptionLevel": "Series" if self.is_root else "Subseries"}
        return level | {name: [text] for name, text in texts.items() if text}


def read_plan(path: Path) -> tuple[Outline, Problems]:
    outline, problems = Outline(), Problems()
    try:
        table = read_table(_content_of(path), _REQUIRED, _OPTIONAL)
    except Unreadable as error:
        problems.errors.append(Problem(path, str(error), error.fault.line, error.fault.field))
        return outline, problems

    stated = {column for row in table.rows for column in row.cells}
    problems.errors += (
        Problem(path, _UNAPPLIED, field=column)
        for column in table.columns
        if column in stated and _OF_RETENTION.search(fold(column))
    )
    headings = [Heading(row) for row in table.rows]
    faulty = [Problem(path, fault.message, fault.line, fault.field) for fault in table.faults]
    faulty += (Problem(path, *fault) for fault in _faults(headings))
    faulty_lines = {problem.line for problem in faulty}
    placed = _hang([each for each in headings if each.row.line not in faulty_lines], outline)
    faulty += (
        Problem(path, f'It hangs under "{row["serie"]}", which is left out.', row.line, "serie")
        for row in table.rows
        if row.line not in placed and row.line not in faulty_lines
    )
    problems.faulty = sorted(faulty, key=lambda problem: problem.line)
    problems.notes += _missing_dots(path, headings)
    if not outline.units:
        problems.errors.append(Problem(path, "The plan has no row that can be packed."))
    return outline, problems


def _content_of(path: Path) -> bytes:
    with path.open("rb") as file:
        content = file.read(_LARGEST_TABLE + 1)
    if len(content) > _LARGEST_TABLE:
        raise Unreadable("The file is too large to be a plan. To pack it, put it in a folder.")
    return content


def _number(text: str) -> int | None:
    if not _NUMBER.fullmatch(text):
        return None
    number = float("".join(text.split()).replace(",", "."))
    return int(number) if number.is_integer() else None


def _key(identifier: str) -> str:
    return identifier.removesuffix(".")


def _faults(headings: list[Heading]) -> Iterator[tuple[str, int, str]]:
    """Each as its message, line and column."""
    lines: defaultdict[str, list[int]] = defaultdict(list)
    for heading in headings:
        if _key(heading.identifier) and not _lacks_cote(heading):
            lines[_key(heading.identifier)].append(heading.row.line)
    for heading in headings:
        row, line = heading.row, heading.row.line
        if not row["nom"]:
            yield "The title is empty. Give it one.", line, "nom"
        for column in ("rang", "niveau"):
            if row[column] and _number(row[column]) is None:
                yield f'"{row[column]}" is not a whole number. Write 0, 1, 2…', line, column
        if _lacks_cote(heading):
            remedy = "Give it one or, for a root, set niveau to 0."
            yield f'With no cote, "{row["serie"]}" would hang under itself. {remedy}', line, "cote"
            continue
        if not heading.is_root and _key(row["serie"]) not in lines:
            remedy = "Correct it, or add that row."
            yield f'No row has the identifier "{row["serie"]}". {remedy}', line, "serie"
        if len(same := lines.get(_key(heading.identifier), [])) > 1:
            other = same[1] if line == same[0] else same[0]
            cause = f'"{heading.identifier}" is also the identifier of line {other}.'
            yield f"{cause} Change one cote.", line, "cote"


def _lacks_cote(heading: Heading) -> bool:
    return not heading.is_root and _key(heading.identifier) == _key(heading.row["serie"])


def _hang(headings: list[Heading], outline: Outline) -> set[int]:
    """Adds whatever can be reached from a root, and gives its lines."""
    children: defaultdict[str | None, list[Heading]] = defaultdict(list)
    for heading in sorted(headings, key=lambda heading: heading.rank, reverse=True):
        children[None if heading.is_root else _key(heading.row["serie"])].append(heading)
    placed = set()
    pending: list[tuple[Heading, str | None]] = [(root, None) for root in children[None]]
    while pending:
        heading, parent_id = pending.pop()
        unit_id = outline.add(heading.content, parent_id)
        placed.add(heading.row.line)
        pending += ((child, unit_id) for child in children.pop(_key(heading.identifier), ()))
    return placed


def _missing_dots(path: Path, headings: list[Heading]) -> Iterator[Problem]:
    """A spreadsheet drops the dot of `20.`, which turns 20.1. into 201."""
    if not any("." in heading.identifier for heading in headings):
        return
    for heading in headings:
        serie, cote = heading.row["serie"], heading.row["cote"]
        if serie[-1:].isalnum() and cote[:1].isalnum():
            cause = f'It has no final dot, so the identifier is "{heading.identifier}".'
            remedy = f'For "{serie}.{cote}", add one.'
            yield Problem(path, f"{cause} {remedy}", heading.row.line, "serie")
