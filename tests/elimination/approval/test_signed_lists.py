"""An approval covers what was signed, by those who may sign, and the logbook vouches for it."""

import pytest

from chartrier.v1 import approval_pb2 as pb
from chartrier.v1.operation_pb2 import OUTCOME_KO, OUTCOME_OK, OUTCOME_WARNING, VerifyLogbookRequest
from chartrier.v1.referential_pb2 import UpdateTenantSettingsRequest
from chartrier.v1.selection_pb2 import Selection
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
)
from tests.support.archive import change_rule, codes
from tests.support.errors import fails
from tests.support.units import due, rule, then, under, unit

CHANGES = {
    "another rule": lambda archive: archive.edit(
        "Series", management=change_rule("APP-10", new_rule_id="APP-0")
    ),
    "an earlier start": lambda archive: archive.edit(
        "Series", management=change_rule("APP-10", start_date="1990-01-01")
    ),
    "a shorter duration": lambda archive: archive.import_rules({"APP-10": "90,DAY"}),
    "a move": lambda archive: archive.move("Invoice", source="Series", to="Old"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_unit_that_is_no_longer_as_its_line_says_stays(archive, change):
    series = unit("Series", rule("APP-10", "2020-01-01"), then("Destroy"), unit("Invoice"))
    archive.ingest(
        series, unit("Old", due(2010)), unit("Same", rule("APP-5", "2000-01-01"), then("Destroy"))
    )
    request = approve(
        archive, request_destruction(archive, "2999-01-01", excluded=["Series", "Old"])
    )

    CHANGES[change](archive)

    foretold = preview(archive, Selection(), destruction_request_id=request)
    assert dict(foretold.kept) == {"changed_since_approval": 1}
    report = eliminate_under(archive, request)
    assert report == {"Invoice": "CHANGED_SINCE_APPROVAL", "Same": "DELETED"}
    assert b"Invoice" not in document(archive, request, "CERTIFICATE")


def readings(seen, request):
    decision = pb.RecordDecisionRequest(
        destruction_request_id=request, party=pb.PARTY_CONTROL_AUTHORITY, approved=True
    )
    withdrawal = pb.WithdrawRequestRequest(destruction_request_id=request)
    return [
        lambda: get_request(seen, request),
        lambda: lines(seen, request),
        lambda: document(seen, request, "CSV"),
        lambda: seen.client.approval.RecordDecision(decision),
        lambda: seen.client.approval.WithdrawRequest(withdrawal),
    ]


def listed(seen):
    asked = pb.ListDestructionRequestsRequest()
    return [r.id for r in seen.client.approval.ListDestructionRequests(asked).destruction_requests]


def test_a_request_closes_with_its_contract(archive):
    archive.ingest(unit("Secret", due(2010)), unit("Plain", due(2010)))
    clerk = archive.under_contract(WritingPermission=True)
    whole, plain = request_destruction(clerk), request_destruction(clerk, excluded=["Secret"])

    archive.update_contract(clerk, excluded_root_unit_ids=[archive.id("Secret")])
    for read in readings(clerk, whole):
        with fails("NOT_FOUND"):
            read()
    assert (listed(clerk), set(lines(clerk, plain))) == ([plain], {"Plain"})

    archive.update_contract(clerk, active=False)
    for read in [*readings(clerk, plain), lambda: listed(clerk)]:
        with fails("PERMISSION_DENIED"):
            read()
    assert listed(archive) == [plain, whole]


def test_the_titles_of_destroyed_units_close_when_the_contract_narrows_and_not_when_it_widens(
    archive,
):
    archive.ingest(unit("Invoice", due(2010)))
    clerk = archive.under_contract(WritingPermission=True, OriginatingAgencies=["A"])
    request = approve(archive, request_destruction(clerk))
    eliminate_under(clerk, request)

    archive.update_contract(clerk, agencies=["A", "B"])
    assert b"Invoice" in document(clerk, request, "CERTIFICATE")
    archive.update_contract(clerk, agencies=["B"])
    with fails("NOT_FOUND"):
        document(clerk, request, "CERTIFICATE")


def test_the_contract_is_checked_again_when_the_decision_runs(archive, stalls):
    archive.ingest(unit("Invoice", due(2010)))
    clerk = archive.under_contract(WritingPermission=True)
    first, second = request_destruction(archive), request_destruction(clerk)
    with stalls.advisory("destruction lists"):
        ahead = start_decision(archive, first, AGENCY)
        stalls.until_waiting()
        queued = start_decision(clerk, second, AGENCY)
        archive.update_contract(clerk, active=False)

    archive.done(ahead)
    assert codes(archive.client.wait(queued)) == {"CHECK_DECISION"}
    assert not get_request(archive, second).decisions


def test_one_caller_on_both_sides_is_a_warning_unless_the_tenant_forbids_it(archive):
    archive.ingest(unit("Invoice", due(2010)))
    allowed, forbidden = request_destruction(archive), request_destruction(archive)
    for request in (allowed, forbidden):
        assert decide(archive, request, AGENCY).outcome == OUTCOME_OK

    both = decide(archive, allowed, AUTHORITY, user="Bob")
    assert (both.outcome, codes(both)) == (OUTCOME_WARNING, {"SAME_APPROVER"})

    set_settings(archive, separate_approvers=True)
    everything = UpdateTenantSettingsRequest(
        settings={"approval": "APPROVAL_MODE_ALWAYS"}, update_mask={"paths": ["*"]}
    )
    archive.done(archive.client.referential.UpdateTenantSettings(everything).operation)
    both = decide(archive, forbidden, AUTHORITY)
    assert (both.outcome, codes(both)) == (OUTCOME_KO, {"SAME_APPROVER"})
    assert decide(archive, forbidden, AUTHORITY, approved=False).outcome == OUTCOME_WARNING


def test_an_agency_with_a_say_in_units_that_it_does_not_own_is_shown(archive):
    archive.ingest(unit("Plan", due(2010)), agency="B")
    archive.ingest(unit("Ours", rule("APP-5", "2000-01-01"), then("Destroy")))
    archive.ingest(unit("Invoice", under("Plan"), under("Ours")))
    request = request_destruction(archive, excluded=["Plan", "Ours"])

    (other,) = get_request(archive, request).other_agencies

    assert (other.originating_agency, other.name, other.units) == ("B", "Agency B", 1)
    assert lines(archive, request)["Invoice"].other_agencies == ["B"]
    assert b"Agency B (B)" in document(archive, request, "LIST")


def faults(archive):
    return codes(archive.client.operations("elimination").VerifyLogbook(VerifyLogbookRequest()))


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE destruction_requests SET state = 'APPROVED'",
        "UPDATE decisions SET approved = true",
        "DELETE FROM decisions",
        'UPDATE operations SET subjects = subjects || \'{"decision": "APPROVED"}\'',
    ],
)
def test_a_refusal_rewritten_in_the_tables_destroys_nothing_and_shows(
    archive, sql, tenant, statement
):
    archive.ingest(unit("Invoice", due(2010)))
    request = request_destruction(archive)
    decide(archive, request, AUTHORITY, approved=False)
    assert not faults(archive)

    sql.execute(f"SET search_path = elimination; {statement} WHERE tenant = {tenant}")

    ended = archive.client.wait(archive.start_elimination(destruction_request_id=request))
    assert (ended.outcome, codes(ended)) == (OUTCOME_KO, {"CHECK_APPROVAL"})
    assert "REQUEST_ALTERED" in faults(archive)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE destruction_requests SET reason = 'Another'",
        "UPDATE listed_agencies SET name = 'Another'",
        "UPDATE listed_units SET due_date = '2000-01-01'",
        'UPDATE listed_units SET salted_description = \'["", "Another", "", ""]\'',
        "UPDATE listed_units SET elimination_id = NULL",
        "UPDATE decisions SET reference = 'Another'",
        "DELETE FROM refused_lines",
        "DELETE FROM destruction_requests",
    ],
)
def test_verify_covers_a_request_its_list_its_decisions_and_its_certificate(
    archive, sql, tenant, statement
):
    archive.ingest(unit("Goes", due(2010)), unit("Stays", due(2010)))
    request = request_destruction(archive, reason="Due")
    decide(archive, request, AGENCY, but=["Stays"])
    decide(archive, request, AUTHORITY, user="carol")
    eliminate_under(archive, request)
    assert not faults(archive)

    sql.execute(f"SET search_path = elimination; {statement} WHERE tenant = {tenant}")

    assert faults(archive) == {"REQUEST_ALTERED"}
