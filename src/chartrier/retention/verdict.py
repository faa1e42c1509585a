"""Whether a unit may be destroyed on a given day, and if not, what stands in the way."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from chartrier.retention.management import DESTROY, KEEP, NO_MANAGEMENT, Management, UnitKind
from chartrier.retention.policy import AppliedProperty, AppliedRule, Policy, through
from chartrier.retention.rules import Category, Rules

DECIDING = (Category.APPRAISAL, Category.HOLD)
"""The categories whose rules a verdict reads."""


class Status(StrEnum):
    KEEP = "KEEP"
    DESTROY = "DESTROY"
    CONFLICT = "CONFLICT"


class ReasonType(StrEnum):
    FINAL_ACTION_INCONSISTENCY = "FINAL_ACTION_INCONSISTENCY"
    KEEP_ACCESS_SP = "KEEP_ACCESS_SP"
    ACCESS_LINK_INCONSISTENCY = "ACCESS_LINK_INCONSISTENCY"
    BLOCKED_BY_HOLD_RULE = "BLOCKED_BY_HOLD_RULE"


@dataclass(frozen=True, slots=True)
class Stances:
    """The agencies that have an appraisal rule or final action, by where they stand."""

    destroyable: tuple[str, ...] = ()
    non_destroyable: tuple[str, ...] = ()
    in_conflict: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Reason:
    type: ReasonType
    agencies_in_conflict: tuple[str, ...] = ()
    parent_id: str = ""
    destroyable: tuple[str, ...] = ()
    non_destroyable: tuple[str, ...] = ()
    hold_rule_ids: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Verdict:
    status: Status
    destroyable: tuple[str, ...] = ()
    non_destroyable: tuple[str, ...] = ()
    reasons: tuple[Reason, ...] = ()


def judge(
    policy: Policy,
    rules: Rules,
    day: date,
    management: Management = NO_MANAGEMENT,
    parents: Iterable[tuple[str, Policy]] = (),
) -> Verdict:
    """The status follows from the policy alone.

    The unit's own block and its parents, each with its id, only add `ACCESS_LINK_INCONSISTENCY`
    to the reasons, and only where `appraising_agencies` names more than one.
    """
    if policy.kind is UnitKind.HOLDING_UNIT:
        return Verdict(Status.DESTROY)
    stances = stances_on(day, policy.rules, policy.properties, rules)
    if not stances.in_conflict and not stances.destroyable:
        return Verdict(Status.KEEP, non_destroyable=stances.non_destroyable)

    holds = sorted({hold.rule_id for hold in policy.active_holds(rules, day)})
    reasons = []
    if stances.in_conflict:
        reasons.append(Reason(ReasonType.FINAL_ACTION_INCONSISTENCY, stances.in_conflict))
    if policy.agency in stances.destroyable and stances.non_destroyable:
        reasons.append(Reason(ReasonType.KEEP_ACCESS_SP))
    for parent_id, parent in parents:
        link = stances_on(day, *through(parent, management, policy), rules)
        if link.destroyable and link.non_destroyable:
            reasons.append(
                Reason(
                    ReasonType.ACCESS_LINK_INCONSISTENCY,
                    parent_id=parent_id,
                    destroyable=link.destroyable,
                    non_destroyable=link.non_destroyable,
                )
            )
    if holds:
        reasons.append(Reason(ReasonType.BLOCKED_BY_HOLD_RULE, hold_rule_ids=tuple(holds)))

    blocked = stances.in_conflict or stances.non_destroyable or holds
    status = Status.CONFLICT if blocked else Status.DESTROY
    return Verdict(status, stances.destroyable, stances.non_destroyable, tuple(reasons))


def standing_on(day: date, policy: Policy, rules: Rules) -> Hashable:
    """The policy with each rule's dates cut down to whether it has expired.

    Policies of the same standing have the same verdict on that day, if parents are left aside.
    """
    states = [
        (rule.category, rule.rule_id, agency, rule.has_expired(rules, day))
        for rule, agency in policy.rules
        if rule.category in DECIDING
    ]
    return policy.kind, policy.agency, policy.properties, frozenset(states)


def stances_on(
    day: date, applied: Iterable[AppliedRule], properties: Iterable[AppliedProperty], rules: Rules
) -> Stances:
    """An agency falls due when the last of its appraisal rules ends, so never without one."""
    due: dict[str, bool] = {}
    for rule, agency in applied:
        if rule.category is Category.APPRAISAL:
            due[agency] = due.get(agency, True) and rule.has_expired(rules, day)
    actions: dict[str, set[str]] = defaultdict(set)
    for stated in properties:
        if stated.is_appraisal_action:
            actions[stated.agency].add(stated.declared.value)

    destroyable, non_destroyable, in_conflict = [], [], []
    for agency in sorted(due.keys() | actions.keys()):
        if due.get(agency) and actions[agency] == {DESTROY}:
            destroyable.append(agency)
        elif due.get(agency) and actions[agency] == {DESTROY, KEEP}:
            in_conflict.append(agency)
        else:
            non_destroyable.append(agency)
    return Stances(tuple(destroyable), tuple(non_destroyable), tuple(in_conflict))


def appraising_agencies(policy: Policy) -> set[str]:
    """The agencies that have a say in the verdict."""
    with_action = {stated.agency for stated in policy.properties if stated.is_appraisal_action}
    return with_action | {rule.agency for rule in policy.rules_in(Category.APPRAISAL)}
