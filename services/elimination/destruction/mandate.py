"""What an elimination may touch: its selection, within the approved list if it has one."""

from collections.abc import Iterable, Iterator
from datetime import date

from chartrier.ids import split, unpack
from chartrier.internal.v1.disposal_pb2 import Case, ReadChildrenFirstRequest
from chartrier.internal.v1.disposal_pb2_grpc import DisposalServiceStub
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Database, Transaction
from chartrier.runtime.logbook import chain
from chartrier.runtime.messages.fields import today
from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.operations.work import Refused
from chartrier.v1.elimination_pb2 import EliminateRequest
from chartrier.v1.selection_pb2 import Selection

from ..approval.lists import signed_lines
from ..approval.refusals import Refusals
from ..approval.requests import DestructionRequest, find_request
from ..approval.seals import faults_of
from ..approval.standings import standings_of
from ..verdicts.judging import Judge
from ..verdicts.prospect import Prospect
from ..verdicts.sifting import Lot, Signed, sift


def refuse_future_day(day: date) -> None:
    if day > today():
        message = f"{day} is in the future. Give today or an earlier day, or run an analysis."
        raise Refused(Finding("CHECK_ELIMINATION_DATE", message, field="date", value=str(day)))


class Mandate:
    def __init__(self, database: Database, call: Call, request: EliminateRequest) -> None:
        self._database, self._call, self._request = database, call, request
        self._list_id = request.destruction_request_id
        self.has_approval = bool(self._list_id)

    def selection(self) -> Selection:
        """A list is reached through its analysis, so that access applies the caller's contract."""
        selection = Selection()
        selection.CopyFrom(self._request.selection)
        if self.has_approval:
            with self._database.transaction() as tx:
                request = find_request(tx, self._call, self._list_id)
            selection.analysis_id = selection.analysis_id or request.analysis_id
        return selection

    def require_approved(self) -> None:
        """An approval is final, so it need only be checked before the selection is frozen."""
        if not self.has_approval:
            return
        with self._database.snapshot() as tx:
            request = find_request(tx, self._call, self._list_id)
            fault = next(self._faults(tx, request), None)
        if fault is None:
            return
        message = f"Destruction request {request.id} {fault}."
        raise Refused(Finding("CHECK_APPROVAL", message, field="destruction_request_id"))

    def children_first(self, access: DisposalServiceStub, limit: int) -> tuple[int, bytes]:
        """How many units there are, and their packed ids unless that is more than the limit."""
        request = ReadChildrenFirstRequest(
            selection=self.selection(), limit=0 if self.has_approval else limit
        )
        responses = list(access.ReadChildrenFirst(request))
        packed = b"".join(response.packed_unit_ids for response in responses)
        if not self.has_approval:
            return responses[0].units, packed
        on_list = self._lines(packed)
        listed = [unit for unit in split(packed) if unit in on_list]
        return len(listed), b"".join(listed)

    def foresee(self, prospect: Prospect, day: date, limit: int) -> int:
        """Fills in the prospect, unless the units are past the limit, and returns their number."""
        selected = prospect.judge(
            self.selection(), day, self.sift, 0 if self.has_approval else limit
        )
        if self.has_approval:
            prospect.spare_grown(self.object_counts)
            selected = prospect.count_going() + prospect.count_kept().total()
        prospect.spare_parents()
        return selected

    def sift(self, judge: Judge, cases: Iterable[Case]) -> Iterator[Lot]:
        """Reads the refusals afresh, so call it after taking the token that the purge will bear."""
        cases = list(cases)
        packed = b"".join(case.packed_unit_ids for case in cases)
        with self._database.transaction() as tx:
            refused = Refusals(tx, self._call.tenant, self._list_id).among(tx, packed)
        lines = self._lines(packed) if self.has_approval else None
        return sift(judge, cases, approved=self.has_approval, lines=lines, refused=refused)

    def object_counts(self, packed: bytes) -> dict[str, int]:
        """For those of these units that are on the list, how many objects each had then."""
        lines = self._lines(packed)
        return dict(zip(unpack(b"".join(lines)), (n for _, n in lines.values()), strict=True))

    def _lines(self, packed: bytes) -> dict[bytes, tuple[Signed, int]]:
        with self._database.transaction() as tx:
            return signed_lines(tx, self._call.tenant, self._list_id, packed)

    def _faults(self, tx: Transaction, request: DestructionRequest) -> Iterator[str]:
        if request.state != "APPROVED":
            yield f"is {request.state.lower()}, not approved"
        standing = standings_of(tx, request.tenant, request.id)[request.id]
        if not all(chain.is_intact(tx, request.tenant, act.id) for act in standing.acts):
            yield "rests on an entry of the logbook that has been altered"
        yield from faults_of(tx, request.tenant, request.id, standing)
