"""The conditions of a selection, as SQL on `UNITS` and, for an analysis, on the verdict `v`."""

from collections.abc import Iterator
from datetime import date

from chartrier.errors import invalid
from chartrier.retention.management import FINAL_ACTIONS
from chartrier.runtime.messages.retention import category_from, kind_from
from chartrier.v1 import selection_pb2 as pb
from chartrier.v1.retention_pb2 import ReasonType, VerdictStatus

from ..archive.graph import ids_sql, is_in
from ..archive.policies import ACTION_COLUMNS, END_COLUMNS
from .fields import field_condition, spans_of
from .scales import DAYS
from .view import FEW, UNITS, View, one_of

_DEEPEST = 16
_MOST = 200


class ConditionWriter:
    def __init__(self, view: View, has_analysis: bool) -> None:
        self._view, self._has_analysis = view, has_analysis
        self._written = 0

    def sql(self, condition: pb.Condition, field: str, depth: int = 1) -> str:
        """It may be null where it does not hold, so it is negated with IS NOT TRUE."""
        self._written += 1
        if depth > _DEEPEST:
            raise invalid("selection.where", f"Conditions nest {_DEEPEST} deep at most.")
        if self._written > _MOST:
            raise invalid("selection.where", f"A selection holds {_MOST} conditions at most.")
        if (test := condition.WhichOneof("test")) is None:
            raise invalid(field, "This condition is empty.")
        view, field = self._view, f"{field}.{test}"
        match test:
            case "all_of":
                return self._joined(condition.all_of, " AND ", field, depth)
            case "any_of":
                return self._joined(condition.any_of, " OR ", field, depth)
            case "none_of":
                return _is(self._joined(condition.none_of, " OR ", field, depth), False)
            case "field":
                return field_condition(view, condition.field, field, _is_negated(field))
            case "dates":
                return _all(_overlap(condition.dates, "d.start_date", "d.end_date", field))
            case "kind":
                return f"u.kind = '{kind_from(condition.kind, field)}'"
            case "originating_agency":
                return f"u.agency = {self._agency(condition.originating_agency, field)}"
            case "rule":
                return _all(self._rule(condition.rule, field))
            case "on_hold":
                return _is(f"p.hold_end > '{view.today}'", condition.on_hold)
            case "verdict":
                return _all(self._verdict(condition.verdict, field))
            case "root":
                return _is(self._is_root(), condition.root)
            case "has_objects":
                return _is("u.group_id IS NOT NULL", condition.has_objects)

    def _joined(self, group: pb.Conditions, joint: str, field: str, depth: int) -> str:
        if not group.conditions:
            raise invalid(field, "Give one condition at least.")
        parts = (
            self.sql(each, f"{field}.conditions[{index}]", depth + 1)
            for index, each in enumerate(group.conditions)
        )
        return f"({joint.join(parts)})"

    def _agency(self, agency: str, field: str) -> str:
        """Holding units have an empty agency, and a misspelt one, negated, spares nothing."""
        if not agency:
            raise invalid(field, "It is empty. Name an agency.")
        if _is_negated(field) and agency not in self._view.published.agencies:
            raise invalid(field, f'"{agency}" is not in the agencies referential.')
        return self._view.literal(agency)

    def _rule(self, condition: pb.RuleCondition, field: str) -> Iterator[str]:
        literal = self._view.literal
        category = category_from(condition.category, f"{field}.category")
        end = f"p.{END_COLUMNS[category]}"
        if len(condition.ListFields()) == 1:
            yield f"{end} IS NOT NULL"
        if rule_id := condition.rule_id:
            rule = self._view.published.rules.get(rule_id)
            if rule is None or rule.category is not category:
                raise invalid(f"{field}.rule_id", f'"{rule_id}" is not a rule of {category}.')
            yield f"{literal(rule_id)} = ANY(p.rule_ids)"
        if condition.HasField("latest_end_date"):
            yield from _overlap(condition.latest_end_date, end, end, f"{field}.latest_end_date")
            if condition.latest_end_date.max:
                yield f"{end} < '{date.max}'"
        asks_contradiction = condition.HasField("contradictory_final_actions")
        if (condition.final_action or asks_contradiction) and category not in FINAL_ACTIONS:
            raise invalid(field, f"{category} has no final action.")
        if action := condition.final_action:
            if action not in FINAL_ACTIONS[category]:
                message = f'"{action}" is unknown. Use {" or ".join(FINAL_ACTIONS[category])}.'
                raise invalid(f"{field}.final_action", message)
            yield f"{literal(action)} = ANY(p.{ACTION_COLUMNS[category]})"
        if asks_contradiction:
            several = f"cardinality(p.{ACTION_COLUMNS[category]}) > 1"
            yield _is(several, condition.contradictory_final_actions)

    def _verdict(self, condition: pb.VerdictCondition, field: str) -> Iterator[str]:
        if not self._has_analysis:
            raise invalid(field, "A verdict belongs to an analysis. Give `analysis_id` too.")
        if not condition.ListFields():
            raise invalid(field, "This condition is empty.")
        if condition.status not in VerdictStatus.values():
            raise invalid(f"{field}.status", f"{condition.status} is not a status.")
        if condition.reason not in ReasonType.values():
            raise invalid(f"{field}.reason", f"{condition.reason} is not a reason.")
        if condition.status:
            status = VerdictStatus.Name(condition.status).removeprefix("VERDICT_STATUS_")
            yield f"v.status = '{status}'"
        if condition.reason:
            reason = ReasonType.Name(condition.reason).removeprefix("REASON_TYPE_")
            yield f"'{reason}' = ANY(v.reasons)"
        for stance in ("destroyable", "non_destroyable"):
            if agency := getattr(condition, f"{stance}_agency"):
                yield f"{self._agency(agency, f'{field}.{stance}_agency')} = ANY(v.{stance})"

    def _is_root(self) -> str:
        view = self._view
        if not view.hides_units:
            return "u.depth = 0"
        # Any other visible unit has a parent in the contract's places, which its terms show too.
        tops = ids_sql(top for place in view.places if place.wanted for top in place.tops)
        candidates = f"""{tops}
            UNION SELECT id FROM units WHERE tenant = {view.tenant} AND depth = 0
            UNION SELECT child_id FROM policies p,
                LATERAL (SELECT id FROM units
                         WHERE tenant = p.tenant AND policy_id = p.id OFFSET 0) hidden,
                LATERAL (SELECT child_id FROM links
                         WHERE tenant = p.tenant AND parent_id = hidden.id OFFSET 0) l
            WHERE p.tenant = {view.tenant} AND ({view.shows_policy()}) IS NOT TRUE"""
        # The innermost `u` and `p` are the parent's, which is what the contract's condition reads.
        roots = f"""SELECT u.id FROM {UNITS}
            WHERE u.id = ANY(ARRAY({candidates})) AND {view.shows_anywhere()} AND NOT EXISTS (
                SELECT FROM (SELECT parent_id FROM links
                             WHERE tenant = u.tenant AND child_id = u.id OFFSET 0) l
                JOIN units u ON u.id = l.parent_id
                LEFT JOIN policies p ON p.tenant = u.tenant AND p.id = u.policy_id
                WHERE {view.shows()} OFFSET 0)"""
        few = [unit_id for (unit_id,) in view.tx.execute(f"{roots} LIMIT {FEW}")]
        return one_of(few) if len(few) < FEW else is_in("u.id", roots)


def _is_negated(field: str) -> bool:
    return field.count(".none_of.") % 2 == 1


def _is(test: str, wanted: bool) -> str:
    return f"({test})" if wanted else f"(({test}) IS NOT TRUE)"


def _all(tests: Iterator[str]) -> str:
    return f"({' AND '.join(tests)})"


def _overlap(period: pb.Range, start: str, end: str, field: str) -> Iterator[str]:
    spans = spans_of(DAYS, period, field)
    if period.min:
        yield f"{end} >= '{spans['min'].first}'"
    if period.max:
        yield f"{start} <= '{spans['max'].last}'"
