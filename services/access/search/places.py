"""Criteria on where a unit stands in the graph."""

from collections.abc import Collection
from dataclasses import replace

import sqlalchemy as sa

from chartrier.runtime.database.connections import Transaction
from chartrier.runtime.database.queries import (
    TENANT,
    Query,
    Select,
    Test,
    Value,
    any_row,
    each_of,
    for_each,
    found_by,
    hashed,
    holds,
    ids,
    in_tenant,
    one_of,
    rows_of,
)

from ..archive.graph import among, descendants
from ..tables import ancestry, links, units
from .criteria import Criterion, Lead, Rank, Stretch, any_of, listed_by, named

_HAS_DEEP_UNITS = Query(in_tenant(ancestry, sa.true()).where(ancestry.c.is_deep).limit(1))
_LOWEST_ID = "00000000-0000-0000-0000-000000000000"


def under(
    tx: Transaction,
    tenant: int,
    tops: Collection[str],
    max_depth: int = 0,
    *,
    with_tops: bool = True,
) -> Criterion:
    """The descendants of these units. The ids must be known to be UUIDs."""
    if not tops:
        return named(())
    these = ids(sorted(tops))
    if max_depth == 1:
        below = _children(these)
    elif max_depth:
        below = listed_by(descendants(these, max_depth, with_tops=False))
    else:
        below = _in_families(these)
    found = any_of([named(tops), below] if with_tops else [below])
    if not max_depth and _HAS_DEEP_UNITS.run(tx, tenant).rowcount:
        found = any_of([found, _deep_below(these)])
    elif not max_depth:
        # Indexes must answer all of this: as a mere filter, it would search an array for each row.
        indexed = found_by(units.c.family_id, _families_under(these))
        direct = (indexed | among(these) if with_tops else indexed) & holds(
            units.c.tenant == TENANT
        )
        found = replace(found, leads=(replace(found.leads[0], on={units: direct}),))
    return replace(found, stretch=_from_the_first(min(tops)))


def _children(parents: Value) -> Criterion:
    each = in_tenant(links).where(
        links.c.child_id == units.c.id, holds(one_of(links.c.parent_id, parents))
    )
    every = in_tenant(links, links.c.child_id).where(found_by(links.c.parent_id, parents))
    return replace(listed_by(every), each=any_row(each))


def _in_families(tops: Value) -> Criterion:
    each = in_tenant(ancestry).where(
        ancestry.c.family_id == units.c.family_id, holds(one_of(ancestry.c.ancestor_id, tops))
    )
    families = _families_under(tops)
    lead = Lead(Rank.STREAM, _members(families))
    return Criterion(any_row(each), hashed(units.c.family_id, families), (lead,))


def _deep_below(tops: Value) -> Criterion:
    """Those that only a path through a deep unit leads to."""
    highest = sa.union_all(
        _members(_families_under(tops).where(ancestry.c.is_deep)),
        rows_of(units, units.c.id).where(among(tops), units.c.is_deep),
    )
    found = listed_by(descendants(highest, with_tops=False))
    test = sa.and_(units.c.is_deep, found.each)
    return replace(found, each=test, many=test)


def _families_under(tops: Value) -> Select:
    return rows_of(ancestry, ancestry.c.family_id).where(
        found_by(ancestry.c.ancestor_id, tops), holds(ancestry.c.tenant == TENANT)
    )


def _members(families: Select) -> Select:
    family = families.subquery()
    of_one = rows_of(units, units.c.id).where(
        units.c.family_id == family.c.family_id, holds(units.c.tenant == TENANT)
    )
    return for_each(family, of_one)


def _from_the_first(lowest_top: str) -> Stretch:
    """Descendants come after their tops, unless some link leads back to a unit before them."""
    lowest = sa.literal(lowest_top, sa.Uuid)
    leads_back: Test = any_row(
        in_tenant(links).where(
            links.c.child_id < links.c.parent_id,
            links.c.child_id < lowest,
            holds(links.c.parent_id >= lowest),
        )
    )
    start = sa.select(sa.case((leads_back, sa.literal(_LOWEST_ID, sa.Uuid)), else_=lowest))
    return Stretch(
        units.c.id, sa.and_(units.c.tenant == TENANT, units.c.id >= start.scalar_subquery())
    )


def rootless(shown: Criterion, tops: Collection[str], hidden_policies: Select | None) -> Criterion:
    """Among the units that a contract shows, those of which it shows no parent."""
    parent_is_shown = in_tenant(units, shown.each).where(units.c.id == links.c.parent_id)
    test = ~any_row(
        in_tenant(links).where(links.c.child_id == units.c.id, parent_is_shown.scalar_subquery())
    )
    # Any other visible unit has a parent in the contract's places, which its terms show too.
    candidates = [each_of(ids(tops)), in_tenant(units, units.c.id).where(units.c.depth == 0)]
    if hidden_policies is not None:
        policy = hidden_policies.subquery()
        users = in_tenant(units, units.c.id).where(units.c.policy_id == policy.c.id)
        hidden = for_each(policy, users).subquery()
        below = in_tenant(links, links.c.child_id).where(links.c.parent_id == hidden.c.id)
        candidates.append(for_each(hidden, below))
    return Criterion(test, test, (Lead(Rank.STREAM, sa.union_all(*candidates), is_exact=False),))
