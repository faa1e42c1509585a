"""OpenSearch's side: an index for each tenant, as Vitam has, and the questions in its language."""

import time
from collections.abc import Iterable
from itertools import chain, islice
from pathlib import Path
from typing import Any

import orjson

from benchmarks.search.corpus import LARGE, SMALL, Corpus, Record, plan_records
from benchmarks.search.node import Node
from benchmarks.search.questions import PAGE_SIZE, Content, Question
from benchmarks.stand import Stopwatch

_BATCH = 5000
_FOLDING = ["lowercase", "asciifolding"]
_KEYWORD, _DATE = {"type": "keyword"}, {"type": "date"}
_TEXT = {"type": "text", "analyzer": "french_words"}
_INDEX = {
    "settings": {
        "number_of_shards": 1,
        "number_of_replicas": 0,
        "analysis": {
            # Snowball on folded words, as in Chartrier, so that a word finds the same units.
            "filter": {"stems": {"type": "snowball", "language": "French"}},
            "analyzer": {"french_words": {"tokenizer": "standard", "filter": [*_FOLDING, "stems"]}},
            "normalizer": {"folded": {"filter": _FOLDING}},
        },
    },
    "mappings": {
        "dynamic": "strict",
        "properties": {
            "Title": _TEXT | {"fields": {"sort": _KEYWORD | {"normalizer": "folded"}}},
            "Description": _TEXT,
            **dict.fromkeys(("StartDate", "EndDate", "CreatedDate"), _DATE),
            **dict.fromkeys(
                ("DescriptionLevel", "OriginatingSystemId", "agency", "ancestors"), _KEYWORD
            ),
        },
    },
}
_ORDERS = {"": ["_doc"], "title": [{"Title.sort": "asc"}], "newest": [{"StartDate": "desc"}]}
_YEARS = {"field": "StartDate", "calendar_interval": "year", "format": "yyyy", "min_doc_count": 1}
_FACETS = {
    "level": {"terms": {"field": "DescriptionLevel"}},
    "year": {"date_histogram": _YEARS},
    "agency": {"terms": {"field": "agency"}},
}


def load(node: Node, corpus: Corpus, scratch: Path) -> float:
    """Returns the time until the large tenant's units could all be found."""
    seconds = _index(node, LARGE, (each.records() for each in corpus.large), scratch)
    _index(node, SMALL, [corpus.small.records()], scratch)
    return seconds


def _index(node: Node, tenant: int, accessions: Iterable[Iterable[Record]], scratch: Path) -> float:
    """Every request is written first, or the engine would catch up unseen between two."""
    records = chain(plan_records(), chain.from_iterable(accessions))
    requests: list[Path] = []
    while batch := list(islice(records, _BATCH)):
        requests.append(scratch / f"{len(requests)}.ndjson")
        requests[-1].write_bytes(b"".join(map(_lines, batch)))
    node.call("PUT", f"/units-{tenant}", _INDEX)
    bulk = f"/units-{tenant}/_bulk?filter_path=errors,items.*.error"
    with Stopwatch() as watch:
        for request in requests:
            if (reply := node.call("POST", bulk, request.read_bytes()))["errors"]:
                raise SystemExit(f"OpenSearch refused a unit: {reply['items'][0]}")
            request.unlink()
        node.call("POST", f"/units-{tenant}/_refresh")
    return watch.seconds


def _lines(record: Record) -> bytes:
    document = {**record.content, "agency": record.agency, "ancestors": record.lineage}
    return b"%b\n%b\n" % (orjson.dumps({"index": {"_id": record.key}}), orjson.dumps(document))


class Engine:
    def __init__(self, node: Node, corpus: Corpus) -> None:
        self._node = node
        self._roots = [accession.top_key for accession in corpus.under_contract]
        self._rest()

    def ask(self, question: Question) -> Any:
        if question.facets:
            return self._search(question, size=0, aggs=_FACETS, track_total_hits=True)
        if question.total:
            return self._search(question, size=0, track_total_hits=True)
        order = _ORDERS[question.order]
        return self._search(question, size=PAGE_SIZE, sort=order, track_total_hits=False)

    def page(self, reply: Any) -> list[Content]:
        return [hit["_source"] for hit in reply["hits"]["hits"]]

    def counts(self, reply: Any) -> dict[str, Any]:
        return {"total": reply["hits"]["total"]["value"]} | {
            name: {
                each.get("key_as_string", each["key"]): each["doc_count"]
                for each in facet["buckets"]
            }
            for name, facet in reply.get("aggregations", {}).items()
        }

    def total(self, question: Question) -> int:
        return int(self._search(question, size=0, track_total_hits=True)["hits"]["total"]["value"])

    def _search(self, question: Question, **request: object) -> Any:
        tests = _tests(question)
        if question.under_contract:
            tests.append({"terms": {"ancestors": self._roots}})
        query = {"bool": {"filter": tests}} if tests else {"match_all": {}}
        path = f"/units-{question.tenant}/_search?request_cache=false"
        return self._node.call("POST", path, {"query": query, **request})

    def _rest(self) -> None:
        """As the database is vacuumed: no measurement pays for the merges that loading left."""
        self._node.call("POST", "/_flush")
        while self._node.call("GET", "/_stats/merge")["_all"]["total"]["merges"]["current"]:
            time.sleep(0.5)
        self._node.call("POST", "/_refresh")


def _tests(question: Question) -> list[dict[str, Any]]:
    if question.identifier:
        return [{"term": {"OriginatingSystemId": question.identifier}}]
    if question.prefix:
        return [{"prefix": {"OriginatingSystemId": question.prefix}}]
    if question.created:
        return [{"term": {"CreatedDate": question.created}}]
    if question.period:
        first, last = question.period
        return [{"range": {"EndDate": {"gte": first}}}, {"range": {"StartDate": {"lte": last}}}]
    if question.word:
        return [{"multi_match": {"query": question.word, "fields": ["Title", "Description"]}}]
    return []
