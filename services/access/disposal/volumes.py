"""What a forecast needs: the units and objects of a selection, by the policies that they await."""

from collections.abc import Iterator
from datetime import date

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import array

from chartrier.internal.v1 import appraisal_pb2 as pb
from chartrier.runtime.database.queries import (
    Select,
    Value,
    array_of,
    in_tenant,
    look_up,
    one_of,
    rows_of,
)
from chartrier.runtime.messages.fields import day_of

from ..search.breakdowns import year_of
from ..search.selection import select
from ..search.view import View
from ..tables import object_groups, policies, units
from .appraisal import in_runs, volume_of
from .cases import basis_of, policy_of


def read_volumes(view: View, request: pb.ReadVolumesRequest) -> Iterator[pb.ReadVolumesResponse]:
    group_ids = sa.func.array_agg(units.c.group_id).filter(units.c.group_id.is_not(None))
    columns = (units.c.policy_id, sa.func.count().label("units"), group_ids.label("group_ids"))
    by_policy = select(view, request.selection).query(*columns).group_by(units.c.policy_id)
    yield pb.ReadVolumesResponse(basis=basis_of(view, 0))
    classes = _classes(by_policy, day_of(request.date, "date") or view.today).cte()
    part = sa.union_all(_of_units(classes), _of_objects(classes)).subquery()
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


def _classes(by_policy: Select, day: date) -> Select:
    """Each row, with a policy that stands for all of the same outlook.

    Where one agency decides alone, that follows from its final actions and from when its rules
    and its holds end.
    """
    group = by_policy.order_by(units.c.policy_id).subquery()
    policy = policy_of(group).c
    ends = (
        sa.case((end <= day, 0), else_=year_of(end)) for end in policy["appraisal_end", "hold_end"]
    )
    alike: list[Value] = [*ends, sa.case((policy.several_appraisers, policy.id))]
    alike += (policy.agency.collate("C"), policy.appraisal_actions.collate("C"))
    standing = sa.func.first_value(policy.id).over(partition_by=alike)
    rest = (policy.agency, group.c.units, group.c.group_ids)
    return sa.select(standing.label("policy_id"), *rest).select_from(group)


def _of_units(classes: sa.CTE) -> Select:
    return sa.select(
        array([classes.c.policy_id]).label("policy_ids"),
        classes.c.agency,
        sa.func.sum(classes.c.units).label("units"),
        sa.literal(0).label("objects"),
        sa.literal(0).label("bytes"),
    ).group_by(classes.c.policy_id, classes.c.agency)


def _of_objects(classes: sa.CTE) -> Select:
    """A group goes with the last of its units, and not at all if one is not selected."""
    use = sa.select(sa.func.unnest(classes.c.group_ids).label("id"), classes.c.policy_id).subquery()
    policy_ids = sa.func.array_agg(sa.distinct(use.c.policy_id)).label("policy_ids")
    uses = sa.select(use.c.id, policy_ids, sa.func.count().label("users")).group_by(use.c.id)
    group = uses.subquery()
    agency = look_up(object_groups, object_groups.c.agency, object_groups.c.id == group.c.id)
    users = rows_of(units, sa.func.count()).where(units.c.group_id == group.c.id)
    return sa.select(group.c.policy_ids, agency, sa.literal(0), volume_of(group.c.id)).where(
        group.c.users == users.scalar_subquery()
    )
