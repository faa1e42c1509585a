"""Conditions on the rules that apply to a unit, which its policy holds."""

from collections.abc import Iterator
from datetime import date

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import INTERVAL, JSONB

from chartrier.errors import invalid
from chartrier.retention.management import FINAL_ACTIONS, NEED_AUTHORIZATION
from chartrier.retention.rules import Category, Rules
from chartrier.runtime.database.queries import Select, Test, Value, any_row, fails, one_of
from chartrier.runtime.messages.retention import category_from
from chartrier.v1.selection_pb2 import RuleCondition

from ...archive.policies import ACTION_COLUMNS, END_COLUMNS
from ...archive.rows import of_policy
from ...tables import policies, units
from ..criteria import Criterion, all_of, on_policy, on_unit
from ..view import View
from .leaves import json_of
from .ranges import bounds_on
from .scales import DAYS

# See `retention/fingerprint.py` for the lines of a policy's text.
_RULES_LINE, _PROPERTIES_LINE = (
    sa.func.split_part(policies.c.text, "\n", number, type_=sa.Text) for number in (2, 3)
)
NEEDS_AUTHORIZATION = _PROPERTIES_LINE.like(f'%,"{NEED_AUTHORIZATION}","true",%')


def require_rule(view: View, rule_id: str, category: Category, place: str) -> None:
    rule = view.published.rules.get(rule_id)
    if rule is None or rule.category is not category:
        raise invalid(place, f'"{rule_id}" is not a rule of {category}.')


def end_of(declared: Value, category: Category, rules: Rules) -> Value:
    """As `DeclaredRule.end_date`, for a rule in its JSON notation."""
    terms = {
        rule.id: str(rule.duration or "")
        for rule in rules.values()
        if rule.category is category and not rule.unlimited
    }
    duration = _text_at(json_of(terms), _text_at(declared, "Rule"))
    start, end = (sa.cast(_text_at(declared, n), sa.Date) for n in ("StartDate", "HoldEndDate"))
    after_start = sa.cast(start + sa.cast(sa.func.nullif(duration, ""), INTERVAL), sa.Date)
    return sa.case((duration == "", end), else_=after_start)


def rule_condition(view: View, condition: RuleCondition, place: str) -> Criterion:
    category = category_from(condition.category, f"{place}.category")
    tests = list(_on_columns(view, condition, category, place))
    if condition.HasField("contradictory_rules") and not condition.contradictory_rules:
        alone = RuleCondition(rule_id=condition.rule_id, contradictory_rules=True)
        tests.append(fails(any_row(_such_rules(view, alone, category, place))))
    on_units = []
    asks_of_one = (condition.HasField(name) for name in ("inherited", "end_date"))
    if condition.contradictory_rules or any(asks_of_one):
        tests.append(policies.c[END_COLUMNS[category]].is_not(None))
        there_is_one = any_row(_such_rules(view, condition, category, place))
        if condition.HasField("inherited"):
            on_units.append(on_unit(of_policy(there_is_one)))
        else:
            tests.append(there_is_one)
    return all_of([on_policy(sa.and_(*tests)), *on_units])


def _on_columns(
    view: View, condition: RuleCondition, category: Category, place: str
) -> Iterator[Test]:
    end = policies.c[END_COLUMNS[category]]
    if len(condition.ListFields()) == 1:
        yield end.is_not(None)
    if rule_id := condition.rule_id:
        require_rule(view, rule_id, category, f"{place}.rule_id")
        yield one_of(sa.literal(rule_id), policies.c.rule_ids)
    if condition.HasField("latest_end_date"):
        yield bounds_on(DAYS, condition.latest_end_date, f"{place}.latest_end_date").holding(end)
        if condition.latest_end_date.max:
            yield end < date.max
    asks_contradiction = condition.HasField("contradictory_final_actions")
    if (condition.final_action or asks_contradiction) and category not in FINAL_ACTIONS:
        raise invalid(place, f"{category} has no final action.")
    if action := condition.final_action:
        if action not in FINAL_ACTIONS[category]:
            message = f'"{action}" is unknown. Use {" or ".join(FINAL_ACTIONS[category])}.'
            raise invalid(f"{place}.final_action", message)
        yield one_of(sa.literal(action), policies.c[ACTION_COLUMNS[category]])
    if asks_contradiction:
        several = sa.func.cardinality(policies.c[ACTION_COLUMNS[category]]) > 1
        yield several if condition.contradictory_final_actions else fails(several)


def _such_rules(view: View, condition: RuleCondition, category: Category, place: str) -> Select:
    """A row for each rule of the policy that passes what is asked of one rule."""
    entries = sa.func.unnest(sa.func.string_to_array(_RULES_LINE, "\t")).column_valued()
    entry = sa.cast(entries, JSONB)
    declared = sa.func.jsonb_array_element(entry, 2)
    rule_id = _text_at(declared, "Rule")
    query = sa.select(rule_id.label("rule_id")).group_by(sa.literal_column("1"))
    query = query.where(sa.func.jsonb_array_element_text(entry, 0) == category.value)
    if condition.rule_id:
        query = query.where(rule_id == condition.rule_id)
    if condition.HasField("inherited"):
        # A rule that the unit declares keeps out any of the same id from above.
        own = sa.func.jsonb_build_array(sa.func.jsonb_build_object("Rule", rule_id))
        is_own = units.c.management[category.value]["Rules"].op("@>", is_comparison=True)(own)
        query = query.where(fails(is_own) if condition.inherited else is_own)
    if condition.contradictory_rules:
        starts = sa.distinct(sa.func.coalesce(_text_at(declared, "StartDate"), ""))
        query = query.having(sa.func.count(starts) > 1)
    if condition.HasField("end_date"):
        end = end_of(declared, category, view.published.rules)
        period = bounds_on(DAYS, condition.end_date, f"{place}.end_date")
        query = query.having(sa.func.bool_or(period.holding(end)))
    return query.correlate(policies, units)


def _text_at(document: Value, name: Value | str) -> Value:
    return sa.func.jsonb_object_field_text(document, name, type_=sa.Text)
