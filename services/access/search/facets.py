"""Counts of a selection, in all and by value."""

from collections import Counter

from chartrier.errors import invalid
from chartrier.v1 import access_pb2 as pb

from .selection import select
from .view import View

_VALUES = {
    pb.FACET_VERDICT_STATUS: "v.status",
    pb.FACET_DESTROYABLE_AGENCY: "v.destroyable",
    pb.FACET_NON_DESTROYABLE_AGENCY: "v.non_destroyable",
    pb.FACET_REASON: "v.reasons",
    pb.FACET_DESCRIPTION_LEVEL: "d.level",
    pb.FACET_START_YEAR: "date_part('year', d.start_date)::int",
    pb.FACET_END_YEAR: "date_part('year', d.end_date)::int",
    pb.FACET_ORIGINATING_AGENCY: "nullif(u.agency, '')",
    pb.FACET_KIND: "u.kind",
}


def count_units(view: View, request: pb.CountUnitsRequest) -> pb.CountUnitsResponse:
    """In one pass over the selection, however many facets are asked for."""
    selected = select(view, request.selection)
    tallies = {facet: Counter[str]() for facet in request.facets}
    for facet in tallies:
        if facet not in _VALUES:
            raise invalid("facets", f"{facet} is not a facet.")
        if "v." in _VALUES[facet] and not selected.has_analysis:
            raise invalid("facets", f"{pb.Facet.Name(facet)} needs `selection.analysis_id`.")
    if not tallies:
        return pb.CountUnitsResponse(total=selected.count())

    response, columns = pb.CountUnitsResponse(), ", ".join(_VALUES[facet] for facet in tallies)
    rows = view.tx.execute(f"SELECT count(*), {columns} {selected.sql} GROUP BY {columns}")
    for units, *values in rows:
        response.total += units
        for tally, value in zip(tallies.values(), values, strict=True):
            tally.update(dict.fromkeys(_texts(value), units))
    for facet, tally in tallies.items():
        counts = [pb.FacetCount(value=value, units=units) for value, units in sorted(tally.items())]
        response.facets.add(facet=facet, counts=counts)
    return response


def _texts(value: list[str] | str | int | None) -> list[str]:
    if isinstance(value, int):
        return [f"{value:04}"]
    return [value] if isinstance(value, str) else value or []
