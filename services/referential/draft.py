"""The next version of one part, while it is being made and checked."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic

from chartrier.runtime.messages.findings import Finding, Severity
from chartrier.tabular.cells import NOT_TEXT
from chartrier.tabular.faults import Fault
from chartrier.v1.referential_pb2 import File

from .parts import Entry, Part
from .snapshot import Snapshot

INVALID_FIELD = "INVALID_FIELD"
UNKNOWN_FIELD = "UNKNOWN_FIELD"
UNKNOWN_REFERENCE = "UNKNOWN_REFERENCE"
DUPLICATE_ID = "DUPLICATE_ID"
UNREADABLE_FILE = "UNREADABLE_FILE"
UNREADABLE_ROW = "UNREADABLE_ROW"

_ID_LENGTH = 200


@dataclass(frozen=True)
class Changes:
    added: Sequence[str]
    changed: Sequence[str]
    removed: Sequence[str]

    @classmethod
    def between(cls, before: Mapping[str, Entry], after: Mapping[str, Entry]) -> "Changes":
        return cls(
            sorted(after.keys() - before.keys()),
            sorted(key for key in before.keys() & after.keys() if before[key] != after[key]),
            sorted(before.keys() - after.keys()),
        )


class Draft(Generic[Entry]):
    """It starts as a copy of the version in force."""

    def __init__(self, part: Part[Entry], snapshot: Snapshot, file: File | None) -> None:
        self.part, self.snapshot, self.file = part, snapshot, file
        self.before = snapshot.entries(part)
        self.entries = dict(self.before)
        self.lines: dict[str, int] = {}
        """The ids that the request states, with their lines if they come from a file."""
        self.findings: list[Finding] = []
        self.if_missing: list[Finding] = []
        """Each stands unless access knows the unit that is its value."""
        self.if_accepted: list[Finding] = []

    @property
    def changes(self) -> Changes:
        return Changes.between(self.before, self.entries)

    @property
    def is_refused(self) -> bool:
        return any(finding.severity is Severity.ERROR for finding in self.findings)

    def finding(self, code: str, fault: Fault, severity: Severity = Severity.ERROR) -> Finding:
        name = self.file.name if self.file else ""
        return Finding(
            code, fault.message, severity, name, fault.line, "", fault.field, fault.value
        )

    def note(self, code: str, *faults: Fault, severity: Severity = Severity.ERROR) -> None:
        self.findings += (self.finding(code, fault, severity) for fault in faults)

    def put(self, entry_id: str, entry: Entry, line: int, faults: Iterable[Fault]) -> None:
        """A faulty entry leaves the old one in place, so that it is not also reported dropped."""
        faults = list(faults)
        self.note(INVALID_FIELD, *faults)
        if not faults:
            self.entries[entry_id] = entry
        self.lines.setdefault(entry_id, line)

    def claim(self, entry_id: str, line: int, field: str, *, new: bool = False) -> None:
        """An id is stated once in a request, and a `new` one is not in the referential yet."""
        if entry_id and entry_id in self.lines:
            first = self.lines[entry_id]
            where = f"is already on line {first}" if first else "is given twice"
            message = f'"{entry_id}" {where}. Keep one, or give each its own id.'
        elif new and entry_id in self.before:
            message = f'The {self.part.noun} "{entry_id}" exists. Update it, or choose another id.'
        else:
            return
        self.note(DUPLICATE_ID, Fault(message, line, field, entry_id))

    def existing(self, entry_id: str) -> Entry | None:
        if entry_id not in self.before:
            message = f'There is no {self.part.noun} "{entry_id}". Check the id.'
            self.note(UNKNOWN_REFERENCE, Fault(message, field="id", value=entry_id))
        return self.before.get(entry_id)


def required(text: str, line: int, field: str) -> Iterator[Fault]:
    if not text:
        yield Fault(f"{field} is empty. Fill it in.", line, field)


def id_faults(text: str, line: int, field: str) -> Iterator[Fault]:
    yield from required(text, line, field)
    if len(text) > _ID_LENGTH or not text.isprintable():
        message = f"An id has {_ID_LENGTH} visible characters or plain spaces at most. Retype it."
        yield Fault(message, line, field, text)


def text_faults(cells: Mapping[str, str], line: int) -> Iterator[Fault]:
    for field, text in cells.items():
        if found := NOT_TEXT.search(text):
            message = f"The text holds the control character U+{ord(found[0]):04X}. Remove it."
            yield Fault(message, line, field)
