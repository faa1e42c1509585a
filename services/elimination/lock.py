"""The lock that lets one elimination or move run at a time on the whole platform.

A lock alone is not exclusion, since its holder can stall and wake. So each grant has a higher
token, and access, which deletes and moves, accepts only the token at which its fence stands.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress

from prometheus_client import Gauge

from chartrier.client.connection import Connection
from chartrier.errors import CallError
from chartrier.internal.v1.disposal_pb2 import AdvanceFenceRequest
from chartrier.internal.v1.disposal_pb2_grpc import DisposalServiceStub
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Database, Transaction, one
from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.operations.work import Refused
from chartrier.v1.elimination_pb2 import GetLockResponse, LockHolder
from chartrier.v1.operation_pb2 import OperationKind
from chartrier.v1.permission_pb2 import ROLE_OPERATE

LOCK_AGE = Gauge("chartrier_lock_age_seconds", "How long the platform lock has been held, or 0.")

_LAST_TRY_SECONDS = 2
_HELD = "(operation_id IS NOT NULL AND coalesce(lease_end > clock_timestamp(), true))"
_MINE = "(tenant = %(tenant)s AND operation_id = %(operation_id)s AND kind = %(kind)s)"


def lock_as_seen_by(tx: Transaction, call: Call) -> GetLockResponse:
    query = f"SELECT tenant, operation_id, kind, since FROM platform_lock WHERE {_HELD}"
    if (row := tx.execute(query).fetchone()) is None:
        return GetLockResponse()
    tenant, operation_id, kind, since = row
    number = OperationKind.Value(f"OPERATION_KIND_{kind}")
    holder = LockHolder(tenant=tenant, operation_id=operation_id, kind=number)
    may_know = tenant == call.tenant or ROLE_OPERATE in call.roles
    return GetLockResponse(held=True, acquire_time=since, holder=holder if may_know else None)


def measure_lock_age(database: Database) -> None:
    with database.transaction() as tx:
        row = tx.execute(
            f"SELECT extract(epoch FROM clock_timestamp() - since) FROM platform_lock WHERE {_HELD}"
        ).fetchone()
    LOCK_AGE.set(float(row[0]) if row else 0)


class Claim:
    """One operation's dealings with the lock.

    An elimination passes its attempt's `transaction`, which commits only while the operation is
    that attempt's: a worker that was replaced can neither take nor free its successor's lock.
    """

    def __init__(
        self,
        peers: Connection,
        transaction: Callable[[], AbstractContextManager[Transaction]],
        tenant: int,
        operation_id: str,
        kind: str,
        lease_seconds: float | None = None,
    ) -> None:
        self._access = peers.stub(DisposalServiceStub, "access")
        self._transaction, self._tenant = transaction, tenant
        self._values = {
            "tenant": tenant,
            "operation_id": operation_id,
            "kind": kind,
            "lease": lease_seconds,
        }

    def take(self) -> int:
        """A new token, at which the fence stands. Raises `Refused` if another holds the lock."""
        token = self._grant(above=0)
        # The fence is ahead after a restore of this schema.
        while (fence := self._advance_fence(token)) > token:
            token = self._grant(above=fence)
        return token

    def require_free(self) -> None:
        with self._transaction() as tx:
            self._refuse_if_taken(tx)

    def renew(self, token: int) -> bool:
        with self._transaction() as tx:
            renewed = tx.execute(
                f"""UPDATE platform_lock
                    SET lease_end = clock_timestamp() + make_interval(secs => %(lease)s)
                    WHERE {_MINE} AND token = %(token)s""",
                self._values | {"token": token},
            )
            return renewed.rowcount == 1

    def token(self) -> int:
        """Zero unless this operation was the last to take the lock, and has not freed it."""
        with self._transaction() as tx:
            query = f"SELECT token FROM platform_lock WHERE {_MINE}"
            return int((tx.execute(query, self._values).fetchone() or [0])[0])

    def fence_out(self, timeout: float | None = None) -> None:
        """Once this returns, nothing that the operation has sent can still land.

        It needs no lock: if the operation has lost it, the row's token is already above its own,
        and advancing the fence that far takes nothing from the holder.
        """
        with self._transaction() as tx:
            row = tx.execute(
                f"SELECT token + ({_MINE} IS TRUE)::int FROM platform_lock", self._values
            ).fetchone()
        if row:
            self._advance_fence(row[0], timeout)

    def release(self, token: int) -> None:
        """For a move: does nothing to a later grant, even one to the same operation."""
        self._advance_fence(token + 1)
        self.free(token)

    def abandon(self) -> None:
        """Frees the lock even if access is down. The next grant advances the fence anyway."""
        with suppress(CallError):
            self.fence_out(_LAST_TRY_SECONDS)
        self.free()

    def free(self, token: int = 0) -> None:
        with self._transaction() as tx:
            tx.execute(
                f"""UPDATE platform_lock SET token = token + 1, tenant = NULL, operation_id = NULL,
                        kind = NULL, since = NULL, lease_end = NULL
                    WHERE {_MINE} AND %(token)s::bigint IN (0, token)""",
                self._values | {"token": token},
            )

    def _grant(self, above: int) -> int:
        with self._transaction() as tx:
            tx.execute("INSERT INTO platform_lock VALUES (true, 0) ON CONFLICT DO NOTHING")
            self._refuse_if_taken(tx)
            granted = tx.execute(
                f"""UPDATE platform_lock SET token = greatest(token, %(above)s) + 1,
                        tenant = %(tenant)s, operation_id = %(operation_id)s, kind = %(kind)s,
                        since = CASE WHEN {_MINE} THEN since ELSE clock_timestamp() END,
                        lease_end = clock_timestamp() + make_interval(secs => %(lease)s)
                    RETURNING token""",
                self._values | {"above": above},
            )
            return int(one(granted)[0])

    def _refuse_if_taken(self, tx: Transaction) -> None:
        """The row is locked first, so that a refusal names the holder that caused it."""
        query = f"SELECT {_HELD} AND NOT {_MINE}, tenant, operation_id, kind FROM platform_lock"
        for taken, *holder in tx.execute(f"{query} FOR UPDATE", self._values):
            if taken:
                raise Refused(self._refusal(*holder))

    def _refusal(self, tenant: int, operation_id: str, kind: str) -> Finding:
        known = operation_id if tenant == self._tenant else ""
        who = f"The {kind.lower()} {known}" if known else "Another elimination or a move"
        message = f"{who} holds the platform lock. Try again once it has ended."
        return Finding("CHECK_CONCURRENT_WORKFLOW_LOCK", message, value=known)

    def _advance_fence(self, token: int, timeout: float | None = None) -> int:
        return self._access.AdvanceFence(AdvanceFenceRequest(token=token), timeout=timeout).token
