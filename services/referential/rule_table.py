"""A rule as a row of a table: how it is read, with every fault, and how it is written."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import TypeVar

from chartrier.retention import rules as retention
from chartrier.retention.rules import Category, Duration, Measurement
from chartrier.runtime.messages.retention import CATEGORY_NUMBERS, category_from
from chartrier.tabular.cells import keyword
from chartrier.tabular.faults import Fault
from chartrier.tabular.reader import Row
from chartrier.v1 import rule_pb2
from chartrier.v1.rule_pb2 import Rule, RuleDuration

from .draft import id_faults, required, text_faults

Meaning = TypeVar("Meaning")

COLUMNS = ("RuleId", "RuleType", "RuleValue", "RuleDescription", "RuleDuration", "RuleMeasurement")
ID, TYPE, LABEL, DESCRIPTION, DURATION, MEASUREMENT = COLUMNS

CATEGORIES = {keyword(category): category for category in Category}
MEASUREMENTS = {
    **dict.fromkeys(("day", "days", "jour", "jours"), Measurement.DAY),
    **dict.fromkeys(("month", "months", "mois"), Measurement.MONTH),
    **dict.fromkeys(("year", "years", "an", "ans", "annee", "annees"), Measurement.YEAR),
}
CATEGORY_NAMES = {int(n): category.value for category, n in CATEGORY_NUMBERS.items() if category}

_UNLIMITED = ("unlimited", "illimite", "illimitee")
_LONGEST = {Measurement.DAY: 349_999, Measurement.MONTH: 11_988, Measurement.YEAR: 999}
_NUMBERS = {unit: rule_pb2.Measurement.Value(f"MEASUREMENT_{unit}") for unit in Measurement}
_UNITS = {number: unit for unit, number in _NUMBERS.items()}
# Thousands may be spaced, and zero decimals follow. 1.000 and 1,000 could each mean two things.
_AMOUNT = re.compile(r"\+?([0-9]{1,18}|[0-9]{1,3}(?:\s[0-9]{3}){1,5})(?:[.,]00?)?")

_keyword = lru_cache(maxsize=256)(keyword)


def known(words: Mapping[str, Meaning], text: str) -> Meaning | None:
    return words.get(_keyword(text)) if len(text) < 50 else None


def rule_from_row(row: Row) -> tuple[Rule, list[Fault]]:
    """The rule is whole only if there is no fault."""
    rule_id, line = row[ID], row.line
    faults = [*id_faults(rule_id, line, ID), *text_faults(row.cells, line)]
    if not faults and (" " in rule_id or not rule_id.isascii()):
        message = f'"{rule_id}" holds a space or a character outside ASCII. Retype it without.'
        faults.append(Fault(message, line, ID, rule_id))
    if (category := known(CATEGORIES, row[TYPE])) is None:
        cause = f'"{row[TYPE]}" is not a category' if row[TYPE] else f"{TYPE} is empty"
        faults.append(Fault(f"{cause}. Use one of: {', '.join(Category)}.", line, TYPE, row[TYPE]))
    faults += required(row[LABEL], line, LABEL)
    rule = Rule(id=rule_id, category=CATEGORY_NUMBERS[category], label=row[LABEL])
    rule.description = row[DESCRIPTION]
    if row[DURATION] or row[MEASUREMENT] or category not in (Category.HOLD, None):
        faults += _read_duration(row, rule.duration)
    return rule, faults


def _read_duration(row: Row, duration: RuleDuration) -> Iterator[Fault]:
    text, unit_text = row[DURATION], row[MEASUREMENT]
    unit, digits = known(MEASUREMENTS, unit_text), _AMOUNT.fullmatch(text)
    may_be_empty = "Only a HoldRule may leave its duration and unit empty, and then both"
    if digits:
        amount = int("".join(digits[1].split()))
        if unit and amount > _LONGEST[unit]:
            longest = Duration(_LONGEST[unit], unit)
            message = f"{Duration(amount, unit)} is too long. Use {longest} at most, or unlimited."
            yield Fault(message, row.line, DURATION, text)
        elif unit:
            duration.amount, duration.measurement = amount, _NUMBERS[unit]
    elif keyword(text) in _UNLIMITED:
        duration.unlimited = True
    else:
        cause = f'"{text}" is not a duration' if text else may_be_empty
        yield Fault(f"{cause}. Use a whole number from 0, or unlimited.", row.line, DURATION, text)
    if unit is None:
        cause = f'"{unit_text}" does not measure a duration' if unit_text else may_be_empty
        yield Fault(f"{cause}. Use DAY, MONTH or YEAR.", row.line, MEASUREMENT, unit_text)


def rule_record(rule: Rule) -> dict[str, str]:
    """Also for a rule that is not checked yet, whose faults then show when the row is read."""
    duration, amount, unit = rule.duration, "", ""
    if duration.unlimited and not duration.amount:
        amount, unit = "unlimited", Measurement.YEAR.value
    elif duration.ByteSize():
        amount = f"{duration.amount}{' and unlimited' * duration.unlimited}"
        unit = str(_UNITS.get(duration.measurement, duration.measurement or ""))
    category = CATEGORY_NAMES.get(rule.category, str(rule.category or ""))
    cells = (rule.id, category, rule.label, rule.description, amount, unit)
    return dict(zip(COLUMNS, cells, strict=True))


def retention_rule(rule: Rule) -> retention.Rule:
    unit = _UNITS.get(rule.duration.measurement)
    return retention.Rule(
        rule.id,
        category_from(rule.category, "category"),
        Duration(rule.duration.amount, unit) if unit else None,
        rule.duration.unlimited,
    )
