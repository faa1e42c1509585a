"""Whatever plan the service picks, it answers as a naive reading of the protos does.

`SEARCH_SEED` is the first seed, and `SEARCH_HISTORIES` says how many to play.
"""

import os
import random
from contextlib import closing, suppress
from itertools import pairwise

import pytest
from google.protobuf.json_format import MessageToDict

from chartrier.client import pages
from chartrier.errors import CallError
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Database
from chartrier.runtime.settings import DatabaseSettings
from chartrier.services.access.search import plans, view
from chartrier.services.access.search.facets import count_units
from chartrier.services.access.search.groups import search_groups
from chartrier.services.access.search.pages import search
from chartrier.services.access.search.selection import select
from chartrier.v1 import access_pb2 as pb
from chartrier.v1.operation_pb2 import OUTCOME_OK
from chartrier.v1.retention_pb2 import ReasonType, VerdictStatus
from tests.access.search.drawn.archives import History
from tests.access.search.drawn.fields import LANGUAGE
from tests.access.search.drawn.requests import Decks, Requests
from tests.access.search.naive import answers
from tests.access.search.naive.archive import RefusedError, Sight
from tests.access.search.naive.orders import in_order
from tests.access.search.naive.selections import Reading

FIRST_SEED = int(os.environ.get("SEARCH_SEED", "0"))
HISTORIES = int(os.environ.get("SEARCH_HISTORIES", "1"))
SELECTIONS = 16
"""For each caller, at each stage of a history."""

ROUNDS = [(), ((3, 0), (10, 0)), ((0, 5),), ((2, 2), (7, 30)), plans.ROUNDS]
MANY = [0, 5, 10**6]


@pytest.fixture
def database(platform):
    settings = DatabaseSettings(database_url=platform.postgres.url)
    with closing(Database("access", settings)) as opened:
        yield opened


def stages(history):
    """Each is searched before the next is played. The first is shallow, as most archives are."""
    yield [history.fill, history.move]
    yield [
        *(history.ingest_deep, history.ingest_below, history.edit_descriptions, history.edit_rules),
        *(history.hold, history.add_objects, history.move, history.edit_descriptions),
        history.analyse,
    ]
    yield [
        *(history.lift, history.purge, *[history.move] * 4, history.ingest_below),
        *(history.edit_rules, history.change_a_duration, history.analyse),
        history.remove_an_analysis,
    ]


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + HISTORIES))
def test_every_search_of_a_random_history_gives_what_a_naive_reading_does(
    archive, database, monkeypatch, seed
):
    chance = random.Random(seed)
    history, decks = History(archive, chance), Decks(chance)
    for steps in stages(history):
        for step in steps:
            step()
        for contract_id, terms in [("", {}), *history.contracts()]:
            call = Call(archive.client.tenant, "tester", contract_id=contract_id)
            caller = Caller(database, call, Sight(history.contents, terms), chance, decks)
            for _ in range(SELECTIONS):
                monkeypatch.setattr(plans, "ROUNDS", chance.choice(ROUNDS))
                monkeypatch.setattr(plans, "MANY", chance.choice(MANY))
                caller.compare()

    audit = archive.audit()
    assert (audit.outcome, list(audit.findings)) == (OUTCOME_OK, [])


class Caller:
    def __init__(self, database, call, sight, chance, decks):
        self._database, self._call, self._sight, self._chance = database, call, sight, chance
        self._requests = Requests(sight, chance, decks)

    def compare(self):
        chance, requests, selection = self._chance, self._requests, self._selection()
        paging = {
            "selection": selection,
            "page_size": chance.choice([1, 2, 5, 12, 200]),
            "offset": chance.choice([0, 0, 0, 1, 4, 30]),
            "with_total": chance.random() < 0.3,
        }
        order = {"order_by": requests.order(selection), "parts": requests.parts()}
        counts = {"facets": requests.facets(selection), "breakdowns": requests.breakdowns()}
        counting = pb.CountUnitsRequest(selection=selection, **counts)
        self._compare(self._units, pb.SearchUnitsRequest(**paging, **order), search)
        self._compare(self._counts, counting, count_units)
        if chance.random() < 0.3:
            self._compare(self._groups, pb.SearchObjectGroupsRequest(**paging), search_groups)
        elif chance.random() < 0.3:
            self._compare(self._ids, pb.EditUnitsRequest(selection=selection), ids_to_change)

    def _selection(self):
        """One that gives nothing, or is refused, tells little: most of those are drawn again."""
        theme = self._requests.theme()
        while True:
            selection = self._requests.selection(theme)
            with suppress(RefusedError):
                if Reading(self._sight, selection, LANGUAGE).ids:
                    return selection
            if self._chance.random() < 0.15:
                return selection

    def _compare(self, check, request, method):
        def ask(request):
            with view.viewing(self._database, self._call) as seen:
                return method(seen, request)

        try:
            try:
                check(Reading(self._sight, request.selection, LANGUAGE), request, ask)
            except RefusedError:
                with pytest.raises(CallError) as raised:
                    ask(request)
                assert raised.value.reason in ("NOT_FOUND", "INVALID_FIELD")
        except BaseException as error:
            error.add_note(f"{type(request).__name__}: {MessageToDict(request)}")
            error.add_note(f"Contract: {self._sight.terms}. Plans: {plans.ROUNDS}, {plans.MANY}.")
            raise

    def _units(self, reading, request, ask):
        ids = in_order(reading, request.order_by)
        units = listed(request, ask, "units", ids)
        for unit in units:
            fields = answers.unit_fields(reading, unit.id, request.parts)
            assert {name: plain(unit, name) for name in fields} == fields
            trail = [*(each.id for each in unit.breadcrumb), unit.id]
            assert set(trail) <= self._sight.shown
            assert all(up in self._sight.units[down].parents for up, down in pairwise(trail))

    def _ids(self, reading, request, ask):
        expected = sorted(reading.ids)
        assert ask(request) == expected

    def _groups(self, reading, request, ask):
        expected = answers.groups(reading)
        groups = listed(request, ask, "groups", [each[0] for each in expected])
        assert [
            (g.id, g.unit_ids, g.originating_agency, g.ingest_id, sorted(o.id for o in g.objects))
            for g in groups
        ] == expected[request.offset :][: len(groups)]

    def _counts(self, reading, request, ask):
        facets = [(facet, answers.facet_counts(reading, facet)) for facet in request.facets]
        breakdowns = [answers.breakdown_counts(reading, each) for each in request.breakdowns]
        counted = ask(request)
        assert counted.total == len(reading.ids)
        assert [(each.facet, pairs(each)) for each in counted.facets] == facets
        assert [(pairs(each), each.truncated) for each in counted.breakdowns] == breakdowns


def ids_to_change(seen, request):
    return select(seen, request.selection).ids()


def listed(request, ask, name, ids):
    """What the first pages hold, which must be these ids from the offset on."""
    found, left, size = [], ids[request.offset :], request.page_size
    for _, page in zip(range(3), pages(ask, request), strict=False):
        found += (items := getattr(page, name))
        assert [each.id for each in items] == left[:size]
        left = left[size:]
        assert bool(page.next_page_token) == bool(left)
        assert page.HasField("total_size") == request.with_total
        assert page.total_size == len(ids) * request.with_total
    return found


def pairs(counted):
    return [(count.value, count.units) for count in counted.counts]


def plain(unit, name):
    """A field of a unit, in the form that the naive reading gives it."""
    match name:
        case "content" | "extras":
            return MessageToDict(getattr(unit, name))
        case "verdict":
            return told(unit.verdict) if unit.HasField(name) else None
        case "verdicts":
            return [(each.analysis_id, told(each.verdict)) for each in unit.verdicts]
    return getattr(unit, name)


def told(verdict):
    return (
        VerdictStatus.Name(verdict.status).removeprefix("VERDICT_STATUS_"),
        tuple(verdict.destroyable_agencies),
        tuple(verdict.non_destroyable_agencies),
        sorted(
            (ReasonType.Name(reason.type).removeprefix("REASON_TYPE_"), reason.parent_unit_id)
            for reason in verdict.reasons
        ),
    )
