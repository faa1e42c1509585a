"""What makes a management block unacceptable, whether it comes by transfer or by edit."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from chartrier.retention.management import (
    CLASSIFICATION_LEVEL,
    FINAL_ACTION,
    FINAL_ACTIONS,
    DeclaredRule,
    Management,
)
from chartrier.retention.rules import DATE_LIMIT, Category, Rules


@dataclass(frozen=True, slots=True)
class Breach:
    field: str
    value: str
    message: str


def rule_breaches(rule: DeclaredRule, rules: Rules) -> Iterator[Breach]:
    if breach := _unknown(rule.category, "Rule", rule.rule_id, rules):
        yield breach
    else:
        yield from _date_breaches(rule, rules)


def breaches(management: Management, rules: Rules) -> Iterator[Breach]:
    for rule in management.rules:
        yield from rule_breaches(rule, rules)
    for category, rule_id in management.blocked:
        if breach := _unknown(category, "RefNonRuleId", rule_id, rules):
            yield breach
    if len(management.rules) > 1:
        yield from _repeats(management)
    categories = management.categories
    for category in sorted(categories.intersection(FINAL_ACTIONS)):
        action, choices = management.value_of(category, FINAL_ACTION), FINAL_ACTIONS[category]
        if action not in choices:
            cause = f'"{action}" is not a final action' if action else "No final action is stated"
            message = f"{cause}. Use {' or '.join(choices)}."
            yield Breach(f"{category}.{FINAL_ACTION}", action or "", message)
    if Category.CLASSIFICATION in categories:
        for name in (CLASSIFICATION_LEVEL, "ClassificationOwner"):
            if management.value_of(Category.CLASSIFICATION, name) is None:
                message = f"A classification block must state its {name}."
                yield Breach(f"{Category.CLASSIFICATION}.{name}", "", message)


def _repeats(management: Management) -> Iterator[Breach]:
    declared = Counter((rule.category, rule.rule_id) for rule in management.rules)
    for (category, rule_id), times in declared.items():
        if times > 1:
            message = f'"{rule_id}" is declared {times} times. A unit declares a rule once.'
            yield Breach(f"{category}.Rule", rule_id, message)


def _unknown(category: Category, element: str, rule_id: str, rules: Rules) -> Breach | None:
    rule = rules.get(rule_id)
    if rule is None:
        message = f'"{rule_id}" is not in the rules referential. Import it, or correct the id.'
    elif rule.category is not category:
        message = f'"{rule_id}" is a rule of {rule.category}, not of {category}.'
    else:
        return None
    return Breach(f"{category}.{element}", rule_id, message)


def _date_breaches(rule: DeclaredRule, rules: Rules) -> Iterator[Breach]:
    start, hold_end = rule.start_date, rule.hold.end_date
    if hold_end and not rules[rule.rule_id].takes_end_date:
        message = f'"{rule.rule_id}" has a duration, so it cannot be given an end date.'
        yield Breach("HoldRule.HoldEndDate", str(hold_end), message)
    elif hold_end and start and hold_end < start:
        message = f'"{rule.rule_id}" would end on {hold_end}, before it starts on {start}.'
        yield Breach("HoldRule.HoldEndDate", str(hold_end), message)
    days = (date.min, start, rule.end_date(rules), rule.hold.reassessing_date)
    if (latest := max(filter(None, days))) >= DATE_LIMIT:
        message = f'"{rule.rule_id}" reaches {latest}. Dates must fall before {DATE_LIMIT}.'
        yield Breach(f"{rule.category}.StartDate", str(start or ""), message)
