"""Selections, orders and breakdowns. Whatever the protos declare is dealt in its turn."""

from functools import cache

from chartrier.retention.management import FINAL_ACTIONS
from chartrier.v1 import access_pb2
from chartrier.v1 import selection_pb2 as pb
from chartrier.v1.retention_pb2 import ReasonType, RuleCategory, UnitKind
from chartrier.v1.unit_pb2 import UnitPart
from tests.access.search.naive.archive import Sight
from tests.access.search.naive.documents import texts_at
from tests.access.search.naive.orders import sought
from tests.access.search.naive.selections import Reading, category_of

from .fields import CONTENT, PATHS, Fields, day_limits, number_limits

_KEYS = ("title", "start_date", "end_date", "due_date", "depth", "originating_agency", "kind", "id")
_DAYS = ("1949-12-31", "1950", "1950-02", "1950-12-31", "1951", "1951-01-01", "2016-09-26")
_END_DAYS = ("2000", "2005-01-01", "2010", "2010-02-28", "2014-06", "2025", "2100", "9999")
_NO_UNIT = "00000000-0000-7000-8000-000000000000"
_GROUPS = ("all_of", "any_of", "none_of")


def choices_of(message, oneof):
    return [field.name for field in message.DESCRIPTOR.oneofs_by_name[oneof].fields]


class Decks:
    """Each card of a deck comes once before any comes again."""

    def __init__(self, chance):
        self._chance, self._left = chance, {}

    def deal(self, cards):
        left = self._left.setdefault(tuple(cards), [])
        left += [] if left else self._chance.sample(cards, len(cards))
        return left.pop()


class Requests:
    def __init__(self, sight, chance, decks):
        self._sight, self._chance, self._deal = sight, chance, decks.deal
        self._whole = Reading(Sight(sight.contents), pb.Selection(all=True))
        self._fields = Fields(chance, cache(self._stored))
        self._analysis = ""

    def theme(self):
        """What the next selection is about: a kind of condition, or something else of its own."""
        others = ["", "", "", "text", "text", "words", "words", "words", "rule", "rule", "object"]
        return self._deal([*choices_of(pb.Condition, "test"), *others, *["field"] * 9])

    def selection(self, theme):
        chance, asked = self._chance, {}
        odds = 0.12 if theme else 0.3
        if chance.random() < odds:
            asked["unit_ids"] = self._units(chance.choice([1, 3, 30]))
        if chance.random() < 2 * odds:
            asked["subtrees"] = self._subtrees()
        asked["all"] = not asked
        if chance.random() < odds:
            asked["ingest_ids"] = self._ingests()
        if chance.random() < odds:
            asked["excluded_unit_ids"] = self._units(3)
        if chance.random() < odds:
            asked["excluded_subtrees"] = self._subtrees()
        has_analysis = chance.random() < (0.5 if theme == "verdict" else 1.5 * odds)
        self._analysis = asked["analysis_id"] = self._an_analysis() if has_analysis else ""
        if theme == "text" or chance.random() < 0.08:
            asked["text"] = self._fields.text()
        if theme not in ("", "text"):
            where = self._condition(theme)
            if chance.random() < 0.4:
                others = [self._condition() for _ in range(chance.randrange(2))]
                where = {chance.choice(_GROUPS): {"conditions": [where, *others]}}
            asked["where"] = where
        return pb.Selection(**asked)

    def order(self, selection):
        chance = self._chance
        names = [
            self._deal(chance.choice([_KEYS, CONTENT]))
            for _ in range(chance.choice([1, 1, 1, 2, 5]))
        ]
        if any(sought(selection)) and chance.random() < 0.6:
            names = chance.choice([["relevance"], ["relevance", *names[:1]]])
        elif chance.random() < 0.2:
            return ""
        keys = (name + chance.choice(["", " desc"]) for name in dict.fromkeys(names))
        return chance.choice([",", ", "]).join(keys)

    def parts(self):
        return [part for part in UnitPart.values()[1:] if self._chance.random() < 0.3]

    def facets(self, selection):
        first = 1 if selection.analysis_id else access_pb2.FACET_DESCRIPTION_LEVEL
        count = self._chance.choice([0, 1, 1, 3, 7])
        return self._chance.sample(access_pb2.Facet.values()[first:], count)

    def breakdowns(self):
        return [self._breakdown() for _ in range(self._chance.choice([0, 1, 2]))]

    def _breakdown(self):
        by = self._deal([*choices_of(access_pb2.Breakdown, "by"), "field", "field"])
        if by == "conditions":
            named = [{"name": name, "condition": self._condition()} for name in ("one", "another")]
            return access_pb2.Breakdown(conditions={"conditions": named})
        given = self._deal(PATHS[by]) if by in PATHS else self._category()
        return access_pb2.Breakdown(**{by: given}, size=self._chance.choice([0, 0, 1, 3]))

    def _stored(self, source, path):
        units = self._sight.units.values()
        documents = (each for unit in units for each in self._whole.documents(source, unit))
        return [text for document in documents for text in texts_at(document, path)]

    def _among(self, seen, every):
        """Now and then, what the contract hides."""
        return sorted(seen if seen and self._chance.random() < 0.93 else every)

    def _some(self, among, most):
        return self._chance.sample(among, min(len(among), self._chance.randint(1, most)))

    def _units(self, most):
        return self._some(self._among(self._sight.shown, [*self._sight.units, _NO_UNIT]), most)

    def _ingests(self):
        return self._some(self._among(self._sight.ingests, self._sight.contents.ingests), 3)

    def _an_analysis(self):
        return self._chance.choice(self._among(self._sight.analyses, self._sight.contents.analyses))

    def _subtrees(self):
        chance = self._chance
        return [
            {
                "unit_id": top,
                "max_depth": chance.choice([0, 0, 0, 1, 2, 26]),
                "descendants_only": chance.random() < 0.3,
            }
            for top in self._units(4)
        ]

    def _category(self):
        likely = ["RULE_CATEGORY_APPRAISAL"] * 6 + ["RULE_CATEGORY_ACCESS"] * 2
        return RuleCategory.Value(self._chance.choice([*RuleCategory.keys()[1:], *likely]))

    def _condition(self, test="", depth=0):
        chance, sight = self._chance, self._sight
        nesting = (*_GROUPS, "below", "above") if depth > 1 else ()
        tests = [each for each in choices_of(pb.Condition, "test") if each not in nesting]
        test = test or chance.choice([*tests, *["field"] * 6])
        match test:
            case "all_of" | "any_of" | "none_of":
                count = chance.randint(1, 3)
                given = {"conditions": [self._condition("", depth + 1) for _ in range(count)]}
            case "below" | "above":
                of = self._condition(chance.choice(["", "", "unit_ids"]), depth + 1)
                given = {"of": of, "max_depth": chance.choice([0, 0, 1, 2, 13, 26])}
            case "words":
                return {"field": self._fields.words()}
            case "field" | "declared" | "extra":
                given = self._field(test)
            case "object":
                given = self._object()
            case "dates":
                given = day_limits(chance, _DAYS)
            case "kind":
                given = chance.choice(UnitKind.values()[1:])
            case "originating_agency" | "agency_with_rights":
                given = chance.choice([*sight.contents.agencies * 3, "Unknown"])
            case "on_hold" | "root" | "has_objects" | "needs_authorization":
                given = chance.random() < 0.5
            case "rule":
                given = self._rule()
            case "verdict":
                given = self._verdict()
            case "unit_ids":
                given = {"values": self._units(chance.choice([1, 3, 40]))}
            case "ingest_ids":
                given = {"values": self._ingests()}
            case "operation_ids":
                later = {event[0] for unit in sight.units.values() for event in unit.events}
                given = {"values": self._some(sorted(later | set(self._ingests())), 3)}
            case "depth":
                given = number_limits(chance, [0, 1, 2, 3, 5, 14, 24, 25])
            case "changes":
                given = number_limits(chance, [0, 1, 2])
            case _:
                raise NotImplementedError(test)
        return {test: given}

    def _field(self, source):
        tests = [*choices_of(pb.FieldCondition, "test"), "range", "range", "equals"]
        return self._fields.condition(source, self._deal(tests))

    def _object(self, depth=0):
        if depth > 1 or self._chance.random() < 0.5:
            return {"field": self._field("object")}
        inner = [self._object(depth + 1) for _ in range(self._chance.randint(1, 2))]
        return {self._chance.choice(_GROUPS): {"conditions": inner}}

    def _rule(self):
        chance, number = self._chance, self._category()
        rules, category = self._sight.contents.rules.values(), category_of(number)
        terms = {
            "rule_id": chance.choice([rule.id for rule in rules if rule.category is category]),
            "latest_end_date": day_limits(chance, _END_DAYS),
            "end_date": day_limits(chance, _END_DAYS),
            "contradictory_rules": chance.random() < 0.7,
            "inherited": chance.random() < 0.5,
        }
        if category in FINAL_ACTIONS:
            terms["final_action"] = chance.choice(FINAL_ACTIONS[category])
            terms["contradictory_final_actions"] = chance.random() < 0.7
        names = chance.sample(sorted(terms), chance.choice([0, 1, 1, 1, 2, 2, 3]))
        return {"category": number} | {name: terms[name] for name in names}

    def _verdict(self):
        chance, agencies = self._chance, self._sight.contents.agencies
        terms = {
            "status": chance.choice(["VERDICT_STATUS_DESTROY", "VERDICT_STATUS_CONFLICT"]),
            "reason": chance.choice(ReasonType.values()[1:]),
            "destroyable_agency": chance.choice(agencies),
            "non_destroyable_agency": chance.choice(agencies),
        }
        analyses = [{"any_analysis": True}, {"analysis_id": self._an_analysis()}]
        asked = chance.choice(analyses + [{}] * 3 * bool(self._analysis))
        return asked | {name: terms[name] for name in self._some(sorted(terms), 2)}
