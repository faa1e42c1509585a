import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from chartrier.client import CallError, Client, pages
from chartrier.v1 import operation_pb2 as pb
from tests.runtime.rehearsal import ARCHIVE_TEXT, REPORT_LENGTH
from tests.support.platforms import until


def ending(operation):
    return operation.state, operation.outcome, [finding.code for finding in operation.findings]


DONE = (pb.OPERATION_STATE_COMPLETED, pb.OUTCOME_OK, [])
CANCELLED = (pb.OPERATION_STATE_COMPLETED, pb.OUTCOME_KO, ["CANCELLED"])
PAUSED = (pb.OPERATION_STATE_PAUSED, pb.OUTCOME_UNSPECIFIED, [])
FATAL = (pb.OPERATION_STATE_PAUSED, pb.OUTCOME_FATAL, ["TECHNICAL_FAILURE"])


def test_an_operation_completes_with_its_caller_and_its_whole_report(stage):
    operation = stage.start("report").wait()

    assert (ending(operation), operation.caller) == (DONE, "ann")
    assert [int(entry.unit_id) for entry in stage.client.report(operation.id)] == [
        *range(REPORT_LENGTH)
    ]


def test_a_business_refusal_ends_ko_with_its_findings(stage):
    operation = stage.start("refuse").wait()

    assert ending(operation) == (pb.OPERATION_STATE_COMPLETED, pb.OUTCOME_KO, ["NOT_TODAY"])


def test_a_watcher_sees_progress_and_then_the_end(stage):
    cue = stage.start("wait")
    changes = stage.client.watch(cue.id)

    assert any(operation.progress.step == "waiting" for operation in changes)
    cue.order("finish")
    assert ending(list(changes)[-1]) == DONE


def test_racing_requests_with_one_id_are_one_operation(stage):
    (stage.folder / "raced").write_text("finish")
    with ThreadPoolExecutor(8) as pool:
        cues = list(pool.map(lambda _: stage.start("finish", "r-1", "raced"), range(8)))

    assert len({cue.id for cue in cues}) == 1
    assert ending(cues[0].wait()) == DONE
    assert stage.start("finish", "r-1", "raced").id == cues[0].id
    assert len(cues[0].runs) == 1


@pytest.mark.parametrize("change", [{"name": "other"}, {"caller": "bob"}])
def test_a_request_id_cannot_serve_another_request_or_caller(stage, change):
    stage.start("finish", "r-1", "first")

    with pytest.raises(CallError) as refusal:
        stage.start("finish", "r-1", **{"name": "first"} | change)

    assert refusal.value.reason == "REQUEST_ID_REUSED"


def test_each_tenant_has_its_own_request_ids_and_operations(stage, tenants):
    first = stage.start("finish", "r-1", "twice")
    stage.tenant = next(tenants)

    assert stage.start("finish", "r-1", "twice").id != first.id
    with pytest.raises(CallError, match="no operation"):
        first.ask("Get")


def test_a_paused_operation_goes_on_when_it_is_resumed(stage):
    cue = stage.start_waiting()

    cue.ask("Pause")
    assert ending(cue.wait()) == PAUSED
    cue.order("finish")
    cue.ask("Resume")

    assert ending(cue.wait()) == DONE
    assert len(cue.runs) == 2


@pytest.mark.parametrize("paused_first", [False, True])
def test_a_cancelled_operation_ends_ko(stage, paused_first):
    cue = stage.start_waiting()
    if paused_first:
        cue.ask("Pause")
        cue.wait()

    cue.ask("Cancel")

    assert ending(cue.wait()) == CANCELLED


@pytest.mark.parametrize("verb", ["Pause", "Resume", "Cancel"])
def test_a_completed_operation_cannot_be_steered(stage, verb):
    cue = stage.start("finish")
    cue.wait()

    with pytest.raises(CallError, match="has completed"):
        cue.ask(verb)


def test_a_report_is_not_given_before_the_end(stage):
    cue = stage.start_waiting()

    with pytest.raises(CallError, match="not completed"):
        list(stage.client.report(cue.id))
    cue.order("finish")


def test_a_technical_failure_is_fatal_lets_go_and_can_be_resumed(stage):
    cue = stage.start("break")

    failed = cue.wait()
    assert ending(failed) == FATAL
    assert ARCHIVE_TEXT not in str(failed)
    assert cue.file.with_suffix(".released").exists()

    cue.order("finish")
    cue.ask("Resume")
    assert ending(cue.wait()) == DONE


def test_a_short_outage_is_waited_out(stage):
    cue = stage.start("outage")
    until(lambda: len(cue.runs) > 1)

    cue.order("finish")

    assert ending(cue.wait()) == DONE


def test_a_long_outage_is_fatal_and_says_what_was_out(stage):
    failed = stage.start("outage").wait()

    assert ending(failed) == FATAL
    assert "The neighbour does not answer" in failed.findings[0].message


def listed(client: Client, **request):
    method = client.operations("access").ListOperations
    return list(pages(method, pb.ListOperationsRequest(**request)))


def test_pages_give_each_operation_once_newest_first(stage):
    ids = [stage.start(order).wait().id for order in ["finish", "refuse"] * 3]

    found = [[each.id for each in page.operations] for page in listed(stage.client, page_size=3)]

    assert found == [ids[:2:-1], ids[2::-1]]
    (refused,) = listed(stage.client, outcome=pb.OUTCOME_KO)
    assert [operation.id for operation in refused.operations] == ids[::-2]


def test_a_page_token_serves_only_its_own_list(stage):
    for _ in range(2):
        stage.start("finish")
    token = listed(stage.client, page_size=1)[0].next_page_token

    for request in (
        {"page_token": token, "outcome": pb.OUTCOME_KO},
        {"page_token": token[:-4]},
        {"page_token": "é"},
    ):
        with pytest.raises(CallError, match="page_token: This token is not from this list"):
            listed(stage.client, **request)


@pytest.mark.production
def test_a_replica_runs_as_many_operations_at_once_as_it_is_told(own_stage):
    # One more than the most threads that asyncio provides unasked.
    jobs = min(32, os.cpu_count() + 4) + 1
    own_stage.launch(CHARTRIER_CONCURRENT_JOBS=str(jobs))

    cues = [own_stage.start("wait") for _ in range(jobs)]

    until(lambda: all(cue.runs for cue in cues), 30)
