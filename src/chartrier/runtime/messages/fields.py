"""Reads the days, texts and thresholds of a request, naming the field that is wrong."""

import re
from collections.abc import Iterator
from datetime import UTC, date, datetime

from chartrier.errors import invalid
from chartrier.runtime.messages.findings import Finding, Severity
from chartrier.v1.selection_pb2 import Condition, Selection

_TESTS_OF_TEXTS = ("field", "declared", "extra", "object")


def today() -> date:
    """In UTC, so that every replica agrees."""
    return datetime.now(UTC).date()


def day_of(text: str, field: str) -> date | None:
    """None for an empty field."""
    if not text:
        return None
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
            return date.fromisoformat(text)
    except ValueError:
        pass
    raise invalid(field, f'"{text}" is not a day. Write it as 2024-12-31.')


def xml_text(text: str, field: str) -> str:
    """Text that will have to come back out in a SEDA message, trimmed."""
    if found := re.search("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", text):
        raise invalid(field, f"XML cannot hold the character U+{ord(found[0]):04X}. Remove it.")
    return text.strip()


def searches_descriptions(selection: Selection) -> bool:
    """Its words may then be those of a unit, and must not outlive it."""
    tests = (each.WhichOneof("test") for each in conditions_in(selection.where))
    return bool(selection.text) or any(test in _TESTS_OF_TEXTS for test in tests)


def conditions_in(condition: Condition) -> Iterator[Condition]:
    """Itself, and all that it holds."""
    yield condition
    for group in (condition.all_of, condition.any_of, condition.none_of):
        for each in group.conditions:
            yield from conditions_in(each)
    for relatives in (condition.below, condition.above):
        if relatives.HasField("of"):
            yield from conditions_in(relatives.of)


def limit_of(threshold: int, platform_limit: int) -> int:
    """The most units that an operation accepts: the request's threshold, else the platform's."""
    if threshold < 0:
        raise invalid("threshold", f"{threshold} is negative. Leave it out, or give a count.")
    return threshold or platform_limit


def threshold_findings(units: int, threshold: int, platform_limit: int) -> list[Finding]:
    """Past the limit is an error. Within the request's but past the platform's is a warning."""
    if units > (limit := limit_of(threshold, platform_limit)):
        message = (
            f"{units:,} units are selected, more than the limit of {limit:,}. "
            "Narrow the selection, or give a higher threshold."
        )
        return [Finding("CHECK_DISTRIBUTION_THRESHOLD", message, field="threshold")]
    if units > platform_limit:
        message = f"{units:,} units are selected, more than the platform's {platform_limit:,}."
        return [Finding("CHECK_DISTRIBUTION_THRESHOLD", message, Severity.WARNING)]
    return []
