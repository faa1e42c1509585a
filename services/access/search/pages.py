"""Pages of units, each with its place in the tree and its sensitivity."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple, TypeVar

import orjson
from google.protobuf.message import Message

from chartrier.retention.management import UnitKind
from chartrier.runtime.database.connections import ANY_ID, uuid_array
from chartrier.runtime.messages.paging import Page
from chartrier.runtime.messages.retention import KIND_NUMBERS, management_message
from chartrier.v1 import unit_pb2 as pb
from chartrier.v1.access_pb2 import SearchUnitsRequest, SearchUnitsResponse

from ..archive.declarations import management_of
from ..archive.descriptions import struct_of
from ..archive.graph import PARENTS
from .ordering import page_rows
from .selection import select
from .verdicts import verdicts_shown
from .view import UNITS, View, among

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


def search(view: View, request: SearchUnitsRequest) -> SearchUnitsResponse:
    page = Page(request)
    selected = select(view, request.selection)
    rows = page_rows(selected, page, request.order_by)
    units = read_units(view, [row[0] for row in rows[: page.size]])
    if selected.has_analysis:
        verdicts = verdicts_shown(view, (row[2] for row in rows))
        for unit, row in zip(units, rows, strict=False):
            unit.verdict.CopyFrom(verdicts[row[2]])
    units = fitting(units)
    page.size = len(units) or page.size
    return SearchUnitsResponse(
        units=units,
        next_page_token=page.cut(rows, lambda row: row[:2])[1],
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
    found = view.tx.execute(
        f"""SELECT u.id, u.kind, u.agency, u.ingest_id, u.group_id, u.management::text, {PARENTS},
                   d.title, d.content::text, d.extras,
                   p.access_end, p.classification_end, p.has_level, p.hold_end,
                   (SELECT submission_agency FROM deposits
                    WHERE tenant = u.tenant AND ingest_id = u.ingest_id)
            FROM {UNITS} WHERE u.tenant = {view.tenant} AND {among(unit_ids)}"""
    )
    rows = {row[0]: _Row(*row) for row in found}
    lineage = _Lineage(view, {parent for row in rows.values() for parent in row.parents.split()})
    child_counts = _child_counts(view, unit_ids)
    rules = view.published.rules
    units = []
    for row in map(rows.__getitem__, unit_ids):
        parents = [parent for parent in row.parents.split() if parent in lineage.titles]
        management = management_of(row.management)
        units.append(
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
            )
        )
    return units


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
    children = f"l.tenant = {view.tenant} AND l.parent_id = ANY('{uuid_array(unit_ids)}'::uuid[])"
    query = f"SELECT parent_id, count(*) FROM links l WHERE {children}"
    if view.hides_units:
        shown = view.shows(f"SELECT child_id FROM links l WHERE {children}", below_visible=True)
        query += f" AND EXISTS (SELECT FROM {UNITS} WHERE u.id = l.child_id AND {shown} OFFSET 0)"
    return dict(view.tx.execute(f"{query} GROUP BY parent_id").fetchall())


class _Lineage:
    """Some parents and their nearest ancestors, as far as the caller may see them."""

    def __init__(self, view: View, parents: Collection[str]) -> None:
        self._parents: dict[str, list[str]] = defaultdict(list)
        self.titles: dict[str, str] = {}
        if not parents:
            return
        links = view.tx.execute(
            """WITH RECURSIVE above(child_id, id, steps) AS (
                   SELECT NULL::uuid, unnest(%s::uuid[]), 1
                   UNION SELECT above.id, parent_id, steps + 1 FROM above, LATERAL (
                       SELECT parent_id FROM links
                       WHERE tenant = %s AND child_id = above.id OFFSET 0) l
                   WHERE steps < %s)
               SELECT DISTINCT child_id, id FROM above WHERE child_id IS NOT NULL ORDER BY id""",
            [uuid_array(parents), view.tenant, _BREADCRUMB_LENGTH],
        ).fetchall()
        self.titles = titles_of(view, {*parents, *(parent for _, parent in links)})
        for child, parent in links:
            if parent in self.titles:
                self._parents[child].append(parent)

    def breadcrumb(self, parents: list[str]) -> list[pb.UnitReference]:
        """By each unit's oldest parent."""
        trail: list[pb.UnitReference] = []
        while parents and len(trail) < _BREADCRUMB_LENGTH:
            trail.append(pb.UnitReference(id=parents[0], title=self.titles[parents[0]]))
            parents = self._parents[parents[0]]
        return trail[::-1]
