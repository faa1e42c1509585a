"""The two servicers behind their guard, with no network in between."""

import pytest

from chartrier.internal.v1.snapshot_pb2 import GetSnapshotRequest
from chartrier.internal.v1.snapshot_pb2_grpc import SnapshotServiceStub
from chartrier.runtime.messages.findings import Findings
from chartrier.services.referential import versions
from chartrier.services.referential.draft import Draft
from chartrier.services.referential.parts import RULES
from chartrier.services.referential.snapshot import Snapshot
from chartrier.v1 import referential_pb2 as pb
from tests.referential.desk import SAMPLES, outcome
from tests.support.errors import fails
from tests.support.servicers import assembled, unary_caller


@pytest.fixture(scope="module")
def runtime(platform):
    with assembled(platform, "referential", max_referential_file_bytes=100) as in_process:
        yield in_process


@pytest.fixture
def call(runtime, tenant):
    return unary_caller(runtime, tenant)


BAD_DAY = {"rules": [{"category": "RULE_CATEGORY_ACCESS", "rule_id": "A", "start_date": "soon"}]}
INVALID = {
    "file": pb.ImportRulesRequest(),
    "file.name": pb.ImportAgenciesRequest(file={"name": "x" * 256}),
    "added": pb.UpdateRulesRequest(),
    "added.label": pb.UpdateRulesRequest(added=[{"label": "\0"}]),
    "changed.details": pb.UpdateAgenciesRequest(changed=[{"id": "A", "details": {"NAME": "x"}}]),
    "update_mask": pb.UpdateProfileRequest(update_mask={"paths": ["schema_digest"]}),
    "update_mask: Nothing": pb.UpdateAccessContractRequest(contract={"id": "A"}),
    "contract.default_rules.rules.start_date": pb.UpdateIngestContractRequest(
        contract={"default_rules": BAD_DAY}
    ),
    "settings.default_rules.rules.start_date": pb.UpdateTenantSettingsRequest(
        settings={"default_rules": BAD_DAY}
    ),
    "category": pb.ListRulesRequest(category=99),
    "version": pb.ListAgenciesRequest(version=-1),
    "page_token": pb.ListProfilesRequest(page_token="x"),
    "query": pb.ListRulesRequest(query="a " * 51),
    "part": pb.ListVersionsRequest(),
}


@pytest.mark.parametrize("field", INVALID)
def test_a_malformed_call_names_its_field(call, field):
    _, code, details = call(INVALID[field])

    assert (code, details[: len(field)]) == ("INVALID_ARGUMENT", field)


def test_what_does_not_exist_is_not_found(call):
    requests = [
        pb.GetRuleRequest(id="A"),
        pb.GetAccessContractRequest(id="A"),
        pb.ExportVersionRequest(part="PART_RULES", version=1),
        pb.CompareVersionsRequest(part="PART_RULES", from_version=1),
    ]

    assert {call(request)[1] for request in requests} == {"NOT_FOUND"}


def test_a_file_past_the_limit_is_turned_away(call):
    assert call(pb.ImportRulesRequest(file={"content": b"x" * 101}))[1] == "RESOURCE_EXHAUSTED"


def test_a_repeated_request_makes_one_version(call, desk, client):
    request = pb.UpdateAgenciesRequest(added=[{"id": "A", "name": "a"}], request_id="once")

    first, second = (client.wait(call(request)[0].operation) for _ in range(2))

    assert (first.id, outcome(first)) == (second.id, "OK")
    assert desk.versions("PART_AGENCIES") == [1]


def test_the_snapshot_gives_ingest_what_a_manifest_names_and_leaves_out_the_rest(call, desk):
    schema = (SAMPLES / "profile.rng").read_bytes()
    desk.do("ImportAgencies", "Identifier,Name,Deactivated\nA,a,\nB,b,oui\nC,c,\n")
    desk.do("ImportProfiles", (SAMPLES / "profiles.json").read_bytes())
    desk.do("AttachProfileSchema", schema, id="PR-COMMENTED")
    desk.do("ImportIngestContracts", [{"Name": "a", "ArchiveProfiles": ["PR-COMMENTED"]}])
    request = GetSnapshotRequest(
        ingest_contract_id="IC-000001", profile_id="PR-COMMENTED", agency_ids=["A", "B", "Z", "\0"]
    )

    found = call(request, "ingest")[0]

    assert (found.ingest_contract.profile_ids, found.profile_schema) == ([found.profile.id], schema)
    assert (found.found_agency_ids, found.deactivated_agency_ids) == (["A"], ["B"])
    assert call(GetSnapshotRequest(ingest_contract_id="Z"), "ingest")[0].ByteSize() == 0


def test_the_snapshot_answers_no_client(client):
    with fails("PERMISSION_DENIED"):
        client.connection.stub(SnapshotServiceStub, "referential").GetSnapshot(GetSnapshotRequest())


def test_a_stalled_worker_cannot_propose_what_it_checked_before_another_change(
    runtime, desk, tenant
):
    def propose(tx, draft, operation_id):
        summary = versions.summary_of(draft, operation_id, "")
        return versions.propose(tx, draft, summary, Findings())

    stale = Draft(RULES, Snapshot(runtime.database, tenant), None)
    desk.do("ImportAgencies", "Identifier,Name\nA,a\n")
    fresh = Draft(RULES, Snapshot(runtime.database, tenant), None)

    with runtime.database.transaction() as tx:
        assert propose(tx, stale, "stalled") is None
        assert propose(tx, fresh, "first").number == 1
        assert propose(tx, fresh, "while the first is pending") is None
        tx.rollback()
