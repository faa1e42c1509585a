"""Changes that have been accepted and have not ended, as a purge or a later change meets them."""

from collections.abc import Collection, Iterable, Iterator
from itertools import takewhile
from typing import NamedTuple

from chartrier.errors import CallError
from chartrier.ids import as_uuid
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Transaction, lock
from chartrier.runtime.messages.fields import conditions_in, searches_descriptions
from chartrier.seda.description import is_known_field
from chartrier.v1 import access_pb2 as pb

from ..archive.graph import ancestors
from ..search.criteria import named
from ..search.places import under
from ..search.plans import Selected
from ..search.selection import select
from ..search.view import View

Request = pb.EditUnitsRequest | pb.PlaceHoldRequest | pb.LiftHoldRequest | pb.MoveUnitsRequest

_REQUESTS: dict[str, type[Request]] = {
    "EDIT": pb.EditUnitsRequest,
    "PLACE_HOLD": pb.PlaceHoldRequest,
    "LIFT_HOLD": pb.LiftHoldRequest,
    "MOVE": pb.MoveUnitsRequest,
}
_PAST_LIMIT = "PAST_LIMIT"


class _Change(NamedTuple):
    id: str
    request: Request
    attempt: int
    is_running: bool
    is_stopping: bool
    contract_id: str


def lock_acceptance(tx: Transaction, tenant: int, *, shared: bool = False) -> None:
    """A call that starts a change shares it; a purge has it alone.

    So the purge knows of the change, or the call finds that its units are gone.
    """
    lock(tx, f"acceptance {tenant}", shared=shared)


class PendingChanges:
    def __init__(self, tx: Transaction, tenant: int, changes: list[_Change] | None = None) -> None:
        self._tx, self._tenant = tx, tenant
        self._changes = _unfinished(tx, tenant) if changes is None else changes

    def __bool__(self) -> bool:
        return bool(self._changes)

    def running(self) -> "PendingChanges":
        return self._protecting(change for change in self._changes if change.is_running)

    def stopped(self) -> "PendingChanges":
        return self._protecting(change for change in self._changes if not change.is_running)

    def interrupted_before(self, operation_id: str) -> "PendingChanges":
        """Those that were accepted before this one, and have lost their turn."""
        earlier = takewhile(lambda change: change.id != operation_id, self._changes)
        return self._protecting(c for c in earlier if c.attempt > 1 or not c.is_running)

    def moves(self) -> list[str]:
        return [c.id for c in self._changes if isinstance(c.request, pb.MoveUnitsRequest)]

    def selecting_by(self, analysis_ids: Collection[str]) -> list[str]:
        return [c.id for c in self._changes if _selects_by(c.request, analysis_ids)]

    def bearing_on(self, unit_ids: Collection[str]) -> Iterator[tuple[str, set[str]]]:
        """Each change's id, with those of these units that it may protect.

        Whatever a change selects may pass something on to its descendants, or bring them into the
        selection of the next change. A unit that it only names must be there, or it would end KO.
        """
        if not (self._changes and unit_ids):
            return
        view = View(self._tx, Call(self._tenant, ""))
        above = [unit_id for (unit_id,) in view.run(ancestors(unit_ids))]
        for change in self._changes:
            if (tops := self._selected(change, above)) is not None:
                below = Selected(view, named(unit_ids)).narrowed(under(view.tx, view.tenant, tops))
                reached = {*(below.ids() if tops else ()), *_named(change.request)}
                yield change.id, reached.intersection(unit_ids)

    def erase_requests_about(self, unit_ids: Collection[str]) -> None:
        """A stopped change keeps its request, whose text must not outlive these units."""
        for change in self._changes:
            may_quote = change.is_stopping and _has_text(change.request)
            if may_quote and self._selected(change, unit_ids) != set():
                self._tx.execute(
                    """UPDATE operations SET request = ''
                       WHERE tenant = %s AND id = %s AND state <> 'COMPLETED'""",
                    [self._tenant, change.id],
                )

    def _protecting(self, changes: Iterable[_Change]) -> "PendingChanges":
        real = (change for change in changes if not change.request.dry_run)
        kept = [change for change in real if not isinstance(change.request, pb.LiftHoldRequest)]
        return PendingChanges(self._tx, self._tenant, kept)

    def _selected(self, change: _Change, unit_ids: Collection[str]) -> set[str] | None:
        """Those that it may select or rest on. None if it is refused already, and can only end KO.

        Its contract may be widened before its turn, so it is read with none too. It may select more
        under the contract, since a negated condition does not see what that hides.
        """
        found = None
        for contract_id in {"", change.contract_id}:
            try:
                view = View(self._tx, Call(self._tenant, "", contract_id=contract_id))
                selected = select(view, change.request.selection)
                if view.has_read_other_units or _writes_an_extension(change.request):
                    return set(unit_ids)
                found = {*(found or ()), *selected.narrowed(named(unit_ids)).ids()}
            except CallError as error:
                # A selection that took too long here may not when its turn comes.
                if error.reason == _PAST_LIMIT:
                    return set(unit_ids)
        return found


def _unfinished(tx: Transaction, tenant: int) -> list[_Change]:
    # The sum keeps the planner to the index of unfinished operations, off the tenant's logbook.
    rows = tx.execute(
        """SELECT id, kind, request, attempt, state = 'RUNNING',
                  (state = 'PAUSED' OR wish = 'PAUSE') IS TRUE, contract_id
           FROM operations WHERE tenant + 0 = %s AND kind = ANY(%s) AND state <> 'COMPLETED'
           ORDER BY create_time""",
        [tenant, list(_REQUESTS)],
    )
    return [_Change(key, _REQUESTS[kind].FromString(raw), *rest) for key, kind, raw, *rest in rows]


def _named(request: Request) -> Iterator[str]:
    selection = request.selection
    texts = [*selection.unit_ids, *selection.excluded_unit_ids]
    texts += (each.unit_id for each in (*selection.subtrees, *selection.excluded_subtrees))
    texts += (text for each in conditions_in(selection.where) for text in each.unit_ids.values)
    if isinstance(request, pb.MoveUnitsRequest):
        texts += (*request.add_parent_ids, *request.remove_parent_ids)
    return filter(None, map(as_uuid, texts))


def _selects_by(request: Request, analysis_ids: Collection[str]) -> bool:
    verdicts = [each.verdict for each in conditions_in(request.selection.where)]
    used = {request.selection.analysis_id, *(verdict.analysis_id for verdict in verdicts)}
    return any(each in used or any(v.any_analysis for v in verdicts) for each in analysis_ids)


def _writes_an_extension(request: Request) -> bool:
    """It is refused once no stored unit has that field."""
    names = request.content.fields if isinstance(request, pb.EditUnitsRequest) else ()
    return not all(map(is_known_field, names))


def _has_text(request: Request) -> bool:
    describes = isinstance(request, pb.EditUnitsRequest) and request.content.fields
    return bool(describes) or searches_descriptions(request.selection)
