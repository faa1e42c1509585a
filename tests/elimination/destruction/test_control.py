"""Pauses, cancels, failures and takeovers. Each batch holds two invoices, in order."""

import signal
from collections import Counter

import pytest

from chartrier.client import Client
from chartrier.local.platform import HOST, free_ports
from chartrier.v1 import access_pb2, referential_pb2
from chartrier.v1 import operation_pb2 as pb
from tests.elimination.stalls import lock_state
from tests.support.archive import Archive, ask, codes
from tests.support.platforms import kill, logged, start, until
from tests.support.units import due, file, unit

TITLES = [f"Invoice {number}" for number in range(1, 7)]


@pytest.fixture(autouse=True)
def invoices(archive):
    archive.ingest(*(unit(title, due(2010), file()) for title in TITLES))
    archive.units()


def statuses(archive, operation):
    report = archive.report(operation)
    return [report[title] for title in TITLES]


def test_a_paused_elimination_keeps_the_lock_and_honours_what_changed_meanwhile(archive, stalls):
    paused = stalls.stop_after("Invoice 1", "Pause")
    assert paused.state == pb.OPERATION_STATE_PAUSED
    assert archive.titles() == set(TITLES[2:])
    assert lock_state(archive).holder.operation_id == paused.id

    archive.hold("Invoice 3")
    archive.ingest(unit("Newcomer", due(2010)))
    resumed = archive.done(ask(archive.client, "Resume", paused))

    assert (
        statuses(archive, resumed) == ["DELETED"] * 2 + ["GLOBAL_STATUS_CONFLICT"] + ["DELETED"] * 3
    )
    assert archive.titles() == {"Invoice 3", "Newcomer"}
    assert not lock_state(archive).held


@pytest.mark.parametrize("first", ["Pause", "Cancel"])
def test_a_cancelled_elimination_reports_exactly_what_it_did(archive, stalls, first):
    stopped = stalls.stop_after("Invoice 3", first)
    if first == "Pause":
        stopped = archive.client.wait(ask(archive.client, "Cancel", stopped))

    assert (stopped.outcome, codes(stopped)) == (pb.OUTCOME_KO, {"CANCELLED"})
    assert statuses(archive, stopped) == ["DELETED"] * 4 + ["NOT_REACHED"] * 2
    assert stopped.counts["object_groups_deleted"] == 4
    assert archive.titles() == set(TITLES[4:])
    assert not lock_state(archive).held


def test_a_hold_that_lands_between_the_judging_and_the_purge_is_honoured(archive, stalls):
    hold = access_pb2.PlaceHoldRequest(selection=archive.select("Invoice 1"), rule_id="HOL-OPEN")
    with stalls.before_purges():
        archive.client.access.PlaceHold(hold)
        stalls.until_waiting(1)
        started = archive.start_elimination()
        stalls.until_waiting(2)

    assert statuses(archive, archive.done(started)) == ["GLOBAL_STATUS_CONFLICT"] + ["DELETED"] * 5


def test_a_failure_frees_the_lock_and_resuming_takes_it_again(archive, stalls):
    with stalls.failing_to_delete("Invoice 3"):
        failed = archive.client.wait(archive.start_elimination())
    assert failed.outcome == pb.OUTCOME_FATAL
    assert not lock_state(archive).held

    assert archive.eliminate("Invoice 6") == {"Invoice 6": "DELETED"}
    resumed = archive.done(ask(archive.client, "Resume", failed))

    assert statuses(archive, resumed) == ["DELETED"] * 5 + ["ALREADY_GONE"]


@pytest.mark.parametrize(
    ("wish", "code"), [("Resume", "CHECK_CONCURRENT_WORKFLOW_LOCK"), ("Cancel", "CANCELLED")]
)
def test_a_failed_elimination_that_finds_the_lock_taken_still_reports(archive, stalls, wish, code):
    with stalls.failing_to_delete("Invoice 3"):
        failed = archive.client.wait(archive.start_elimination())
    other = stalls.stop_after("Invoice 3", "Pause")

    ended = archive.client.wait(ask(archive.client, wish, failed))

    assert (ended.outcome, codes(ended)) == (pb.OUTCOME_KO, {code})
    assert statuses(archive, ended) == ["DELETED"] * 2 + ["NOT_REACHED"] * 4
    assert lock_state(archive).holder.operation_id == other.id
    assert archive.done(ask(archive.client, "Resume", other)).outcome == pb.OUTCOME_OK


def test_the_lock_is_freed_on_a_failure_even_while_access_is_down(archive, stalls, platform):
    paused = stalls.stop_after("Invoice 1", "Pause")
    kill(platform, "access")
    try:
        failed = archive.client.wait(ask(archive.client, "Resume", paused))
        assert failed.outcome == pb.OUTCOME_FATAL
        assert not lock_state(archive).held
    finally:
        start(platform, "access")

    until(
        lambda: archive.client.wait(ask(archive.client, "Resume", paused)).outcome == pb.OUTCOME_OK
    )
    assert statuses(archive, paused) == ["DELETED"] * 6


def test_a_second_replica_finishes_for_a_stalled_one_with_one_exact_report(
    archive, stalls, platform, connection
):
    address, first = f"{HOST}:{free_ports()}", platform.processes["elimination"]
    elsewhere = type(connection)(dict(platform.addresses, elimination=address))
    through_second = Archive(Client(elsewhere, tenant=archive.client.tenant), archive._ids)
    try:
        # The purge of the second batch commits, and the worker that asked for it never hears.
        with stalls.inside_the_purge_of("Invoice 3"):
            started = archive.start_elimination()
            stalls.until_waiting()
            first.send(signal.SIGSTOP)
            second = platform.launch(
                "elimination",
                "second",
                CHARTRIER_LISTEN=address,
                CHARTRIER_WORKER_TIMEOUT_SECONDS="2",
            )
        platform.wait_for("second")
        finished = through_second.done(started)
    finally:
        first.send(signal.SIGCONT)
        elsewhere.close()
    second.send(signal.SIGTERM)
    until(lambda: started.id in logged(first, "operation taken over"))
    second.wait()

    assert finished.outcome == pb.OUTCOME_OK
    assert archive.client.wait(started) == finished
    entries = Counter((bool(e.unit_id), e.status) for e in archive.client.report(started.id))
    assert entries == {(True, pb.REPORT_STATUS_DELETED): 6, (False, pb.REPORT_STATUS_DELETED): 6}
    assert archive.register() == {"A": (0, 0, 0, 0)}
    assert not lock_state(archive).held


@pytest.mark.parametrize(
    "terms",
    [{"active": False}, {"may_write": False}, {"every_agency": False}],
    ids=["withdrawn", "read-only", "narrowed"],
)
def test_an_elimination_that_its_contract_no_longer_allows_stops_and_reports(
    archive, stalls, terms
):
    clerk = archive.under_contract(WritingPermission=True)
    with stalls.inside_the_purge_of("Invoice 1"):
        started = clerk.start_elimination()
        stalls.until_waiting()
        ask(archive.client, "Pause", started)
    archive.client.wait(started)
    withdrawal = referential_pb2.UpdateAccessContractRequest(
        contract={"id": started.access_contract_id, **terms}, update_mask={"paths": list(terms)}
    )
    archive.done(archive.client.referential.UpdateAccessContract(withdrawal).operation)

    ended = archive.client.wait(ask(archive.client, "Resume", started))

    assert (ended.outcome, codes(ended)) == (pb.OUTCOME_KO, {"CHECK_SELECTION"})
    assert statuses(archive, ended) == ["DELETED"] * 2 + ["NOT_REACHED"] * 4
    assert not lock_state(archive).held
