"""The servicer behind its guard, with no network in between."""

import pytest

from chartrier.v1 import ingest_pb2 as pb
from chartrier.v1.operation_pb2 import OUTCOME_OK
from tests.ingest.packages import one_object
from tests.support.servicers import serving

PACKAGE = one_object()
HEADER, TRAILER = {"header": {}}, {"trailer": {}}


@pytest.fixture
def stream(runtime, tenant):
    server, methods = serving(runtime)

    def send(*parts):
        method = methods[pb.IngestStreamRequest.DESCRIPTOR.full_name]
        rpc = server.invoke_stream_unary(method, (("x-tenant-id", str(tenant)),), 60)
        for part in parts:
            rpc.send_request(pb.IngestStreamRequest(**part))
        rpc.requests_closed()
        response, _, code, message = rpc.termination()
        return response, code.name, message

    return send


@pytest.mark.parametrize(
    ("parts", "place"),
    [
        ([], "header:"),
        ([{"chunk": PACKAGE}, TRAILER], "header:"),
        ([HEADER, {"chunk": PACKAGE}, HEADER], "header:"),
        ([HEADER, {"chunk": PACKAGE}], "trailer:"),
        ([{"header": {"size": 1}}, {"chunk": PACKAGE}, TRAILER], "size:"),
        ([{"header": {"kind": 9}}, TRAILER], "kind:"),
        ([{"header": {"request_id": "\0"}}, TRAILER], "header.request_id:"),
    ],
)
def test_a_malformed_stream_fails_and_leaves_nothing(stream, platform, sql, tenant, parts, place):
    _, code, message = stream(*parts)

    assert (code, message.startswith(place)) == ("INVALID_ARGUMENT", True), message
    for table in ("operations", "uploads"):
        assert not sql.execute(f"SELECT FROM ingest.{table} WHERE tenant = %s", [tenant]).rowcount
    assert not list((platform.folder / f"store/{tenant}").rglob("package"))


def test_a_package_in_chunks_is_one_transfer(stream, desk):
    response, code, _ = stream(HEADER, {"chunk": PACKAGE[:100]}, {"chunk": PACKAGE[100:]}, TRAILER)

    assert (code, desk.client.wait(response.operation).outcome) == ("OK", OUTCOME_OK)
    assert desk.units().keys() == {"U1"}
