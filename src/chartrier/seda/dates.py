"""Dates as SEDA writes them: a year, a month, a day or an instant, with or without a zone."""

import re
from calendar import isleap
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

_ZONE = r"(Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00))?"
_TIME = r"(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?|24:00:00(?:\.0+)?"
_DATED = re.compile(
    rf"(-?(?:[1-9]\d{{4,8}}|\d{{4}}))(?:-(\d\d)(?:-(\d\d)(?:T({_TIME}))?)?)?{_ZONE}", re.ASCII
)
_RECURRING = re.compile(rf"--(?:(\d\d)(?:-(\d\d))?|-(\d\d)){_ZONE}", re.ASCII)
_MONTH_LENGTHS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


class Moment(NamedTuple):
    """What a text says of a date. Parts that it leaves out are 0 or empty."""

    year: int
    month: int
    day: int
    time: str
    zone: str

    @property
    def first_day(self) -> tuple[int, int, int]:
        return self.year, self.month or 1, self.day or 1

    @property
    def last_day(self) -> tuple[int, int, int]:
        month = self.month or 12
        return self.year, month, self.day or _month_length(self.year, month)


DATES_REMEMBERED = 32_768
"""Every day of about ninety years."""


@lru_cache(maxsize=DATES_REMEMBERED)
def moment_of(text: str) -> Moment | None:
    if not (match := _DATED.fullmatch(text)):
        return None
    year, month, day, time, zone = match.groups("")
    moment = Moment(int(year), int(month or 0), int(day or 0), time, zone)
    if not moment.year or (month and not 1 <= moment.month <= 12):
        return None
    if day and not 1 <= moment.day <= _month_length(moment.year, moment.month):
        return None
    return moment


def is_recurring(text: str) -> bool:
    """A month or a day with no year: `--07`, `--07-14`, `---14`."""
    if not (match := _RECURRING.fullmatch(text)):
        return False
    return moment_of(f"2000-{match[1] or '01'}-{match[2] or match[3] or '01'}") is not None


@lru_cache(maxsize=DATES_REMEMBERED)
def date_span(text: str) -> tuple[date, date] | None:
    """The first and last day of `1914`, `1918-11`, a date or a date-time, in its own zone.

    None for any other text, and outside the years 1 to 9999.
    """
    moment = moment_of(text.strip())
    if moment is None or not date.min.year <= moment.year <= date.max.year:
        return None
    return date(*moment.first_day), date(*moment.last_day)


def ends_before_it_starts(start_text: str, end_text: str) -> bool:
    """Only when no reading puts them in order: 1914-08 to 1914 is a fair period."""
    if start_text <= end_text and start_text[4::3] == "--" == end_text[4::3]:
        # Two plain days, which sort as their texts do.
        return False
    start, end = moment_of(start_text), moment_of(end_text)
    if start is None or end is None:
        return False
    comparable = start.time and end.time and bool(start.zone) == bool(end.zone)
    if comparable and 1 < start.year < 9999 and 1 < end.year < 9999:
        return instant_of(end) < instant_of(start)
    return end.last_day < start.first_day


def instant_of(moment: Moment) -> datetime:
    """Of a date with a time: in UTC if it has a zone, to the microsecond. It may overflow."""
    midnight = datetime.fromisoformat(f"{date(*moment.first_day)}T00:00{moment.zone or 'Z'}")
    hours, minutes, seconds = moment.time.split(":")
    elapsed = timedelta(hours=int(hours), minutes=int(minutes), seconds=float(seconds[:9]))
    return (midnight + elapsed).astimezone(UTC).replace(tzinfo=None)


def _month_length(year: int, month: int) -> int:
    return _MONTH_LENGTHS[month - 1] + (month == 2 and isleap(year))
