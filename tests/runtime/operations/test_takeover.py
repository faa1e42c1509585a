"""An operation outlives the replica that runs it."""

import signal
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from chartrier.runtime.operations.attempts import CRASHES_ALLOWED
from chartrier.v1 import operation_pb2 as pb
from tests.support.platforms import until

QUICK = {"CHARTRIER_WORKER_TIMEOUT_SECONDS": "1.5"}


def test_a_draining_replica_hands_its_operation_over_without_waiting_for_a_timeout(own_stage):
    patient = {"CHARTRIER_WORKER_TIMEOUT_SECONDS": "3600"}
    first = own_stage.launch(0, **patient)
    cue = own_stage.start_waiting()
    second = own_stage.launch(1, **patient)

    first.send(signal.SIGTERM)
    until(lambda: not first.is_running)
    cue.order("finish")

    assert cue.wait().counts["worker"] == second.pid
    assert '"stopped"' in first.log.read_text()


@pytest.mark.production
def test_a_frozen_replica_is_replaced_and_changes_nothing_when_it_wakes(own_stage):
    # Frozen in the middle of a write, it keeps the row until PostgreSQL ends its session.
    first = own_stage.launch(0, **QUICK, CHARTRIER_IDLE_TRANSACTION_SECONDS="3")
    cue = own_stage.start_waiting()
    second = own_stage.launch(1, **QUICK)

    first.send(signal.SIGSTOP)
    until(lambda: second.pid in cue.runs)
    cue.order("finish")
    until(lambda: '"operation completed"' in second.log.read_text())
    first.send(signal.SIGCONT)
    until(lambda: '"operation interrupted"' in first.log.read_text())

    assert cue.wait().counts["worker"] == second.pid
    verified = own_stage.client.operations("access").VerifyLogbook(pb.VerifyLogbookRequest())
    assert (verified.head.sequence, verified.findings) == (1, [])


@pytest.mark.production
def test_an_operation_that_keeps_killing_its_worker_ends_fatal(own_stage):
    first = own_stage.launch(0)
    cue = own_stage.start_waiting()
    with psycopg.connect(own_stage.url) as database:
        database.execute("UPDATE access.operations SET crashes = %s", [CRASHES_ALLOWED])

    cue.order("crash")
    until(lambda: not first.is_running)
    second = own_stage.launch(1, **QUICK)

    failed = cue.wait()
    assert failed.outcome == pb.OUTCOME_FATAL
    assert "Its worker was lost 6 times" in failed.findings[0].message
    assert second.is_running


def test_work_goes_on_after_the_database_drops_every_connection(own_stage):
    own_stage.launch(0, **QUICK)
    cue = own_stage.start_waiting()

    with psycopg.connect(own_stage.url) as database:
        # Between two transactions the job could miss it all, if a chore renewed the pool first.
        database.execute("SELECT FROM access.operations FOR UPDATE")
        blocked = """SELECT FROM pg_locks
                     WHERE NOT granted AND pg_backend_pid() = ANY(pg_blocking_pids(pid))"""
        until(lambda: database.execute(blocked).rowcount)
        database.execute(
            """SELECT pg_terminate_backend(pid) FROM pg_stat_activity
               WHERE datname = current_database() AND pid <> pg_backend_pid()"""
        )
    until(lambda: len(cue.runs) > 1)
    cue.order("finish")

    assert cue.wait().outcome == pb.OUTCOME_OK


@pytest.mark.production
def test_no_call_fails_while_a_busy_replica_drains(own_stage):
    leaving = own_stage.launch(0)
    own_stage.launch(1)
    logbook, answered = own_stage.client.operations("access"), []

    def keep_calling():
        while leaving.is_running:
            answered.append(logbook.ListOperations(pb.ListOperationsRequest()))

    with ThreadPoolExecutor(16) as pool:
        callers = [pool.submit(keep_calling) for _ in range(16)]
        try:
            until(lambda: len(answered) > 200)
        finally:
            leaving.send(signal.SIGTERM)

    assert [caller.exception() for caller in callers] == [None] * 16
