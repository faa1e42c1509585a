"""What elimination needs to explain a verdict, to foresee its work and to draw up a list."""

from collections.abc import Iterable, Iterator
from typing import Any

from chartrier.ids import ID_BYTES, pack, split, unpack
from chartrier.internal.v1 import appraisal_pb2 as pb
from chartrier.retention.management import UnitKind
from chartrier.runtime.database.connections import ANY_ID, uuid_array
from chartrier.runtime.messages.retention import KIND_NUMBERS, iso
from chartrier.v1.selection_pb2 import Selection

from ..archive.graph import PARENTS, ancestors_sql, children_of, descendants_sql, ids_sql
from ..search.selection import select
from ..search.view import UNITS, View, among
from .cases import basis_of

_IDS_A_QUERY = 20_000
_ROWS_A_MESSAGE = 1000
_EXAMPLES = 10
_VOLUME = """LATERAL (SELECT count(*) AS objects, coalesce(sum(size), 0)::bigint AS bytes
                      FROM objects WHERE tenant = {0}.tenant AND group_id = {0}.group_id) volume"""


def remaining_parents(view: View, runs: Iterable[bytes]) -> Iterator[bytes]:
    """A unit stays if one of its children is not among these, and so does all that is above it."""
    packed = b"".join(runs)
    going = set(split(packed))
    anchors = []
    for run in split(packed, _IDS_A_QUERY):
        for parent, below in children_of(view.tx, view.tenant, uuid_array(unpack(run))):
            if not going.issuperset(split(pack(below.split()))):
                anchors.append(parent)
    above = ancestors_sql(view.tenant, ids_sql(anchors))
    for rows_above in _in_runs(view, above):
        yield b"".join(going.intersection(split(pack(row[0] for row in rows_above))))


def describe_units(view: View, packed: bytes) -> pb.DescribeUnitsResponse:
    rows = view.tx.execute(
        f"""SELECT u.id, d.title, d.start_date, d.end_date, u.agency, u.policy_id, u.group_id,
                   volume.objects, volume.bytes
            FROM {UNITS} CROSS JOIN {_VOLUME.format("u")}
            WHERE {among(unpack(packed))} AND {view.shows()} ORDER BY u.id"""
    )
    units = [
        pb.DescribedUnit(
            id=unit_id,
            title=title,
            start_date=iso(start),
            end_date=iso(end),
            agency=agency,
            policy_id=policy_id,
            group_id=group_id,
            objects=objects,
            bytes=size,
        )
        for unit_id, title, start, end, agency, policy_id, group_id, objects, size in rows
    ]
    policies = view.tx.execute(
        f"SELECT id, text, agencies FROM policies WHERE tenant = %s AND id = {ANY_ID}",
        [view.tenant, uuid_array({unit.policy_id for unit in units})],
    ).fetchall()
    names = view.published.agencies
    agencies = {unit.agency for unit in units}.union(*(row[2] for row in policies))
    return pb.DescribeUnitsResponse(
        basis=basis_of(view, len(units)),
        units=units,
        policy_texts={policy_id: text for policy_id, text, _ in policies},
        agency_names={agency: names.get(agency, "") for agency in agencies},
    )


def terms_of(view: View) -> pb.GetTermsResponse:
    hiding = view.contract if view.hides_units else None
    return pb.GetTermsResponse(hiding_contract=hiding, settings=view.published.settings)


def hides_any(view: View, packed: bytes) -> bool:
    unit_ids = unpack(packed)
    unseen = set(unit_ids) - view.visible(unit_ids)
    query = f"SELECT FROM units u WHERE tenant = {view.tenant} AND {among(unseen)} LIMIT 1"
    return bool(view.tx.execute(query).rowcount)


def read_volumes(view: View, selection: Selection) -> Iterator[pb.ReadVolumesResponse]:
    selected, tenant = select(view, selection), view.tenant
    yield pb.ReadVolumesResponse(basis=basis_of(view, 0))
    query = f"""
        WITH chosen AS (SELECT u.tenant, u.policy_id, u.agency, u.group_id {selected.sql}),
        used AS (
            SELECT tenant, group_id, array_agg(DISTINCT policy_id) AS policy_ids, count(*) AS users
            FROM chosen WHERE group_id IS NOT NULL GROUP BY tenant, group_id),
        parts AS (
            SELECT ARRAY[policy_id] AS policy_ids, agency, 1 AS units, 0 AS objects, 0 AS bytes
            FROM chosen
            UNION ALL
            SELECT policy_ids, (SELECT agency FROM object_groups
                                WHERE tenant = used.tenant AND id = used.group_id),
                   0, objects, bytes
            FROM used CROSS JOIN {_VOLUME.format("used")}
            WHERE users = (SELECT count(*) FROM units
                           WHERE tenant = used.tenant AND group_id = used.group_id))
        SELECT ARRAY(SELECT text FROM policies WHERE tenant = {tenant} AND id = ANY(policy_ids)),
               agency, sum(units)::bigint, sum(objects)::bigint, sum(bytes)::bigint
        FROM parts GROUP BY policy_ids, agency"""
    for rows in _in_runs(view, query):
        yield pb.ReadVolumesResponse(
            volumes=[
                pb.PolicyVolume(
                    policy_texts=texts, agency=agency, units=units, objects=objects, bytes=size
                )
                for texts, agency, units, objects, size in rows
            ]
        )


def read_family(view: View, given_id: str) -> Iterator[pb.ReadFamilyResponse]:
    (unit_id,) = view.require_units([given_id], "unit_id")
    yield pb.ReadFamilyResponse(basis=basis_of(view, 1), unit_id=unit_id)
    above = ancestors_sql(view.tenant, f"SELECT '{unit_id}'::uuid")
    below = descendants_sql(view.tenant, [unit_id])
    for rows in _in_runs(
        view,
        f"""SELECT u.id, d.title, u.kind, u.agency, u.management::text, {PARENTS} FROM {UNITS}
            WHERE u.tenant = {view.tenant} AND u.id = ANY(ARRAY({above}))""",
    ):
        shown = view.visible(row[0] for row in rows)
        yield pb.ReadFamilyResponse(ancestors=[_ancestor(row, row[0] in shown) for row in rows])
    for rows in _in_runs(
        view,
        f"""SELECT (SELECT text FROM policies WHERE tenant = {view.tenant} AND id = policy_id),
                   count(*) FILTER (WHERE shown),
                   substr(string_agg(uuid_send(id), '' ORDER BY id) FILTER (WHERE shown),
                          1, {_EXAMPLES * ID_BYTES})
            FROM (SELECT u.id, u.policy_id, {view.shows(below, below_visible=True)} AS shown
                  FROM {UNITS}
                  WHERE u.tenant = {view.tenant} AND u.id <> '{unit_id}'
                    AND u.id = ANY(ARRAY({below}))) below
            GROUP BY policy_id""",
    ):
        yield pb.ReadFamilyResponse(
            descendants=[
                pb.Descendants(policy_text=text, units=units, packed_unit_ids=ids)
                for text, units, ids in rows
            ]
        )


def _ancestor(row: tuple[Any, ...], shown: bool) -> pb.Ancestor:
    unit_id, title, kind, agency, management, parents = row
    return pb.Ancestor(
        id=unit_id,
        hidden=not shown,
        title=title if shown else "",
        kind=KIND_NUMBERS[UnitKind(kind)],
        agency=agency,
        management_json=(management or "").encode(),
        parent_ids=parents.split(),
    )


def _in_runs(view: View, query: str) -> Iterator[list[tuple[Any, ...]]]:
    with view.tx.cursor("appraisal") as cursor:
        cursor.execute(query)
        while rows := cursor.fetchmany(_ROWS_A_MESSAGE):
            yield rows
