"""An elimination: take the lock, freeze the selection, purge it by batches, and report.

Any step can be cut short by a crash, and the next attempt starts from the top. Two things last:
the batches, here, and the answer to each purge, in access. Nothing that a worker believes is
trusted with a deletion: access deletes a unit only if its policy, the rules and the fence are
still those that it was judged under.
"""

from collections import defaultdict
from contextlib import suppress
from functools import partial
from itertools import count

import grpc

from chartrier.errors import CallError
from chartrier.ids import split
from chartrier.internal.v1 import disposal_pb2 as pb
from chartrier.internal.v1.appraisal_pb2 import ListWaitingMovesRequest
from chartrier.runtime.messages.fields import limit_of, threshold_findings
from chartrier.runtime.operations.work import Draining, Paused, Refused, Work
from chartrier.runtime.service import Runtime
from chartrier.v1.elimination_pb2 import EliminateRequest

from ..approval.erasure import note_purge
from ..lock import Claim
from ..settings import EliminationSettings
from ..verdicts.judging import Judge, read_cases
from ..verdicts.prospect import Prospect
from ..verdicts.searches import forget_search, refuse_if_erased
from ..verdicts.selections import appraisal_for, day_judged, disposal_for, refusing_bad_selection
from ..verdicts.sifting import Kept
from .batches import Batch, Batches
from .conclusion import conclude
from .mandate import Mandate, refuse_future_day
from .preview import refuse_more_than_confirmed
from .purging import Round
from .report import purge_key


class Elimination:
    """One attempt."""

    def __init__(self, runtime: Runtime[EliminationSettings], work: Work[EliminateRequest]) -> None:
        self._runtime, self._work, self._settings = runtime, work, runtime.settings
        self._peers, self._access = runtime.peers, disposal_for(runtime.peers, work.call)
        self._lock = Claim(runtime.peers, work.transaction, work.tenant, work.id, "ELIMINATION")
        self._mandate = Mandate(runtime.database, work.call, work.request)
        self._batches = Batches(work.tenant, work.id)
        self._day = day_judged(work)
        self._token = 0
        self._judge: Judge | None = None

    def run(self) -> None:
        """A pause, an outage or a takeover passes through, and leaves the lock held."""
        try:
            self._destroy()
        except Refused as refusal:
            self._work.findings.add(*refusal.findings)
        conclude(self._runtime, self._work, self._lock, has_held_it=bool(self._token))

    def abandon(self) -> None:
        self._lock.abandon()

    def _destroy(self) -> None:
        batches = self._frozen()
        if not batches:
            refuse_if_erased(self._work)
            refuse_future_day(self._day)
            self._mandate.require_approved()
        elif all(batch.settled for batch in batches):
            return
        self._take_lock()
        batches = batches or self._freeze()
        done, total = 0, sum(batch.size for batch in batches)
        for batch in batches:
            if not batch.settled:
                self._work.progress("deleting", done, total)
                self._settle(batch.number)
            done += batch.size

    def _frozen(self) -> list[Batch]:
        with self._work.transaction() as tx:
            return self._batches.all(tx)

    def _take_lock(self) -> None:
        """The new token shuts out every purge that an earlier attempt still has on its way."""
        try:
            if not self._lock.token():
                self._let_moves_go_first()
            self._token = self._lock.take()
        except Refused:
            # A cancel after FATAL needs no lock, and should say that it was a cancel.
            with suppress(Paused, Draining):
                self._work.checkpoint()
            raise

    def _let_moves_go_first(self) -> None:
        """Or the lock would turn away a move that was accepted earlier, and may protect a unit."""
        access = appraisal_for(self._peers, self._work.call)

        def waiting() -> set[str]:
            return set(access.ListWaitingMoves(ListWaitingMovesRequest()).operation_ids)

        if earlier := waiting():
            self._lock.require_free()
            self._work.wait_for(
                "waiting for changes", lambda: earlier.isdisjoint(waiting()) or None
            )

    def _freeze(self) -> list[Batch]:
        work, platform_limit = self._work, self._settings.elimination_threshold
        work.checkpoint()
        work.progress("selecting")
        limit = limit_of(work.request.threshold, platform_limit)
        with refusing_bad_selection():
            units, children_first = self._mandate.children_first(self._access, limit)
        if units > limit:
            raise Refused(*threshold_findings(units, work.request.threshold, platform_limit))
        staying: dict[bytes, Kept] = {}
        if work.request.HasField("confirmed_units"):
            children_first, staying = self._confirmed(children_first, limit)
        size = self._settings.elimination_batch_size
        with work.transaction() as tx:
            # A replaced worker must wait for this row before it writes, or it could collide with
            # its successor's batches and make that one fail.
            query = "SELECT FROM operations WHERE tenant = %s AND id = %s AND attempt = %s"
            if tx.execute(f"{query} FOR UPDATE", [work.tenant, work.id, work.attempt]).rowcount:
                self._batches.freeze(tx, children_first, size, staying)
                if children_first:
                    forget_search(tx, work)
            return self._batches.all(tx)

    def _confirmed(self, children_first: bytes, limit: int) -> tuple[bytes, dict[bytes, Kept]]:
        """Whatever would stay now stays, so that no later change can add to the count."""
        prospect = Prospect(self._peers, self._work.call)
        if (selected := self._mandate.foresee(prospect, self._day, limit)) > limit:
            raise Refused(*threshold_findings(selected, limit, limit))
        refuse_more_than_confirmed(self._work.request, prospect)
        staying = {unit: why for why, ids in prospect.kept.items() for unit in split(bytes(ids))}
        judged = {*staying, *split(prospect.going)}
        return b"".join(unit for unit in split(children_first) if unit in judged), staying

    def _settle(self, batch: int) -> None:
        """Goes round until each unit of the batch is gone, or stays for a reason."""
        with self._work.transaction() as tx:
            unsettled = self._batches.unsettled(tx, batch)
        kept: dict[Kept, list[bytes]] = defaultdict(list)
        under = self._work.request.destruction_request_id
        for round_number in count():
            self._work.checkpoint()
            attempt = partial(self._purge, purge_key(batch, round_number), unsettled)
            judged, answer = self._work.wait_for("waiting for changes", attempt)
            unsettled = judged.take_in(answer)
            for why, units in judged.kept.items():
                kept[why] += units
            with self._work.transaction() as tx:
                note_purge(tx, self._work.tenant, self._work.id, under, answer)
                if not unsettled:
                    self._batches.settle(tx, batch, kept)
                    return

    def _judge_afresh(self, units: bytes) -> tuple[Round, int]:
        judged = Round()
        with refusing_bad_selection():
            basis, runs = read_cases(self._access, pb.ReadCasesRequest(packed_unit_ids=units))
        if self._judge is None or self._judge.version != basis.version:
            self._judge = Judge(basis, self._day)
        for cases in runs:
            judged.add(self._mandate.sift(self._judge, cases))
        return judged, basis.version

    def _purge(self, key: str, units: bytes) -> tuple[Round, pb.PurgeResponse] | None:
        """None if it is to be tried again, on a new judgement.

        It is sent even with nobody condemned, since an earlier attempt may have used this key.
        """
        judged, version = self._judge_afresh(units)
        request = pb.PurgeRequest(
            operation_id=self._work.id,
            key=key,
            token=self._token,
            basis_version=version,
            condemned=judged.condemned,
        )
        if self._mandate.has_approval:
            condemned = b"".join(each.packed_unit_ids for each in judged.condemned)
            request.check_objects = True
            request.object_counts.update(self._mandate.object_counts(condemned))
        try:
            with refusing_bad_selection():
                answer = self._access.Purge(request)
        except CallError as error:
            if error.code is not grpc.StatusCode.ABORTED:
                raise
            # The fence has moved. A worker that was replaced or cancelled finds out here.
            self._work.checkpoint()
            self._take_lock()
            return None
        return None if answer.must_wait else (judged, answer)
