"""A finding in the user's language, from its code and its place. Its own sentence is English."""

from collections.abc import Iterable

from chartrier.console.units import titles_of
from chartrier.console.wording import bare, has_message, t
from chartrier.ids import as_uuid
from chartrier.v1.operation_pb2 import Finding

_UNITS_NAMED = 50


def heading(code: str) -> str:
    """From the last part of the code that has one. A new code has none."""
    return _first(f"code.{part}" for part in code.split(".")[::-1])


def advice(finding: Finding) -> str:
    """What to do, for a reader who may not follow the English. The narrowest message wins."""
    field = finding.place.field.rpartition(".")[2]
    cases = (f" {field}", f" {bare(finding, 'severity')}", "")
    parts = finding.code.split(".")[::-1]
    return _first(f"advice.{part}{case}" for part in parts for case in cases)


def titles_in(findings: Iterable[Finding]) -> dict[str, str]:
    """Of the first stored units that they name. An id with a line is a manifest's own."""
    named = (each.place.unit_id for each in findings if not each.place.line)
    return titles_of(list(dict.fromkeys(filter(as_uuid, named)))[:_UNITS_NAMED])


def _first(keys: Iterable[str]) -> str:
    return next((t(key) for key in keys if has_message(key)), "")
