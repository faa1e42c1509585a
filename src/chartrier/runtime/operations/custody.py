"""What a service does while its database has no custody of the store: it waits, and says why."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import grpc

from chartrier.client.connection import Connection
from chartrier.errors import CallError, unavailable
from chartrier.internal.v1.custody_pb2 import GetCustodyRequest
from chartrier.internal.v1.custody_pb2_grpc import CustodyServiceStub
from chartrier.runtime.database.connections import Database, Transaction
from chartrier.runtime.logbook import entries
from chartrier.runtime.messages.findings import Finding, Severity
from chartrier.runtime.operations.work import Cancelled, Paused, Procedure, Request, Work
from chartrier.v1.error_pb2 import ErrorReason
from chartrier.v1.store_pb2 import CUSTODY_CLAIMED, CUSTODY_HELD, Store

_FIELD = "store"
_ASKING_SECONDS = 20
_REPLICAS_ASKED = 10


def ask_access(peers: Connection, seconds: float = _ASKING_SECONDS) -> Store:
    """Calls go to its replicas in turn, and during an upgrade only some know the question."""
    access = peers.on(0).stub(CustodyServiceStub, "access")
    for _ in range(_REPLICAS_ASKED):
        try:
            return access.GetCustody(GetCustodyRequest(), timeout=seconds).store
        except CallError as error:
            if error.code is not grpc.StatusCode.UNIMPLEMENTED:
                raise
    raise unavailable("The access service has yet to be upgraded.")


def require_held(store: Store) -> None:
    """A claim passes by itself, like any outage. The wait for an operator does not."""
    if store.custody == CUSTODY_CLAIMED:
        raise unavailable(store.waits_for)
    if store.custody != CUSTODY_HELD:
        raise CallError.of(ErrorReason.ERROR_REASON_WRONG_STATE, store.waits_for, _FIELD)


def awaits_adoption(error: CallError) -> bool:
    return (error.reason, error.field) == ("WRONG_STATE", _FIELD)


@contextmanager
def unless_awaiting_adoption() -> Iterator[None]:
    try:
        yield
    except CallError as error:
        if not awaits_adoption(error):
            raise


def needing_custody(
    procedure: Procedure[Request], database: Database, require: Callable[[], None] | None = None
) -> Procedure[Request]:
    """Pauses wherever it is refused for lack of custody. With `require`, before it starts."""

    def run(work: Work[Request]) -> None:
        try:
            if require:
                _unless_cancelled(work, require)
            procedure.run(work)
        except CallError as error:
            if not awaits_adoption(error):
                raise
            why = f"{error.message.removeprefix(f'{_FIELD}: ')} Then resume this operation."
            with database.transaction() as tx:
                this = "tenant = %s AND id = %s AND attempt = %s"
                pause(tx, why, this, [work.tenant, work.id, work.attempt])
            raise Paused from None

    return replace(procedure, run=run)


def _unless_cancelled(work: Work[Any], require: Callable[[], None]) -> None:
    """A cancel can go through on a copy, as long as it has nothing to remove."""
    try:
        require()
    except CallError:
        try:
            work.checkpoint()
        except Cancelled:
            return
        raise


def pause(tx: Transaction, why: str, condition: str, values: list[Any]) -> None:
    """At once: an attempt that is running commits nothing more."""
    paused = tx.execute(
        f"""UPDATE operations SET state = 'PAUSED', wish = nullif(wish, 'PAUSE'), finding_count = 1
            WHERE state = 'RUNNING' AND {condition} RETURNING tenant, id""",
        values,
    )
    for tenant, operation_id in paused.fetchall():
        finding = Finding("STORE_CUSTODY", why, Severity.WARNING)
        entries.write_findings(tx, tenant, operation_id, [finding])
