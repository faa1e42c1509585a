"""What a unit loses when its policy, or the rules behind it, change."""

from datetime import date
from typing import NamedTuple

from chartrier.retention.management import DeclaredRule
from chartrier.retention.policy import Policy
from chartrier.retention.rules import Rules
from chartrier.retention.verdict import Status, judge


class Weakening(NamedTuple):
    holds_left: tuple[str, ...]
    """The ids of their rules."""
    loses_authorization: bool
    falls_due: bool


def weakening(day: date, before: Policy, old: Rules, after: Policy, new: Rules) -> Weakening:
    remaining = after.active_holds(new, day)
    left = {
        hold.rule_id
        for hold in before.active_holds(old, day)
        if hold not in remaining and not any(_prolongs(each, hold, new) for each in remaining)
    }
    return Weakening(
        tuple(sorted(left)),
        before.needs_authorization and not after.needs_authorization,
        judge(after, new, day).status is Status.DESTROY
        and judge(before, old, day).status is not Status.DESTROY,
    )


def is_as_strong(hold: DeclaredRule, other: DeclaredRule, rules: Rules) -> bool:
    """Of two holds under one rule: it ends no sooner, and prevents moves if the other does."""
    return (
        hold.rule_id == other.rule_id
        and (hold.end_date(rules) or date.max) >= (other.end_date(rules) or date.max)
        and bool(hold.hold.prevent_rearrangement) >= bool(other.hold.prevent_rearrangement)
    )


def _prolongs(hold: DeclaredRule, other: DeclaredRule, rules: Rules) -> bool:
    is_same = (hold.hold.owner, hold.hold.reason) == (other.hold.owner, other.hold.reason)
    return is_same and is_as_strong(hold, other, rules)
