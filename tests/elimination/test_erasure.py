"""Text about a unit goes with it, even where an operation has stopped half way."""

import pytest

from chartrier.v1 import access_pb2
from chartrier.v1.operation_pb2 import OPERATION_STATE_PAUSED, OUTCOME_KO, OUTCOME_OK
from tests.elimination.procedure import lines, request_destruction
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
    query = "SELECT request FROM access.operations WHERE id = %s"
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
def test_a_paused_edit_forgets_what_it_said_of_a_destroyed_unit(archive, stalls, sql, asked):
    archive.ingest(unit("Dreyfus", due(2010)), unit("Other"))
    paused = paused_edit(archive, stalls, **asked)
    assert b"Dreyfus" in stored_request(sql, paused)

    archive.eliminate("Dreyfus")

    assert b"Dreyfus" not in stored_request(sql, paused)
    ended = archive.client.wait(ask(archive.client, "Resume", paused))
    assert (ended.outcome, codes(ended)) == (OUTCOME_KO, {"REQUEST_ERASED"})


def test_a_paused_edit_that_quotes_no_destroyed_unit_goes_on(archive, stalls):
    archive.ingest(unit("Dreyfus", due(2010)), unit("Other"))
    described = paused_edit(archive, stalls, {"Tag": "x"}, selection=archive.select("Other"))
    managed = paused_edit(archive, stalls, selection={"all": True}, management=FLAGGED)

    archive.eliminate("Dreyfus")

    for paused in (described, managed):
        ended = archive.client.wait(ask(archive.client, "Resume", paused))
        assert (ended.outcome, ended.counts["updated"]) == (OUTCOME_OK, 1)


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
