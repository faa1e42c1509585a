"""One attempt at an operation, as the procedure that carries it out sees it."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from typing import Generic, TypeVar

from google.protobuf.message import Message
from psycopg.types.json import Jsonb
from psycopg_pool import PoolTimeout

from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Database, Transaction, one
from chartrier.runtime.database.statements import prepared, statements
from chartrier.runtime.logbook import chain, entries
from chartrier.runtime.messages.findings import Finding, Findings, Severity
from chartrier.v1.operation_pb2 import ReportEntry
from chartrier.v1.permission_pb2 import Role

Request = TypeVar("Request", bound=Message)
Result = TypeVar("Result")

CANCELLED = Finding("CANCELLED", "The operation was cancelled.")
_PROGRESS_SECONDS = 0.2
_PROGRESS_WAIT_SECONDS = 0.5
_FIRST_WAIT_SECONDS = 0.02
_LONGEST_WAIT_SECONDS = 1


class Refused(Exception):
    """Ends the operation KO, with these findings and those noted so far."""

    def __init__(self, *findings: Finding) -> None:
        self.findings = findings


class Cancelled(Refused):
    """A procedure with something to undo or to report catches this, and completes by itself."""

    def __init__(self) -> None:
        super().__init__(CANCELLED)


class Suspended(Exception):
    """This attempt ends here, and a later one will go on. Procedures let it pass."""


class Paused(Suspended):
    pass


class Draining(Suspended):
    """The replica is stopping."""


class Superseded(Suspended):
    """Another worker has taken the operation over."""


class Work(Generic[Request]):
    """Findings and counts belong to the attempt, and are stored when it completes."""

    def __init__(
        self,
        database: Database,
        draining: threading.Event,
        call: Call,
        operation_id: str,
        attempt: int,
        request: Request,
    ) -> None:
        self._database, self._draining = database, draining
        self.call, self.tenant = call, call.tenant
        self.id, self.attempt, self.request = operation_id, attempt, request
        self.findings = Findings()
        self.counts: Counter[str] = Counter()
        self.subjects: dict[str, str] = {}
        """Sealed with those that the operation was started with."""
        self.has_completed = False
        """Once a `transaction` in which it completed has committed."""
        self._completing: Transaction | None = None
        self._shown = ("", 0.0)

    def checkpoint(self, within: Transaction | None = None) -> None:
        """Stops here if the operation is cancelled, paused or taken over, or the replica drains.

        A procedure that holds a lock gives its transaction: those who wait for that lock may have
        taken every other connection.
        """
        with nullcontext(within) if within else statements(self._database) as tx:
            wish = self._confirm(tx)
        if wish == "CANCEL":
            raise Cancelled
        if wish == "PAUSE":
            raise Paused
        if self._draining.is_set():
            raise Draining

    def stop_if_replaced(self) -> None:
        """Waits for any takeover that is being recorded."""
        with statements(self._database) as tx:
            self._confirm(tx, "FOR UPDATE", may_be_completed=True)

    def progress(self, step: str, done: int = 0, total: int = 0) -> None:
        """Cheap enough to call for every item: it writes a few times a second, if it can."""
        if step == self._shown[0] and time.monotonic() - self._shown[1] < _PROGRESS_SECONDS:
            return
        with suppress(PoolTimeout), self._database.transaction(_PROGRESS_WAIT_SECONDS) as tx:
            tx.execute("SET LOCAL synchronous_commit = off")
            tx.execute(
                """UPDATE operations SET step = %s, done = %s, total = %s
                   WHERE tenant = %s AND id = %s AND attempt = %s AND state = 'RUNNING'""",
                [step, done, total, self.tenant, self.id, self.attempt],
            )
        self._shown = (step, time.monotonic())

    def wait_for(self, step: str, attempt: Callable[[], Result | None]) -> Result:
        """Tries until it gets something, while other operations go first. It can be stopped."""
        delay = _FIRST_WAIT_SECONDS
        while (result := attempt()) is None:
            self.progress(step)
            self._draining.wait(delay := min(delay * 2, _LONGEST_WAIT_SECONDS))
            self.checkpoint()
        return result

    def refuse_on_error(self) -> None:
        if self.findings.has(Severity.ERROR):
            raise Refused

    @contextmanager
    def transaction(self) -> Iterator[Transaction]:
        """One that commits only if the operation is still this attempt's."""
        self._completing = None
        with self._database.transaction() as tx:
            yield tx
            # Completing has confirmed it, and keeps the row locked.
            if not (completes := self._completing is tx):
                self._confirm(tx, "FOR UPDATE", may_be_completed=True)
        self.has_completed |= completes

    def complete(self, tx: Transaction, report: Iterable[ReportEntry] = ()) -> None:
        """Ends the operation in the transaction that does its work. It must be the last step there.

        The outcome follows from the findings. Counts and findings are read after the report, so
        a generator can make them as it goes.
        """
        entries.write_report(tx, self.tenant, self.id, report)
        outcome = "WARNING" if self.findings.has(Severity.WARNING) else "OK"
        completed = prepared(
            tx,
            """UPDATE operations SET state = 'COMPLETED', outcome = %s, counts = %s,
                   subjects = subjects || %s, finding_count = %s, end_time = clock_timestamp(),
                   request = NULL, wish = NULL, step = ''
               WHERE tenant = %s AND id = %s AND attempt = %s AND state = 'RUNNING'""",
            [
                "KO" if self.findings.has(Severity.ERROR) else outcome,
                Jsonb(dict(self.counts)),
                Jsonb(self.subjects),
                self.findings.total,
                self.tenant,
                self.id,
                self.attempt,
            ],
        )
        if not completed.rowcount:
            raise Superseded
        entries.write_findings(tx, self.tenant, self.id, self.findings.kept())
        chain.seal(tx, self.tenant, self.id)
        self._completing = tx

    def _confirm(
        self, tx: Transaction, locking: str = "", *, may_be_completed: bool = False
    ) -> str | None:
        attempt, state, wish = one(
            prepared(
                tx,
                "SELECT attempt, state, wish FROM operations WHERE tenant = %s AND id = %s "
                + locking,
                [self.tenant, self.id],
            )
        )
        is_live = state == "RUNNING" or (may_be_completed and state == "COMPLETED")
        if attempt != self.attempt or not is_live:
            raise Superseded
        return str(wish) if wish else None


@dataclass(frozen=True)
class Procedure(Generic[Request]):
    """How one kind of operation is carried out.

    `run` starts again from its top after a crash, an outage, a pause or a cancel, so it must find
    out what is already done. It calls `checkpoint` wherever it may stop. If it returns without
    having called `complete`, the operation completes with no report.
    """

    request_type: type[Request]
    run: Callable[[Work[Request]], None]
    role: Role.ValueType
    """Takes this role to pause, resume or cancel."""
    one_at_a_time: bool = False
    """Waits for the tenant's other such operations. A crashed one may lose its turn."""
    urgent: bool = False
    """It protects records, so it has places of its own and waits behind no other kind of work."""
    on_fatal: Callable[[Work[Request]], None] | None = None
    """Lets go of what must not stay held. Called before the operation shows FATAL."""
