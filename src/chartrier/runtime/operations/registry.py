"""Starts, pauses, resumes and cancels a service's operations."""

import hashlib
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import procrastinate
from google.protobuf.message import Message
from psycopg.types.json import Jsonb

from chartrier.errors import CallError, invalid, wrong_state
from chartrier.ids import new_operation_id
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Database, Transaction, one
from chartrier.runtime.logbook import chain, entries
from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.operations.work import Procedure
from chartrier.runtime.telemetry import traces
from chartrier.v1.error_pb2 import ErrorReason
from chartrier.v1.operation_pb2 import Operation, OperationKind

TASK = "operation"
_REQUEST_ID_LENGTH = 200


def kind_name(kind: OperationKind.ValueType) -> str:
    return OperationKind.Name(kind).removeprefix("OPERATION_KIND_")


class Operations:
    def __init__(self, service: str, database: Database) -> None:
        self.service = service
        self.queues = {False: service, True: f"{service}-urgent"}
        self.procedures: dict[str, Procedure[Any]] = {}
        self.records_checks: list[Callable[[Transaction, int], Iterable[Finding]]] = []
        """Each compares a tenant's records with what the chain seals of them, for `verify`."""
        self.next_end = threading.Event()
        """Wakes this replica's watchers early. They also poll, for the other replicas' work."""
        self._ending = threading.Lock()
        self._database = database
        # Never opened: it only writes jobs, on the connection of the transaction that needs them.
        self._queue = procrastinate.App(connector=procrastinate.SyncPsycopgConnector())

    def register(self, kind: OperationKind.ValueType, procedure: Procedure[Any]) -> None:
        self.procedures[kind_name(kind)] = procedure

    def announce_end(self) -> None:
        """Each end has its own event, so that a watcher that was reading meanwhile misses none."""
        with self._ending:
            ended, self.next_end = self.next_end, threading.Event()
        ended.set()

    def start(
        self,
        call: Call,
        kind: OperationKind.ValueType,
        request: Message,
        *,
        request_id: str = "",
        dry_run: bool = False,
        subjects: Mapping[str, str] | None = None,
        operation_id: str = "",
        prepare: Callable[[Transaction, str], None] | None = None,
    ) -> Operation:
        """Records the operation and its job together, or returns the one with this request id.

        `subjects` stay in the logbook for ever: ids, codes and days only. `prepare` runs in the
        same transaction, with the new id, and not for a repeated request.
        """
        if len(request_id) > _REQUEST_ID_LENGTH:
            raise invalid("request_id", f"It may have {_REQUEST_ID_LENGTH} characters at most.")
        operation_id = operation_id or new_operation_id(self.service)
        content = request.SerializeToString(deterministic=True)
        asked = f"{kind} {call.caller} {call.contract_id} ".encode() + content
        with self._database.transaction() as tx:
            inserted = tx.execute(
                """INSERT INTO operations (tenant, id, kind, state, caller, contract_id, request_id,
                                           request_digest, dry_run, subjects, request,
                                           ingest_contracts, trace_parent)
                   VALUES (%s, %s, %s, 'RUNNING', %s, %s, %s, %s, %s, %s, %s, %s, %s)
                   ON CONFLICT (tenant, request_id) DO NOTHING""",
                [
                    *(call.tenant, operation_id, kind_name(kind), call.caller, call.contract_id),
                    *(request_id or None, _digest(operation_id, asked) if request_id else b""),
                    *(dry_run, _subjects(call, subjects or {}), content),
                    None if call.ingest_contracts is None else sorted(call.ingest_contracts),
                    traces.trace_headers().get(traces.HEADER, ""),
                ],
            )
            if inserted.rowcount:
                if prepare:
                    prepare(tx, operation_id)
                self.enqueue(tx, call.tenant, operation_id)
            else:
                operation_id = _first_with(tx, call.tenant, request_id, asked)
            operation = entries.read_operation(tx, call.tenant, operation_id)
        assert operation is not None
        return operation

    def record(self, tx: Transaction, call: Call, kind: str, subjects: Mapping[str, str]) -> None:
        """Seals as an operation what this transaction has done by itself. It is its last step."""
        operation_id = new_operation_id(self.service)
        tx.execute(
            """INSERT INTO operations (tenant, id, kind, caller, contract_id, subjects, state,
                                       outcome, request_digest, dry_run, end_time)
               VALUES (%s, %s, %s, %s, %s, %s, 'COMPLETED', 'OK', '', false, clock_timestamp())""",
            [
                *(call.tenant, operation_id, kind, call.caller, call.contract_id),
                _subjects(call, subjects),
            ],
        )
        chain.seal(tx, call.tenant, operation_id)

    def enqueue(self, tx: Transaction, tenant: int, operation_id: str) -> None:
        """Gives the operation a new attempt, which supersedes any that is still running."""
        attempt, kind = one(
            tx.execute(
                """UPDATE operations SET attempt = attempt + 1 WHERE tenant = %s AND id = %s
                   RETURNING attempt, kind""",
                [tenant, operation_id],
            )
        )
        procedure = self.procedures[kind]
        queue = self.queues[procedure.urgent]
        job = self._queue.configure_task(
            TASK,
            queue=queue,
            lock=f"tenant {tenant}" if procedure.one_at_a_time else None,
            priority=_priority(tx, queue, tenant, attempt),
            connection=tx,
        )
        job_id = job.defer(tenant=tenant, operation_id=operation_id, attempt=attempt)
        tx.execute(
            "UPDATE operations SET job_id = %s WHERE tenant = %s AND id = %s",
            [job_id, tenant, operation_id],
        )

    def wish(self, tx: Transaction, tenant: int, operation_id: str, wish: str | None) -> None:
        """Asks for PAUSE or CANCEL, or with None, to go on."""
        state, earlier = one(
            tx.execute(
                "SELECT state, wish FROM operations WHERE tenant = %s AND id = %s FOR UPDATE",
                [tenant, operation_id],
            )
        )
        if state == "COMPLETED":
            raise wrong_state(f"Operation {operation_id} has completed.")
        if earlier == "CANCEL" and wish != "CANCEL" and state == "RUNNING":
            raise wrong_state(f"Operation {operation_id} is being cancelled.")
        if state == "PAUSED" and wish == "PAUSE":
            return
        tx.execute(
            """UPDATE operations SET wish = %s, state = 'RUNNING', outcome = NULL, crashes = 0,
                   finding_count = 0
               WHERE tenant = %s AND id = %s""",
            # A cancel that a FATAL failure cut short still stands.
            ["CANCEL" if earlier == "CANCEL" else wish, tenant, operation_id],
        )
        if state == "PAUSED":
            self.enqueue(tx, tenant, operation_id)


def _subjects(call: Call, subjects: Mapping[str, str]) -> Jsonb:
    return Jsonb({**subjects, **({"application": call.application} if call.application else {})})


def _priority(tx: Transaction, queue: str, tenant: int, attempt: int) -> int:
    """Tenants take turns: a job goes one rank behind its tenant's last, or else in the first.

    An operation that has already had its turn goes on ahead of them all.
    """
    first, own_last = one(
        tx.execute(
            """SELECT coalesce(max(priority), 0),
                      min(priority) FILTER (WHERE args -> 'tenant' = to_jsonb(%s))
               FROM procrastinate_jobs WHERE queue_name = %s AND status = 'todo'""",
            [tenant, queue],
        )
    )
    if attempt > 1:
        return int(first) + 1
    return int(first if own_last is None else own_last - 1)


def _first_with(tx: Transaction, tenant: int, request_id: str, asked: bytes) -> str:
    operation_id, digest = one(
        tx.execute(
            "SELECT id, request_digest FROM operations WHERE tenant = %s AND request_id = %s",
            [tenant, request_id],
        )
    )
    if digest != _digest(operation_id, asked):
        message = f'"{request_id}" was used for a different request. Choose another.'
        raise CallError.of(ErrorReason.ERROR_REASON_REQUEST_ID_REUSED, message, "request_id")
    return str(operation_id)


def _digest(salt: str, content: bytes) -> bytes:
    return hashlib.sha256(salt.encode() + content).digest()
