import grpc
import pytest

from chartrier.errors import CallError
from chartrier.v1 import approval_pb2 as pb
from chartrier.v1.operation_pb2 import OUTCOME_KO, OUTCOME_OK, OUTCOME_WARNING
from chartrier.v1.selection_pb2 import Selection
from tests.elimination.procedure import (
    AGENCY,
    AUTHORITY,
    add_object,
    approve,
    decide,
    document,
    get_request,
    lines,
    preview,
    request_destruction,
    set_settings,
    start_request,
)
from tests.support.archive import ask, codes
from tests.support.units import due, file, rule, stated, unit


def require_approval(archive, setting):
    set_settings(archive, approval=f"APPROVAL_MODE_{setting}")


def stored_descriptions(sql, tenant):
    query = "SELECT salted_description FROM elimination.listed_units WHERE tenant = %s"
    return b"".join(row[0] or b"" for row in sql.execute(query, [tenant])).decode()


@pytest.mark.parametrize(
    ("setting", "waiting"),
    [("NEVER", []), ("WHEN_NEEDED", ["Marked"]), ("ALWAYS", ["Marked", "Plain"])],
)
def test_the_tenant_says_which_units_need_an_approval(archive, setting, waiting):
    needs = stated(None, "NeedAuthorization", "true")
    archive.ingest(unit("Plain", due(2010)), unit("Marked", due(2010), needs))
    require_approval(archive, setting)

    assert preview(archive).kept["approval_required"] == len(waiting)
    assert archive.eliminate() == {"Plain": "DELETED", "Marked": "DELETED"} | dict.fromkeys(
        waiting, "APPROVAL_REQUIRED"
    )
    if waiting:
        request = approve(archive, request_destruction(archive))
        report = archive.eliminate(Selection(), destruction_request_id=request)
        assert report == dict.fromkeys(waiting, "DELETED")


def test_a_setting_that_changes_during_an_elimination_is_honoured(archive, stalls):
    archive.ingest(*(unit(f"Invoice {n}", due(2010)) for n in range(3)))
    paused = stalls.stop_after("Invoice 0", "Pause")
    require_approval(archive, "ALWAYS")

    resumed = archive.done(ask(archive.client, "Resume", paused))

    assert archive.report(resumed)["Invoice 2"] == "APPROVAL_REQUIRED"


def test_a_list_holds_what_could_go_and_counts_a_shared_group_once(archive):
    shared = file("a.txt", b"1234\n")
    archive.ingest(
        unit("Folder", due(2010), unit("Held", rule("HOL-OPEN")), unit("Excluded")),
        unit("Invoice", due(2010), shared, StartDate="1999-03-04", EndDate="2000-05-06"),
        unit("Copy", due(2030), shared),
    )
    analysis = archive.analyse(date="2030-01-01")
    archive.lift("Held")

    made = archive.done(start_request(archive, analysis, excluded=["Excluded"]))

    assert (made.outcome, codes(made)) == (OUTCOME_WARNING, {"UNITS_LEFT_OUT"})
    request, listed = get_request(archive, made.id), lines(archive, made.id)
    assert (request.state, request.date) == (pb.APPROVAL_STATE_PENDING, "2030-01-01")
    assert (request.units, request.objects, request.bytes) == (2, 1, 5)
    assert set(listed) == {"Invoice", "Copy"}
    line = listed["Invoice"]
    assert (line.title, line.start_date, line.end_date) == ("Invoice", "1999-03-04", "2000-05-06")
    assert (line.rule_ids, line.due_date) == (["APP-10"], "2010-01-01")


def test_no_request_is_made_for_nothing(archive):
    archive.ingest(unit("Kept"))

    made = archive.done(start_request(archive, archive.analyse()), check=False)

    assert (made.outcome, codes(made)) == (OUTCOME_KO, {"NOTHING_TO_LIST"})
    listed = archive.client.approval.ListDestructionRequests(pb.ListDestructionRequestsRequest())
    assert not listed.destruction_requests


def test_every_agency_and_the_authority_must_approve_and_never_the_requester(archive):
    archive.ingest(unit("Ours", due(2010)))
    archive.ingest(unit("Theirs", due(2010)), agency="B")
    request = request_destruction(archive)
    digest = get_request(archive, request).digest

    for party, fields, outcome in [
        (AUTHORITY, {"user": "Local"}, OUTCOME_KO),
        (AUTHORITY, {"digest": "0" * 64}, OUTCOME_KO),
        (AUTHORITY, {"digest": digest.upper()}, OUTCOME_OK),
        (AUTHORITY, {"approved": False}, OUTCOME_KO),
        (AGENCY, {"originating_agency": "C"}, OUTCOME_KO),
        (AGENCY, {"originating_agency": "A", "user": "dave"}, OUTCOME_OK),
    ]:
        assert decide(archive, request, party, **fields).outcome == outcome, (party, fields)
    early = archive.client.wait(archive.start_elimination(destruction_request_id=request))
    assert (early.outcome, codes(early)) == (OUTCOME_KO, {"CHECK_APPROVAL"})

    assert decide(archive, request, AGENCY, originating_agency="B").subjects["digest"] == digest
    assert get_request(archive, request).state == pb.APPROVAL_STATE_APPROVED


def test_one_refusal_closes_the_request(archive):
    archive.ingest(unit("Invoice", due(2010)))
    request = request_destruction(archive)

    decide(archive, request, AGENCY, approved=False)

    assert decide(archive, request, AUTHORITY).outcome == OUTCOME_KO
    asked = pb.ListDestructionRequestsRequest(state=pb.APPROVAL_STATE_REFUSED)
    (refused,) = archive.client.approval.ListDestructionRequests(asked).destruction_requests
    assert refused.id == request
    assert codes(preview(archive, destruction_request_id=request)) == {"CHECK_APPROVAL"}


def test_an_elimination_under_an_approval_can_only_shrink_the_list(archive):
    archive.ingest(
        *(unit(title, due(2010), file()) for title in ("Goes", "Held", "Spared", "Unlisted")),
        unit("Folder", due(2010), unit("Grown", file())),
    )
    request = approve(archive, request_destruction(archive, excluded=["Unlisted"]))
    archive.hold("Held")
    add_object(archive, "Grown")
    narrowed = Selection(all=True, excluded_unit_ids=[archive.id("Spared")])

    foretold = preview(archive, narrowed, destruction_request_id=request)
    report = archive.eliminate(narrowed, destruction_request_id=request)

    assert report == {
        "Goes": "DELETED",
        "Held": "GLOBAL_STATUS_CONFLICT",
        "Grown": "CHANGED_SINCE_APPROVAL",
        "Folder": "NON_DESTROYABLE_HAS_CHILD_UNITS",
    }
    assert (foretold.selected, foretold.to_delete) == (4, 1)
    assert dict(foretold.kept) == {"conflict": 1, "changed_since_approval": 1, "has_children": 1}
    assert archive.eliminate(Selection(), destruction_request_id=request)["Spared"] == "DELETED"
    assert [each.units for each in get_request(archive, request).destructions] == [1, 1]


def test_a_list_that_was_altered_after_its_approval_is_not_acted_on(archive, sql):
    archive.ingest(unit("Listed", due(2010)), unit("Slipped in", due(2010)))
    request = approve(archive, request_destruction(archive, excluded=["Slipped in"]))
    swap = "UPDATE elimination.listed_units SET unit_id = %s WHERE request_id = %s"
    sql.execute(swap, [archive.id("Slipped in"), request])

    ended = archive.client.wait(archive.start_elimination(destruction_request_id=request))

    assert (ended.outcome, codes(ended)) == (OUTCOME_KO, {"CHECK_APPROVAL"})


def test_only_an_approved_list_keeps_the_title_of_a_destroyed_unit(archive, sql, tenant):
    archive.ingest(unit("Destroyed", due(2010), StartDate="1999-03-04"), unit("Stays", due(2010)))
    pending, refused, approved = (request_destruction(archive) for _ in range(3))
    decide(archive, refused, AUTHORITY, approved=False)
    approve(archive, approved)

    archive.eliminate("Destroyed", destruction_request_id=approved)

    for request in (pending, refused):
        gone, stays = lines(archive, request).values()
        assert (gone.gone, gone.title, gone.start_date, stays.title) == (True, "", "", "Stays")
    kept = lines(archive, approved)["Destroyed"]
    assert (kept.gone, kept.title) == (True, "Destroyed")
    assert stored_descriptions(sql, tenant).count("Destroyed") == 1
    report = archive.eliminate(Selection(), destruction_request_id=approved)
    assert report == {"Stays": "DELETED"}


def test_a_list_certifies_only_what_went_under_it_and_outlives_a_line(archive):
    archive.ingest(unit("Destroyed", due(2010)), unit("Stays", due(2010)))
    pending, approved = request_destruction(archive), approve(archive, request_destruction(archive))

    archive.eliminate("Destroyed")

    line = lines(archive, approved)["Destroyed"]
    assert (line.gone, line.title, line.elimination_id) == (True, "Destroyed", "")
    report = archive.eliminate(Selection(), destruction_request_id=approve(archive, pending))
    assert report == {"Stays": "DELETED"}


def test_titles_are_erased_even_if_the_worker_never_hears_of_the_purge(
    archive, stalls, sql, tenant
):
    archive.ingest(*(unit(f"Invoice {n}", due(2010)) for n in range(3)))
    request_destruction(archive)
    with stalls.advisory("destruction lists"):
        started = archive.start_elimination()
        stalls.until_waiting()
        ask(archive.client, "Cancel", started)
        sql.execute("SELECT pg_terminate_backend(pid, 5000) FROM pg_locks WHERE NOT granted")

    assert codes(archive.client.wait(started)) == {"CANCELLED"}
    stored = stored_descriptions(sql, tenant)
    assert [f"Invoice {n}" in stored for n in range(3)] == [False, False, True]


def test_a_unit_destroyed_while_its_list_is_drawn_up_leaves_no_title(archive, stalls, sql, tenant):
    archive.ingest(unit("Destroyed", due(2010)), unit("Stays", due(2010)))
    analysis = archive.analyse()
    with stalls.advisory("destruction lists"):
        drafting = start_request(archive, analysis)
        stalls.until_waiting()
        archive.eliminate("Destroyed")

    assert set(lines(archive, archive.done(drafting).id)) == {"Stays"}
    assert "Destroyed" not in stored_descriptions(sql, tenant)


def test_a_contract_hides_the_requests_that_were_not_made_under_it(archive):
    archive.ingest(unit("Invoice", due(2010)))
    request = request_destruction(archive)
    clerk = archive.under_contract(WritingPermission=True)

    for attempt in (
        lambda: get_request(clerk, request),
        lambda: lines(clerk, request),
        lambda: clerk.start_elimination(destruction_request_id=request),
    ):
        with pytest.raises(CallError) as refusal:
            attempt()
        assert refusal.value.code is grpc.StatusCode.NOT_FOUND
    assert get_request(archive, request_destruction(clerk)).units == 1


def test_a_list_longer_than_one_call_to_access_has_every_line(archive):
    titles = [f"Invoice {number}" for number in range(2100)]
    archive.ingest(*(unit(title) for title in titles), defaults=[due(2010)])

    made = archive.done(start_request(archive, archive.analyse(threshold=len(titles))))

    table = document(archive, made.id, "CSV").decode().splitlines()
    assert [line.split(";")[2] for line in table[1:]] == titles
