"""Chartrier's side: loaded and asked through the public API alone."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from http.client import HTTPConnection
from itertools import cycle
from typing import Any
from urllib.parse import urlencode

from google.protobuf.json_format import MessageToDict

from benchmarks import floors
from benchmarks.search.corpus import LARGE, SMALL, Accession, Corpus
from benchmarks.search.measures import median_seconds
from benchmarks.search.questions import COMMON_WORDS, PAGE_SIZE, Content, Question
from benchmarks.stand import Stand, Stopwatch
from benchmarks.work import DAY, Measure
from chartrier.client import Client
from chartrier.local.platform import CONSOLE, LocalPlatform
from chartrier.v1 import access_pb2 as pb
from chartrier.v1.elimination_pb2 import ForecastRequest
from chartrier.v1.selection_pb2 import Condition, FieldCondition, Range, Selection

_CONTRACT = "TEN-ROOTS"
_ORDERS = {"": "", "title": "title", "newest": "start_date desc"}
_FACETS = {
    pb.FACET_DESCRIPTION_LEVEL: "level",
    pb.FACET_START_YEAR: "year",
    pb.FACET_ORIGINATING_AGENCY: "agency",
}


def load(platform: LocalPlatform, corpus: Corpus) -> float:
    """Returns the time that the large tenant's accessions took, one after the other."""
    stand = Stand(platform, LARGE)
    seconds, ingests = _ingest(stand, corpus.large)
    _ingest(Stand(platform, SMALL), [corpus.small])
    is_top = Condition(field=FieldCondition(path="DescriptionLevel", equals="Fonds"))
    tops = Selection(ingest_ids=[ingests[each] for each in corpus.under_contract], where=is_top)
    contract = {
        "Identifier": _CONTRACT,
        "Name": "Ten roots",
        "Status": "ACTIVE",
        "EveryOriginatingAgency": True,
        "RootUnits": [unit.id for unit in stand.client.units(tops)],
    }
    stand.load("AccessContracts", json.dumps([contract]))
    return seconds


def _ingest(stand: Stand, accessions: Sequence[Accession]) -> tuple[float, dict[Accession, str]]:
    """Every package is written first, or the database would catch up unseen between two."""
    packages = {
        each: each.write(stand.folder / f"{each.seed}.zip", stand.plans) for each in accessions
    }
    with Stopwatch() as watch:
        ingests = {each: stand.ingest(path).operation.id for each, path in packages.items()}
    for path in packages.values():
        path.unlink()
    return watch.seconds, ingests


class Archive:
    def __init__(self, platform: LocalPlatform, corpus: Corpus) -> None:
        self._corpus, self._stand = corpus, Stand(platform, LARGE, new=False)
        self._clients = {
            (LARGE, False): self._stand.client,
            (LARGE, True): Client(platform.endpoint, tenant=LARGE, access_contract=_CONTRACT),
            (SMALL, False): Client(platform.endpoint, tenant=SMALL),
        }
        self._stand.rest()

    def ask(self, question: Question) -> Any:
        access = self._clients[question.tenant, question.under_contract].access
        if question.facets or question.total:
            selection, facets = _selection(question), _FACETS if question.facets else ()
            return access.CountUnits(pb.CountUnitsRequest(selection=selection, facets=facets))
        return access.SearchUnits(_search(question))

    def page(self, reply: pb.SearchUnitsResponse) -> list[Content]:
        return [MessageToDict(unit.content) for unit in reply.units]

    def counts(self, reply: pb.CountUnitsResponse) -> dict[str, Any]:
        return {"total": reply.total} | {
            _FACETS[facet.facet]: {count.value: count.units for count in facet.counts}
            for facet in reply.facets
        }

    def total(self, question: Question) -> int:
        access = self._clients[question.tenant, question.under_contract].access
        return access.SearchUnits(_search(question, with_total=True)).total_size

    def forecast(self) -> Measure:
        request = ForecastRequest(selection=Selection(all=True), date=DAY)
        units = self._corpus.units_with_plans

        def call() -> None:
            lines = self._stand.client.elimination.Forecast(request).lines
            if (counted := sum(line.units for line in lines)) != units:
                raise SystemExit(f"The forecast counts {counted:,} units, not {units:,}.")

        seconds = median_seconds(call)
        return Measure(f"Forecast {units:,} units", seconds, floors.group_by(self._stand, units), 5)

    def console(self) -> Iterator[tuple[str, float]]:
        """Its search page is a total, five facets and 25 units."""
        totals = {word: self.total(Question(word=word)) for word in COMMON_WORDS}
        words = cycle(totals.items())
        with closing(HTTPConnection(self._stand.platform.addresses[CONSOLE])) as connection:

            def visit(total: int, **query: str) -> None:
                connection.request("GET", f"/search?{urlencode(query)}")
                page = connection.getresponse().read().decode()
                heading = re.search(r'id="total">([^<]*)', page)
                if not heading or re.sub(r"\D", "", heading[1]) != str(total):
                    raise SystemExit(f"The console does not show {total:,} units for {query}.")

            def by_word() -> None:
                word, total = next(words)
                visit(total, q=word, order="title")

            yield "Everything", median_seconds(lambda: visit(self._corpus.units_with_plans))
            yield "A word in 40% of units, by title", median_seconds(by_word)


def _search(question: Question, *, with_total: bool = False) -> pb.SearchUnitsRequest:
    return pb.SearchUnitsRequest(
        selection=_selection(question),
        page_size=PAGE_SIZE,
        order_by=_ORDERS[question.order],
        with_total=with_total,
    )


def _selection(question: Question) -> Selection:
    def where(path: str, **test: Any) -> Selection:
        return Selection(where=Condition(field=FieldCondition(path=path, **test)))

    if question.identifier:
        return where("OriginatingSystemId", equals=question.identifier)
    if question.prefix:
        return where("OriginatingSystemId", prefix=question.prefix)
    if question.created:
        return where("CreatedDate", equals=question.created)
    if question.period:
        first, last = question.period
        return Selection(where=Condition(dates=Range(min=first, max=last)))
    return Selection(text=question.word) if question.word else Selection(all=True)
