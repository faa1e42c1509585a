"""What an archive holds, and what a contract shows of it."""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import cache, cached_property

from chartrier.retention.management import Management, UnitKind
from chartrier.retention.policy import inherit
from chartrier.retention.rules import Category
from chartrier.retention.verdict import Status, judge


class RefusedError(Exception):
    """The call must fail, since it names something that does not exist or is hidden."""


@dataclass
class Unit:
    id: str
    kind: UnitKind
    agency: str
    ingest_id: str
    content: dict
    extras: dict
    management: Management
    parents: set
    group_id: str
    events: list = field(default_factory=list)
    """Each later operation's id, with the ids of the objects that it added, if any."""


@dataclass
class Group:
    id: str
    agency: str
    ingest_id: str
    objects: list


@dataclass
class Contents:
    rules: dict
    agencies: tuple
    units: dict = field(default_factory=dict)
    groups: dict = field(default_factory=dict)
    ingests: list = field(default_factory=list)
    analyses: dict = field(default_factory=dict)
    """Oldest first, each with its verdicts by unit."""


class Sight:
    """The contents at one moment, under the terms of a contract as its file states them."""

    def __init__(self, contents, terms=None):
        self.contents, self.units, self.terms = contents, contents.units, terms or {}
        self.today = datetime.now(UTC).date()
        for name in ("above", "depth", "policy", "objects"):
            setattr(self, name, cache(getattr(self, name)))

    def above(self, unit_id):
        """Its ancestors, hidden or not, each with the links on the shortest path to it."""
        found, level, links = {}, self.units[unit_id].parents, 1
        while level:
            found |= dict.fromkeys(level, links)
            level = {p for each in level for p in self.units[each].parents} - found.keys()
            links += 1
        return found

    def depth(self, unit_id):
        return max((self.depth(parent) + 1 for parent in self.units[unit_id].parents), default=0)

    def is_within(self, unit_id, tops):
        return not {unit_id, *self.above(unit_id)}.isdisjoint(tops)

    def agencies_with_rights(self, unit_id):
        return {self.units[each].agency for each in (unit_id, *self.above(unit_id))} - {""}

    def policy(self, unit_id):
        unit = self.units[unit_id]
        return inherit(unit.kind, unit.agency, unit.management, map(self.policy, unit.parents))

    def rules(self, unit_id, category):
        return [applied.declared for applied in self.policy(unit_id).rules_in(category)]

    def last_end(self, unit_id, category):
        """None with no rule, and `date.max` with one that never ends."""
        ends = (rule.end_date(self.contents.rules) for rule in self.rules(unit_id, category))
        return max((end or date.max for end in ends), default=None)

    def known_end(self, unit_id, category=Category.APPRAISAL):
        return None if (end := self.last_end(unit_id, category)) == date.max else end

    def final_actions(self, unit_id, category=Category.APPRAISAL):
        return self.policy(unit_id).values_of(category, "FinalAction")

    def is_on_hold(self, unit_id):
        return bool(self.policy(unit_id).active_holds(self.contents.rules, self.today))

    def verdicts_on(self, day, unit_ids):
        """What an analysis would record."""
        verdicts = {}
        for unit_id in unit_ids:
            unit = self.units[unit_id]
            parents = [(parent, self.policy(parent)) for parent in sorted(unit.parents)]
            policy = self.policy(unit_id)
            verdict = judge(policy, self.contents.rules, day, unit.management, parents)
            if verdict.status is not Status.KEEP:
                verdicts[unit_id] = verdict
        return verdicts

    @cached_property
    def shown(self):
        return {unit_id for unit_id in self.units if self._shows(unit_id)}

    @property
    def hides_units(self):
        return bool(self.terms.keys() - {"ObjectRuleCategoryToFilter", "DataObjectVersion"})

    @cached_property
    def ingests(self):
        """Those that exist for the caller."""
        if not self.hides_units:
            return set(self.contents.ingests)
        return {self.units[each].ingest_id for each in self.shown}

    @cached_property
    def analyses(self):
        """Those that exist for the caller. All were made under no contract."""
        kept = self.contents.analyses
        return [each for each in kept if not self.terms or self.shown & kept[each].keys()]

    def users(self, group_id):
        return [unit for unit in self.units.values() if unit.group_id == group_id]

    def objects(self, unit_id):
        """Those that the caller may read through this unit."""
        unit = self.units[unit_id]
        if not (unit.group_id and self._opens_objects(unit_id)):
            return []
        group = self.contents.groups[unit.group_id]
        owners = [each.id for each in self.users(group.id) if each.agency == group.agency]
        if owners and not any(map(self._opens_objects, owners)):
            return []
        usages = self.terms.get("DataObjectVersion")
        return [each for each in group.objects if usages is None or each.usage in usages]

    def operations(self, unit_id):
        """Its ingest, and each that changed it. One that added only hidden objects is hidden."""
        unit, readable = self.units[unit_id], {each.id for each in self.objects(unit_id)}
        later = [operation for operation, added in unit.events if not added or readable & added]
        return [unit.ingest_id, *later]

    def _shows(self, unit_id):
        terms = self.terms
        if "RootUnits" in terms and not self.is_within(unit_id, terms["RootUnits"]):
            return False
        if self.is_within(unit_id, terms.get("ExcludedRootUnits", ())):
            return False
        if "OriginatingAgencies" in terms and self.units[unit_id].agency:
            rights = self.agencies_with_rights(unit_id)
            if rights.isdisjoint(terms["OriginatingAgencies"]):
                return False
        return self._have_ended(unit_id, "RuleCategoryToFilter")

    def _opens_objects(self, unit_id):
        return unit_id in self.shown and self._have_ended(unit_id, "ObjectRuleCategoryToFilter")

    def _have_ended(self, unit_id, term):
        ends = (self.last_end(unit_id, Category(name)) for name in self.terms.get(term, ()))
        return all(end and end < self.today for end in ends)
