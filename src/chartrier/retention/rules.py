"""The rules of a tenant's referential, and the calendar by which they end."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import lru_cache

from dateutil.relativedelta import relativedelta

DATE_LIMIT = date(9000, 1, 1)
"""Every date of a rule, its end included, falls before this day."""


class Category(StrEnum):
    """The seven categories, by their SEDA names and in SEDA's order."""

    STORAGE = "StorageRule"
    APPRAISAL = "AppraisalRule"
    ACCESS = "AccessRule"
    DISSEMINATION = "DisseminationRule"
    REUSE = "ReuseRule"
    CLASSIFICATION = "ClassificationRule"
    HOLD = "HoldRule"


CATEGORIES = {category.value: category for category in Category}


class Measurement(StrEnum):
    DAY = "DAY"
    MONTH = "MONTH"
    YEAR = "YEAR"


@dataclass(frozen=True, slots=True)
class Duration:
    amount: int
    measurement: Measurement

    def __str__(self) -> str:
        return f"{self.amount} {self.measurement.lower()}{'' if self.amount == 1 else 's'}"

    def after(self, start: date) -> date:
        """A day that the final month lacks, such as a 31st, becomes that month's last."""
        try:
            if self.measurement is Measurement.YEAR and (start.day, start.month) != (29, 2):
                return date(start.year + self.amount, start.month, start.day)
            return start + _step(self.amount, self.measurement)
        except (OverflowError, ValueError):
            return date.max


@lru_cache(maxsize=1024)
def _step(amount: int, measurement: Measurement) -> relativedelta:
    match measurement:
        case Measurement.DAY:
            return relativedelta(days=amount)
        case Measurement.MONTH:
            return relativedelta(months=amount)
        case Measurement.YEAR:
            return relativedelta(years=amount)


@dataclass(frozen=True, slots=True)
class Rule:
    """A rule lasts for its duration, or without limit. Only a hold rule may do neither."""

    id: str
    category: Category
    duration: Duration | None = None
    unlimited: bool = False

    @property
    def takes_end_date(self) -> bool:
        """A hold rule with no duration leaves its end to each hold that is placed with it."""
        return self.duration is None and not self.unlimited


Rules = Mapping[str, Rule]
"""A tenant's referential, by rule id."""
