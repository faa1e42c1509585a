"""Hands elimination the units to judge, grouped so that it judges each distinct case once."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from chartrier.ids import ID_BYTES, pack, split, unpack
from chartrier.internal.v1 import disposal_pb2 as pb
from chartrier.runtime.database import ANY_ID, uuid_array
from chartrier.runtime.retention_messages import published_rule

from .graph import PARENTS
from .selection import Selected, select
from .view import UNITS, View, among

_MESSAGE_BYTES = 2**20
_IDS_A_CASE = _MESSAGE_BYTES // ID_BYTES
_POLICIES_A_RUN = 4000
_DISPUTED_A_RUN = 2000


def read_cases(view: View, request: pb.ReadCasesRequest) -> Iterator[pb.ReadCasesResponse]:
    if request.HasField("selection"):
        selected = select(view, request.selection)
    else:
        these = among(unpack(request.packed_unit_ids))
        selected = Selected(view, (f"u.tenant = {view.tenant}", these))
    with view.tx.cursor("cases", binary=True) as cursor:
        cursor.execute(
            f"""SELECT units, policy_id::text, text, several_appraisers, ids FROM (
                    SELECT (sum(count(*)) OVER ())::bigint AS units, u.policy_id,
                           string_agg(uuid_send(u.id), '') AS ids
                    {selected.sql} GROUP BY u.policy_id) c,
                LATERAL (SELECT text, several_appraisers FROM policies
                         WHERE tenant = {view.tenant} AND id = c.policy_id OFFSET 0) p"""
        )
        rows = cursor.fetchmany(_POLICIES_A_RUN)
        units = rows[0][0] if rows else 0
        yield pb.ReadCasesResponse(basis=basis_of(view, units))
        while rows and not 0 < request.limit < units:
            yield from _cases(view, rows)
            rows = cursor.fetchmany(_POLICIES_A_RUN) if len(rows) == _POLICIES_A_RUN else []


def basis_of(view: View, units: int) -> pb.Basis:
    published = view.published
    return pb.Basis(
        units=units,
        version=published.basis_version,
        rules=map(published_rule, published.rules.values()),
        approval=published.settings.approval,
    )


def _cases(view: View, policies: list[tuple[Any, ...]]) -> Iterator[pb.ReadCasesResponse]:
    message, size = pb.ReadCasesResponse(), 0
    disputed, texts = bytearray(), {}
    for _, policy_id, text, several_appraisers, ids in policies:
        if several_appraisers:
            disputed += ids
            texts[policy_id] = text
            continue
        for some in split(ids, _IDS_A_CASE) if len(ids) > _MESSAGE_BYTES else (ids,):
            message.cases.add(policy_id=policy_id, policy_text=text, packed_unit_ids=some)
            if (size := size + len(text) + len(some)) >= _MESSAGE_BYTES:
                yield message
                message, size = pb.ReadCasesResponse(), 0
    for run in split(bytes(disputed), _DISPUTED_A_RUN):
        for case in _with_parents(view, unpack(run), texts):
            message.cases.append(case)
            if (size := size + case.ByteSize()) >= _MESSAGE_BYTES:
                yield message
                message, size = pb.ReadCasesResponse(), 0
    if size:
        yield message


def _with_parents(view: View, unit_ids: list[str], texts: dict[str, str]) -> Iterator[pb.Case]:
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
        yield pb.Case(
            policy_id=policy_id,
            policy_text=texts[policy_id],
            packed_unit_ids=pack(ids),
            management_json=(management or "").encode(),
            parents=[
                pb.CaseParent(id=parent if parent in shown else "", policy_text=above[parent])
                for parent in parents.split()
            ],
        )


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
