import grpc
import pytest

from chartrier.client import Client
from chartrier.errors import CallError
from chartrier.internal.v1 import lock_pb2
from chartrier.internal.v1.lock_pb2_grpc import LockServiceStub
from chartrier.v1.operation_pb2 import OPERATION_KIND_MOVE, OUTCOME_KO, OUTCOME_OK
from tests.elimination.stalls import lock_state
from tests.support.archive import Archive, ask, codes
from tests.support.platforms import as_service
from tests.support.units import due, unit

LOCKED = "CHECK_CONCURRENT_WORKFLOW_LOCK"


class Mover:
    def __init__(self, stub, operation_id):
        self._stub, self._id = stub, operation_id

    def acquire(self):
        return self._stub.AcquireLock(lock_pb2.AcquireLockRequest(operation_id=self._id))

    def renew(self, token):
        self._stub.RenewLock(lock_pb2.RenewLockRequest(operation_id=self._id, token=token))

    def release(self, token=0):
        self._stub.ReleaseLock(lock_pb2.ReleaseLockRequest(operation_id=self._id, token=token))


@pytest.fixture
def movers(platform, tenant, stalls):
    connection = as_service(platform, "access", tenant)
    stub = connection.stub(LockServiceStub, "elimination")
    yield Mover(stub, "access-1"), Mover(stub, "access-2")
    connection.close()


def fence(sql):
    return sql.execute("SELECT token FROM access.fence").fetchone()[0]


def test_a_contender_ends_ko_and_learns_the_holder_only_within_its_tenant(
    archive, stalls, connection, tenants
):
    archive.ingest(*(unit(f"Invoice {n}", due(2010)) for n in range(4)))
    neighbour = Archive(Client(connection, tenant=next(tenants)))
    holder = stalls.stop_after("Invoice 0", "Pause")

    at_home = archive.done(archive.start_elimination(), check=False)
    abroad = neighbour.done(neighbour.start_elimination(), check=False)
    move = archive.move("Invoice 3", to="Invoice 2", check=False)

    for contender in (at_home, abroad, move):
        assert (contender.outcome, codes(contender)) == (OUTCOME_KO, {LOCKED})
    assert holder.id in at_home.findings[0].message
    assert holder.id not in str(abroad)
    assert archive.analyse().outcome == OUTCOME_OK
    assert archive.done(ask(archive.client, "Resume", holder)).outcome == OUTCOME_OK


def test_a_move_keeps_eliminations_and_other_moves_out_until_it_lets_go(archive, movers, sql):
    archive.ingest(unit("Invoice", due(2010)))
    first, second = movers
    token = first.acquire().token
    assert fence(sql) == token
    assert lock_state(archive).holder.kind == OPERATION_KIND_MOVE

    assert (second.acquire().token, second.acquire().refusal.code) == (0, LOCKED)
    second.release()
    assert codes(archive.done(archive.start_elimination(), check=False)) == {LOCKED}
    assert fence(sql) == token

    first.release(token)
    assert fence(sql) > token
    assert archive.eliminate() == {"Invoice": "DELETED"}


def test_an_earlier_grant_can_neither_renew_nor_release_a_later_one(archive, movers):
    mover, _ = movers
    earlier, since = mover.acquire().token, lock_state(archive).acquire_time
    later = mover.acquire().token

    mover.release(earlier)
    with pytest.raises(CallError) as refusal:
        mover.renew(earlier)

    assert refusal.value.code is grpc.StatusCode.ABORTED
    mover.renew(later)
    assert lock_state(archive).acquire_time == since
    mover.release()
    assert not lock_state(archive).held


def test_a_lease_that_runs_out_frees_the_lock_and_fences_its_holder_out(archive, movers, sql):
    silent, next_one = movers
    token = silent.acquire().token
    sql.execute("UPDATE elimination.platform_lock SET lease_end = now()")
    assert not lock_state(archive).held

    assert next_one.acquire().token == fence(sql) > token
    silent.release()

    assert lock_state(archive).holder.operation_id == "access-2"


def test_the_lock_catches_up_with_a_fence_that_is_ahead_after_a_restore(archive, stalls, sql):
    archive.ingest(*(unit(f"Invoice {n}", due(2010)) for n in range(2)))
    with stalls.before_purges():
        started = archive.start_elimination()
        stalls.until_waiting()
        sql.execute("UPDATE access.fence SET token = token + 1000")

    assert archive.done(started).outcome == OUTCOME_OK


def test_only_access_may_borrow_the_lock(client):
    outsider = Mover(client.connection.stub(LockServiceStub, "elimination"), "access-1")

    with pytest.raises(CallError) as refusal:
        outsider.acquire()

    assert refusal.value.code is grpc.StatusCode.PERMISSION_DENIED
