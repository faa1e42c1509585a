"""Facets that the caller defines: by any field, by rule, or by named conditions."""

from collections.abc import Sequence
from datetime import date

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import array

from chartrier.errors import invalid
from chartrier.runtime.database.queries import (
    Select,
    Value,
    array_of,
    grouped,
    look_up,
    one_of,
    texts,
)
from chartrier.runtime.messages.retention import category_from
from chartrier.v1 import access_pb2 as pb

from ..archive.policies import END_COLUMNS
from ..archive.rows import of_description
from ..tables import policies, units
from .conditions import documents
from .conditions.leaves import TEXT, Field
from .conditions.writer import ConditionWriter
from .plans import Selected
from .selection import refuse_unknown_fields

_MOST_BREAKDOWNS = 20
_DEFAULT_SIZE, _LARGEST_SIZE = 100, 1000
_VALUE_LENGTH = 1000


def year_of(day: Value) -> Value:
    return sa.cast(sa.func.date_part(sa.literal_column("'year'"), day), sa.Integer)


def count_breakdowns(selected: Selected, asked: Sequence[pb.Breakdown]) -> list[pb.BreakdownCounts]:
    if len(asked) > _MOST_BREAKDOWNS:
        raise invalid("breakdowns", f"A count has {_MOST_BREAKDOWNS} breakdowns at most.")
    writer = ConditionWriter(selected.view, selected.analysis, "breakdowns")
    found = []
    for index, breakdown in enumerate(asked):
        refuse_unknown_fields(breakdown, place := f"breakdowns[{index}]")
        if not 0 <= breakdown.size <= _LARGEST_SIZE:
            raise invalid(f"{place}.size", f"It goes from 1 to {_LARGEST_SIZE:,}.")
        if breakdown.HasField("conditions"):
            found.append(_by_name(selected, writer, breakdown.conditions, f"{place}.conditions"))
        else:
            size = breakdown.size or _DEFAULT_SIZE
            found.append(_commonest(selected, _values(selected, breakdown, place), size))
    return found


def _by_name(
    selected: Selected, writer: ConditionWriter, given: pb.NamedConditions, place: str
) -> pb.BreakdownCounts:
    if not given.conditions:
        raise invalid(place, "Give one condition at least.")
    counts = pb.BreakdownCounts()
    for index, each in enumerate(given.conditions):
        at = f"{place}.conditions[{index}]"
        if not each.name or any(each.name == earlier.value for earlier in counts.counts):
            raise invalid(f"{at}.name", "Give each condition a name of its own.")
        passing = selected.narrowed(writer.criterion(each.condition, f"{at}.condition"))
        counts.counts.add(value=each.name, units=passing.count())
    return counts


def _commonest(selected: Selected, values: Select, size: int) -> pb.BreakdownCounts:
    rows = values.subquery()
    value, total = rows.c[0], sa.func.sum(rows.c[1])
    query = grouped(sa.select(value, total).where(value.is_not(None)), value)
    query = query.order_by(total.desc(), sa.cast(value, sa.Text).collate("C")).limit(size + 1)
    found = [pb.FacetCount(value=text, units=int(n)) for text, n in selected.view.run(query)]
    return pb.BreakdownCounts(counts=found[:size], truncated=len(found) > size)


def _values(selected: Selected, breakdown: pb.Breakdown, place: str) -> Select:
    """Each value, with a number of units that have it."""
    view = selected.view
    if (by := breakdown.WhichOneof("by")) is None:
        raise invalid(place, "Say what to count by.")
    given, place = getattr(breakdown, by), f"{place}.{by}"
    match by:
        case "field":
            values = of_description(_distinct(documents.content_field(view, given, place)))
        case "extra":
            values = of_description(_distinct(documents.extra_field(view, given, place)))
        case "declared":
            values = _distinct(documents.declared_field(view, given, place))
        case "object":
            each = sa.func.unnest(_distinct(documents.object_field(view, given, place)))
            values = array_of(documents.objects_shown(view).add_columns(each).distinct())
        case "rule":
            category = category_from(given, place)
            known = (r.id for r in view.published.rules.values() if r.category is category)
            rule_id = sa.func.unnest(policies.c.rule_ids).column_valued()
            applying = sa.select(rule_id).where(one_of(rule_id, texts(known)))
            return _by_policy(selected, array_of(applying))
        case _:
            end = policies.c[END_COLUMNS[category_from(given, place)]]
            year = sa.func.to_char(sa.func.nullif(end, date.max), "YYYY", type_=sa.Text)
            return _by_policy(selected, array([year]))
    return selected.query(sa.func.unnest(values).label("value"), sa.literal(1).label("units"))


def _distinct(field: Field) -> Value:
    return array_of(field.over_texts(sa.func.left(TEXT, _VALUE_LENGTH)).distinct())


def _by_policy(selected: Selected, values: Value) -> Select:
    groups = selected.query(units.c.policy_id, sa.func.count().label("units"))
    group = grouped(groups, units.c.policy_id).subquery()
    of_group = look_up(policies, values, policies.c.id == group.c.policy_id)
    return sa.select(sa.func.unnest(of_group).label("value"), group.c.units)
