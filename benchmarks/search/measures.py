"""Times one side's answers, and notes what it found so that the other side can be held to it."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from random import Random
from statistics import median
from typing import Any, Protocol, TypeVar

from benchmarks import reads
from benchmarks.search.questions import PAGE_SIZE, Content, Question, Row
from benchmarks.stand import Stopwatch
from chartrier.folding import fold

CLIENTS = 16

# A JVM is slow until it has compiled what it runs most.
_WARM_UP_CALLS, _WARM_UP_SECONDS = 300, 3
_CALLS, _FEWEST_CALLS, _SECONDS = 51, 3, 5
_TOTALS_CHECKED = 3
_CROWD_SECONDS = 8

Reply = TypeVar("Reply")


class Side(Protocol[Reply]):
    """Only `ask` is timed."""

    def ask(self, question: Question) -> Reply: ...

    def page(self, reply: Reply) -> list[Content]: ...

    def counts(self, reply: Reply) -> dict[str, Any]:
        """The total, and the units for each value of "level", "year" and "agency"."""

    def total(self, question: Question) -> int: ...


@dataclass
class Measures:
    milliseconds: dict[str, float] = field(default_factory=dict)
    """By row."""
    crowds: dict[str, Sequence[float]] = field(default_factory=dict)
    """The median, the p99 and the calls a second."""
    found: dict[str, Any] = field(default_factory=dict)
    """By question."""


def measure(side: Side[Any], rows: Sequence[Row]) -> Measures:
    measures = Measures()
    for row in rows:
        random = Random(f"Before {row.work}")
        for _ in _turns(1, _WARM_UP_CALLS, _WARM_UP_SECONDS):
            side.ask(row.draw(random))
    for row in rows:
        measures.milliseconds[row.work] = _time(side, row, measures.found)
    targeted = [row for row in rows if row.target]
    pages = [row for row in targeted if not row.draw(Random(0)).facets]
    for name, mix in (("Pages", pages), ("Pages and facets", targeted)):
        measures.crowds[name] = _crowd(side, mix)
    return measures


def median_seconds(call: Callable[[], object]) -> float:
    """After a first call, which is not counted."""
    call()
    times = []
    for _ in _turns(_FEWEST_CALLS, _CALLS, _SECONDS):
        with Stopwatch() as watch:
            call()
        times.append(watch.seconds)
    return median(times)


def _turns(fewest: int, most: int, seconds: float) -> Iterator[int]:
    deadline = time.monotonic() + seconds
    for turn in range(most):
        if turn >= fewest and time.monotonic() > deadline:
            return
        yield turn


def _time(side: Side[Any], row: Row, found: dict[str, Any]) -> float:
    random, times, replies = Random(row.work), [], {}
    for _ in _turns(_FEWEST_CALLS, _CALLS, _SECONDS):
        question = row.draw(random)
        with Stopwatch() as watch:
            replies[question] = side.ask(question)
        times.append(watch.seconds)
    for position, (question, reply) in enumerate(replies.items()):
        if question.facets or question.total:
            found[f"The counts of {question}"] = side.counts(reply)
            continue
        found[f"The page of {question}"] = _comparable(question, side.page(reply))
        if position < _TOTALS_CHECKED:
            found[f"The total of {question}"] = side.total(question)
    return median(times) * 1000


def _comparable(question: Question, page: Sequence[Content]) -> object:
    """Each side breaks ties in its own way, and chooses its own units for a page with no order."""
    for content in page:
        if not question.admits(content):
            raise SystemExit(f"{question} found a unit that it should not: {content}")
    if question.identifier and not page:
        raise SystemExit(f"{question} found nothing.")
    if question.order == "title":
        return [fold(content["Title"][0]) for content in page]
    if question.order == "newest":
        return [content.get("StartDate") for content in page]
    identifiers = {content["OriginatingSystemId"][0] for content in page}
    return sorted(identifiers) if len(identifiers) < PAGE_SIZE else len(identifiers)


def _crowd(side: Side[Any], rows: Sequence[Row]) -> Sequence[float]:
    random = Random(0)

    def read() -> object:
        return side.ask(random.choice(rows).draw(random))

    return reads.latency("", read, reads.after(_CROWD_SECONDS), CLIENTS)[1:]
