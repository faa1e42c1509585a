"""A tenant's graph of units: who may write it, and the queries that walk it."""

from collections.abc import Collection, Iterable

from chartrier.runtime.database.connections import ANY_ID, Transaction, lock, uuid_array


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


def ids_sql(unit_ids: Iterable[str]) -> str:
    """A query for these ids, which must be known to be UUIDs."""
    return f"SELECT unnest('{uuid_array(unit_ids)}'::uuid[])"


def descendants_sql(
    tenant: int, tops: Collection[str], max_depth: int = 0, *, with_tops: bool = True
) -> str:
    """A query for the ids of these units and of those below, each once."""
    ids = f"'{uuid_array(set(tops))}'::uuid[]"
    start, steps = f"SELECT unnest({ids})", 0
    if not with_tops:
        start, steps = (
            f"SELECT child_id FROM links WHERE tenant = {tenant} AND parent_id = ANY({ids})",
            1,
        )
    # OFFSET 0 keeps each step an index lookup, whatever the planner believes of the table.
    step = f"""FROM below, LATERAL (SELECT child_id FROM links
               WHERE tenant = {tenant} AND parent_id = below.id OFFSET 0) l"""
    if not max_depth:
        return f"""WITH RECURSIVE below(id) AS ({start} UNION SELECT child_id {step})
                   SELECT id FROM below"""
    return f"""WITH RECURSIVE below(id, steps) AS (
                   SELECT *, {steps} FROM ({start}) tops
                   UNION SELECT child_id, steps + 1 {step} WHERE steps < {max_depth})
               SELECT DISTINCT id FROM below"""


def descendants_towards_sql(tenant: int, tops: Collection[str], goal: str) -> str:
    """As `descendants_sql`, but it goes down only through the ancestors of what `goal` selects.

    So it gives all of those that are in the subtrees, at a cost that follows from their number.
    """
    parents = f"""SELECT parent_id FROM ({goal}) goal(id), LATERAL (SELECT parent_id FROM links
                  WHERE tenant = {tenant} AND child_id = goal.id OFFSET 0) l"""
    return f"""WITH RECURSIVE below(id) AS ({ids_sql(set(tops))}
                   UNION SELECT child_id FROM below, LATERAL (SELECT child_id FROM links
                       WHERE tenant = {tenant} AND parent_id = below.id OFFSET 0) l
                   WHERE {is_in("below.id", ancestors_sql(tenant, parents))})
               SELECT id FROM below"""


def is_in(column: str, query: str) -> str:
    """Written so that it is always hashed. As a join, the query could be run again for each row."""
    return f"(({column} IN (SELECT unnest(ARRAY({query})))) IS TRUE)"


def ancestors_sql(tenant: int, start: str) -> str:
    """A query for the ids that `start` selects and those above them, each once."""
    return f"""WITH RECURSIVE above(id) AS ({start} UNION SELECT parent_id FROM above, LATERAL (
                   SELECT parent_id FROM links
                   WHERE tenant = {tenant} AND child_id = above.id OFFSET 0) l)
               SELECT id FROM above"""


PARENTS = """array_to_string(ARRAY(SELECT parent_id FROM links
             WHERE tenant = u.tenant AND child_id = u.id ORDER BY parent_id), ' ')"""
"""The ids of the parents of `u`, between spaces: far quicker to read than an array."""
