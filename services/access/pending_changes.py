"""A paused or FATAL change keeps its request, whose text must not outlive the units it is about."""

from collections.abc import Collection

from chartrier.errors import CallError
from chartrier.runtime.calls import Call
from chartrier.runtime.database import Transaction
from chartrier.runtime.fields import searches_descriptions
from chartrier.v1 import access_pb2 as pb
from chartrier.v1.selection_pb2 import Selection

from .selection import select
from .view import View, among

Request = pb.EditUnitsRequest | pb.PlaceHoldRequest | pb.LiftHoldRequest | pb.MoveUnitsRequest

_REQUESTS: dict[str, type[Request]] = {
    "EDIT": pb.EditUnitsRequest,
    "PLACE_HOLD": pb.PlaceHoldRequest,
    "LIFT_HOLD": pb.LiftHoldRequest,
    "MOVE": pb.MoveUnitsRequest,
}


def erase_requests_about(tx: Transaction, tenant: int, unit_ids: Collection[str]) -> None:
    """In the purge of these units, while their descriptions can still be searched."""
    paused = tx.execute(
        """SELECT id, kind, request FROM operations
           WHERE tenant = %s AND kind = ANY(%s) AND state <> 'COMPLETED'
             AND (state = 'PAUSED' OR wish = 'PAUSE')""",
        [tenant, list(_REQUESTS)],
    )
    for operation_id, kind, stored in paused.fetchall():
        request = _REQUESTS[kind].FromString(stored)
        if _has_text(request) and _selects_any(tx, tenant, request.selection, unit_ids):
            tx.execute(
                """UPDATE operations SET request = ''
                   WHERE tenant = %s AND id = %s AND state <> 'COMPLETED'""",
                [tenant, operation_id],
            )


def _has_text(request: Request) -> bool:
    describes = isinstance(request, pb.EditUnitsRequest) and request.content.fields
    return bool(describes) or searches_descriptions(request.selection)


def _selects_any(
    tx: Transaction, tenant: int, selection: Selection, unit_ids: Collection[str]
) -> bool:
    try:
        selected = select(View(tx, Call(tenant, "")), selection)
    except CallError:
        # It names something that is gone already, so it could only end KO.
        return True
    return bool(tx.execute(f"SELECT {selected.sql} AND {among(unit_ids)} LIMIT 1").rowcount)
