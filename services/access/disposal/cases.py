"""Hands elimination the units to judge, grouped so that it judges each distinct case once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

import sqlalchemy as sa

from chartrier.ids import ID_BYTES, pack, split, unpack
from chartrier.internal.v1 import disposal_pb2 as pb
from chartrier.retention.rules import DATE_LIMIT
from chartrier.runtime.database.queries import Query, Select, Value, apart, grouped, in_tenant
from chartrier.runtime.messages.fields import day_of
from chartrier.runtime.messages.retention import published_rule

from ..archive.graph import PARENTS, among
from ..archive.rows import MANAGEMENT, of_policy, packed_ids
from ..search.selection import select
from ..search.view import View
from ..tables import policies, units

_MESSAGE_BYTES = 2**20
_IDS_A_CASE = _MESSAGE_BYTES // ID_BYTES
_POLICIES_A_RUN = 4000
_DISPUTED_A_RUN = 2000

_Fields = dict[str, Any]
"""Those of a `Case`, which is quicker built inside its message than copied there."""


def read_cases(view: View, request: pb.ReadCasesRequest) -> Iterator[pb.ReadCasesResponse]:
    columns = (
        units.c.policy_id,
        sa.func.count().label("units"),
        packed_ids(units.c.id).label("ids"),
    )
    if request.HasField("selection"):
        chosen = select(view, request.selection).query(*columns)
    else:
        chosen = sa.select(*columns).where(among(unpack(request.packed_unit_ids)))
    groups = grouped(chosen, units.c.policy_id)
    if day := day_of(request.verdict_date, "verdict_date"):
        groups = _of_one_verdict(groups, day)
    group = groups.subquery()
    total = sa.cast(sa.func.sum(group.c.units).over(), sa.BigInteger)
    counted = sa.select(total.label("total"), group.c.policy_id, group.c.ids).subquery()
    policy, case = policy_of(counted).c, counted.c
    policy_id = sa.cast(case.policy_id, sa.Text)
    query = sa.select(case.total, policy_id, policy.text, policy.several_appraisers, case.ids)
    with view.tx.cursor("cases", binary=True) as cursor:
        Query(query.select_from(counted)).run(cursor, view.tenant)
        rows = cursor.fetchmany(_POLICIES_A_RUN)
        count = rows[0][0] if rows else 0
        yield pb.ReadCasesResponse(basis=basis_of(view, count))
        while rows and not 0 < request.limit < count:
            yield from _in_messages(_cases(view, rows))
            rows = cursor.fetchmany(_POLICIES_A_RUN) if len(rows) == _POLICIES_A_RUN else []


def policy_of(group: sa.Subquery) -> sa.FromClause:
    """For each row, which has a `policy_id`."""
    return apart(in_tenant(policies, policies).where(policies.c.id == group.c.policy_id)).lateral()


def any_id(column: Value) -> Value:
    return sa.cast(sa.func.min(sa.cast(column, sa.Text).collate("C")), sa.Uuid)


def _of_one_verdict(groups: Select, day: date) -> Select:
    """Merges the groups on which one agency decides alone, with no hold in force.

    Their verdict follows from its final actions and from whether its rules have all ended.
    The groups are sorted so that their policies are looked up in the order of the index.
    """
    # Every rule that ends does so before this limit, and one that never does is stored after it.
    last = min(day, DATE_LIMIT)
    group = groups.order_by(units.c.policy_id).subquery()
    policy = policy_of(group).c
    alone = sa.case((policy.several_appraisers | (policy.hold_end > last), policy.id))
    merged = sa.select(
        any_id(policy.id).label("policy_id"),
        sa.func.sum(group.c.units).label("units"),
        sa.func.string_agg(group.c.ids, sa.literal_column("''")).label("ids"),
    )
    alike = (policy.agency, policy.appraisal_actions, policy.appraisal_end <= last, alone)
    return merged.select_from(group).group_by(*alike)


def basis_of(view: View, count: int) -> pb.Basis:
    published = view.published
    return pb.Basis(
        units=count,
        version=published.basis_version,
        rules=map(published_rule, published.rules.values()),
        approval=published.settings.approval,
    )


def _in_messages(cases: Iterable[_Fields]) -> Iterator[pb.ReadCasesResponse]:
    message, size = pb.ReadCasesResponse(), 0
    for fields in cases:
        size += message.cases.add(**fields).ByteSize()
        if size >= _MESSAGE_BYTES:
            yield message
            message, size = pb.ReadCasesResponse(), 0
    if size:
        yield message


def _cases(view: View, rows: list[tuple[Any, ...]]) -> Iterator[_Fields]:
    disputed, texts = bytearray(), {}
    for _, policy_id, text, several_appraisers, ids in rows:
        if several_appraisers:
            disputed += ids
            texts[policy_id] = text
            continue
        for some in split(ids, _IDS_A_CASE) if len(ids) > _MESSAGE_BYTES else (ids,):
            yield {"policy_id": policy_id, "policy_text": text, "packed_unit_ids": some}
    for run in split(bytes(disputed), _DISPUTED_A_RUN):
        yield from _with_parents(view, unpack(run), texts)


def _with_parents(view: View, unit_ids: list[str], texts: dict[str, str]) -> Iterator[_Fields]:
    alike: dict[tuple[str, str | None, str], list[str]] = defaultdict(list)
    query = sa.select(units.c.id, units.c.policy_id, MANAGEMENT, PARENTS).where(among(unit_ids))
    for unit_id, policy_id, management, parents in view.run(query).fetchall():
        alike[policy_id, management, parents].append(unit_id)
    parent_ids = {parent for _, _, parents in alike for parent in parents.split()}
    query = sa.select(units.c.id, of_policy(policies.c.text)).where(among(parent_ids))
    above: dict[str, str] = dict(view.run(query).fetchall())
    shown = view.visible(parent_ids)
    for (policy_id, management, parents), ids in alike.items():
        yield {
            "policy_id": policy_id,
            "policy_text": texts[policy_id],
            "packed_unit_ids": pack(ids),
            "management_json": (management or "").encode(),
            "parents": [
                pb.CaseParent(id=parent if parent in shown else "", policy_text=above[parent])
                for parent in parents.split()
            ],
        }


def read_children_first(
    view: View, request: pb.ReadChildrenFirstRequest
) -> Iterator[pb.ReadChildrenFirstResponse]:
    query = select(view, request.selection).query(
        sa.func.count().over(), sa.func.uuid_send(units.c.id)
    )
    with view.tx.cursor("children_first", binary=True) as cursor:
        Query(query.order_by(units.c.depth.desc(), units.c.id)).run(cursor, view.tenant)
        rows = cursor.fetchmany(20_000)
        count = rows[0][0] if rows else 0
        yield pb.ReadChildrenFirstResponse(units=count)
        while rows and not 0 < request.limit < count:
            yield pb.ReadChildrenFirstResponse(packed_unit_ids=b"".join(row[1] for row in rows))
            rows = cursor.fetchmany(20_000)
