"""The units that a selection names. Each condition gives a set of ids."""

from collections import Counter

from chartrier.retention.management import UnitKind
from chartrier.retention.rules import Category
from chartrier.v1.retention_pb2 import ReasonType, RuleCategory, VerdictStatus
from chartrier.v1.retention_pb2 import UnitKind as KindNumber

from . import values, words
from .archive import RefusedError
from .documents import declared_document, object_document, values_at


def category_of(number):
    return Category[RuleCategory.Name(number).removeprefix("RULE_CATEGORY_")]


class Reading:
    """One selection, as one caller gets it. `language` is as for `words.beginning_with`."""

    def __init__(self, sight, selection, language=()):
        self.sight, self.selection, self.language = sight, selection, language
        self.ids = self._selected(selection)

    def passing(self, condition, negated=False):
        """What is `negated` takes in the units in doubt, which are so never selected."""
        test, shown = condition.WhichOneof("test"), self.sight.shown
        given = getattr(condition, test)
        if test in ("all_of", "any_of", "none_of"):
            sets = [self.passing(each, negated != (test == "none_of")) for each in given.conditions]
            if test == "all_of":
                return shown.intersection(*sets)
            return set().union(*sets) if test == "any_of" else shown.difference(*sets)
        holds = self._test(test, given, negated)
        return {each for each in shown if holds(self.sight.units[each])}

    def documents(self, source, unit):
        """What a path of this kind of condition or breakdown looks into."""
        match source:
            case "field":
                return [unit.content]
            case "extra":
                return [unit.extras]
            case "declared":
                return [declared_document(unit.management, self.sight.contents.rules)]
        return [object_document(unit.group_id, each) for each in self.sight.objects(unit.id)]

    def require_field(self, path):
        contents = (self.sight.units[each].content for each in self.sight.shown)
        if path in values.EXTENSIONS and not any(values_at(each, path) for each in contents):
            raise RefusedError(path)

    def _selected(self, selection):
        sight = self.sight
        ids = set(sight.shown)
        if selection.unit_ids or selection.subtrees:
            ids &= self._named(selection.unit_ids, selection.subtrees)
        ids -= self._named(selection.excluded_unit_ids, selection.excluded_subtrees)
        if selection.ingest_ids:
            _require(selection.ingest_ids, sight.ingests)
            ids = {each for each in ids if sight.units[each].ingest_id in selection.ingest_ids}
        if selection.analysis_id:
            _require([selection.analysis_id], sight.analyses)
            ids &= sight.contents.analyses[selection.analysis_id].keys()
        if text := selection.text:
            ids = {i for i in ids if words.has_text(values_at(sight.units[i].content, ""), text)}
        return ids & self.passing(selection.where) if selection.HasField("where") else ids

    def _named(self, unit_ids, subtrees):
        sight, ids = self.sight, set(unit_ids)
        _require([*unit_ids, *(each.unit_id for each in subtrees)], sight.shown)
        for tree in subtrees:
            ids |= {i for i in sight.units if self._is_below(i, tree.unit_id, tree.max_depth)}
            ids |= set() if tree.descendants_only else {tree.unit_id}
        return ids

    def _is_below(self, unit_id, top, max_depth):
        links = self.sight.above(unit_id).get(top)
        return links is not None and links <= (max_depth or links)

    def _test(self, test, given, negated):
        sight = self.sight
        match test:
            case "field" | "declared" | "extra":
                self.require_field(given.path)
                return lambda u: self._field(self.documents(test, u)[0], given, negated)
            case "object":
                return lambda u: any(
                    self._object(each, given, negated) for each in self.documents(test, u)
                )
            case "dates":
                return lambda u: values.overlaps(*values.period_of(u.content), given)
            case "kind":
                return lambda u: u.kind is UnitKind(KindNumber.Name(given)[len("UNIT_KIND_") :])
            case "originating_agency":
                _require([given] * negated, sight.contents.agencies)
                return lambda u: u.agency == given
            case "agency_with_rights":
                _require([given] * negated, sight.contents.agencies)
                return lambda u: given in sight.agencies_with_rights(u.id)
            case "rule":
                return lambda u: self._rule(u, given)
            case "on_hold":
                return lambda u: sight.is_on_hold(u.id) == given
            case "needs_authorization":
                return lambda u: sight.policy(u.id).needs_authorization == given
            case "verdict":
                return self._verdict(given)
            case "root":
                return lambda u: sight.shown.isdisjoint(u.parents) == given
            case "has_objects":
                return lambda u: bool(u.group_id) == given
            case "unit_ids":
                _require(given.values[:] * negated, sight.shown)
                return lambda u: u.id in given.values
            case "ingest_ids":
                _require(given.values[:] * negated, sight.ingests)
                return lambda u: u.ingest_id in given.values
            case "operation_ids":
                known = {each for unit_id in sight.shown for each in sight.operations(unit_id)}
                _require(given.values[:] * negated, known)
                return lambda u: not set(given.values).isdisjoint(sight.operations(u.id))
            case "below":
                tops = self.passing(given.of, negated)
                return lambda u: any(self._is_below(u.id, top, given.max_depth) for top in tops)
            case "above":
                lows = self.passing(given.of, negated)
                return lambda u: any(self._is_below(low, u.id, given.max_depth) for low in lows)
            case "depth":
                return lambda u: _counts(sight.depth(u.id), given)
            case "changes":
                return lambda u: _counts(len(sight.operations(u.id)) - 1, given)
        raise NotImplementedError(test)

    def _field(self, document, condition, negated):
        path, test = condition.path, condition.WhichOneof("test")
        given, found = getattr(condition, test), searched(document, condition)
        texts = [value.text for value in found]
        match test:
            case "exists":
                return bool(found) == given
            case "equals":
                return any(values.equals(path, text, given) for text in texts)
            case "one_of":
                return any(values.equals(path, t, each) for t in texts for each in given.values)
            case "prefix":
                return any(text.startswith(given) for text in texts)
            case "range":
                kind = values.compared_as(path, given)
                return any(values.is_in_range(kind, text, given, negated) for text in texts)
            case "words":
                return words.has_words(found, given, self.language)
            case "wildcard":
                return any(values.matches_wildcard(text, given) for text in texts)
            case "regex":
                return any(values.matches_regex(text, given) for text in texts)
        raise NotImplementedError(test)

    def _object(self, document, condition, negated):
        if (test := condition.WhichOneof("test")) == "field":
            return self._field(document, condition.field, negated)
        negated ^= test == "none_of"
        held = [self._object(document, c, negated) for c in getattr(condition, test).conditions]
        return {"all_of": all(held), "any_of": any(held), "none_of": not any(held)}[test]

    def _rule(self, unit, asked):
        sight, category, tests = self.sight, category_of(asked.category), []
        named = [r for r in sight.rules(unit.id, category) if asked.rule_id in ("", r.rule_id)]
        starts = Counter(rule_id for rule_id, _ in {rule[1:3] for rule in named})
        contradictory = [rule for rule in named if starts[rule.rule_id] > 1]
        actions = sight.final_actions(unit.id, category)
        such = contradictory if asked.contradictory_rules else named
        if asked.HasField("inherited"):
            such = [rule for rule in such if (rule not in unit.management.rules) == asked.inherited]
        if asked.HasField("end_date"):
            ends = {rule: rule.end_date(sight.contents.rules) for rule in such}
            such = [rule for rule, end in ends.items() if values.overlaps(end, end, asked.end_date)]
        stated = {field.name for field, _ in asked.ListFields()}
        if stated == {"category"} or stated & {"rule_id", "inherited", "end_date"}:
            tests.append(bool(such))
        if asked.final_action:
            tests.append(asked.final_action in actions)
        if "latest_end_date" in stated:
            end = sight.last_end(unit.id, category)
            tests.append(values.overlaps(end, end, asked.latest_end_date))
        if "contradictory_final_actions" in stated:
            tests.append((len(actions) > 1) == asked.contradictory_final_actions)
        if "contradictory_rules" in stated:
            tests.append(bool(contradictory) == asked.contradictory_rules)
        return all(tests)

    def _verdict(self, asked):
        kept = self.sight.contents.analyses
        if not asked.any_analysis:
            _require(
                [named := asked.analysis_id or self.selection.analysis_id], self.sight.analyses
            )
            kept = {named: kept[named]}
        status = VerdictStatus.Name(asked.status).removeprefix("VERDICT_STATUS_")
        reason = ReasonType.Name(asked.reason).removeprefix("REASON_TYPE_")
        ids = {
            unit_id
            for verdicts in kept.values()
            for unit_id, verdict in verdicts.items()
            if status in ("UNSPECIFIED", verdict.status)
            and reason in ("UNSPECIFIED", *(each.type for each in verdict.reasons))
            and asked.destroyable_agency in ("", *verdict.destroyable)
            and asked.non_destroyable_agency in ("", *verdict.non_destroyable)
        }
        return lambda unit: unit.id in ids


def searched(document, condition):
    """The values that a field condition looks at."""
    found = values_at(document, condition.path)
    if not condition.HasField("language"):
        return found
    return [value for value in found if value.language.lower() == condition.language.lower()]


def _counts(number, limits):
    return values.is_in_range(values.NUMBER, str(number), limits)


def _require(names, known):
    if unknown := set(names) - set(known):
        raise RefusedError(min(unknown))
