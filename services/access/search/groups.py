"""Pages of the object groups that selected units use."""

from collections.abc import Iterator, Sequence
from uuid import UUID

import sqlalchemy as sa

from chartrier.runtime.database.connections import one
from chartrier.runtime.database.queries import (
    TENANT,
    Select,
    any_row,
    first,
    found_by,
    holds,
    ids,
    in_tenant,
    rows_of,
)
from chartrier.runtime.messages.paging import Page
from chartrier.v1.access_pb2 import SearchObjectGroupsRequest, SearchObjectGroupsResponse
from chartrier.v1.unit_pb2 import ObjectGroup

from ..tables import object_groups, units
from . import plans
from .objects import objects_of
from .pages import fitting
from .plans import Selected
from .selection import select
from .view import View
from .walks import passed_over

_IN_TENANT = holds(units.c.tenant == TENANT)


def search_groups(view: View, request: SearchObjectGroupsRequest) -> SearchObjectGroupsResponse:
    page, offset = Page(request), passed_over(request)
    selected = select(view, request.selection)
    with selected.timed():
        for query in _ways_to_a_page(selected, page.after(UUID), offset + page.limit):
            group_ids = [group_id for (group_id,) in view.run(query)][offset:]
            if len(group_ids) == page.limit:
                break
    groups = fitting(_read(view, group_ids[: page.size]))
    page.size = len(groups) or page.size
    response = SearchObjectGroupsResponse(
        groups=groups, next_page_token=page.cut(group_ids, str)[1]
    )
    if request.with_total:
        counting = selected.query(sa.func.count(sa.distinct(units.c.group_id)))
        response.total_size = one(view.run(counting))[0]
    return response


def _ways_to_a_page(selected: Selected, last: UUID | None, count: int) -> Iterator[Select]:
    """The tenant's next groups are tried first, and then the whole selection."""
    after = sa.literal(last or UUID(int=0))
    for walked, _ in plans.ROUNDS[:1]:
        following = in_tenant(object_groups, object_groups.c.id).where(object_groups.c.id > after)
        group = first(following.order_by(object_groups.c.id), walked + count).subquery()
        users = rows_of(units).where(
            units.c.group_id == group.c.id, _IN_TENANT, holds(selected.criterion.each)
        )
        yield sa.select(group.c.id).where(any_row(users)).order_by(group.c.id).limit(count)
    used = selected.query(sa.func.coalesce(units.c.group_id).label("id"))
    yield used.where(holds(units.c.group_id > after)).distinct().order_by("id").limit(count)


def _read(view: View, group_ids: Sequence[str]) -> list[ObjectGroup]:
    these = ids(group_ids)
    groups = {group_id: ObjectGroup(id=group_id) for group_id in group_ids}
    users = sa.select(units.c.group_id, units.c.id).order_by(units.c.id)
    users = users.where(found_by(units.c.group_id, these), _IN_TENANT, holds(view.shown.each))
    for group_id, unit_id in view.run(users):
        groups[group_id].unit_ids.append(unit_id)
    readable = objects_of(view, [each for group in groups.values() for each in group.unit_ids])
    for found in {each.id: each for each in readable}.values():
        groups[found.group_id].objects.append(found.message())
    group = object_groups.c
    origins = in_tenant(object_groups, group.id, group.agency, group.ingest_id)
    for group_id, agency, ingest_id in view.run(origins.where(found_by(group.id, these))):
        if groups[group_id].objects or not view.hides_units:
            groups[group_id].originating_agency, groups[group_id].ingest_id = agency, ingest_id
    return list(groups.values())
