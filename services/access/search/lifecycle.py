"""A unit's lifecycle: which operation changed what. It goes when the unit goes."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import orjson
import sqlalchemy as sa

from chartrier.runtime.database.connections import Transaction, copy_rows
from chartrier.runtime.database.queries import Select, Value, look_up
from chartrier.runtime.messages.paging import Page
from chartrier.v1.access_pb2 import ListUnitEventsRequest, ListUnitEventsResponse
from chartrier.v1.unit_pb2 import UnitEvent, UnitEventType

from ..archive.graph import among
from ..archive.structs import struct_of
from ..tables import deposits, unit_events, units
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
    event, is_it = unit_events.c, among([unit_id])
    time = look_up(deposits, deposits.c.time, deposits.c.ingest_id == units.c.ingest_id)
    names = ("id", "operation_id", "type", "time", "before", "after")
    values: list[Value] = [sa.literal(0), units.c.ingest_id, sa.literal("INGESTED"), time]
    values += (sa.null(), sa.null())
    first: Select = sa.select(
        *(value.label(name) for name, value in zip(names, values, strict=True))
    )
    later = sa.select(*event[names]).where(
        event.tenant == units.c.tenant, event.unit_id == units.c.id, view.shows_event()
    )
    every = sa.union_all(first.where(is_it), later.where(is_it)).subquery()
    query = sa.select(every).where(every.c.id > (-1 if after_id is None else after_id))
    rows = view.run(query.order_by(every.c.id).limit(page.limit)).fetchall()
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
