"""Turns a tree of conditions into a criterion, refusing whatever could select by mistake."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import sqlalchemy as sa

from chartrier.errors import invalid, not_found, past_limit
from chartrier.ids import as_uuid
from chartrier.runtime.database.queries import (
    TENANT,
    Test,
    any_row,
    fails,
    for_each,
    holds,
    in_tenant,
    one_of,
    rows_of,
)
from chartrier.runtime.messages.retention import kind_from
from chartrier.v1 import selection_pb2 as pb
from chartrier.v1.retention_pb2 import ReasonType, VerdictStatus

from ...archive.graph import ancestors
from ...archive.words import words_in
from ...tables import analyses, objects, policies, tallies, units, verdicts
from .. import criteria
from ..criteria import Criterion, Lead, Rank, being, named, on_column, on_policy, on_unit
from ..places import under
from ..plans import Selected
from ..view import View
from . import histories
from .documents import objects_shown
from .fields import content_condition, declared_condition, extra_condition, object_test
from .indexed import overlapping
from .ranges import bounds_on
from .rules import NEEDS_AUTHORIZATION, rule_condition
from .scales import COUNTS, DAYS

_DEEPEST = 16
_MOST = 200
_MOST_WORDS = 1000
_MOST_UNITS, _MOST_OPERATIONS = 10_000, 1000
_MOST_RELATIVES = 100_000
_ON_A_DOCUMENT = {
    "field": content_condition,
    "declared": declared_condition,
    "extra": extra_condition,
}


class ConditionWriter:
    def __init__(self, view: View, analysis: int | None, whole: str = "selection.where") -> None:
        """`whole` is the field that holds all the conditions, which are counted together."""
        self._view, self._analysis, self._whole = view, analysis, whole
        self._written = self._words = 0

    def criterion(self, condition: pb.Condition, place: str, depth: int = 1) -> Criterion:
        self._count(depth)
        if (test := condition.WhichOneof("test")) is None:
            raise invalid(place, "This condition is empty.")
        view, place, value = self._view, f"{place}.{test}", getattr(condition, test)
        match test:
            case "all_of":
                return criteria.all_of(self._each(value, place, depth))
            case "any_of":
                return criteria.any_of(self._each(value, place, depth))
            case "none_of":
                return criteria.unless(criteria.any_of(self._each(value, place, depth)))
            case "field" | "declared" | "extra":
                self._count_words(value)
                return _ON_A_DOCUMENT[test](view, value, place, _is_negated(place))
            case "dates":
                return overlapping(bounds_on(DAYS, value, place))
            case "kind":
                kind = kind_from(value, place).value
                return on_column(lambda table: table.c.kind == kind, tallies)
            case "originating_agency":
                agency = self._agency(value, place)
                return on_column(lambda table: table.c.agency == agency, tallies)
            case "agency_with_rights":
                agency = self._agency(value, place)
                return on_policy(one_of(sa.literal(agency), policies.c.agencies))
            case "rule":
                return rule_condition(view, value, place)
            case "on_hold":
                return being(on_policy(policies.c.hold_end > view.today), value)
            case "needs_authorization":
                return being(on_policy(NEEDS_AUTHORIZATION), value)
            case "verdict":
                return self._verdict(value, place)
            case "root":
                return being(view.roots(), value)
            case "has_objects":
                return being(on_unit(units.c.group_id.is_not(None)), value)
            case "object":
                return self._has_object(value, place, depth)
            case "unit_ids":
                return self._units(_values(value, _MOST_UNITS, place), place)
            case "ingest_ids":
                return self._ingests(_values(value, _MOST_OPERATIONS, place), place)
            case "operation_ids":
                return self._operations(_values(value, _MOST_OPERATIONS, place), place)
            case "below" | "above":
                return self._relatives(value, test == "below", place, depth)
            case "depth":
                return on_unit(bounds_on(COUNTS, value, place).holding(units.c.depth))
            case "changes":
                return histories.changed(view, bounds_on(COUNTS, value, place))

    def _count(self, depth: int) -> None:
        self._written += 1
        if depth > _DEEPEST:
            raise invalid(self._whole, f"Conditions nest {_DEEPEST} deep at most.")
        if self._written > _MOST:
            raise invalid(self._whole, f"A selection holds {_MOST} conditions at most.")

    def _count_words(self, condition: pb.FieldCondition) -> None:
        self._words += len(words_in(condition.words.text[:_MOST_WORDS]))
        if self._words > _MOST_WORDS:
            raise invalid(self._whole, f"Conditions look for {_MOST_WORDS:,} words at most in all.")

    def _each(self, group: pb.Conditions, place: str, depth: int) -> list[Criterion]:
        return [self.criterion(each, at, depth + 1) for each, at in _placed(group, place)]

    def _agency(self, agency: str, place: str) -> str:
        """Holding units have an empty agency, and a misspelt one, negated, spares nothing."""
        if not agency:
            raise invalid(place, "It is empty. Name an agency.")
        if _is_negated(place) and agency not in self._view.published.agencies:
            raise invalid(place, f'"{agency}" is not in the agencies referential.')
        return agency

    def _units(self, given: Sequence[str], place: str) -> Criterion:
        if _is_negated(place):
            return named(self._view.require_units(given, place))
        return named(set(filter(None, map(as_uuid, given))))

    def _ingests(self, given: Sequence[str], place: str) -> Criterion:
        if _is_negated(place):
            histories.require_ingests(self._view, given, place)
        return histories.ingested_by(set(given))

    def _operations(self, given: Sequence[str], place: str) -> Criterion:
        for each in given if _is_negated(place) else ():
            if not Selected(self._view, histories.changed_by(self._view, [each])).exists():
                raise not_found(f'No operation "{each}" has created or changed a unit.', place)
        return histories.changed_by(self._view, set(given))

    def _relatives(self, given: pb.Relatives, is_below: bool, place: str, depth: int) -> Criterion:
        view = self._view
        if given.max_depth < 0:
            raise invalid(f"{place}.max_depth", "It cannot be negative.")
        view.has_read_other_units = True
        of = self.criterion(given.of, f"{place}.of", depth + 1)
        if len(unit_ids := Selected(view, of).ids(_MOST_RELATIVES + 1)) > _MOST_RELATIVES:
            message = f"It holds for more than {_MOST_RELATIVES:,} units. Narrow it."
            raise past_limit(message, f"{place}.of")
        if is_below:
            return under(view.tx, view.tenant, unit_ids, given.max_depth, with_tops=False)
        return criteria.listed_by(ancestors(unit_ids, given.max_depth, with_starts=False))

    def _has_object(self, condition: pb.ObjectCondition, place: str, depth: int) -> Criterion:
        test, is_timed = self._object_test(condition, place, depth + 1)
        group = in_tenant(objects, objects.c.group_id).where(holds(test)).subquery()
        users = rows_of(units, units.c.id).where(
            units.c.group_id == group.c.group_id, holds(units.c.tenant == TENANT)
        )
        guarded = sa.case((self._view.shows_object(), test)) if is_timed else test
        has_one = any_row(objects_shown(self._view).where(holds(guarded)))
        lead = Lead(Rank.SCAN, for_each(group, users), is_exact=False)
        return replace(on_unit(units.c.group_id.is_not(None) & has_one, lead), is_timed=is_timed)

    def _object_test(
        self, condition: pb.ObjectCondition, place: str, depth: int
    ) -> tuple[Test, bool]:
        """With whether it has a pattern."""
        self._count(depth)
        if (name := condition.WhichOneof("test")) is None:
            raise invalid(place, "This condition is empty.")
        place = f"{place}.{name}"
        if name == "field":
            self._count_words(condition.field)
            found = object_test(self._view, condition.field, place, _is_negated(place))
            return found.test, found.is_timed
        nested = _placed(getattr(condition, name), place)
        tests, timed = zip(*(self._object_test(*each, depth + 1) for each in nested), strict=True)
        joined = sa.and_(*tests) if name == "all_of" else sa.or_(*tests)
        return fails(joined) if name == "none_of" else joined, any(timed)

    def _verdict(self, condition: pb.VerdictCondition, place: str) -> Criterion:
        view = self._view
        if condition.any_analysis:
            numbers = [number for (number,) in view.run(in_tenant(analyses, analyses.c.number))]
        elif condition.HasField("analysis_id"):
            at = f"{place}.analysis_id"
            numbers = [histories.analysis_number(view, condition.analysis_id, at)]
        elif self._analysis is None:
            raise invalid(place, "A verdict belongs to an analysis. Give `analysis_id` too.")
        else:
            numbers = [self._analysis]
        if not condition.ListFields():
            raise invalid(place, "This condition is empty.")
        return histories.judged(numbers, sa.and_(sa.true(), *self._verdict_tests(condition, place)))

    def _verdict_tests(self, condition: pb.VerdictCondition, place: str) -> Iterator[Test]:
        if condition.status not in VerdictStatus.values():
            raise invalid(f"{place}.status", f"{condition.status} is not a status.")
        if condition.reason not in ReasonType.values():
            raise invalid(f"{place}.reason", f"{condition.reason} is not a reason.")
        if condition.status:
            status = VerdictStatus.Name(condition.status).removeprefix("VERDICT_STATUS_")
            yield verdicts.c.status == status
        if condition.reason:
            reason = ReasonType.Name(condition.reason).removeprefix("REASON_TYPE_")
            yield one_of(sa.literal(reason), verdicts.c.reasons)
        for stance in ("destroyable", "non_destroyable"):
            if agency := getattr(condition, f"{stance}_agency"):
                known = self._agency(agency, f"{place}.{stance}_agency")
                yield one_of(sa.literal(known), verdicts.c[stance])


def _placed(group: pb.Conditions | pb.ObjectConditions, place: str) -> Iterator[tuple[Any, str]]:
    if not group.conditions:
        raise invalid(place, "Give one condition at least.")
    return ((each, f"{place}.conditions[{index}]") for index, each in enumerate(group.conditions))


def _values(given: pb.Values, most: int, place: str) -> Sequence[str]:
    if not 0 < len(given.values) <= most:
        raise invalid(place, f"Give 1 to {most:,} values.")
    return given.values


def _is_negated(place: str) -> bool:
    return place.count(".none_of.") % 2 == 1
