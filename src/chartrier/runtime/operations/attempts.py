"""Carries one attempt at an operation to its end: completed, paused, handed over or FATAL."""

import threading
import time
from typing import Any

import psycopg
import structlog

from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Database, Transaction
from chartrier.runtime.database.statements import prepared, statements
from chartrier.runtime.logbook import entries
from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.operations.outages import note_outage, outage_of
from chartrier.runtime.operations.registry import Operations
from chartrier.runtime.operations.work import Draining, Paused, Procedure, Refused, Superseded, Work
from chartrier.runtime.settings import Settings
from chartrier.runtime.telemetry import metrics, traces

log = structlog.get_logger()

CRASHES_ALLOWED = 5
"""An operation that keeps killing its worker must not take every replica down in turn."""


class Attempts:
    def __init__(self, operations: Operations, database: Database, settings: Settings) -> None:
        self._operations, self._database, self._settings = operations, database, settings
        self.draining = threading.Event()

    def run(self, tenant: int, operation_id: str, attempt: int) -> None:
        """Waits out outages. While the database is away nothing can be recorded, even FATAL."""
        structlog.contextvars.clear_contextvars()
        structlog.contextvars.bind_contextvars(tenant=tenant, operation=operation_id)
        give_up_at: float | None = None
        delay = 0.1
        while True:
            began = time.monotonic()
            try:
                self._once(tenant, operation_id, attempt, give_up_at)
            except Superseded:
                log.info("operation taken over")
            except Exception as error:
                if not (outage := outage_of(error)):
                    raise
                note_outage(outage)
                now = time.monotonic()
                if give_up_at is None or now - began > self._settings.retry_seconds > 0:
                    give_up_at = now + self._settings.retry_seconds
                if not self.draining.wait(delay := min(delay * 2, 2)):
                    continue
            self._operations.announce_end(operation_id)
            return

    def _once(self, tenant: int, operation_id: str, attempt: int, give_up_at: float | None) -> None:
        with statements(self._database) as tx:
            row = prepared(
                tx,
                """SELECT kind, caller, contract_id, ingest_contracts, request, crashes,
                          trace_parent
                   FROM operations
                   WHERE tenant = %s AND id = %s AND attempt = %s AND state = 'RUNNING'""",
                [tenant, operation_id, attempt],
            ).fetchone()
        if row is None:
            return
        kind, caller, contract_id, ingest_contracts, request, crashes, trace_parent = row
        procedure = self._operations.procedures[kind]
        granted = None if ingest_contracts is None else frozenset(ingest_contracts)
        call = Call(tenant, caller, contract_id, ingest_contracts=granted)
        asked = procedure.request_type.FromString(request)
        work = Work(self._database, self.draining, call, operation_id, attempt, asked)
        with (
            metrics.JOB_SECONDS.labels(kind).time(),
            traces.span(kind, trace_parent, is_job=True) as noted,
        ):
            noted |= {"chartrier.tenant": tenant, "chartrier.operation": operation_id}
            log.info("operation running", kind=kind, caller=caller, attempt=attempt)
            end = "interrupted"
            try:
                end = self._to_its_end(procedure, work, crashes, give_up_at)
            finally:
                metrics.JOBS.labels(kind, end).inc()
                log.info(f"operation {end}", kind=kind)
            if end == "fatal":
                noted[traces.FAILURE] = "FATAL"

    def _to_its_end(
        self, procedure: Procedure[Any], work: Work[Any], crashes: int, give_up_at: float | None
    ) -> str:
        if crashes > CRASHES_ALLOWED:
            self._fail(procedure, work, f"Its worker was lost {crashes} times.")
            return "fatal"
        try:
            self._carry_out(procedure, work)
        except Paused:
            self._pause(work)
            return "paused"
        except Draining:
            self._hand_over(work)
            return "requeued"
        except Superseded:
            raise
        except Exception as error:
            outage = outage_of(error)
            if outage and (give_up_at is None or time.monotonic() < give_up_at):
                if not isinstance(error, psycopg.Error):
                    work.progress(f"waiting: {outage}")
                raise
            log.error("operation failed", exc_info=error)
            self._fail(procedure, work, outage or "The service failed; its log has the details.")
            return "fatal"
        return "completed"

    def _hand_over(self, work: Work[Any]) -> None:
        with self._database.transaction() as tx:
            if _is_running(tx, work):
                self._operations.enqueue(tx, work.tenant, work.id)

    def _carry_out(self, procedure: Procedure[Any], work: Work[Any]) -> None:
        try:
            procedure.run(work)
        except Refused as refusal:
            work.findings.add(*refusal.findings)
        if work.has_completed:
            return
        with self._database.transaction() as tx:
            if _is_running(tx, work):
                work.complete(tx)

    def _pause(self, work: Work[Any]) -> None:
        with self._database.transaction() as tx:
            if not _is_running(tx, work):
                return
            paused = tx.execute(
                """UPDATE operations SET state = 'PAUSED', wish = NULL
                   WHERE tenant = %s AND id = %s AND wish = 'PAUSE'""",
                [work.tenant, work.id],
            )
            # It was resumed or cancelled while it was stopping.
            if not paused.rowcount:
                self._operations.enqueue(tx, work.tenant, work.id)

    def _fail(self, procedure: Procedure[Any], work: Work[Any], cause: str) -> None:
        with self._database.transaction() as tx:
            if not _is_running(tx, work):
                return
        if procedure.on_fatal:
            procedure.on_fatal(work)
        with self._database.transaction() as tx:
            if _is_running(tx, work):
                tx.execute(
                    """UPDATE operations SET state = 'PAUSED', outcome = 'FATAL', finding_count = 1
                       WHERE tenant = %s AND id = %s""",
                    [work.tenant, work.id],
                )
                finding = Finding("TECHNICAL_FAILURE", f"{cause} Resume or cancel the operation.")
                entries.write_findings(tx, work.tenant, work.id, [finding])


def _is_running(tx: Transaction, work: Work[Any]) -> bool:
    """Whether the operation is still this attempt's. It then stays so until the commit."""
    rows = tx.execute(
        """SELECT FROM operations
           WHERE tenant = %s AND id = %s AND attempt = %s AND state = 'RUNNING' FOR UPDATE""",
        [work.tenant, work.id, work.attempt],
    )
    return rows.rowcount == 1
