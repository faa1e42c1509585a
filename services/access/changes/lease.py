"""A move's hold on the platform lock, which frees itself if this replica dies."""

import threading
from contextlib import suppress
from typing import Any

from chartrier.client.connection import Connection
from chartrier.errors import CallError, unavailable
from chartrier.internal.v1 import lock_pb2 as pb
from chartrier.internal.v1.lock_pb2_grpc import LockServiceStub
from chartrier.runtime.database.connections import Transaction
from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.operations.work import Refused, Work

from ..archive.fence import pass_fence


class Lease:
    def __init__(self, peers: Connection, work: Work[Any]) -> None:
        self._lock = peers.on(work.tenant).stub(LockServiceStub, "elimination")
        self._operation_id = work.id
        self._token = 0
        self._ended = threading.Event()

    def __enter__(self) -> None:
        grant = self._lock.AcquireLock(pb.AcquireLockRequest(operation_id=self._operation_id))
        if not grant.token:
            raise Refused(Finding.from_proto(grant.refusal))
        self._token = grant.token
        threading.Thread(target=self._renew, args=(grant.lease_seconds / 3,), daemon=True).start()

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self.release()

    def pass_fence(self, tx: Transaction) -> None:
        try:
            pass_fence(tx, self._token)
        except CallError:
            # As an outage, so that the move starts again and asks for the lock anew.
            raise unavailable("The move's lease on the platform lock ran out.") from None

    def release(self) -> None:
        request = pb.ReleaseLockRequest(operation_id=self._operation_id, token=self._token)
        self._lock.ReleaseLock(request)

    def _renew(self, seconds: float) -> None:
        """A failure here needs no handling: the fence is what keeps a lapsed holder out."""
        request = pb.RenewLockRequest(operation_id=self._operation_id, token=self._token)
        while not self._ended.wait(seconds):
            with suppress(CallError):
                self._lock.RenewLock(request, timeout=seconds)
