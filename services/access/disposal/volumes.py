"""What a forecast needs: the units and objects of a selection, by the policies that they await.

One policy stands for all that have the same outlook, so elimination reads few.
"""

from collections.abc import Iterator
from datetime import date

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import array

from chartrier.internal.v1 import appraisal_pb2 as pb
from chartrier.retention.rules import DATE_LIMIT
from chartrier.runtime.database.queries import (
    Select,
    Value,
    array_of,
    grouped,
    in_tenant,
    look_up,
    one_of,
    rows_of,
)
from chartrier.runtime.messages.fields import day_of

from ..search.breakdowns import year_of
from ..search.plans import Selected
from ..search.selection import select
from ..search.view import View
from ..tables import object_groups, policies, units
from .appraisal import in_runs, volume_of
from .cases import any_id, basis_of, policy_of


def read_volumes(view: View, request: pb.ReadVolumesRequest) -> Iterator[pb.ReadVolumesResponse]:
    selected, day = select(view, request.selection), day_of(request.date, "date") or view.today
    yield pb.ReadVolumesResponse(basis=basis_of(view, 0))
    part = sa.union_all(_of_units(selected, day), _of_objects(selected, day)).subquery()
    texts = in_tenant(policies, policies.c.text).where(one_of(policies.c.id, part.c.policy_ids))
    totals = (sa.cast(sa.func.sum(n), sa.BigInteger) for n in part.c["units", "objects", "bytes"])
    query = sa.select(array_of(texts), part.c.agency, *totals)
    for rows in in_runs(view, query.group_by(part.c.policy_ids, part.c.agency)):
        yield pb.ReadVolumesResponse(
            volumes=[
                pb.PolicyVolume(
                    policy_texts=found, agency=agency, units=count, objects=objects, bytes=size
                )
                for found, agency, count, objects, size in rows
            ]
        )


def _outlook(policy: sa.FromClause, day: date) -> list[Value]:
    """What it follows from: the final actions, and when the rules and the holds end.

    Where several agencies decide, so does who has which rule, but not when each one starts.
    """
    ends = policy.c["appraisal_end", "hold_end"]
    undated = sa.func.regexp_replace(policy.c.text, '"StartDate":"[0-9-]+', "+", "g")
    return [
        *policy.c["agency", "appraisal_actions"],
        *(sa.case((end <= min(day, DATE_LIMIT), 0), else_=year_of(end)) for end in ends),
        sa.case((policy.c.several_appraisers, undated)),
    ]


def _of_units(selected: Selected, day: date) -> Select:
    count: Value
    if selected.parts:
        counts = selected.query(units.c.policy_id, sa.func.count().label("units"))
        group = grouped(counts, units.c.policy_id).order_by(units.c.policy_id).subquery()
        policy, count = policy_of(group), group.c.units
        source = sa.select().select_from(group, policy)
    else:
        users = in_tenant(units, sa.func.count()).where(units.c.policy_id == policies.c.id)
        policy, count, source = policies, users.scalar_subquery(), in_tenant(policies)
    query = source.add_columns(
        array([any_id(policy.c.id)]).label("policy_ids"),
        policy.c.agency,
        sa.func.sum(count).label("units"),
        sa.literal(0).label("objects"),
        sa.literal(0).label("bytes"),
    )
    return grouped(query, *_outlook(policy, day))


def _of_objects(selected: Selected, day: date) -> Select:
    """A group goes with the last of its units, and not at all if one is not selected."""
    having = selected.query(units.c.policy_id, sa.func.array_agg(units.c.group_id).label("ids"))
    used = having.where(units.c.group_id.is_not(None)).group_by(units.c.policy_id).subquery()
    policy = policy_of(used)
    standing = sa.func.first_value(policy.c.id).over(partition_by=_outlook(policy, day))
    uses = sa.select(sa.func.unnest(used.c.ids).label("id"), standing.label("policy_id"))
    use = uses.select_from(used, policy).subquery()
    policy_ids = sa.func.array_agg(sa.distinct(use.c.policy_id)).label("policy_ids")
    groups = sa.select(use.c.id, policy_ids, sa.func.count().label("users")).group_by(use.c.id)
    group = groups.subquery()
    agency = look_up(object_groups, object_groups.c.agency, object_groups.c.id == group.c.id)
    users = rows_of(units, sa.func.count()).where(units.c.group_id == group.c.id)
    return sa.select(group.c.policy_ids, agency, sa.literal(0), volume_of(group.c.id)).where(
        group.c.users == users.scalar_subquery()
    )
