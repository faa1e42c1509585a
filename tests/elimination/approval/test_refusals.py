"""A refusal binds, whatever comes after it, until a later request is approved."""

import pytest

from chartrier.v1 import approval_pb2 as pb
from chartrier.v1.elimination_pb2 import OBSTACLE_TYPE_REFUSED, ExplainUnitRequest
from chartrier.v1.operation_pb2 import OUTCOME_KO, OUTCOME_OK
from tests.elimination.procedure import (
    AGENCY,
    AUTHORITY,
    approve,
    decide,
    document,
    eliminate_under,
    get_request,
    lines,
    preview,
    request_destruction,
    set_settings,
    start_decision,
    start_request,
    withdraw,
)
from tests.support.archive import codes, set_authorization
from tests.support.errors import fails
from tests.support.units import due, needs_authorization, unit


def refuse(archive, request, party=AUTHORITY):
    assert decide(archive, request, party, user="carol", approved=False).outcome == OUTCOME_OK
    return request


@pytest.mark.parametrize("party", [AGENCY, AUTHORITY])
def test_a_refused_unit_stays_on_default_settings(archive, party):
    archive.ingest(unit("Folder", due(2010), unit("Refused")), unit("Unlisted", due(2010)))
    refuse(archive, request_destruction(archive, excluded=["Folder", "Unlisted"]), party)

    assert dict(preview(archive).kept) == {"refused": 1, "has_children": 1}
    assert archive.eliminate() == {
        "Refused": "REFUSED",
        "Folder": "NON_DESTROYABLE_HAS_CHILD_UNITS",
        "Unlisted": "DELETED",
    }
    for title, below in (("Refused", []), ("Folder", ["Refused"])):
        why = archive.client.elimination.ExplainUnit(ExplainUnitRequest(unit_id=archive.id(title)))
        (obstacle,) = why.obstacles
        assert (obstacle.type, "a refusal keeps it" in why.summary) == (OBSTACLE_TYPE_REFUSED, True)
        assert [each.title for each in obstacle.descendants] == below


def test_no_edit_move_or_setting_gets_round_a_refusal(archive):
    files = [unit(title) for title in ("Edited", "Moved", "Untouched")]
    archive.ingest(unit("Series", due(2010), needs_authorization(), *files), unit("Out", due(2010)))
    set_settings(archive, approval="APPROVAL_MODE_WHEN_NEEDED")
    refuse(archive, request_destruction(archive, excluded=["Out"]))

    archive.edit("Edited", management=set_authorization("false"))
    archive.move("Moved", source="Series", to="Out")
    set_settings(archive, approval="APPROVAL_MODE_NEVER")

    assert archive.eliminate("Edited", "Moved", "Untouched") == dict.fromkeys(
        ("Edited", "Moved", "Untouched"), "REFUSED"
    )


def test_only_a_later_request_approved_after_the_refusal_lets_the_unit_go(archive):
    archive.ingest(unit("Invoice", due(2010)))
    older, refused, approved_too_soon, later = (request_destruction(archive) for _ in range(4))
    approve(archive, approved_too_soon)
    decide(archive, later, AGENCY)
    refuse(archive, refused)
    approve(archive, older)
    decide(archive, later, AUTHORITY, user="carol")

    assert eliminate_under(archive, older) == {"Invoice": "REFUSED"}
    assert eliminate_under(archive, approved_too_soon) == {"Invoice": "REFUSED"}
    assert archive.eliminate() == {"Invoice": "REFUSED"}
    assert eliminate_under(archive, later) == {"Invoice": "DELETED"}


def test_a_new_request_says_that_its_units_were_refused_before(archive):
    archive.ingest(unit("Refused", due(2010)), unit("New", due(2010)))
    refuse(archive, request_destruction(archive, excluded=["New"]))

    made = archive.done(start_request(archive, archive.analyse()))

    assert (made.counts["units"], made.counts["refused_before"]) == (2, 1)
    assert codes(made) == {"UNITS_REFUSED_BEFORE"}


def test_a_pending_request_is_counted_and_a_withdrawn_one_blocks_nothing(archive):
    archive.ingest(unit("Listed", due(2010)), unit("Unlisted", due(2010)))
    request = request_destruction(archive, excluded=["Unlisted"])
    assert (preview(archive).to_delete, preview(archive).on_pending_request) == (2, 1)

    assert codes(withdraw(archive, request, user="bob")) == {"CHECK_WITHDRAWAL"}
    assert withdraw(archive, request).outcome == OUTCOME_OK

    assert get_request(archive, request).state == pb.APPROVAL_STATE_WITHDRAWN
    assert decide(archive, request, AGENCY).outcome == OUTCOME_KO
    assert codes(preview(archive, destruction_request_id=request)) == {"CHECK_APPROVAL"}
    assert preview(archive).on_pending_request == 0
    assert set(archive.eliminate().values()) == {"DELETED"}


def test_a_refusal_cannot_be_withdrawn_whole_or_in_part(archive):
    archive.ingest(*(unit(title, due(2010)) for title in ("Whole", "Line", "Free")))
    whole = refuse(archive, request_destruction(archive, excluded=["Line", "Free"]))
    part = request_destruction(archive, excluded=["Whole"])
    decide(archive, part, AGENCY, but=["Line"])

    assert [withdraw(archive, each).outcome for each in (whole, part)] == [OUTCOME_KO, OUTCOME_OK]
    assert archive.eliminate() == {"Whole": "REFUSED", "Line": "REFUSED", "Free": "DELETED"}


def test_the_lines_left_out_of_an_approval_count_as_refused(archive):
    archive.ingest(unit("Ours", due(2010)), unit("Goes", due(2010)), unit("Rare", due(2010)))
    archive.ingest(unit("Theirs", due(2010)), unit("Unlisted", due(2010)), agency="B")
    request = request_destruction(archive, excluded=["Unlisted"])
    for title in ("Theirs", "Unlisted"):
        wrong = decide(archive, request, AGENCY, originating_agency="A", but=[title])
        assert (wrong.outcome, wrong.findings[0].place.field) == (OUTCOME_KO, "refused_unit_ids")
    with fails("INVALID_ARGUMENT", "refused_unit_ids"):
        decide(archive, request, AGENCY, approved=False, but=["Ours"])

    decided = decide(archive, request, AGENCY, but=["Ours"])
    decide(archive, request, AUTHORITY, user="carol", but=["Rare", "Ours"])

    assert archive.report(decided) == {"Ours": "REFUSED"}
    asked = get_request(archive, request)
    assert asked.state == pb.APPROVAL_STATE_APPROVED
    assert {d.originating_agency: d.refused_units for d in asked.decisions} == {
        "A": 1,
        "B": 0,
        "": 2,
    }
    assert {t for t, line in lines(archive, request).items() if line.refused} == {"Ours", "Rare"}
    assert document(archive, request, "LIST").count(b"(refused, to be kept)") == 2
    stay = {"Ours": "REFUSED", "Rare": "REFUSED"}
    assert eliminate_under(archive, request) == stay | {"Goes": "DELETED", "Theirs": "DELETED"}
    assert archive.eliminate("Ours", "Rare") == stay
    again = approve(archive, request_destruction(archive, excluded=["Rare", "Unlisted"]))
    assert eliminate_under(archive, again) == {"Ours": "DELETED"}


def test_a_refusal_shuts_out_a_purge_that_was_judged_before_it(archive, stalls):
    archive.ingest(unit("Invoice", due(2010)))
    request = request_destruction(archive)

    with stalls.before_purges():
        started = archive.start_elimination()
        stalls.until_waiting()
        refuse(archive, request)

    assert archive.report(archive.done(started)) == {"Invoice": "REFUSED"}


def test_a_refusal_that_is_accepted_binds_before_it_has_ended(archive, stalls):
    archive.ingest(unit("Invoice", due(2010)))
    request = request_destruction(archive)
    with stalls.advisory("destruction lists"):
        refusing = start_decision(archive, request, AUTHORITY, approved=False)
        stalls.until_waiting()

        assert archive.eliminate() == {"Invoice": "REFUSED"}

    assert archive.done(refusing).outcome == OUTCOME_OK
