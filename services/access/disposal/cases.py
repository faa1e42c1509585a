"""Hands elimination the units to judge, grouped so that it judges each distinct case once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from chartrier.ids import ID_BYTES, pack, split, unpack
from chartrier.internal.v1 import disposal_pb2 as pb
from chartrier.retention.rules import DATE_LIMIT
from chartrier.runtime.database.connections import ANY_ID, uuid_array
from chartrier.runtime.messages.fields import day_of
from chartrier.runtime.messages.retention import published_rule

from ..archive.graph import PARENTS
from ..search.selection import Selected, select
from ..search.view import UNITS, View, among

_MESSAGE_BYTES = 2**20
_IDS_A_CASE = _MESSAGE_BYTES // ID_BYTES
_POLICIES_A_RUN = 4000
_DISPUTED_A_RUN = 2000
_POLICY = "LATERAL (SELECT * FROM policies WHERE tenant = {} AND id = c.policy_id OFFSET 0) p"

_Fields = dict[str, Any]
"""Those of a `Case`, which is quicker built inside its message than copied there."""


def read_cases(view: View, request: pb.ReadCasesRequest) -> Iterator[pb.ReadCasesResponse]:
    if request.HasField("selection"):
        selected = select(view, request.selection)
    else:
        these = among(unpack(request.packed_unit_ids))
        selected = Selected(view, (f"u.tenant = {view.tenant}", these))
    groups = f"""SELECT u.policy_id, count(*) AS units, string_agg(uuid_send(u.id), '') AS ids
                 {selected.sql} GROUP BY u.policy_id"""
    if day := day_of(request.verdict_date, "verdict_date"):
        groups = _of_one_verdict(view.tenant, groups, day)
    with view.tx.cursor("cases", binary=True) as cursor:
        cursor.execute(
            f"""SELECT total, policy_id::text, text, several_appraisers, ids
                FROM (SELECT (sum(units) OVER ())::bigint AS total, * FROM ({groups}) c) c,
                     {_POLICY.format(view.tenant)}"""
        )
        rows = cursor.fetchmany(_POLICIES_A_RUN)
        units = rows[0][0] if rows else 0
        yield pb.ReadCasesResponse(basis=basis_of(view, units))
        while rows and not 0 < request.limit < units:
            yield from _in_messages(_cases(view, rows))
            rows = cursor.fetchmany(_POLICIES_A_RUN) if len(rows) == _POLICIES_A_RUN else []


def _of_one_verdict(tenant: int, groups: str, day: date) -> str:
    """Merges the groups on which one agency decides alone, with no hold in force.

    Their verdict follows from its final actions and from whether its rules have all ended.
    The groups are sorted so that their policies are looked up in the order of the index.
    """
    # Every rule that ends does so before this limit, and one that never does is stored after it.
    last = min(day, DATE_LIMIT)
    return f"""SELECT min(policy_id::text)::uuid AS policy_id, sum(units) AS units,
                      string_agg(ids, '') AS ids
               FROM ({groups} ORDER BY u.policy_id) c, {_POLICY.format(tenant)}
               GROUP BY agency, appraisal_actions, appraisal_end <= '{last}',
                        CASE WHEN several_appraisers OR hold_end > '{last}' THEN policy_id END"""


def basis_of(view: View, units: int) -> pb.Basis:
    published = view.published
    return pb.Basis(
        units=units,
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


def _cases(view: View, policies: list[tuple[Any, ...]]) -> Iterator[_Fields]:
    disputed, texts = bytearray(), {}
    for _, policy_id, text, several_appraisers, ids in policies:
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
    for unit_id, policy_id, management, parents in view.tx.execute(
        f"""SELECT id, policy_id, management::text, {PARENTS} FROM units u
            WHERE tenant = {view.tenant} AND {among(unit_ids)}"""
    ).fetchall():
        alike[policy_id, management, parents].append(unit_id)
    parent_ids = {parent for _, _, parents in alike for parent in parents.split()}
    above: dict[str, str] = dict(
        view.tx.execute(
            f"SELECT u.id, p.text FROM {UNITS} WHERE u.tenant = %s AND u.id = {ANY_ID}",
            [view.tenant, uuid_array(parent_ids)],
        ).fetchall()
    )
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
    selected = select(view, request.selection)
    with view.tx.cursor("children_first", binary=True) as cursor:
        cursor.execute(
            f"SELECT count(*) OVER (), uuid_send(u.id) {selected.sql} ORDER BY u.depth DESC, u.id"
        )
        rows = cursor.fetchmany(20_000)
        units = rows[0][0] if rows else 0
        yield pb.ReadChildrenFirstResponse(units=units)
        while rows and not 0 < request.limit < units:
            yield pb.ReadChildrenFirstResponse(packed_unit_ids=b"".join(row[1] for row in rows))
            rows = cursor.fetchmany(20_000)
