"""`LockService`: the platform lock, lent on a lease to access's moves."""

import grpc

from chartrier.errors import invalid, stale
from chartrier.internal.v1 import lock_pb2 as pb
from chartrier.internal.v1.lock_pb2_grpc import LockServiceServicer
from chartrier.runtime.callers.calls import current_call
from chartrier.runtime.operations.work import Refused
from chartrier.runtime.service import Runtime

from ..lock import Claim
from ..settings import EliminationSettings

Context = grpc.ServicerContext


class LockServicer(LockServiceServicer):
    def __init__(self, runtime: Runtime[EliminationSettings]) -> None:
        self._runtime = runtime
        self._lease = runtime.settings.lock_lease_seconds

    def AcquireLock(self, request: pb.AcquireLockRequest, _: Context) -> pb.AcquireLockResponse:
        try:
            token = self._claim(request.operation_id).take()
        except Refused as refusal:
            return pb.AcquireLockResponse(refusal=refusal.findings[0].to_proto())
        return pb.AcquireLockResponse(token=token, lease_seconds=self._lease)

    def RenewLock(self, request: pb.RenewLockRequest, _: Context) -> pb.RenewLockResponse:
        if not self._claim(request.operation_id).renew(request.token):
            raise stale("The lock is no longer held with this token.", "token")
        return pb.RenewLockResponse()

    def ReleaseLock(self, request: pb.ReleaseLockRequest, _: Context) -> pb.ReleaseLockResponse:
        claim = self._claim(request.operation_id)
        if (token := claim.token()) and request.token in (0, token):
            claim.release(token)
        return pb.ReleaseLockResponse()

    def _claim(self, operation_id: str) -> Claim:
        if not operation_id:
            raise invalid("operation_id", "Name the move that the lock is for.")
        peers, transaction = self._runtime.peers, self._runtime.database.transaction
        return Claim(peers, transaction, current_call().tenant, operation_id, "MOVE", self._lease)
