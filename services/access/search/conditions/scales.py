"""Dates and numbers, which a description stores as text and a condition compares by value.

Each value is a span, since `1950` stands for a whole year. A number is a span of one point.
"""

import re
from collections.abc import Callable
from datetime import datetime, time
from decimal import Decimal
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import NUMRANGE, TSRANGE

from chartrier.runtime.database.queries import Value
from chartrier.seda.dates import date_span, instant_of, moment_of

_NUMBER = "[+-]?[0-9]+([.][0-9]+)?"
_LONGEST_NUMBER = 1000

# PostgreSQL fails a query on a day that does not exist, so these match no such day.
_YEAR = "([1-9][0-9]{3}|0[1-9][0-9]{2}|00[1-9][0-9]|000[1-9])"
_MONTH = "(0[1-9]|1[0-2])"
_FOURTH = "(0[48]|[2468][048]|[13579][26])"
_DAY = (
    f"({_YEAR}-({_MONTH}-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)"
    f"|([0-9]{{2}}{_FOURTH}|{_FOURTH}00)-02-29)"
)
_TIME = "T(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]+)?|24:00:00([.]0+)?)"
_ZONE = "(Z|[+-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))"
# PostgreSQL would round the last moment of a day up to the next day.
_TO_MICROSECONDS = r"regexp_replace(text, '([.][0-9]{6})[0-9]+', E'\\1')"


class Span(NamedTuple):
    first: Any
    last: Any
    stored: Value | None = None
    """The range to compare it with, from a leaf's `text`. Null if that is no such value."""


class Scale(NamedTuple):
    noun: str
    advice: str
    span_of: Callable[[str], Span | None]


def _period(start: str, length: str) -> str:
    return f"tsrange({start}, {start} + interval '{length}' - interval '1 us', '[]')"


def _instant(cast: str) -> str:
    """With no fraction, a time stands for its whole second."""
    second = _period(f"(text{cast})", "1 second")
    exact = f"tsrange({_TO_MICROSECONDS}{cast}, {_TO_MICROSECONDS}{cast}, '[]')"
    return f"CASE WHEN strpos(text, '.') = 0 THEN {second} ELSE {exact} END"


def _stored_date(with_zone: str) -> str:
    return f"""CASE
        WHEN text ~ '^{_DAY}{_ZONE}?$' THEN {_period("left(text, 10)::date", "1 day")}
        WHEN text ~ '^{_DAY}{_TIME}{_ZONE}$' THEN {_instant(with_zone)}
        WHEN text ~ '^{_DAY}{_TIME}$' THEN {_instant("::timestamp")}
        WHEN text ~ '^{_YEAR}{_ZONE}?$'
            THEN {_period("(left(text, 4) || '-01-01')::date", "1 year")}
        WHEN text ~ '^{_YEAR}-{_MONTH}{_ZONE}?$'
            THEN {_period("(left(text, 7) || '-01')::date", "1 month")}
        WHEN text ~ '^-[0-9]{{4,9}}(-{_MONTH}(-[0-3][0-9]({_TIME})?)?)?{_ZONE}?$'
            THEN tsrange('-infinity', '0001-01-01') END"""


_IN_ITS_OWN_ZONE: Value = sa.literal_column(_stored_date("::timestamp"), TSRANGE)
IN_UTC: Value = sa.literal_column(_stored_date("::timestamptz AT TIME ZONE 'UTC'"), TSRANGE)
STORED_NUMBER: Value = sa.literal_column(
    f"""CASE WHEN text ~ '^{_NUMBER}$' AND length(text) <= {_LONGEST_NUMBER}
        THEN numrange(text::numeric, text::numeric, '[]') END""",
    NUMRANGE,
)


def _date(text: str) -> Span | None:
    """Only a time with a zone is an instant. Any other date is read in each value's own zone."""
    moment, days = moment_of(text), date_span(text)
    if moment is None or days is None:
        return None
    if not moment.time:
        first, last = datetime.combine(days[0], time.min), datetime.combine(days[1], time.max)
        return Span(first, last, _IN_ITS_OWN_ZONE)
    try:
        first = instant_of(moment)
    except OverflowError:
        return None
    last = first if "." in moment.time else first.replace(microsecond=time.max.microsecond)
    return Span(first, last, IN_UTC if moment.zone else _IN_ITS_OWN_ZONE)


def _days(text: str) -> Span | None:
    return Span(*days) if (days := date_span(text)) else None


def _number(text: str) -> Span | None:
    if len(text) > _LONGEST_NUMBER or not re.fullmatch(_NUMBER, text):
        return None
    return Span(Decimal(text), Decimal(text), STORED_NUMBER)


def _count(text: str) -> Span | None:
    return Span(int(text), int(text)) if re.fullmatch("[0-9]{1,9}", text) else None


DATES = Scale("a date", "Write it as 1918, 1918-11, 1918-11-11 or 1918-11-11T11:00:00Z.", _date)
DAYS = Scale("a date", "Write it as 1918, 1918-11 or 1918-11-11.", _days)
"""For a column of days, which needs no `stored`."""
COUNTS = Scale("a count", "Write it as 0 or 12.", _count)
NUMBERS = Scale("a number", "Write it as 1200 or 12.5.", _number)
