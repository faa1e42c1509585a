"""How quickly reads come back: alone, from 16 clients, and while the archive is being written."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from random import Random
from statistics import median, quantiles
from typing import Any, NamedTuple

from benchmarks.generator import AGENCIES, WORDS
from benchmarks.stand import Stand, Stopwatch
from chartrier.client import Client
from chartrier.v1.access_pb2 import GetUnitRequest, SearchUnitsRequest
from chartrier.v1.retention_pb2 import RULE_CATEGORY_APPRAISAL
from chartrier.v1.selection_pb2 import (
    Condition,
    FieldCondition,
    Range,
    RuleCondition,
    Selection,
    Subtree,
)

Read = Callable[[], object]
PAGE_SIZE = 50


class Latency(NamedTuple):
    read: str
    median_ms: float
    p99_ms: float
    calls_per_second: float


class Reader:
    """Under a contract that limits it to one agency and to that agency's plan."""

    def __init__(self, stand: Stand) -> None:
        contract = {
            "Identifier": "READER",
            "Name": "Reader",
            "Status": "ACTIVE",
            "OriginatingAgencies": [AGENCIES[0]],
            "RootUnits": [stand.plans[f"Plan of {AGENCIES[0]}"]],
        }
        stand.load("AccessContracts", json.dumps([contract]))
        self._access = Client(
            stand.platform.endpoint, tenant=stand.tenant, access_contract="READER"
        ).access
        self._random = Random(0)
        self._items, self._series, self._accessions = (
            _some_units(stand, level) for level in ("Item", "Series", "Fonds")
        )

    def unit(self) -> object:
        return self._access.GetUnit(GetUnitRequest(id=self._random.choice(self._items)))

    def searches(self) -> dict[str, Read]:
        choice = self._random.choice

        def due() -> Condition:
            ends = Range(max=str(self._random.randrange(1996, 2030)))
            rule = RuleCondition(
                category=RULE_CATEGORY_APPRAISAL, final_action="Destroy", latest_end_date=ends
            )
            return Condition(rule=rule)

        def under(tops: list[str], order_by: str = "") -> object:
            return self._page(order_by, subtrees=[Subtree(unit_id=choice(tops))])

        return {
            "A first page by a common word": lambda: self._page(text=choice(WORDS[:50])),
            "A first page by a rare word": lambda: self._page(text=choice(WORDS[1000:])),
            "A first page by subtree, a series": lambda: under(self._series),
            "A first page by subtree, an accession": lambda: under(self._accessions),
            "A first page by due date": lambda: self._page(where=due()),
            "A series by title, with its total": lambda: under(self._series, "title"),
            "The roots that the contract shows": lambda: self._page(where=Condition(root=True)),
        }

    def _page(self, order_by: str = "", **fields: Any) -> object:
        request = SearchUnitsRequest(
            selection=Selection(**fields),
            page_size=PAGE_SIZE,
            order_by=order_by,
            with_total=bool(order_by),
        )
        if not (page := self._access.SearchUnits(request)).units:
            raise SystemExit(f"A search found nothing: {request}")
        return page


def _some_units(stand: Stand, level: str) -> list[str]:
    """Titles are random, so the first by title lie all over the archive."""
    where = Condition(field=FieldCondition(path="DescriptionLevel", equals=level))
    units = stand.client.units(Selection(where=where), order_by="title")
    return [unit.id for unit in islice(units, 2000)]


def latency(name: str, read: Read, is_over: Callable[[], bool], clients: int = 1) -> Latency:
    def call_until_over(_: int) -> list[float]:
        times: list[float] = []
        while not is_over() or len(times) < 2:
            with Stopwatch() as watch:
                read()
            times.append(watch.seconds * 1000)
        return times

    with Stopwatch() as whole, ThreadPoolExecutor(clients) as pool:
        times = [each for some in pool.map(call_until_over, range(clients)) for each in some]
    p99 = quantiles(times, n=100, method="inclusive")[-1]
    return Latency(name, median(times), p99, len(times) / whole.seconds)


def after(seconds: float) -> Callable[[], bool]:
    deadline = time.monotonic() + seconds
    return lambda: time.monotonic() > deadline


def at_rest(reader: Reader) -> Iterator[Latency]:
    yield latency("A unit with its rules", reader.unit, after(3))
    for name, search in reader.searches().items():
        yield latency(name, search, after(3))
    yield latency("A unit with its rules, 16 clients", reader.unit, after(8), clients=16)


def during(name: str, reader: Reader, work: Callable[[], object]) -> Latency:
    with ThreadPoolExecutor(1) as pool:
        running: Future[object] = pool.submit(work)
        measured = latency(f"A unit with its rules, during {name}", reader.unit, running.done)
    running.result()
    return measured


def start_up(stand: Stand, *arguments: str) -> float:
    settings = {
        "CHARTRIER_ENDPOINT": stand.platform.endpoint,
        "CHARTRIER_TENANT": str(stand.tenant),
    }
    times = []
    for _ in range(7):
        with Stopwatch() as watch:
            command = [sys.executable, "-m", "chartrier", *arguments]
            subprocess.run(command, env=os.environ | settings, check=True, capture_output=True)
        times.append(watch.seconds)
    return median(times)
