"""What grants mean for transfers, reading and approvals."""

import pytest

from chartrier.client import CallError
from chartrier.v1 import approval_pb2
from chartrier.v1.operation_pb2 import OUTCOME_KO, OUTCOME_OK, ListOperationsRequest
from chartrier.v1.selection_pb2 import Selection
from tests.elimination.procedure import request_destruction
from tests.support.archive import Archive, ask, codes
from tests.support.secured import DAY, grant
from tests.support.units import due, file, unit


@pytest.fixture
def archive(secured, tenant):
    return Archive(secured.client("archivist", tenant)).set_up()


@pytest.mark.parametrize(
    ("granted", "refusals"),
    [
        (["IC"], set()),
        (["OTHER"], {"CHECK_HEADER.CHECK_CONTRACT_INGEST"}),
        ([], {"CHECK_HEADER.CHECK_CONTRACT_INGEST"}),
    ],
)
def test_a_transfer_comes_only_under_a_contract_granted_to_its_sender(
    secured, archive, tenant, granted, refusals
):
    sender = secured.application("sender", tenant, "ingest", ingest_contracts=granted)

    operation = Archive(sender).ingest(unit("Letter", file()), check=False)

    assert codes(operation) == refusals
    assert archive.titles() == (set() if refusals else {"Letter"})


def test_a_holding_scheme_takes_the_role_administer(secured, archive, tenant):
    def send_as(role):
        sender = secured.application(f"may-{role}", tenant, role, ingest_contracts="all")
        return Archive(sender).ingest(unit("Series W"), kind="holding-scheme", agency="")

    with pytest.raises(CallError, match="takes the role administer"):
        send_as("ingest")
    send_as("administer")

    assert archive.titles() == {"Series W"}


def test_a_reader_sees_the_units_and_operations_of_its_contract_only(secured, archive, tenant):
    archive.ingest(unit("Ours", due(2010)), agency="A")
    archive.ingest(unit("Theirs", due(2010)), agency="B")
    limited = archive.under_contract(OriginatingAgencies=["A"])
    contract = limited.client.connection.headers["x-access-contract-id"]
    archive.analyse()
    under_it = limited.analyse()

    reader = secured.application(
        "reader", tenant, "read", access_contracts=[contract], contract=contract
    )

    assert Archive(reader).titles() == {"Ours"}
    listed = reader.operations("elimination").ListOperations(ListOperationsRequest())
    assert [operation.id for operation in listed.operations] == [under_it.id]


def test_a_requester_cannot_approve_by_going_through_the_console(secured, archive, tenant):
    rights = grant(tenant, "read", "eliminate", "approve")
    secured.certificates.authority.issue("max", "max", DAY)
    secured.certificates.add_user("max", rights, certificate="max")
    archive.ingest(unit("Invoice", due(2010)))
    direct = secured.client("max", tenant)
    judged = Selection(analysis_id=Archive(direct).analyse().id)
    asked = approval_pb2.RequestDestructionRequest(selection=judged)
    request = direct.wait(direct.approval.RequestDestruction(asked).operation)

    def decision_of(user):
        console = secured.client("console", tenant, user=user)
        decision = approval_pb2.RecordDecisionRequest(
            destruction_request_id=request.id,
            party=approval_pb2.PARTY_ORIGINATING_AGENCY,
            approved=True,
        )
        return console.wait(console.approval.RecordDecision(decision).operation).outcome

    assert (decision_of("max"), decision_of("approver")) == (OUTCOME_KO, OUTCOME_OK)


def test_an_approver_controls_its_own_decision(secured, archive, tenant):
    archive.ingest(unit("Invoice", due(2010)))
    approver = secured.application("inspector", tenant, "approve", without_contract=True)
    decision = approval_pb2.RecordDecisionRequest(
        destruction_request_id=request_destruction(archive),
        party=approval_pb2.PARTY_CONTROL_AUTHORITY,
        approved=True,
    )
    decided = approver.wait(approver.approval.RecordDecision(decision).operation)

    with pytest.raises(CallError, match="has completed"):
        ask(approver, "Resume", decided)


def test_a_grant_confines_approving_to_the_authority_or_to_named_agencies(secured, archive, tenant):
    archive.ingest(unit("Ours", due(2010)))
    archive.ingest(unit("Theirs", due(2010)), agency="B")
    request = request_destruction(archive)
    clerk = secured.application("clerk", tenant, "approve", approves_for={"agencies": ["A"]})
    inspector = secured.application(
        "inspector", tenant, "approve", approves_for={"authority": True}
    )

    def outcome(client, party, agency=""):
        decision = approval_pb2.RecordDecisionRequest(
            destruction_request_id=request, party=party, originating_agency=agency, approved=True
        )
        try:
            return client.wait(client.approval.RecordDecision(decision).operation).outcome
        except CallError as error:
            return error.code.name

    agency, authority = "PARTY_ORIGINATING_AGENCY", "PARTY_CONTROL_AUTHORITY"
    others = [(clerk, authority), (clerk, agency), (clerk, agency, "B"), (inspector, agency, "A")]
    assert {outcome(*attempt) for attempt in others} == {"PERMISSION_DENIED"}
    assert {outcome(clerk, agency, "A"), outcome(inspector, authority)} == {OUTCOME_OK}
