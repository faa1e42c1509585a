"""Changes to a unit's own management block. What an edit does not name stays as it is."""

from dataclasses import dataclass
from datetime import date

from chartrier.retention.management import BlockedRule, DeclaredRule, Management, Property
from chartrier.retention.rules import Category, Rules


@dataclass(frozen=True, slots=True)
class RuleChange:
    category: Category
    rule_id: str
    new_rule_id: str = ""
    sets_start_date: bool = False
    start_date: date | None = None

    def apply(self, rule: DeclaredRule) -> DeclaredRule:
        if (rule.category, rule.rule_id) != (self.category, self.rule_id):
            return rule
        return rule._replace(
            rule_id=self.new_rule_id or rule.rule_id,
            start_date=self.start_date if self.sets_start_date else rule.start_date,
        )


@dataclass(frozen=True, slots=True)
class Edit:
    """Applied in the order of these fields. The result is for `checks.breaches` to judge."""

    clear: frozenset[Category] = frozenset()
    remove: tuple[BlockedRule, ...] = ()
    change: tuple[RuleChange, ...] = ()
    add: tuple[DeclaredRule, ...] = ()
    properties: tuple[Property, ...] = ()
    """An empty value removes the property."""
    unblock: tuple[BlockedRule, ...] = ()
    block: tuple[BlockedRule, ...] = ()
    allow: frozenset[Category] = frozenset()
    prevent: frozenset[Category] = frozenset()

    def apply(self, management: Management) -> Management:
        kept = management.within({None, *Category} - self.clear)
        rules = [rule for rule in kept.rules if rule[:2] not in self.remove]
        for change in self.change:
            rules = list(map(change.apply, rules))
        rules += (rule for rule in dict.fromkeys(self.add) if rule not in rules)
        properties = {stated[:2]: stated for stated in (*kept.properties, *self.properties)}
        blocked = [rule for rule in kept.blocked if rule not in self.unblock]
        return Management(
            tuple(rules),
            tuple(stated for stated in properties.values() if stated.value),
            tuple(dict.fromkeys([*blocked, *self.block])),
            kept.prevented - self.allow | self.prevent,
        )


def covered_by(management: Management, hold: DeclaredRule, rules: Rules) -> Management:
    """The block of a unit that would escape a hold from above, made to honour it.

    One that declares the same rule keeps its owner and reason, and never ends sooner than before.
    It stops blocking the rule too, or lifting its own hold would free it from both.
    """
    own = next((rule for rule in management.rules if rule.rule_id == hold.rule_id), None)
    if own is None:
        return Edit(add=(hold,)).apply(management)
    longest = max(own, hold, key=lambda rule: rule.end_date(rules) or date.max)
    terms = own.hold._replace(
        end_date=longest.hold.end_date,
        prevent_rearrangement=hold.hold.prevent_rearrangement or own.hold.prevent_rearrangement,
    )
    extended, named = own._replace(start_date=longest.start_date, hold=terms), BlockedRule(*own[:2])
    opened = Edit(unblock=(named,), allow=frozenset([own.category])).apply(management)
    return opened if extended == own else Edit(remove=(named,), add=(extended,)).apply(opened)
