"""Sets the two sides beside each other: their times, and what they found."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from benchmarks.figures import table
from benchmarks.search.measures import CLIENTS, Measures
from benchmarks.search.questions import PAGE_SIZE, Row

_LOADING_TARGET = 2
_DIFFERENCES_SHOWN = 5


class Column(NamedTuple):
    measures: Measures
    loading_seconds: float | None
    absence: str
    """What stands in place of a figure that it does not have."""


def against(ratio: float, target: float | None) -> list[str]:
    """The ratio, the most that it should be, and whether it is within that."""
    verdict = [f"{target:g}", "yes" if ratio <= target else "no"] if target else ["", ""]
    return [f"{ratio:.1f}", *verdict]


def print_times(title: str, rows: Sequence[Row], ours: Column, theirs: Column) -> None:
    def line(work: str, unit: str, target: int | None, *times: float | None) -> list[object]:
        cells = (
            column.absence if time is None else f"{time:,.1f} {unit}"
            for column, time in zip((ours, theirs), times, strict=True)
        )
        our, their = times
        if not (our and their):
            return [work, *cells, "", target or "", ""]
        return [work, *cells, *against(our / their, target)]

    def lines() -> Iterator[list[object]]:
        for row in rows:
            times = (column.measures.milliseconds.get(row.work) for column in (ours, theirs))
            yield line(row.work, "ms", row.target, *times)
        loading = "Loading them all (OpenSearch only indexes)"
        yield line(loading, "s", _LOADING_TARGET, ours.loading_seconds, theirs.loading_seconds)

    headings = f"Work, {PAGE_SIZE} units a page | Chartrier | OpenSearch | Times | Target | Met"
    table(title, headings, lines())


def print_crowds(ours: Column, theirs: Column) -> None:
    def cell(column: Column, mix: str) -> str:
        if mix not in column.measures.crowds:
            return column.absence
        middle, p99, rate = column.measures.crowds[mix]
        return f"{rate:,.0f} a second; median {middle:,.0f} ms, p99 {p99:,.0f} ms"

    mixes = {**ours.measures.crowds, **theirs.measures.crowds}
    table(
        f"Search from {CLIENTS} clients at once",
        "A mix of the rows that have a target | Chartrier | OpenSearch",
        ((mix, cell(ours, mix), cell(theirs, mix)) for mix in mixes),
    )


def require_agreement(ours: Measures, theirs: Measures) -> None:
    """A slow side is asked fewer questions: the first of those that the other is asked."""
    shared = [asked for asked in ours.found if asked in theirs.found]
    differences = [
        f"{asked}\n  Chartrier:  {ours.found[asked]}\n  OpenSearch: {theirs.found[asked]}"
        for asked in shared
        if ours.found[asked] != theirs.found[asked]
    ]
    if differences:
        heading = f"The two sides differ on {len(differences)} of {len(shared)} answers."
        raise SystemExit("\n".join([heading, *differences[:_DIFFERENCES_SHOWN]]))
    if shared:
        print(f"\nThe two sides agree on all {len(shared)} pages, totals and counts compared.")
    else:
        print("\nNo answer was compared: that takes both sides.")
