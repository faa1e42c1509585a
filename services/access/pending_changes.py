"""Changes that have been accepted and have not ended, as a purge meets them."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from chartrier.errors import CallError
from chartrier.ids import as_uuid
from chartrier.runtime.calls import Call
from chartrier.runtime.database import Transaction, lock
from chartrier.runtime.fields import searches_descriptions
from chartrier.v1 import access_pb2 as pb

from .graph import ancestors_sql, descendants_towards_sql, ids_sql
from .selection import select
from .view import View, among

Request = pb.EditUnitsRequest | pb.PlaceHoldRequest | pb.LiftHoldRequest | pb.MoveUnitsRequest

_REQUESTS: dict[str, type[Request]] = {
    "EDIT": pb.EditUnitsRequest,
    "PLACE_HOLD": pb.PlaceHoldRequest,
    "LIFT_HOLD": pb.LiftHoldRequest,
    "MOVE": pb.MoveUnitsRequest,
}


class _Change(NamedTuple):
    id: str
    request: Request
    is_running: bool
    is_stopping: bool


def lock_acceptance(tx: Transaction, tenant: int, *, shared: bool = False) -> None:
    """A call that starts a change shares it; a purge has it alone.

    So the purge knows of the change, or the call finds that its units are gone.
    """
    lock(tx, f"acceptance {tenant}", shared=shared)


def waiting_moves(tx: Transaction, tenant: int) -> list[str]:
    return [
        change.id
        for change in _unfinished(tx, tenant)
        if isinstance(change.request, pb.MoveUnitsRequest)
        and change.is_running
        and not change.request.dry_run
    ]


class PendingChanges:
    """Until the transaction ends, no other change is accepted."""

    def __init__(self, tx: Transaction, tenant: int) -> None:
        lock_acceptance(tx, tenant)
        self._tx, self._tenant = tx, tenant
        self._changes = _unfinished(tx, tenant)

    def bearing_on(self, unit_ids: Collection[str], *, running: bool) -> Iterator[set[str]]:
        """For each running change, or each stopped one, those of these units that it may protect.

        Whatever a change selects may pass something on to its descendants, or bring them into the
        selection of the next change. A unit that it only names must be there, or it would end KO.
        """
        requests = [
            change.request
            for change in self._changes
            if change.is_running == running
            and not (change.request.dry_run or isinstance(change.request, pb.LiftHoldRequest))
        ]
        if not (requests and unit_ids):
            return
        these = ids_sql(unit_ids)
        above = self._ids(ancestors_sql(self._tenant, these))
        for request in requests:
            if (tops := self._selected(request, above)) is not None:
                below = (
                    self._ids(descendants_towards_sql(self._tenant, tops, these)) if tops else ()
                )
                yield {*below, *_named(request)}.intersection(unit_ids)

    def erase_requests_about(self, unit_ids: Collection[str]) -> None:
        """A stopped change keeps its request, whose text must not outlive these units."""
        for change in self._changes:
            may_quote = change.is_stopping and _has_text(change.request)
            if may_quote and self._selected(change.request, unit_ids) != set():
                self._tx.execute(
                    """UPDATE operations SET request = ''
                       WHERE tenant = %s AND id = %s AND state <> 'COMPLETED'""",
                    [self._tenant, change.id],
                )

    def _selected(self, request: Request, unit_ids: Collection[str]) -> set[str] | None:
        """None if it names something that is gone already, so that it can only end KO."""
        try:
            selected = select(View(self._tx, Call(self._tenant, "")), request.selection)
        except CallError:
            return None
        return self._ids(f"SELECT u.id {selected.sql} AND {among(unit_ids)}")

    def _ids(self, query: str) -> set[str]:
        return {unit_id for (unit_id,) in self._tx.execute(query)}


def _unfinished(tx: Transaction, tenant: int) -> list[_Change]:
    # The sum keeps the planner to the index of unfinished operations, off the tenant's logbook.
    rows = tx.execute(
        """SELECT id, kind, request, state = 'RUNNING', state = 'PAUSED' OR wish = 'PAUSE'
           FROM operations WHERE tenant + 0 = %s AND kind = ANY(%s) AND state <> 'COMPLETED'""",
        [tenant, list(_REQUESTS)],
    )
    return [
        _Change(operation_id, _REQUESTS[kind].FromString(stored), is_running, bool(is_stopping))
        for operation_id, kind, stored, is_running, is_stopping in rows
    ]


def _named(request: Request) -> Iterator[str]:
    selection = request.selection
    texts = [*selection.unit_ids, *selection.excluded_unit_ids]
    texts += (each.unit_id for each in (*selection.subtrees, *selection.excluded_subtrees))
    if isinstance(request, pb.MoveUnitsRequest):
        texts += (*request.add_parent_ids, *request.remove_parent_ids)
    return filter(None, map(as_uuid, texts))


def _has_text(request: Request) -> bool:
    describes = isinstance(request, pb.EditUnitsRequest) and request.content.fields
    return bool(describes) or searches_descriptions(request.selection)
