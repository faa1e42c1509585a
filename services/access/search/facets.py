"""Counts of a selection, in all and by value."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import sqlalchemy as sa

from chartrier.errors import invalid
from chartrier.runtime.database.queries import Select, Value, grouped, in_tenant, look_up, rows_of
from chartrier.v1 import access_pb2 as pb

from ..tables import cards, policies, tallies, unit_verdicts, units, verdicts
from .breakdowns import count_breakdowns, year_of
from .plans import Selected
from .selection import select
from .sort_keys import DUE_DATE
from .view import View

Facet: TypeAlias = pb.Facet.ValueType

_OF_UNITS = {
    pb.FACET_DESCRIPTION_LEVEL: "level",
    pb.FACET_START_YEAR: "start_year",
    pb.FACET_END_YEAR: "end_year",
    pb.FACET_ORIGINATING_AGENCY: "agency",
    pb.FACET_KIND: "kind",
}
_OF_CARDS: dict[str, Value] = {
    "level": cards.c.level,
    "start_year": year_of(cards.c.start_date),
    "end_year": year_of(cards.c.end_date),
}
_OF_POLICIES: dict[Facet, Value] = {
    pb.FACET_DUE_YEAR: year_of(DUE_DATE),
    pb.FACET_FINAL_ACTION: policies.c.appraisal_actions,
}
_OF_VERDICTS: dict[Facet, Value] = {
    pb.FACET_VERDICT_STATUS: verdicts.c.status,
    pb.FACET_DESTROYABLE_AGENCY: verdicts.c.destroyable,
    pb.FACET_NON_DESTROYABLE_AGENCY: verdicts.c.non_destroyable,
    pb.FACET_REASON: verdicts.c.reasons,
}
_UNITS = sa.func.count().label("units")


def count_units(view: View, request: pb.CountUnitsRequest) -> pb.CountUnitsResponse:
    selected = select(view, request.selection)
    counts = {facet: Counter[str]() for facet in request.facets}
    for facet in counts:
        if facet not in {*_OF_UNITS, *_OF_POLICIES, *_OF_VERDICTS}:
            raise invalid("facets", f"{facet} is not a facet.")
        if facet in _OF_VERDICTS and selected.analysis is None:
            raise invalid("facets", f"{pb.Facet.Name(facet)} needs `selection.analysis_id`.")
    response = pb.CountUnitsResponse(breakdowns=count_breakdowns(selected, request.breakdowns))
    if not counts:
        response.total = selected.count()
    with selected.timed():
        for facets, query in _passes(selected, list(counts)):
            response.total = 0
            for number, *values in view.run(query):
                response.total += int(number)
                for facet, value in zip(facets, values, strict=True):
                    counts[facet].update(dict.fromkeys(_texts(value), int(number)))
    for facet, count in counts.items():
        found = [
            pb.FacetCount(value=value, units=number) for value, number in sorted(count.items())
        ]
        response.facets.add(facet=facet, counts=found)
    return response


def _passes(selected: Selected, facets: list[Facet]) -> Iterator[tuple[list[Facet], Select]]:
    """Each goes over the whole selection, and gives a count with the values of some facets."""
    if some := [facet for facet in facets if facet in _OF_UNITS]:
        yield some, _by_columns(selected, [_OF_UNITS[facet] for facet in some])
    if some := [facet for facet in facets if facet in _OF_POLICIES]:
        groups = _grouped(selected.query(_UNITS), {"key": units.c.policy_id}).subquery()
        keys = [policies.c.id == groups.c.key]
        yield some, _summed(groups, [look_up(policies, _OF_POLICIES[f], *keys) for f in some])
    if some := [facet for facet in facets if facet in _OF_VERDICTS]:
        judging = unit_verdicts.c
        its_row = (judging.analysis == selected.analysis, judging.unit_id == units.c.id)
        number = look_up(unit_verdicts, judging.verdict, *its_row)
        groups = _grouped(selected.query(_UNITS), {"key": number}).subquery()
        keys = [verdicts.c.analysis == selected.analysis, verdicts.c.number == groups.c.key]
        yield some, _summed(groups, [look_up(verdicts, _OF_VERDICTS[f], *keys) for f in some])


def _by_columns(selected: Selected, names: list[str]) -> Select:
    """From the smallest table that is enough."""
    if (where := selected.alone_on(tallies)) is not None:
        rows = rows_of(tallies, sa.func.sum(tallies.c.units)).where(where)
        return _grouped(rows, {name: tallies.c[name] for name in names})
    if (where := selected.alone_on(cards)) is None:
        return _grouped(selected.query(_UNITS), {name: units.c[name] for name in names})
    own = {name: _OF_CARDS[name] for name in names if name in _OF_CARDS}
    if len(own) == len(names):
        return _grouped(rows_of(cards, _UNITS).where(where), own)
    by_ingest = own | {"ingest_id": cards.c.ingest_id}
    groups = _grouped(rows_of(cards, _UNITS).where(where), by_ingest).subquery()
    of_ingest = in_tenant(tallies).where(tallies.c.ingest_id == groups.c.ingest_id).limit(1)
    values = [
        groups.c[name] if name in own else of_ingest.add_columns(tallies.c[name]).scalar_subquery()
        for name in names
    ]
    return _summed(groups, values)


def _grouped(query: Select, values: Mapping[str, Value]) -> Select:
    """Of a query whose only column is its count."""
    positions = (sa.text(str(index + 2)) for index in range(len(values)))
    return grouped(query.add_columns(*(v.label(name) for name, v in values.items())), *positions)


def _summed(groups: sa.Subquery, values: Sequence[Value]) -> Select:
    total = sa.select(sa.func.sum(groups.c.units)).select_from(groups)
    return _grouped(total, {f"value_{index}": value for index, value in enumerate(values)})


def _texts(value: Any) -> list[str]:
    if not value:
        return []
    if isinstance(value, int):
        return [f"{value:04}"]
    return [value] if isinstance(value, str) else list(value)
