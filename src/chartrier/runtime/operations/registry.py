"""Starts, pauses, resumes and cancels a service's operations."""

import hashlib
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any
from weakref import WeakValueDictionary

from google.protobuf.message import Message
from psycopg.types.json import Jsonb

from chartrier.errors import CallError, invalid, wrong_state
from chartrier.ids import new_operation_id
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Database, Transaction, one
from chartrier.runtime.database.statements import prepared
from chartrier.runtime.logbook import chain, entries
from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.operations.jobs import add_job
from chartrier.runtime.operations.work import Procedure
from chartrier.runtime.telemetry import traces
from chartrier.v1.error_pb2 import ErrorReason
from chartrier.v1.operation_pb2 import Operation, OperationKind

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
        """Set, and replaced, when any attempt ends on this replica."""
        self._watched: WeakValueDictionary[str, threading.Event] = WeakValueDictionary()
        self._ending = threading.Lock()
        self._database = database

    def register(self, kind: OperationKind.ValueType, procedure: Procedure[Any]) -> None:
        self.procedures[kind_name(kind)] = procedure

    def next_end_of(self, operation_id: str) -> threading.Event:
        """Wakes this replica's watchers early. They also poll, for the other replicas' work."""
        with self._ending:
            return self._watched.setdefault(operation_id, threading.Event())

    def announce_end(self, operation_id: str) -> None:
        """Each end has its own event, so that a watcher that was reading meanwhile misses none."""
        with self._ending:
            ended, self.next_end = self.next_end, threading.Event()
            watched = self._watched.pop(operation_id, None)
        ended.set()
        if watched:
            watched.set()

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
            inserted = prepared(
                tx,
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
                return self._add_job(tx, call.tenant, operation_id, kind_name(kind), 1)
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
                "SELECT attempt, kind FROM operations WHERE tenant = %s AND id = %s FOR UPDATE",
                [tenant, operation_id],
            )
        )
        self._add_job(tx, tenant, operation_id, kind, attempt + 1)

    def _add_job(
        self, tx: Transaction, tenant: int, operation_id: str, kind: str, attempt: int
    ) -> Operation:
        procedure = self.procedures[kind]
        queue = self.queues[procedure.urgent]
        return add_job(tx, tenant, operation_id, attempt, queue, in_turn=procedure.one_at_a_time)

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
