"""A unit's lifecycle: which operation changed what. It goes when the unit goes."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import orjson

from chartrier.runtime.database.connections import Transaction, copy_rows
from chartrier.runtime.messages.paging import Page
from chartrier.v1.access_pb2 import ListUnitEventsRequest, ListUnitEventsResponse
from chartrier.v1.unit_pb2 import UnitEvent, UnitEventType

from ..archive.structs import struct_of
from .objects import objects_of
from .pages import fitting
from .view import View


class Event(NamedTuple):
    unit_id: str
    before: Mapping[str, Any]
    after: Mapping[str, Any]


def record_events(
    tx: Transaction, tenant: int, operation_id: str, event_type: str, events: Iterable[Event]
) -> None:
    rows = (
        (tenant, operation_id, event_type, unit_id, *(orjson.dumps(s).decode() for s in states))
        for unit_id, *states in events
    )
    copy_rows(tx, "unit_events (tenant, operation_id, type, unit_id, before, after)", rows)


def list_events(view: View, request: ListUnitEventsRequest) -> ListUnitEventsResponse:
    page = Page(request)
    (unit_id,) = view.require_units([request.unit_id], "unit_id")
    objects = [f"{each.usage}_{each.version}" for each in objects_of(view, [unit_id])]
    after_id = page.after(int)
    # The first event is read from the deposit, which spares a row for each unit ingested.
    rows = view.tx.execute(
        """SELECT * FROM (
               SELECT 0::bigint AS id, ingest_id, 'INGESTED', time, NULL::jsonb, NULL::jsonb
               FROM units u JOIN deposits USING (tenant, ingest_id)
               WHERE tenant = %(tenant)s AND u.id = %(unit)s
               UNION ALL
               SELECT id, operation_id, type, time, before, after FROM unit_events
               WHERE tenant = %(tenant)s AND unit_id = %(unit)s
               AND (type <> 'OBJECTS_ADDED' OR after->'Objects' ?| %(objects)s::text[])) events
           WHERE id > %(after)s ORDER BY id LIMIT %(limit)s""",
        {
            "tenant": view.tenant,
            "unit": unit_id,
            "objects": objects,
            "after": -1 if after_id is None else after_id,
            "limit": page.limit,
        },
    ).fetchall()
    events = fitting(
        UnitEvent(
            operation_id=operation_id,
            type=UnitEventType.Value(f"UNIT_EVENT_TYPE_{event_type}"),
            time=time,
            before=struct_of(_masked(view, objects, before)),
            after=struct_of(_masked(view, objects, after)),
        )
        for _, operation_id, event_type, time, before, after in rows[: page.size]
    )
    page.size = len(events) or page.size
    token = page.cut(rows, lambda row: row[0])[1]
    return ListUnitEventsResponse(events=events, next_page_token=token)


def _masked(view: View, objects: list[str], state: dict[str, Any] | None) -> dict[str, Any] | None:
    """Without the parents and the objects that the caller may not see."""
    if state and "Objects" in state:
        state["Objects"] = [name for name in state["Objects"] if name in objects]
    if state and "Parents" in state:
        state["Parents"] = sorted(view.visible(state["Parents"]))
    return state
