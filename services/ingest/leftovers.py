"""Removes the copies that an ingest leaves, or writes late, once its transfer's fate is settled.

A stalled worker, or a request that S3 carries out after it has timed out, can write an object
after its transfer was refused or eliminated. Nothing can stop that write, so it is looked for.
"""

from chartrier.internal.v1.deposit_pb2 import GetDepositRequest
from chartrier.internal.v1.deposit_pb2_grpc import DepositServiceStub
from chartrier.internal.v1.leftovers_pb2 import RemoveLeftoversRequest
from chartrier.internal.v1.leftovers_pb2_grpc import LeftoverServiceStub
from chartrier.runtime.service import Runtime

from .settings import IngestSettings
from .uploads import forget_upload
from .workspace import Workspace

_WATCHED_FOR = "30 days"


class Leftovers:
    def __init__(self, runtime: Runtime[IngestSettings]) -> None:
        self._runtime, self._database = runtime, runtime.database

    def remove(self, tenant: int, operation_id: str, *, accepted: bool) -> None:
        """Only once access has accepted the deposit, or recorded that it never will."""
        workspace = Workspace(self._runtime, tenant, operation_id)
        workspace.remove_upload()
        if accepted:
            access = self._runtime.peers.on(tenant).stub(LeftoverServiceStub, "access")
            access.RemoveLeftovers(RemoveLeftoversRequest(ingest_id=operation_id))
        else:
            workspace.remove_objects()

    def remove_if_completed(self, tenant: int, operation_id: str) -> None:
        """If it has not, the sweeps that follow its end come after the caller's last write."""
        with self._database.transaction() as tx:
            rows = tx.execute(
                """SELECT r.answer IS NOT NULL FROM receipts r
                   JOIN operations o ON o.tenant = r.tenant AND o.id = r.operation_id
                   WHERE o.tenant = %s AND o.id = %s AND o.state = 'COMPLETED'""",
                [tenant, operation_id],
            ).fetchall()
        for (accepted,) in rows:
            self.remove(tenant, operation_id, accepted=accepted)

    def sweep(self) -> None:
        self._sweep_completed()
        self._sweep_paused()

    def _sweep_completed(self) -> None:
        """Looks at an ingest each time its age has doubled, since a look lists all its files."""
        with self._database.transaction() as tx:
            due = tx.execute(
                """SELECT u.tenant, u.operation_id, now(), o.end_time < now() - %s::interval
                   FROM uploads u JOIN operations o ON o.tenant = u.tenant AND o.id = u.operation_id
                   WHERE o.state = 'COMPLETED'
                   AND now() - u.touch_time > u.touch_time - o.end_time""",
                [_WATCHED_FOR],
            ).fetchall()
        for tenant, operation_id, now, is_last_look in due:
            self.remove_if_completed(tenant, operation_id)
            with self._database.transaction() as tx:
                tx.execute(
                    "UPDATE uploads SET touch_time = %s WHERE tenant = %s AND operation_id = %s",
                    [now, tenant, operation_id],
                )
                if is_last_look:
                    forget_upload(tx, tenant, operation_id)

    def _sweep_paused(self) -> None:
        """One whose answer was lost may be stored, and be eliminated before anybody resumes it."""
        with self._database.transaction() as tx:
            unanswered = tx.execute(
                """SELECT o.tenant, o.id FROM operations o
                   JOIN receipts r ON r.tenant = o.tenant AND r.operation_id = o.id
                   WHERE o.state = 'PAUSED' AND r.warnings IS NOT NULL"""
            ).fetchall()
        for tenant, operation_id in unanswered:
            access = self._runtime.peers.on(tenant).stub(DepositServiceStub, "access")
            if access.GetDeposit(GetDepositRequest(ingest_id=operation_id)).HasField("accepted"):
                self.remove(tenant, operation_id, accepted=True)
