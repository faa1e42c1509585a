"""The compare-and-delete, called as elimination calls it, through grpcio-testing."""

from uuid import uuid4

import grpc
import grpc_testing
import pytest
from grpc_testing._server._servicer_context import ServicerContext

from chartrier.ids import pack, unpack
from chartrier.internal.v1 import disposal_pb2 as pb
from chartrier.runtime.service import Runtime
from chartrier.services.access.service import assemble
from chartrier.services.access.settings import AccessSettings
from chartrier.v1 import access_pb2
from tests.support.archive import EVERYTHING
from tests.support.units import due, file, under, unit

DISPOSAL = pb.DESCRIPTOR.services_by_name["DisposalService"]


@pytest.fixture(autouse=True)
def peer(monkeypatch):
    """A refusal is logged with the caller's address, which grpcio-testing leaves unimplemented."""
    monkeypatch.setattr(ServicerContext, "peer", lambda _: "in-process")


@pytest.fixture(scope="module")
def server(platform):
    settings = AccessSettings(
        database_url=platform.postgres.url,
        store_url=str(platform.folder / "store"),
        witness_folder=platform.folder / "witness",
        internal_secret="secret",
    )
    runtime = Runtime("access", settings)
    assemble(runtime)
    servicers = {servicer.contract: servicer for servicer in runtime.servicers}
    yield grpc_testing.server_from_dictionary(servicers, grpc_testing.strict_real_time())
    runtime.close()


class Eliminator:
    def __init__(self, server, tenant):
        self._server, self.operation_id = server, f"elimination-{uuid4().hex}"
        self.headers = {
            "x-tenant-id": str(tenant),
            "x-service": "elimination",
            "x-internal-secret": "secret",
        }
        self.token = self.call("AdvanceFence", pb.AdvanceFenceRequest(token=1))[0].token

    def call(self, name, request, service=DISPOSAL):
        method, headers = service.methods_by_name[name], tuple(self.headers.items())
        response, _, code, _ = self._server.invoke_unary_unary(
            method, headers, request, 60
        ).termination()
        return response, code

    def judge(self):
        """Condemns every unit, on what applies to it now."""
        method, headers = DISPOSAL.methods_by_name["ReadCases"], tuple(self.headers.items())
        request = pb.ReadCasesRequest(selection=EVERYTHING)
        stream = self._server.invoke_unary_stream(method, headers, request, 60)
        basis, cases = stream.take_response().basis, stream.take_response().cases
        stream.termination()
        return pb.PurgeRequest(
            operation_id=self.operation_id,
            key="1",
            token=self.token,
            basis_version=basis.version,
            condemned=[
                pb.Condemned(policy_id=case.policy_id, packed_unit_ids=case.packed_unit_ids)
                for case in cases
            ],
        )


@pytest.fixture
def eliminator(server, archive, tenant):
    archive.ingest(unit("File", due(2010), unit("Item", file())))
    archive.units()
    return Eliminator(server, tenant)


def titles(archive, packed):
    return [archive.title(unit_id) for unit_id in unpack(packed)]


def test_a_purge_deletes_children_first_and_a_replay_returns_the_same_answer(archive, eliminator):
    request = eliminator.judge()

    answer, _ = eliminator.call("Purge", request)

    assert titles(archive, answer.deleted_unit_ids) == ["Item", "File"]
    assert eliminator.call("Purge", request)[0] == answer
    assert archive.register() == {"A": (0, 0, 0, 0)}


def test_a_hold_placed_after_the_judgement_saves_the_unit_and_so_its_parent(archive, eliminator):
    request = eliminator.judge()
    archive.hold("Item")

    answer, _ = eliminator.call("Purge", request)

    assert titles(archive, answer.changed_unit_ids) == ["Item"]
    assert titles(archive, answer.with_children_unit_ids) == ["File"]
    assert archive.titles() == {"File", "Item"}


def test_a_duration_changed_after_the_judgement_saves_every_unit(archive, eliminator):
    request = eliminator.judge()
    archive.import_rules({"APP-10": "100,YEAR"})

    answer, _ = eliminator.call("Purge", request)

    assert titles(archive, answer.changed_unit_ids) == ["Item", "File"]


def test_a_child_attached_after_the_judgement_saves_its_ancestors(archive, eliminator):
    request = eliminator.judge()
    archive.ingest(unit("Late", under("Item")))

    answer, _ = eliminator.call("Purge", request)

    assert titles(archive, answer.with_children_unit_ids) == ["Item", "File"]


def test_under_an_approval_a_unit_with_more_objects_than_were_listed_stays(archive, eliminator):
    request = eliminator.judge()
    request.check_objects = True

    answer, _ = eliminator.call("Purge", request)

    assert answer.with_new_objects_unit_ids == pack([archive.id("Item")])


def test_a_purge_with_a_token_behind_the_fence_deletes_nothing(archive, eliminator):
    request = eliminator.judge()
    eliminator.call("AdvanceFence", pb.AdvanceFenceRequest(token=eliminator.token + 1))

    assert eliminator.call("Purge", request)[1] is grpc.StatusCode.ABORTED
    assert archive.titles() == {"File", "Item"}


@pytest.mark.parametrize("header", [{"x-internal-secret": "guess"}, {"x-service": "ingest"}])
def test_only_the_elimination_service_may_purge(archive, eliminator, header):
    request = eliminator.judge()
    eliminator.headers |= header

    assert eliminator.call("Purge", request)[1] is grpc.StatusCode.PERMISSION_DENIED
    assert archive.titles() == {"File", "Item"}


def test_a_public_call_needs_its_tenant(archive, eliminator):
    eliminator.headers = {"x-tenant-id": eliminator.headers["x-tenant-id"]}
    service = access_pb2.DESCRIPTOR.services_by_name["AccessService"]
    request = access_pb2.GetUnitRequest(id=archive.id("File"))
    assert eliminator.call("GetUnit", request, service)[0].unit.title == "File"

    del eliminator.headers["x-tenant-id"]

    assert eliminator.call("GetUnit", request, service)[1] is grpc.StatusCode.INVALID_ARGUMENT
