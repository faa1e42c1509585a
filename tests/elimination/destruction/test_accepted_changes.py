"""A hold, an edit or a move counts from the moment its call returns, however long its job waits."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from chartrier.client import Client
from chartrier.v1 import access_pb2 as pb
from chartrier.v1.operation_pb2 import OPERATION_STATE_PAUSED, OPERATION_STATE_RUNNING, OUTCOME_OK
from tests.elimination.stalls import Stalls, lock_state
from tests.support.archive import Archive, ask, change_rule, codes
from tests.support.backlog import Backlog
from tests.support.errors import fails
from tests.support.platforms import until
from tests.support.units import due, file, under, unit

CHANGES = {
    "hold": lambda archive: archive.client.access.PlaceHold(
        pb.PlaceHoldRequest(selection=archive.select("Series"), rule_id="HOL-OPEN")
    ),
    "hold by words": lambda archive: archive.client.access.PlaceHold(
        pb.PlaceHoldRequest(selection={"text": "Series"}, rule_id="HOL-OPEN")
    ),
    "edit": lambda archive: archive.client.access.EditUnits(
        pb.EditUnitsRequest(
            selection=archive.select("Series"),
            management=change_rule("APP-10", new_rule_id="APP-UNLIMITED"),
        )
    ),
    "move": lambda archive: archive.client.access.MoveUnits(
        pb.MoveUnitsRequest(selection=archive.select("Series"), add_parent_ids=[archive.id("Safe")])
    ),
}


@pytest.fixture
def archive(archive):
    archive.ingest(unit("Series", due(2010), unit("File")), unit("Other", due(2010)), unit("Safe"))
    archive.hold("Safe")
    return archive


def jobs_held_back(archive, sql):
    return Backlog(archive, sql.execute)


@pytest.mark.parametrize("change", CHANGES)
def test_an_elimination_waits_for_a_change_that_is_still_queued(archive, sql, change):
    with jobs_held_back(archive, sql):
        queued = CHANGES[change](archive).operation
        started = archive.start_elimination("File")
        until(lambda: ask(archive.client, "Get", started).progress.step == "waiting for changes")

    assert archive.client.wait(queued).outcome == OUTCOME_OK
    assert archive.report(archive.done(started))["File"].startswith("GLOBAL_STATUS")


def test_it_is_turned_away_by_a_move_that_already_holds_the_lock(archive, stalls):
    with stalls.before_purges():
        moving = CHANGES["move"](archive).operation
        stalls.until_waiting()

        refused = archive.client.wait(archive.start_elimination("Other"))

    assert codes(refused) == {"CHECK_CONCURRENT_WORKFLOW_LOCK"}
    archive.done(moving)


def test_it_does_not_wait_for_a_change_to_other_units(archive, sql):
    with jobs_held_back(archive, sql):
        queued = CHANGES["hold"](archive).operation

        assert archive.eliminate("Other") == {"Other": "DELETED"}
        assert ask(archive.client, "Get", queued).state == OPERATION_STATE_RUNNING


@pytest.mark.parametrize("change", CHANGES)
def test_what_a_paused_change_bears_on_stays(archive, sql, change):
    paused = paused_change(archive, sql, lambda: CHANGES[change](archive))
    assert paused.state == OPERATION_STATE_PAUSED

    report = archive.eliminate("Series", "File", "Other")

    assert report == {"Series": "CHANGE_PENDING", "File": "CHANGE_PENDING", "Other": "DELETED"}
    assert archive.client.wait(ask(archive.client, "Resume", paused)).outcome == OUTCOME_OK


def test_a_paused_hold_bears_on_what_it_selects_only_under_its_contract(archive, sql):
    archive.ingest(unit("Scanned", due(2010), file()))
    seen = archive.under_contract(DataObjectVersion=["Dissemination"], WritingPermission=True)
    where = none_of({"object": {"field": {"path": "size", "exists": True}}})
    request = pb.PlaceHoldRequest(selection={"where": where}, rule_id="HOL-OTHER")
    paused_change(archive, sql, lambda: seen.client.access.PlaceHold(request))

    assert archive.eliminate("Scanned") == {"Scanned": "CHANGE_PENDING"}


def none_of(condition):
    return {"none_of": {"conditions": [condition]}}


@pytest.mark.parametrize("what", ["relative", "operation", "ingest", "extension"])
def test_the_units_on_which_a_paused_hold_rests_stay_too(archive, sql, what):
    """Without the witness, the hold would select nothing, or be refused."""
    ingest = archive.ingest(unit("Witness", due(2010), under("Other"), Statut="rebut"))
    edit = archive.edit("Witness", content={"Tag": "Seen"})
    seen = archive.under_contract(ExcludedRootUnits=[archive.id("Safe")], WritingPermission=True)
    archive.ingest(unit("Annex", under("Other")))
    its_parent = {"above": {"of": {"field": {"path": "Title", "equals": "Witness"}}}}
    where = {
        "relative": {"below": {"of": its_parent}},
        "operation": none_of({"operation_ids": {"values": [edit.id]}}),
        "ingest": none_of({"ingest_ids": {"values": [ingest.id]}}),
        "extension": none_of({"field": {"path": "Statut", "equals": "rebut"}}),
    }[what]
    request = pb.PlaceHoldRequest(selection={"text": "Annex", "where": where}, rule_id="HOL-OTHER")
    paused = paused_change(archive, sql, lambda: seen.client.access.PlaceHold(request))

    assert archive.eliminate("Witness") == {"Witness": "CHANGE_PENDING"}
    renamed = archive.edit("Witness", content={"Title": "Renamed"}, check=False)
    assert codes(renamed) == {"CHANGE_PENDING"}
    assert archive.client.wait(ask(archive.client, "Resume", paused)).outcome == OUTCOME_OK


def paused_change(archive, sql, start):
    with jobs_held_back(archive, sql):
        paused = ask(archive.client, "Pause", start().operation)
    return archive.client.wait(paused)


def test_no_later_change_takes_a_unit_away_from_a_paused_hold(archive, sql):
    paused = paused_change(archive, sql, lambda: CHANGES["hold by words"](archive))

    moved = archive.move("File", source="Series", to="Other", check=False)
    renamed = archive.edit("Series", content={"Title": "Renamed"}, check=False)

    assert [(codes(each), each.findings[0].place.value) for each in (moved, renamed)] == [
        ({"CHANGE_PENDING"}, paused.id)
    ] * 2
    archive.hold("File", rule="HOL-OTHER")
    archive.edit("Other", content={"Tag": "Unrelated"})
    archive.client.wait(ask(archive.client, "Cancel", paused))
    archive.move("File", source="Series", to="Other")


def test_a_paused_lift_does_not_take_a_hold_that_came_after_it(archive, sql):
    archive.hold("Series")
    lift = pb.LiftHoldRequest(selection=archive.subtree("Series"), rule_id="HOL-OPEN")
    paused = paused_change(archive, sql, lambda: archive.client.access.LiftHold(lift))
    archive.hold("File")

    assert codes(archive.client.wait(ask(archive.client, "Resume", paused))) == {"OVERTAKEN"}


def test_changes_run_in_the_order_in_which_they_were_accepted(archive, sql):
    edits = [pb.EditUnitsRequest(selection=archive.select("File")) for _ in range(8)]
    with jobs_held_back(archive, sql):
        for number, edit in enumerate(edits):
            edit.content.update({"Description": str(number)})
        queued = [archive.client.access.EditUnits(edit).operation for edit in edits]

    ends = [archive.done(each).end_time.ToDatetime() for each in queued]

    assert ends == sorted(ends)


def test_a_unit_that_a_change_only_names_is_there_when_it_runs(archive, sql):
    selection = {"all": True, "excluded_unit_ids": [archive.id("Other"), archive.id("Safe")]}
    with jobs_held_back(archive, sql):
        request = pb.PlaceHoldRequest(selection=selection, rule_id="HOL-OPEN")
        queued = archive.client.access.PlaceHold(request).operation
        started = archive.start_elimination("Other")
        until(lambda: ask(archive.client, "Get", started).progress.step == "waiting for changes")

    assert archive.client.wait(queued).outcome == OUTCOME_OK
    assert archive.report(archive.done(started)) == {"Other": "DELETED"}


def test_a_hold_asked_for_during_a_purge_is_not_accepted_for_a_unit_that_goes(archive, stalls, sql):
    waiting = "SELECT FROM pg_locks WHERE NOT granted AND locktype = 'advisory'"
    with ThreadPoolExecutor(1) as pool:
        with stalls.inside_the_purge_of("Other"):
            started = archive.start_elimination("Other")
            stalls.until_waiting()
            holding = pool.submit(archive.hold, "Other")
            until(lambda: sql.execute(waiting).rowcount)

        with fails("NOT_FOUND"):
            holding.result()
    assert archive.report(archive.done(started)) == {"Other": "DELETED"}


def test_a_waiting_elimination_can_be_cancelled(archive, sql):
    with jobs_held_back(archive, sql):
        CHANGES["hold"](archive)
        started = archive.start_elimination("File")
        until(lambda: ask(archive.client, "Get", started).progress.step == "waiting for changes")

        ended = archive.client.wait(ask(archive.client, "Cancel", started))

    assert (archive.report(ended), lock_state(archive).held) == ({"File": "NOT_REACHED"}, False)


def test_a_hold_waits_behind_no_audit_and_no_other_tenants_changes(
    archive, platform, connection, tenants, sql, stalls
):
    busy = Archive(Client(connection, tenant=next(tenants))).set_up()
    busy.ingest(unit("Series", due(2010)))
    access, edit = busy.client.access, pb.EditUnitsRequest(selection={"all": True})
    edit.content.update({"Tag": "x"})
    with (
        stalls.holding("LOCK access.register_lines"),
        Stalls(platform.postgres.url, sql, busy).before_purges(),
    ):
        backlog = [access.AuditArchive(pb.AuditArchiveRequest()).operation for _ in range(16)]
        backlog += [access.EditUnits(edit).operation for _ in range(16)]
        stalls.until_waiting(4)

        assert archive.hold("Series").outcome == OUTCOME_OK

    assert {busy.client.wait(each).outcome for each in backlog} == {OUTCOME_OK}
