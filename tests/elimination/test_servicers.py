"""The servicers behind their guard, in this process, on the platform's database."""

import pytest
from prometheus_client import REGISTRY

from chartrier.internal.v1 import lock_pb2
from chartrier.runtime.callers.calls import Call
from chartrier.services.elimination.lock import lock_as_seen_by, measure_lock_age
from chartrier.v1 import approval_pb2, elimination_pb2
from chartrier.v1.permission_pb2 import ROLE_READ
from tests.support.servicers import assembled, unary_caller

INVALID, NOT_FOUND = "INVALID_ARGUMENT", "NOT_FOUND"
ALL = {"all": True}


@pytest.fixture(scope="module")
def runtime(platform):
    with assembled(platform, "elimination") as in_process:
        yield in_process


@pytest.fixture
def call(runtime, tenant):
    return unary_caller(runtime, tenant)


def decision(**fields):
    return approval_pb2.RecordDecisionRequest(destruction_request_id="none", **fields)


@pytest.mark.parametrize(
    ("asked", "code", "place"),
    [
        (elimination_pb2.AnalyseRequest(), INVALID, "selection:"),
        (elimination_pb2.AnalyseRequest(selection=ALL, date="31/12/2024"), INVALID, "date:"),
        (elimination_pb2.EliminateRequest(), INVALID, "selection:"),
        (elimination_pb2.EliminateRequest(selection=ALL, threshold=-1), INVALID, "threshold:"),
        (elimination_pb2.EliminateRequest(destruction_request_id="none"), NOT_FOUND, '"none"'),
        (elimination_pb2.PreviewEliminationRequest(), INVALID, "selection:"),
        (elimination_pb2.ExplainUnitRequest(unit_id="'; --"), NOT_FOUND, "unit_id:"),
        (elimination_pb2.ForecastRequest(), INVALID, "selection:"),
        (approval_pb2.RequestDestructionRequest(selection=ALL), INVALID, "selection.analysis_id:"),
        (approval_pb2.RequestDestructionRequest(reason="\x07"), INVALID, "reason:"),
        (decision(approved=True), INVALID, "party:"),
        (decision(party="PARTY_CONTROL_AUTHORITY"), INVALID, "approved:"),
        (decision(party="PARTY_CONTROL_AUTHORITY", approved=False), NOT_FOUND, '"none"'),
    ],
)
def test_a_malformed_call_fails_and_starts_nothing(call, sql, tenant, asked, code, place):
    _, status, message = call(asked)

    assert (status, place in message) == (code, True), message
    query = "SELECT FROM elimination.operations WHERE tenant = %s"
    assert sql.execute(query, [tenant]).rowcount == 0


def test_the_lock_shows_its_age_to_all_and_its_holder_to_few(call, runtime, sql, tenant):
    call(lock_pb2.AcquireLockRequest(operation_id="access-1"), "access")
    try:
        sql.execute("UPDATE elimination.platform_lock SET since = now() - interval '1 hour'")
        measure_lock_age(runtime.database)
        assert REGISTRY.get_sample_value("chartrier_lock_age_seconds") >= 3600
        assert call(elimination_pb2.GetLockRequest())[0].holder.tenant == tenant
        with runtime.database.transaction() as tx:
            stranger = lock_as_seen_by(tx, Call(tenant + 1, "clerk", roles=frozenset([ROLE_READ])))
        assert (stranger.held, stranger.HasField("holder")) == (True, False)
    finally:
        call(lock_pb2.ReleaseLockRequest(operation_id="access-1"), "access")

    measure_lock_age(runtime.database)
    assert REGISTRY.get_sample_value("chartrier_lock_age_seconds") == 0
