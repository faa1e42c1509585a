"""A tenant's graph of units: who may write it, and the queries that follow its links."""

from collections.abc import Iterable

import sqlalchemy as sa

from chartrier.runtime.database.connections import ANY_ID, Transaction, lock
from chartrier.runtime.database.queries import (
    TENANT,
    Rows,
    Select,
    Test,
    Value,
    array_of,
    each_of,
    for_each,
    found_by,
    hashed,
    ids,
    in_tenant,
)

from ..tables import links, units


def lock_graph(tx: Transaction, tenant: int, *, shared: bool = False) -> None:
    """Deposits share the lock; whatever changes stored units or rules has it alone.

    Read parents, groups and rules after taking it, and call no other service while holding it.
    """
    lock(tx, f"graph {tenant}", shared=shared)


def children_of(tx: Transaction, tenant: int, unit_ids: str) -> list[tuple[str, str]]:
    """Each unit of a `uuid_array` that has children, with their ids between spaces."""
    return tx.execute(
        f"""SELECT parent_id, string_agg(child_id::text, ' ') FROM links
            WHERE tenant = %s AND parent_id = {ANY_ID} GROUP BY parent_id""",
        [tenant, unit_ids],
    ).fetchall()


Units = Iterable[str] | Value | Rows
"""Ids that are known to be UUIDs, an array of them, or a query for them."""


def among(these: Units) -> Test:
    """The row of `units` is one of these, and is looked up by its id."""
    is_sql = isinstance(these, sa.ColumnElement | sa.Select | sa.CompoundSelect)
    return sa.and_(units.c.tenant == TENANT, found_by(units.c.id, these if is_sql else ids(these)))  # type: ignore[arg-type]


def listed(these: Units) -> Select:
    """A query for their ids."""
    if isinstance(these, sa.Select | sa.CompoundSelect):
        inner = these.subquery()
        return sa.select(inner.c[0].label("id")).correlate(None)
    return each_of(these if isinstance(these, sa.ColumnElement) else ids(these))


def descendants(tops: Units, max_depth: int = 0, *, with_tops: bool = True) -> Select:
    """A query for the ids of these units and of those below."""
    return _walk(tops, links.c.parent_id, links.c.child_id, max_depth, with_tops)


def ancestors(starts: Units, max_depth: int = 0, *, with_starts: bool = True) -> Select:
    """A query for the ids of these units and of those above."""
    return _walk(starts, links.c.child_id, links.c.parent_id, max_depth, with_starts)


def _walk(starts: Units, source: Value, goal: Value, max_depth: int, with_starts: bool) -> Select:
    """Each id comes once, or with a `max_depth`, once for each distance at which it lies."""

    if not isinstance(starts, sa.ClauseElement):
        starts = ids(starts)

    def step(origin: sa.FromClause) -> Select:
        return for_each(origin, in_tenant(links, goal.label("id")).where(source == origin.c.id))

    start = listed(starts) if with_starts else step(listed(starts).subquery())
    if max_depth:
        start = start.add_columns(sa.literal(int(not with_starts)).label("steps"))
    walk = start.cte(recursive=True)
    further = step(walk)
    if max_depth:
        further = further.add_columns(walk.c.steps + 1).where(walk.c.steps < max_depth)
        # What lies beyond another start is nearer to that one.
        further = further.where((walk.c.steps == 0) | ~hashed(walk.c.id, listed(starts)))
    walk = walk.union(further)
    # In a subquery, since SQLAlchemy would lift the WITH out of the first member of a union.
    return listed(sa.select(walk.c.id).add_cte(walk, nest_here=True))


PARENTS: Value = sa.func.array_to_string(
    array_of(
        in_tenant(links, links.c.parent_id)
        .where(links.c.child_id == units.c.id)
        .order_by(links.c.parent_id)
    ),
    " ",
)
"""The ids of a unit's parents, between spaces: far quicker to read than an array."""
