"""Changes run in the order in which they were accepted, unless one has been paused or has failed.

A hold may always go first. Nothing else may, where that could undo what the caller was promised.
"""

from collections.abc import Collection
from typing import Any

from chartrier.runtime.database.connections import ANY_ID, uuid_array
from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.operations.work import Refused, Work
from chartrier.v1.access_pb2 import LiftHoldRequest, PlaceHoldRequest

from ..archive.graph import descendants
from ..search.view import View
from .pending_changes import PendingChanges


def refuse_to_overtake(work: Work[Any], view: View, unit_ids: Collection[str]) -> None:
    if isinstance(work.request, PlaceHoldRequest):
        return
    if earlier := PendingChanges(view.tx, view.tenant).interrupted_before(work.id):
        below = [row[0] for row in view.run(descendants(unit_ids))]
        for operation_id, borne_on in earlier.bearing_on(below):
            if borne_on:
                message = (
                    f"The earlier operation {operation_id} bears on these units and has not ended. "
                    "Resume or cancel it, then ask again."
                )
                raise Refused(Finding("CHANGE_PENDING", message, value=operation_id))
    if isinstance(work.request, LiftHoldRequest) and work.attempt > 1:
        _refuse_if_overtaken(work, view, unit_ids)


def _refuse_if_overtaken(work: Work[Any], view: View, unit_ids: Collection[str]) -> None:
    """A lift warns of nothing, so it must not take a hold that was asked for after it."""
    later = view.tx.execute(
        f"""SELECT o.id FROM unit_events e
                JOIN operations o ON o.tenant = e.tenant AND o.id = e.operation_id
            WHERE e.tenant = %(tenant)s AND e.unit_id = {ANY_ID % "%(units)s"} AND o.create_time > (
                SELECT create_time FROM operations WHERE tenant = %(tenant)s AND id = %(id)s)
            LIMIT 1""",
        {"tenant": view.tenant, "id": work.id, "units": uuid_array(unit_ids)},
    )
    for (operation_id,) in later:
        message = f"The later operation {operation_id} has changed these units since. Ask again."
        raise Refused(Finding("OVERTAKEN", message, value=operation_id))
