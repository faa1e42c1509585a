"""Pages of units, each with its place in the tree and its sensitivity."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple, TypeVar

import orjson
import sqlalchemy as sa
from google.protobuf.message import Message

from chartrier.retention.management import UnitKind
from chartrier.runtime.database.connections import ANY_ID, uuid_array
from chartrier.runtime.database.queries import (
    Query,
    for_each,
    found_by,
    holds,
    ids_named,
    in_tenant,
    look_up,
)
from chartrier.runtime.messages.paging import Page
from chartrier.runtime.messages.retention import KIND_NUMBERS, iso, management_message
from chartrier.v1 import unit_pb2 as pb
from chartrier.v1.access_pb2 import SearchUnitsRequest, SearchUnitsResponse

from ..archive.declarations import management_of
from ..archive.graph import PARENTS, among, ancestors
from ..archive.rows import MANAGEMENT, WHOLE_UNITS
from ..archive.structs import struct_of
from ..tables import deposits, descriptions, links, policies, units
from .ordering import token_key
from .selection import select
from .sort_keys import DUE_DATE
from .unit_parts import add_parts
from .verdicts import recorded_verdicts, verdicts_shown
from .view import View
from .walks import page_rows, passed_over

_BREADCRUMB_LENGTH = 20
# A page ends early rather than outgrow the 4 MB that gRPC clients accept by default.
_PAGE_BYTES = 3 * 2**20

Item = TypeVar("Item", bound=Message)


class _Row(NamedTuple):
    id: str
    kind: str
    agency: str
    ingest_id: str
    group_id: str | None
    management: str | None
    parents: str
    title: str
    content: str
    extras: dict[str, Any] | None
    access_end: date | None
    classification_end: date | None
    has_level: bool
    hold_end: date | None
    submission_agency: str
    depth: int
    due_date: date | None
    final_actions: list[str]


_ROWS = Query(
    sa.select(
        *units.c["id", "kind", "agency", "ingest_id", "group_id"],
        *(MANAGEMENT, PARENTS, descriptions.c.title, sa.cast(descriptions.c.content, sa.Text)),
        descriptions.c.extras,
        *policies.c["access_end", "classification_end", "has_level", "hold_end"],
        look_up(deposits, deposits.c.submission_agency, deposits.c.ingest_id == units.c.ingest_id),
        *(units.c.depth, DUE_DATE, policies.c.appraisal_actions),
    )
    .select_from(WHOLE_UNITS)
    .where(among(ids_named("ids")))
)
_CHILDREN = (
    in_tenant(links, links.c.parent_id, sa.func.count())
    .where(found_by(links.c.parent_id, ids_named("ids")))
    .group_by(links.c.parent_id)
)
_EVERY_CHILD = Query(_CHILDREN)
_NEAREST = ancestors(ids_named("ids"), _BREADCRUMB_LENGTH - 2).distinct().subquery()
_ITS_LINKS = in_tenant(links, links.c.child_id, links.c.parent_id).where(
    links.c.child_id == _NEAREST.c.id
)
_LINKS_ABOVE = Query(for_each(_NEAREST, _ITS_LINKS).order_by(sa.text("parent_id")))


def search(view: View, request: SearchUnitsRequest) -> SearchUnitsResponse:
    page, offset = Page(request), passed_over(request)
    selected = select(view, request.selection)
    rows = page_rows(selected, page, request.order_by, offset)
    unit_ids = [row[0] for row in rows[: page.size]]
    found = read_units(view, unit_ids)
    if selected.analysis is not None:
        recorded: dict[str, bytes] = dict(view.run(recorded_verdicts(selected.analysis, unit_ids)))
        verdicts = verdicts_shown(view, recorded.values())
        for unit in found:
            unit.verdict.CopyFrom(verdicts[recorded[unit.id]])
    add_parts(view, found, request.parts)
    found = fitting(found)
    page.size = len(found) or page.size
    return SearchUnitsResponse(
        units=found,
        next_page_token=page.cut(rows, token_key)[1],
        total_size=selected.count() if request.with_total else None,
    )


def fitting(messages: Iterable[Item]) -> list[Item]:
    """As many as go in one page: one at least, if there is any."""
    page: list[Item] = []
    size = 0
    for message in messages:
        if (size := size + message.ByteSize()) > _PAGE_BYTES and page:
            break
        page.append(message)
    return page


def read_units(view: View, unit_ids: Sequence[str]) -> list[pb.Unit]:
    """In this order. The caller may see them all."""
    rows = {row[0]: _Row(*row) for row in view.run(_ROWS, ids=uuid_array(unit_ids))}
    lineage = _Lineage(view, {parent for row in rows.values() for parent in row.parents.split()})
    child_counts = _child_counts(view, unit_ids)
    rules = view.published.rules
    found = []
    for row in map(rows.__getitem__, unit_ids):
        parents = [parent for parent in row.parents.split() if parent in lineage.titles]
        management = management_of(row.management)
        found.append(
            pb.Unit(
                id=row.id,
                title=row.title,
                kind=KIND_NUMBERS[UnitKind(row.kind)],
                originating_agency=row.agency,
                submission_agency=row.submission_agency,
                parent_ids=parents,
                ingest_id=row.ingest_id,
                object_group_id=row.group_id or "",
                content=struct_of(orjson.loads(row.content)),
                management=management_message(management, rules) if management else None,
                extras=struct_of(row.extras),
                etag=etag_of(row.content, row.management),
                child_count=child_counts.get(row.id, 0),
                breadcrumb=lineage.breadcrumb(parents),
                sensitivity=_sensitivity(row, view.today),
                on_hold=(row.hold_end or date.min) > view.today,
                depth=row.depth,
                due_date=iso(row.due_date),
                final_actions=row.final_actions,
            )
        )
    return found


def etag_of(content: str, management: str | None) -> str:
    """From the texts that PostgreSQL gives for the two documents."""
    return hashlib.sha256(f"{content}{management}".encode()).hexdigest()[:24]


def titles_of(view: View, unit_ids: Collection[str]) -> dict[str, str]:
    """Of those that the caller may see."""
    rows = view.tx.execute(
        f"SELECT unit_id, title FROM descriptions WHERE tenant = %s AND unit_id = {ANY_ID}",
        [view.tenant, uuid_array(view.visible(unit_ids))],
    )
    return dict(rows.fetchall())


def _sensitivity(row: _Row, day: date) -> pb.Sensitivity.ValueType:
    """A rule still closes a unit on its end date."""
    if row.classification_end >= day if row.classification_end else row.has_level:
        return pb.SENSITIVITY_CLASSIFIED
    if row.access_end and row.access_end >= day:
        return pb.SENSITIVITY_RESTRICTED
    return pb.SENSITIVITY_OPEN


def _child_counts(view: View, unit_ids: Collection[str]) -> Mapping[str, int]:
    query = _EVERY_CHILD
    if view.shown_below.parts != ():
        is_shown = look_up(units, view.shown_below.each, units.c.id == links.c.child_id)
        query = Query(_CHILDREN.where(holds(is_shown)))
    return dict(view.run(query, ids=uuid_array(unit_ids)).fetchall())


class _Lineage:
    """Some parents and their nearest ancestors, as far as the caller may see them."""

    def __init__(self, view: View, parents: Collection[str]) -> None:
        self._parents: dict[str, list[str]] = defaultdict(list)
        self.titles: dict[str, str] = {}
        if not parents:
            return
        above = view.run(_LINKS_ABOVE, ids=uuid_array(parents)).fetchall()
        self.titles = titles_of(view, {*parents, *(parent for _, parent in above)})
        for child, parent in above:
            if parent in self.titles:
                self._parents[child].append(parent)

    def breadcrumb(self, parents: list[str]) -> list[pb.UnitReference]:
        """By each unit's oldest parent."""
        trail: list[pb.UnitReference] = []
        while parents and len(trail) < _BREADCRUMB_LENGTH:
            trail.append(pb.UnitReference(id=parents[0], title=self.titles[parents[0]]))
            parents = self._parents[parents[0]]
        return trail[::-1]
