"""What elimination needs to explain a verdict and to draw up a list."""

from collections.abc import Iterable, Iterator
from typing import Any

import sqlalchemy as sa

from chartrier.ids import ID_BYTES, pack, split, unpack
from chartrier.internal.v1 import appraisal_pb2 as pb
from chartrier.retention.management import UnitKind
from chartrier.runtime.database.connections import ANY_ID, uuid_array
from chartrier.runtime.database.queries import (
    Query,
    Select,
    Value,
    apart,
    holds,
    in_tenant,
    look_up,
)
from chartrier.runtime.messages.retention import KIND_NUMBERS, iso

from ..archive.graph import PARENTS, among, ancestors, children_of, descendants
from ..archive.rows import MANAGEMENT, TITLE, of_card, packed_ids
from ..search.view import View
from ..tables import cards, objects, policies, units
from .cases import basis_of

_IDS_A_QUERY = 20_000
_ROWS_A_MESSAGE = 1000
_EXAMPLES = 10


def remaining_parents(view: View, runs: Iterable[bytes]) -> Iterator[bytes]:
    """A unit stays if one of its children is not among these, and so does all that is above it."""
    packed = b"".join(runs)
    going = set(split(packed))
    anchors = []
    for run in split(packed, _IDS_A_QUERY):
        for parent, below in children_of(view.tx, view.tenant, uuid_array(unpack(run))):
            if not going.issuperset(split(pack(below.split()))):
                anchors.append(parent)
    for rows_above in in_runs(view, ancestors(anchors)):
        yield b"".join(going.intersection(split(pack(row[0] for row in rows_above))))


def volume_of(group_id: Value) -> sa.FromClause:
    size = sa.cast(sa.func.coalesce(sa.func.sum(objects.c.size), 0), sa.BigInteger)
    volume = in_tenant(objects, sa.func.count().label("objects"), size.label("bytes"))
    return volume.where(objects.c.group_id == group_id).lateral()


def describe_units(view: View, packed: bytes) -> pb.DescribeUnitsResponse:
    dates = (of_card(cards.c.start_date), of_card(cards.c.end_date))
    query = sa.select(
        *(units.c.id, TITLE, *dates, *units.c["agency", "policy_id", "group_id"]),
        volume_of(units.c.group_id),
    )
    rows = view.run(query.where(among(unpack(packed)), holds(view.shown.each)).order_by(units.c.id))
    described = [
        pb.DescribedUnit(
            id=unit_id,
            title=title,
            start_date=iso(start),
            end_date=iso(end),
            agency=agency,
            policy_id=policy_id,
            group_id=group_id,
            objects=count,
            bytes=size,
        )
        for unit_id, title, start, end, agency, policy_id, group_id, count, size in rows
    ]
    stored = view.tx.execute(
        f"SELECT id, text, agencies FROM policies WHERE tenant = %s AND id = {ANY_ID}",
        [view.tenant, uuid_array({unit.policy_id for unit in described})],
    ).fetchall()
    names = view.published.agencies
    agencies = {unit.agency for unit in described}.union(*(row[2] for row in stored))
    return pb.DescribeUnitsResponse(
        basis=basis_of(view, len(described)),
        units=described,
        policy_texts={policy_id: text for policy_id, text, _ in stored},
        agency_names={agency: names.get(agency, "") for agency in agencies},
    )


def terms_of(view: View) -> pb.GetTermsResponse:
    hiding = view.contract if view.hides_units else None
    return pb.GetTermsResponse(hiding_contract=hiding, settings=view.published.settings)


def hides_any(view: View, packed: bytes) -> bool:
    unit_ids = unpack(packed)
    unseen = set(unit_ids) - view.visible(unit_ids)
    return bool(view.run(sa.select(units.c.id).where(among(unseen)).limit(1)).rowcount)


def read_family(view: View, given_id: str) -> Iterator[pb.ReadFamilyResponse]:
    (unit_id,) = view.require_units([given_id], "unit_id")
    yield pb.ReadFamilyResponse(basis=basis_of(view, 1), unit_id=unit_id)
    above = sa.select(units.c.id, TITLE, units.c.kind, units.c.agency, MANAGEMENT, PARENTS)
    for rows in in_runs(view, above.where(among(ancestors([unit_id])))):
        shown = view.visible(row[0] for row in rows)
        yield pb.ReadFamilyResponse(ancestors=[_ancestor(row, row[0] in shown) for row in rows])
    below = sa.select(units.c.id, units.c.policy_id, holds(view.shown_below.each).label("shown"))
    unit = apart(below.where(among(descendants([unit_id], with_tops=False)))).subquery().c
    text = look_up(policies, policies.c.text, policies.c.id == unit.policy_id)
    examples = sa.func.substr(
        packed_ids(unit.id, unit.id).filter(unit.shown), 1, _EXAMPLES * ID_BYTES
    )
    query = sa.select(text, sa.func.count().filter(unit.shown), examples).group_by(unit.policy_id)
    for rows in in_runs(view, query):
        yield pb.ReadFamilyResponse(
            descendants=[
                pb.Descendants(policy_text=text, units=count, packed_unit_ids=ids)
                for text, count, ids in rows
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


def in_runs(view: View, query: Select) -> Iterator[list[tuple[Any, ...]]]:
    with view.tx.cursor("appraisal") as cursor:
        Query(query).run(cursor, view.tenant)
        while rows := cursor.fetchmany(_ROWS_A_MESSAGE):
            yield rows
