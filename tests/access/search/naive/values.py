"""Texts, numbers and dates, held to a value, a range or a pattern."""

import re
import unicodedata
from calendar import monthrange
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache

from chartrier.v1 import selection_pb2 as pb

from .documents import dating_texts

TEXT, NUMBER, DATE = pb.VALUE_TYPE_TEXT, pb.VALUE_TYPE_NUMBER, pb.VALUE_TYPE_DATE
EXTENSIONS = ("Boxes", "Closed", "ClosingDate", "Shelf", "Shelf.Room", "Shelf.Row")

_DATE = re.compile(r"(-?\d{4})(?:-(\d\d)(?:-(\d\d)(?:T([\d:.]+))?)?)?(Z|[+-]\d\d:\d\d)?")
_DAY = re.compile(r"\d{4}-\d\d-\d\d(Z|[+-]\d\d:\d\d)?")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def type_of(path):
    """None for a text or an extension, which has no type of its own."""
    if path in EXTENSIONS:
        return None
    if path.endswith(("Date", "DateTime", "LastModified")):
        return DATE
    return NUMBER if path in ("Gps.GpsAltitude", "size", "version") else None


def is_instant(text):
    return bool((parts := _DATE.fullmatch(text)) and parts[4] and parts[5])


@cache
def moments_of(text, in_utc=False):
    """The first and last moment that a date stands for, or None if it is no date."""
    if not (parts := _DATE.fullmatch(text)):
        return None
    year, month, day, clock, zone = parts.groups()
    if year.startswith("-"):
        return (datetime.combine(date.min, time.min),) * 2
    try:
        first = date(int(year), int(month or 1), int(day or 1))
    except ValueError:
        return None
    if not clock:
        last_month = int(month or 12)
        last = date(first.year, last_month, int(day or monthrange(first.year, last_month)[1]))
        return datetime.combine(first, time.min), datetime.combine(last, time.max)
    written = datetime.fromisoformat(f"{first}T{clock}{zone or 'Z'}")
    moment = written.replace(tzinfo=None) - (written.utcoffset() if in_utc else timedelta())
    return moment, moment if "." in clock else moment.replace(microsecond=999_999)


def days_of(text):
    moments = None if text.startswith("-") else moments_of(text)
    return moments and (moments[0].date(), moments[1].date())


def period_of(content):
    """A unit's first and last day, or None twice."""
    starts, ends = ([*filter(None, map(days_of, texts))] for texts in dating_texts(content))
    return (starts[0][0], ends[0][1]) if starts else (None, None)


def overlaps(first, last, period):
    """For days. What never ends has `date.max`."""
    if first is None:
        return False
    tests = []
    if period.min:
        low, high = days_of(period.min)
        tests.append(last > high if period.min_excluded else last >= low)
    if period.max:
        low, high = days_of(period.max)
        tests.append(first < low if period.max_excluded else first <= high and first < date.max)
    return all(tests)


def span_of(kind, text, in_utc=False):
    """A value's two ends. None if it is not of that type."""
    if kind == DATE:
        return moments_of(text, in_utc)
    return (Decimal(text), Decimal(text)) if _NUMBER.fullmatch(text) else None


def equals(path, text, wanted):
    if (kind := type_of(path)) and (span := span_of(kind, wanted, is_instant(wanted))):
        return span == span_of(kind, text, is_instant(wanted))
    if path in EXTENSIONS and all(
        _DAY.fullmatch(each) and days_of(each) for each in (text, wanted)
    ):
        return days_of(text) == days_of(wanted)
    return _composed(text) == _composed(wanted)


def compared_as(path, limits):
    bounds = [bound for bound in (limits.min, limits.max) if bound]
    if kind := type_of(path) or limits.type:
        return kind
    if "Date" in path:
        return DATE
    if all(map(_NUMBER.fullmatch, bounds)):
        return NUMBER
    return DATE if path in EXTENSIONS and all(map(moments_of, bounds)) else TEXT


def is_in_range(kind, text, limits, in_doubt=False):
    """`in_doubt` is the answer for a value that is not of the type, or lies partly outside."""
    if kind == TEXT:
        low, high = limits.min, limits.max
        above = text > low if limits.min_excluded else text >= low
        below = text < high if limits.max_excluded else text[: len(high)] <= high
        return (not low or above) and (not high or below)
    if not span_of(kind, text):
        return in_doubt
    ends = []
    if bound := limits.min:
        (low, high), stored = (span_of(kind, each, is_instant(bound)) for each in (bound, text))
        ends.append([end > high if limits.min_excluded else end >= low for end in stored])
    if bound := limits.max:
        (low, high), stored = (span_of(kind, each, is_instant(bound)) for each in (bound, text))
        ends.append([end < low if limits.max_excluded else end <= high for end in stored])
    return all(map(any if in_doubt else all, ends))


def matches_wildcard(text, pattern):
    signs = {"*": ".*", "?": "."}
    pieces = re.findall(r"\\.|.", _composed(pattern), re.DOTALL)
    return matches_regex(text, "".join(signs.get(p) or re.escape(p[-1]) for p in pieces))


def matches_regex(text, pattern):
    return bool(re.fullmatch(_composed(pattern), _composed(text), re.DOTALL))


def _composed(text):
    return unicodedata.normalize("NFC", text)
