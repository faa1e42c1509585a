"""A unit's policy: the rules and properties in force on it, shorn of their origins."""

from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from chartrier.retention.management import (
    FINAL_ACTION,
    KEEP,
    NEED_AUTHORIZATION,
    DeclaredRule,
    Management,
    Property,
    UnitKind,
)
from chartrier.retention.rules import Category, Rules

_KEEP = Property(Category.APPRAISAL, FINAL_ACTION, KEEP)


class AppliedRule(NamedTuple):
    """A rule, with the agency of the unit that declared it."""

    declared: DeclaredRule
    agency: str


class AppliedProperty(NamedTuple):
    declared: Property
    agency: str
    implicit: bool = False

    @property
    def is_appraisal_action(self) -> bool:
        return self.declared.category is Category.APPRAISAL and self.declared.name == FINAL_ACTION


class Policy(NamedTuple):
    kind: UnitKind
    agency: str
    """The unit's own agency; empty for a holding unit."""
    agencies: frozenset[str]
    """The agencies with rights over the unit: its own and its ancestors'."""
    rules: frozenset[AppliedRule]
    properties: frozenset[AppliedProperty]

    def rules_in(self, category: Category) -> list[AppliedRule]:
        return [rule for rule in self.rules if rule.declared.category is category]

    def values_of(self, category: Category | None, name: str) -> frozenset[str]:
        return values_among(self.properties, category, name)

    def active_holds(self, rules: Rules, day: date) -> set[DeclaredRule]:
        """A hold is active unless it has expired, even before its start date."""
        holds = (applied.declared for applied in self.rules_in(Category.HOLD))
        return {hold for hold in holds if not hold.has_expired(rules, day)}

    def latest_ends(self, rules: Rules) -> dict[Category, date]:
        """For each category that has rules, the day all have expired: `date.max` for never."""
        ends: dict[Category, date] = {}
        for rule, _ in self.rules:
            end = rule.end_date(rules) or date.max
            if end >= ends.get(rule.category, end):
                ends[rule.category] = end
        return ends

    @property
    def needs_authorization(self) -> bool:
        return "true" in self.values_of(None, NEED_AUTHORIZATION)


def values_among(
    properties: Iterable[AppliedProperty], category: Category | None, name: str
) -> frozenset[str]:
    stated = (applied.declared for applied in properties)
    return frozenset(p.value for p in stated if p.category is category and p.name == name)


def inherit(
    kind: UnitKind, agency: str, management: Management, parents: Iterable[Policy]
) -> Policy:
    """What a unit declares, plus what applies to each parent and is not kept out."""
    rules = [AppliedRule(rule, agency) for rule in management.rules]
    above = []
    for parent in parents:
        rules += [rule for rule in parent.rules if management.lets_rule_in(rule.declared)]
        above.append((parent.agencies, parent.properties))
    agencies, properties = _beside_rules(
        agency, management.properties, management.prevented, *above
    )
    return Policy(kind, agency, agencies, frozenset(rules), properties)


@lru_cache(maxsize=4096)
def _beside_rules(
    agency: str,
    stated: tuple[Property, ...],
    prevented: frozenset[Category],
    *above: tuple[frozenset[str], frozenset[AppliedProperty]],
) -> tuple[frozenset[str], frozenset[AppliedProperty]]:
    """Agencies and properties hold no start date, so even a large archive has few sets of them."""
    own = Management(properties=stated, prevented=prevented)
    agencies = {agency} if agency else set()
    properties = {AppliedProperty(each, agency) for each in stated}
    for their_agencies, their_properties in above:
        agencies |= their_agencies
        properties.update(p for p in their_properties if own.lets_property_in(p.declared))
    actions = {applied for applied in properties if applied.is_appraisal_action}
    if agency and all(action.agency != agency for action in actions):
        properties = properties - actions | {implicit_keep(agency)}
    return frozenset(agencies), frozenset(properties)


def implicit_keep(agency: str) -> AppliedProperty:
    """What a unit gets when no final action of its own agency applies to it."""
    return AppliedProperty(_KEEP, agency, implicit=True)


def through(
    parent: Policy, management: Management, policy: Policy
) -> tuple[set[AppliedRule], set[AppliedProperty]]:
    """The entries of a unit's policy that reach it through one of its parents."""
    return (
        {r for r in parent.rules & policy.rules if management.lets_rule_in(r.declared)},
        {
            p
            for p in parent.properties & policy.properties
            if management.lets_property_in(p.declared)
        },
    )
