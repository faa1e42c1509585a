"""Prints what was measured as Markdown tables."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from statistics import median

from benchmarks.work import Measure


def table(title: str, headings: str, rows: Iterable[Iterable[object]]) -> None:
    print(f"\n## {title}\n\n| {headings} |\n|{'---|' * (headings.count('|') + 1)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def medians(measures: Iterable[Measure]) -> dict[str, Measure]:
    """By piece of work, over its rounds."""
    rounds = defaultdict(list)
    for measure in measures:
        rounds[measure.work].append(measure)
    return {
        work: each[0]._replace(
            seconds=median(m.seconds for m in each), floor=median(m.floor for m in each)
        )
        for work, each in rounds.items()
    }


def against_floors(
    title: str, measures: Mapping[str, Measure], smaller: Mapping[str, Measure] | None = None
) -> None:
    """`smaller` is the same work in the small archive, if that was run."""
    headings = "Work | Time | Floor | Times the floor | Target"
    rows = [
        [work, f"{seconds:.2f} s", f"{floor:.2f} s", f"{seconds / floor:.1f}", target]
        + ([f"{seconds / smaller[work].seconds:.2f}"] if smaller else [])
        for work, seconds, floor, target in measures.values()
    ]
    table(title, headings + (" | Times the small archive" if smaller else ""), rows)


def tenfold(pairs: Iterable[tuple[Measure, float]]) -> None:
    """Each piece of work, with the time that it took on ten times as many units."""
    rows = (
        (measure.work, f"{measure.seconds:.2f} s", f"{more:.1f} s", f"{more / measure.seconds:.1f}")
        for measure, more in pairs
    )
    table("Ten times as many units", "Work | Time | With ten times as many | Ratio", rows)
