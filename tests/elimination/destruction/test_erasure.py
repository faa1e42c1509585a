"""Text about a unit goes with it, even where an operation has stopped half way."""

import pytest

from chartrier.v1 import access_pb2, approval_pb2, elimination_pb2
from chartrier.v1.operation_pb2 import OPERATION_STATE_PAUSED, OUTCOME_KO, OUTCOME_OK
from chartrier.v1.selection_pb2 import Selection
from tests.elimination.procedure import approve, lines, request_destruction
from tests.support.archive import ask, codes
from tests.support.platforms import until
from tests.support.units import due, unit

FLAGGED = {"set_properties": [{"name": "NeedAuthorization", "value": "true"}]}
BY_TITLE = {"any_of": {"conditions": [{"field": {"path": "Title", "equals": "Dreyfus"}}]}}


def paused_edit(archive, stalls, content=None, **fields):
    request = access_pb2.EditUnitsRequest(**fields)
    request.content.update(content or {})
    with stalls.before_purges():
        started = archive.client.access.EditUnits(request).operation
        ask(archive.client, "Pause", started)
    assert archive.client.wait(started).state == OPERATION_STATE_PAUSED
    return started


def stored_request(sql, operation):
    query = f"SELECT request FROM {operation.id.partition('-')[0]}.operations WHERE id = %s"
    return sql.execute(query, [operation.id]).fetchone()[0]


@pytest.mark.parametrize(
    "asked",
    [
        {"selection": {"all": True}, "content": {"Description": "On Dreyfus"}},
        {"selection": {"text": "Dreyfus"}, "management": FLAGGED},
        {"selection": {"where": BY_TITLE}, "management": FLAGGED},
    ],
    ids=["content", "words", "field"],
)
def test_a_paused_dry_run_forgets_what_it_said_of_a_destroyed_unit(archive, stalls, sql, asked):
    archive.ingest(unit("Dreyfus", due(2010)), unit("Other"))
    paused = paused_edit(archive, stalls, dry_run=True, **asked)
    assert b"Dreyfus" in stored_request(sql, paused)

    archive.eliminate("Dreyfus")

    assert b"Dreyfus" not in stored_request(sql, paused)
    ended = archive.client.wait(ask(archive.client, "Resume", paused))
    assert (ended.outcome, codes(ended)) == (OUTCOME_KO, {"REQUEST_ERASED"})


def test_a_paused_edit_that_quotes_no_destroyed_unit_goes_on(archive, stalls):
    archive.ingest(unit("Dreyfus", due(2010)), unit("Other"))
    managed = paused_edit(
        archive, stalls, selection={"all": True}, management=FLAGGED, dry_run=True
    )
    described = paused_edit(archive, stalls, {"Tag": "x"}, selection=archive.select("Other"))

    archive.eliminate("Dreyfus")

    for paused in (managed, described):
        ended = archive.client.wait(ask(archive.client, "Resume", paused))
        assert (ended.outcome, ended.counts["updated"]) == (OUTCOME_OK, 1)


def paused_searches(archive, stalls, **fields):
    """An analysis and a destruction request."""
    selection = Selection(analysis_id=archive.analyse().id, **fields)
    analysing = elimination_pb2.AnalyseRequest(selection=selection)
    drafting = approval_pb2.RequestDestructionRequest(selection=selection)
    with stalls.holding("LOCK access.policies"):
        started = [
            archive.client.elimination.Analyse(analysing).operation,
            archive.client.approval.RequestDestruction(drafting).operation,
        ]
        for each in started:
            ask(archive.client, "Pause", each)
    assert {archive.client.wait(each).state for each in started} == {OPERATION_STATE_PAUSED}
    return started


def test_a_paused_search_is_erased_by_an_elimination_that_overtakes_it(archive, stalls, sql):
    archive.ingest(unit("Dreyfus", due(2010)), unit("Other", due(2010)))
    worded = paused_searches(archive, stalls, text="Dreyfus")
    wordless = paused_searches(archive, stalls)
    assert all(b"Dreyfus" in stored_request(sql, each) for each in worded)

    archive.eliminate("Dreyfus")

    for paused in worded:
        assert b"Dreyfus" not in stored_request(sql, paused)
        ended = archive.client.wait(ask(archive.client, "Resume", paused))
        assert (ended.outcome, codes(ended)) == (OUTCOME_KO, {"REQUEST_ERASED"})
    for paused in [*wordless, *paused_searches(archive, stalls, text="Other")]:
        assert archive.done(ask(archive.client, "Resume", paused)).counts["units"] == 1


def test_a_paused_elimination_forgets_its_search_and_erases_the_others(archive, stalls, sql):
    archive.ingest(*(unit(f"Dreyfus {n}", due(2010)) for n in (1, 2, 3)), unit("Other", due(2010)))
    approved = approve(archive, request_destruction(archive))
    searches = paused_searches(archive, stalls, text="Dreyfus")
    with stalls.before_purges():
        selection = Selection(where={"field": {"path": "Title", "prefix": "Dreyfus"}})
        started = archive.start_elimination(selection, destruction_request_id=approved)
        until(lambda: b"Dreyfus" not in stored_request(sql, started))
        ask(archive.client, "Pause", started)
    assert archive.client.wait(started).state == OPERATION_STATE_PAUSED

    until(lambda: not any(stored_request(sql, each) for each in searches))

    archive.done(ask(archive.client, "Resume", started))
    certified = {title for title, line in lines(archive, approved).items() if line.elimination_id}
    assert (certified, archive.titles()) == ({"Dreyfus 1", "Dreyfus 2", "Dreyfus 3"}, {"Other"})


def test_a_pending_list_loses_its_titles_though_the_elimination_stays_paused(archive, stalls, sql):
    archive.ingest(unit("Dreyfus", due(2010)))
    pending = request_destruction(archive)
    with stalls.advisory("destruction lists"):
        started = archive.start_elimination()
        stalls.until_waiting()
        ask(archive.client, "Pause", started)
        sql.execute("SELECT pg_terminate_backend(pid, 5000) FROM pg_locks WHERE NOT granted")
        assert archive.client.wait(started).state == OPERATION_STATE_PAUSED
        assert (archive.titles(), lines(archive, pending)["Dreyfus"].title) == (set(), "Dreyfus")

    until(lambda: not lines(archive, pending)["Dreyfus"].title)

    assert archive.done(ask(archive.client, "Resume", started)).counts["deleted"] == 1
