"""What a unit declares for itself: rules, properties, and what it refuses to inherit."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from chartrier.retention.rules import Category, Rules

FINAL_ACTION = "FinalAction"
NEED_AUTHORIZATION = "NeedAuthorization"
CLASSIFICATION_LEVEL = "ClassificationLevel"
KEEP = "Keep"
DESTROY = "Destroy"

FINAL_ACTIONS = {
    Category.STORAGE: ("RestrictAccess", "Transfer", "Copy"),
    Category.APPRAISAL: (KEEP, DESTROY),
}
PROPERTY_NAMES: dict[Category | None, tuple[str, ...]] = {
    Category.STORAGE: (FINAL_ACTION,),
    Category.APPRAISAL: (FINAL_ACTION,),
    Category.CLASSIFICATION: (
        "ClassificationAudience",
        CLASSIFICATION_LEVEL,
        "ClassificationOwner",
        "ClassificationReassessingDate",
        "NeedReassessingAuthorization",
    ),
    None: (NEED_AUTHORIZATION,),
}


class UnitKind(StrEnum):
    HOLDING_UNIT = "HOLDING_UNIT"
    FILING_UNIT = "FILING_UNIT"
    INGEST = "INGEST"

    def may_hang_under(self, parent: "UnitKind") -> bool:
        """Holding schemes stand above filing plans, which stand above transfers."""
        ranks = list(UnitKind)
        return ranks.index(parent) <= ranks.index(self)


# Entries are named tuples because they are hashed millions of times in a large transfer.


class HoldTerms(NamedTuple):
    end_date: date | None = None
    owner: str = ""
    reason: str = ""
    reassessing_date: date | None = None
    prevent_rearrangement: bool | None = None


class DeclaredRule(NamedTuple):
    category: Category
    rule_id: str
    start_date: date | None = None
    hold: HoldTerms = HoldTerms()

    def end_date(self, rules: Rules) -> date | None:
        """None while it has no start, and for ever if it is unlimited."""
        rule = rules[self.rule_id]
        if rule.duration is None:
            return self.hold.end_date if rule.takes_end_date else None
        return self.start_date and rule.duration.after(self.start_date)

    def has_expired(self, rules: Rules, day: date) -> bool:
        """From its end date on, that day included."""
        return day >= end if (end := self.end_date(rules)) else False


class Property(NamedTuple):
    """Name and value as SEDA writes them. `NeedAuthorization` has no category."""

    category: Category | None
    name: str
    value: str


class BlockedRule(NamedTuple):
    category: Category
    rule_id: str


@dataclass(frozen=True, slots=True)
class Management:
    rules: tuple[DeclaredRule, ...] = ()
    properties: tuple[Property, ...] = ()
    blocked: tuple[BlockedRule, ...] = ()
    prevented: frozenset[Category] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.rules or self.properties or self.blocked or self.prevented)

    @property
    def categories(self) -> set[Category]:
        """The categories in which anything is said."""
        return {
            *(rule.category for rule in self.rules),
            *(stated.category for stated in self.properties if stated.category),
            *(rule.category for rule in self.blocked),
            *self.prevented,
        }

    @property
    def rule_ids(self) -> set[str]:
        """The rules in use here, declared or blocked."""
        return {rule.rule_id for rule in self.rules} | {rule.rule_id for rule in self.blocked}

    def value_of(self, category: Category | None, name: str) -> str | None:
        for stated in self.properties:
            if stated.name == name and stated.category == category:
                return stated.value
        return None

    def lets_rule_in(self, rule: DeclaredRule) -> bool:
        """A rule from above is kept out by prevention, by a block, or by one of the same id."""
        named = rule[:2]
        for own in self.rules:
            if own[:2] == named:
                return False
        return not self.blocks(rule)

    def blocks(self, rule: DeclaredRule) -> bool:
        """It would be kept out even if the unit did not declare the same rule."""
        return rule.category in self.prevented or rule[:2] in self.blocked

    def lets_property_in(self, stated: Property) -> bool:
        """A property from above is kept out by prevention, or by one of the same name."""
        return (
            stated.category not in self.prevented
            and self.value_of(stated.category, stated.name) is None
        )

    def within(self, categories: set[Category | None]) -> "Management":
        """The part that concerns these categories."""
        return Management(
            tuple(rule for rule in self.rules if rule.category in categories),
            tuple(stated for stated in self.properties if stated.category in categories),
            tuple(rule for rule in self.blocked if rule.category in categories),
            frozenset(category for category in self.prevented if category in categories),
        )


NO_MANAGEMENT = Management()
