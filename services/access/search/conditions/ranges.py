"""The bounds of a range, read and checked."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import sqlalchemy as sa

from chartrier.errors import invalid
from chartrier.runtime.database.queries import Test, Value
from chartrier.seda.faults import shortened
from chartrier.v1.selection_pb2 import Range

from .field_types import require_type
from .scales import COUNTS, DATES, DAYS, NUMBERS, Scale


class Bound(NamedTuple):
    value: Any
    is_excluded: bool
    stored: Value | None = None
    """As in `Span`."""


class Bounds(NamedTuple):
    low: Bound | None
    high: Bound | None

    def overlapping(self, start: Value, end: Value) -> Test:
        return sa.and_(*self._tests(start, end))

    def holding(self, value: Value) -> Test:
        return self.overlapping(value, value)

    def _tests(self, start: Value, end: Value) -> Iterator[Test]:
        if low := self.low:
            yield end > low.value if low.is_excluded else end >= low.value
        if high := self.high:
            yield start < high.value if high.is_excluded else start <= high.value


def text_bounds(period: Range, field: str) -> Bounds:
    _require_a_bound(period, field)
    if period.max and period.min[: len(period.max)] > period.max:
        raise _crossed(period, field)
    return Bounds(
        Bound(period.min, period.min_excluded) if period.min else None,
        Bound(period.max, period.max_excluded) if period.max else None,
    )


def bounds_on(scale: Scale, period: Range, field: str) -> Bounds:
    """A bound that stands for a span, such as a year, is included or excluded whole."""
    _require_a_bound(period, field)
    if scale in (DAYS, COUNTS):
        require_type(period, DATES if scale is DAYS else NUMBERS, field)
    spans = {}
    for name, text in (("min", period.min), ("max", period.max)):
        if text and (span := scale.span_of(text.strip())) is None:
            message = f'"{shortened(text)}" is not {scale.noun}. {scale.advice}'
            raise invalid(f"{field}.{name}", message)
        spans[name] = span if text else None
    low, high = spans["min"], spans["max"]
    if low and high and low.first > high.last:
        raise _crossed(period, field)
    return Bounds(
        low and Bound(low[period.min_excluded], period.min_excluded, low.stored),
        high and Bound(high[not period.max_excluded], period.max_excluded, high.stored),
    )


def _require_a_bound(period: Range, field: str) -> None:
    if not (period.min or period.max):
        raise invalid(field, "Give a min, a max or both.")
    for name in ("min", "max"):
        if getattr(period, f"{name}_excluded") and not getattr(period, name):
            raise invalid(f"{field}.{name}_excluded", f"There is no {name} to exclude.")


def _crossed(period: Range, field: str) -> Exception:
    low, high = shortened(period.min), shortened(period.max)
    return invalid(field, f'The min, "{low}", is past the max, "{high}". Swap them.')
