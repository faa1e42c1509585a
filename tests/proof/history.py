"""One elimination, with things happening at chosen points of its dealings with access."""

import threading
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import grpc

from chartrier.client import CallError
from chartrier.v1 import access_pb2
from chartrier.v1 import operation_pb2 as pb
from tests.elimination.procedure import preview
from tests.proof.approvals import DAY
from tests.proof.records import Records
from tests.support.archive import codes
from tests.support.copies import adopt, dump, files_in
from tests.support.platforms import until
from tests.support.wiretap import Lost, TappedCall

PROTECTIONS = ("hold", "lengthen", "keep", "attach", "share", "queue a hold")
DECISIONS = ("approve", "approve in part", "refuse", "withdraw")
WEAKENINGS = ("weaken", "move")
VICTIMS = ("the worker", "access", "ingest", "referential", "postgres")
KILLS = tuple(f"kill {victim}" for victim in VICTIMS)
MISHAPS = ("stall", "lose the reply", "deliver after a cancel", "cancel", "pause", "contend")
MOMENTS = ("before", "during", "after")
_ONLY_BEFORE = ("deliver after a cancel", "restore")
_A_MOVE_HAS_THE_LOCK = "SELECT FROM elimination.platform_lock WHERE kind = 'MOVE'"

Event = namedtuple("Event", "step moment what")
"""It happens at the elimination's call of this number, or at the next free one."""


class History:
    def __init__(self, rig, random, events, size=9):
        self.rig, self.archive = rig, rig.new_archive()
        self.records = Records(self.archive, random, size, rig.query)
        self.options = {"date": str(DAY)}
        self.calls, self.was_cancelled = [], False
        self._pending, self._failures, self._afterwards = sorted(events), [], []
        self._busy, self._started = threading.Lock(), threading.Event()
        self._replies_to_lose = 0
        self._withholds_purges = False

    def prepare(self, *steps):
        """What comes before the elimination: `Records.play`'s steps, "choose" and "confirm"."""
        records = self.records
        for step in steps:
            if step == "choose":
                records.approvals.choose_mandate()
                if mandate := records.approvals.mandate:
                    self.options["destruction_request_id"] = mandate.id
                    records.selected &= mandate.lines.keys()
            elif step == "confirm":
                records.backlog.release()
                present = self.archive.titles()
                shown = preview(self.archive, records.selection, **self.options).to_delete
                assert shown == len(present - records.must_stay(present))
                self.options["confirmed_units"], records.weakenings = shown, 0
            else:
                records.play(step)
            records.protected.clear()

    def play(self):
        """Returns the completed elimination."""
        self.records.is_quiet = False
        self.records.excused.clear()
        self.records.acknowledge()
        for name, tap in self.rig.taps.items():
            tap.handler = partial(self._on_call, name)
        try:
            self.operation = self.archive.start_elimination(self.records.selection, **self.options)
            self._started.set()
            until(self._has_ended, 180)
        finally:
            for tap in self.rig.taps.values():
                tap.handler = TappedCall.deliver
        self.records.backlog.release()
        for late in self._afterwards:
            late()
        if self._failures:
            raise self._failures[0]
        return self.archive.client.wait(self.operation)

    def _has_ended(self):
        state, outcome, step = self._column("state, outcome, step")
        if step == "waiting for changes":
            self.records.backlog.release()
        if state == "PAUSED" and outcome != "FATAL" and self._busy.acquire(blocking=False):
            # A call that is still on its way must not set off a restore or a kill meanwhile.
            try:
                self._contend()
                self._ask("Resume")
            finally:
                self._busy.release()
        assert outcome != "FATAL"
        return (state == "COMPLETED" or self._failures) and not self._busy.locked()

    def _column(self, names):
        query = f"SELECT {names} FROM elimination.operations WHERE id = %s"
        return self.rig.query(query, [self.operation.id])[0]

    def _on_call(self, worker, call):
        ours = str(self.archive.client.tenant)
        if call.method == "CheckSelection" or call.headers.get("x-tenant-id", ours) != ours:
            return call.deliver()
        if call.method == "AdvanceFence" and self.rig.query(_A_MOVE_HAS_THE_LOCK):
            return call.deliver()
        self._started.wait()
        if self._withholds_purges and call.method == "Purge":
            raise Lost
        if self._replies_to_lose and call.method == "Purge":
            self._replies_to_lose -= 1
            call.deliver()
            raise Lost
        self.calls.append(call.method)
        if not self._busy.acquire(blocking=False):
            return call.deliver()
        try:
            return self._around(worker, call)
        except (Lost, grpc.RpcError):
            raise
        except BaseException as failure:
            self._failures.append(failure)
            raise Lost from None
        finally:
            self._busy.release()

    def _around(self, worker, call):
        def is_due(event):
            needs_purge = event.what in ("lose the reply", "deliver after a cancel")
            return event.step < len(self.calls) and (call.method == "Purge" or not needs_purge)

        due = list(filter(is_due, self._pending))
        self._pending = [event for event in self._pending if not is_due(event)]
        self._is_lost = False

        def happen(moment):
            for event in due:
                if ("before" if event.what in _ONLY_BEFORE else event.moment) == moment:
                    self._happen(event.what, worker, call)

        happen("before")
        with ThreadPoolExecutor(1) as pool:
            delivery = (
                None
                if self._withholds_purges and call.method == "Purge"
                else pool.submit(call.deliver)
            )
            happen("during")
        happen("after")
        if delivery is None or self._is_lost:
            raise Lost
        return delivery.result()

    def _happen(self, what, worker, call):
        if what in (*PROTECTIONS, *DECISIONS, *WEAKENINGS):
            self.records.play(what)
        elif what in KILLS:
            victim = what.removeprefix("kill ")
            self.rig.kill(worker if victim == "the worker" else victim)
        elif what == "stall":
            self._stall(worker)
        elif what == "lose the reply":
            # More than gRPC retries by itself, so that the elimination has to start again.
            self._is_lost, self._replies_to_lose = True, 4
        elif what == "deliver after a cancel":
            self._withholds_purges = self._ask("Cancel")
            self._afterwards.append(partial(_deliver_late, call))
        elif what == "restore":
            self._restore(call)
        elif what == "contend":
            self._contend()
        else:
            self._ask(what.capitalize())

    def _stall(self, worker):
        """The worker wakes, and its call goes on, only once another has taken over."""
        attempt, state = self._column("attempt, state")
        calls = len(self.calls)
        if state != "RUNNING":
            return
        with self.rig.stopped(worker):
            until(
                lambda: (
                    self._column("attempt")[0] > attempt or self._column("state")[0] != "RUNNING"
                )
            )
            until(lambda: len(self.calls) > calls + 1 or self._column("state")[0] != "RUNNING")

    def _restore(self, call):
        """The backup lacks a hold. Nothing may go until the store is adopted and that is back."""
        archive, records = self.archive, self.records
        folder = self.rig.platform.folder / "store" / str(archive.client.tenant)
        records.backlog.release()
        withheld, self._withholds_purges = self._withholds_purges, True
        backup, present = dump(self.rig.platform.postgres.url), archive.titles()
        held = sorted(present & records.selected)[:1]
        for name in held:
            archive.hold(name, check=False)
        self.rig.restore(backup)
        files, self._withholds_purges = files_in(folder), withheld

        _deliver_late(call)
        until(lambda: self._column("state")[0] != "RUNNING")
        assert (archive.titles(), files_in(folder)) == (present, files), "a copy has destroyed"
        adopt(archive.client)
        for name in held:
            records.hold(name)
        assert archive.titles() == present
        self._is_lost = True

    def _ask(self, wish):
        """False if it is too late for that."""
        request = getattr(pb, f"{wish}OperationRequest")(id=self.operation.id)
        try:
            getattr(self.archive.client.operations("elimination"), f"{wish}Operation")(request)
        except CallError as error:
            assert error.code is grpc.StatusCode.FAILED_PRECONDITION, error
            return False
        self.was_cancelled |= wish == "Cancel"
        return True

    def _contend(self):
        """While the elimination holds the lock, another tenant's move is turned away."""
        holds = "SELECT token FROM elimination.platform_lock WHERE operation_id = %s"
        if not self.rig.query(holds, [self.operation.id]):
            return
        rival = self.rig.new_archive()
        request = access_pb2.MoveUnitsRequest(selection={"all": True}, add_parent_ids=["none"])
        refused = rival.client.wait(rival.client.access.MoveUnits(request).operation)
        if self.rig.query(holds, [self.operation.id]):
            assert codes(refused) == {"CHECK_CONCURRENT_WORKFLOW_LOCK"}, refused
            assert self.operation.id not in str(refused)


def _deliver_late(call):
    """Access is right to refuse it. If it does not, the report is no longer true."""
    with suppress(grpc.RpcError):
        call.deliver()
