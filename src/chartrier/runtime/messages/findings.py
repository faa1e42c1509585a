"""What an operation has to say: a code, a message and a place."""

from dataclasses import dataclass
from enum import IntEnum
from typing import cast

from chartrier.v1 import operation_pb2 as pb

FINDINGS_KEPT = 1000
_TEXT_KEPT = 2000


class Severity(IntEnum):
    INFO = pb.SEVERITY_INFO
    WARNING = pb.SEVERITY_WARNING
    ERROR = pb.SEVERITY_ERROR


@dataclass(frozen=True, slots=True)
class Finding:
    """One that does not refuse its operation must quote no description, since it outlives it."""

    code: str
    message: str
    severity: Severity = Severity.ERROR
    file: str = ""
    line: int = 0
    unit_id: str = ""
    field: str = ""
    value: str = ""

    def to_proto(self) -> pb.Finding:
        place = pb.Place(
            file=_legible(self.file),
            line=self.line,
            unit_id=_legible(self.unit_id),
            field=_legible(self.field),
            value=_legible(self.value),
        )
        return pb.Finding(
            code=self.code,
            severity=cast(pb.Severity.ValueType, self.severity),
            message=_legible(self.message),
            place=place if place.ByteSize() else None,
        )

    @classmethod
    def from_proto(cls, finding: pb.Finding) -> "Finding":
        at = finding.place
        place = (at.file, at.line, at.unit_id, at.field, at.value)
        return cls(finding.code, finding.message, Severity(finding.severity), *place)


def _legible(text: str) -> str:
    """A refused file can bring text of any length, and bytes that are not text."""
    short = text if len(text) <= _TEXT_KEPT else f"{text[:_TEXT_KEPT]}…"
    return short.encode(errors="backslashreplace").decode()


class Findings:
    """Counts them all, and keeps the first of each severity, so that warnings hide no error."""

    def __init__(self) -> None:
        self.total = 0
        self._kept: dict[Severity, list[Finding]] = {severity: [] for severity in Severity}

    def add(self, *findings: Finding, total: int = 0) -> None:
        """`total` counts these together with others that were left out on the way."""
        self.total += max(total, len(findings))
        for finding in findings:
            if len(kept := self._kept[finding.severity]) < FINDINGS_KEPT:
                kept.append(finding)

    def has(self, severity: Severity) -> bool:
        return bool(self._kept[severity])

    def kept(self) -> list[Finding]:
        worst_first = sorted(Severity, reverse=True)
        return [f for severity in worst_first for f in self._kept[severity]][:FINDINGS_KEPT]
