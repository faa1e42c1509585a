"""A criterion: one test on units, in each of the forms between which a plan chooses.

All its forms hold for the same units. Which is quickest depends on how many units are tested.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

import sqlalchemy as sa

from chartrier.runtime.database.queries import (
    TENANT,
    Rows,
    Test,
    Value,
    each_of,
    fails,
    found_by,
    hashed,
    holds,
    ids,
    in_tenant,
    rows_of,
)

from ..archive.rows import of_card, of_description, of_policy
from ..tables import cards, descriptions, policies, units

ID_COLUMNS = {units: units.c.id, cards: cards.c.unit_id, descriptions: descriptions.c.unit_id}


class Rank(IntEnum):
    """What it costs to learn whether a lead gives few units or many."""

    NAMED = 0
    STREAM = 1
    """No more than the ids that are read."""
    BITMAP = 2
    """A pass over all its entries in an index."""
    POLICIES = 3
    SCAN = 4
    """As much as the answer itself, so it is not tried."""


@dataclass(frozen=True, eq=False)
class Lead:
    """A way to list all the units that pass. An id may come twice, or be that of no unit."""

    rank: Rank
    ids: Rows
    is_exact: bool = True
    """It gives no unit that fails."""
    on: Mapping[sa.Table, Test] = field(default_factory=dict)
    """The same, as a test that an index of this table answers. It includes the tenant."""
    size: int = 0
    """If it is `NAMED`."""


class Stretch(NamedTuple):
    """Rows that an index has in the order of this column of unit ids."""

    id: sa.Column[str]
    where: Test


class Wanted(NamedTuple):
    """A word that makes a unit more relevant. Both expressions are on `cards`."""

    word: str
    is_there: Test
    text_name: str
    text_length: Value


@dataclass(frozen=True, eq=False)
class Criterion:
    each: Test
    """On a row of `units`, by look-ups. It suits few."""
    many: Test
    """The same, by sets that are worked out once."""
    leads: tuple[Lead, ...] = ()
    alone: Mapping[sa.Table, Test] = field(default_factory=dict)
    """The same on a row of another table, which then answers without `units`."""
    stretch: Stretch | None = None
    """It holds all the units that pass."""
    parts: tuple["Criterion", ...] | None = None
    """Those of which it is the conjunction."""
    wanted: tuple[Wanted, ...] = ()
    is_timed: bool = False
    """It has a pattern, whose cost nothing bounds but a time limit."""


def lead_on(rank: Rank, table: sa.Table, test: Test) -> Lead:
    return Lead(rank, rows_of(table, ID_COLUMNS[table]).where(test), on={table: test})


def on_unit(test: Test, *leads: Lead) -> Criterion:
    return Criterion(test, test, leads)


def on_column(test_of: Callable[[sa.Table], Test], *tables: sa.Table) -> Criterion:
    """On a column of `units`, which these tables have too."""
    return replace(on_unit(test_of(units)), alone={table: test_of(table) for table in tables})


def on_card(test: Test, indexed: Test) -> Criterion:
    lead = lead_on(Rank.BITMAP, cards, indexed)
    return Criterion(of_card(test), hashed(units.c.id, lead.ids), (lead,), {cards: test})


def on_description(test: Test, lead: Lead | None = None) -> Criterion:
    each = of_description(test)
    many = hashed(units.c.id, lead.ids) if lead else each
    return Criterion(each, many, (lead,) if lead else (), {descriptions: test})


def on_policy(test: Test) -> Criterion:
    passing = in_tenant(policies, policies.c.id).where(test)
    using = sa.and_(found_by(units.c.policy_id, passing), holds(units.c.tenant == TENANT))
    lead = lead_on(Rank.POLICIES, units, using)
    return Criterion(of_policy(test), hashed(units.c.policy_id, passing), (lead,))


def listed_by(query: Rows, rank: Rank = Rank.STREAM) -> Criterion:
    return on_unit(hashed(units.c.id, query), Lead(rank, query))


def named(unit_ids: Collection[str]) -> Criterion:
    """The ids must be known to be UUIDs."""
    query = each_of(ids(unit_ids))
    return on_unit(hashed(units.c.id, query), Lead(Rank.NAMED, query, size=len(unit_ids)))


def parts_of(criterion: Criterion) -> tuple[Criterion, ...]:
    return (criterion,) if criterion.parts is None else criterion.parts


def all_of(criteria: Iterable[Criterion]) -> Criterion:
    parts = tuple(part for each in criteria for part in parts_of(each))
    if len(parts) == 1:
        return parts[0]
    return replace(
        _joined(parts, lambda tests: sa.and_(sa.true(), *tests)),
        leads=tuple(replace(lead, is_exact=False) for part in parts for lead in part.leads),
        stretch=next((part.stretch for part in parts if part.stretch), None),
        parts=parts,
    )


def any_of(criteria: Iterable[Criterion]) -> Criterion:
    if len(choices := tuple(criteria)) == 1:
        return choices[0]
    joined = _joined(choices, lambda tests: sa.or_(sa.false(), *tests))
    if not (choices and all(each.leads for each in choices)):
        return joined
    leads = [min(each.leads, key=lambda lead: lead.rank) for each in choices]
    is_on_cards = all(cards in lead.on for lead in leads)
    union = Lead(
        max(lead.rank for lead in leads),
        sa.union_all(*(lead.ids for lead in leads)),
        all(lead.is_exact for lead in leads),
        {cards: sa.or_(*(lead.on[cards] for lead in leads))} if is_on_cards else {},
        sum(lead.size for lead in leads),
    )
    return replace(joined, leads=(union,))


def unless(criterion: Criterion) -> Criterion:
    alone = {table: fails(test) for table, test in criterion.alone.items()}
    each, many = fails(criterion.each), fails(criterion.many)
    return Criterion(each, many, alone=alone, is_timed=criterion.is_timed)


def being(criterion: Criterion, wanted: bool) -> Criterion:
    return criterion if wanted else unless(criterion)


def _joined(criteria: Collection[Criterion], join: Callable[[Iterable[Test]], Test]) -> Criterion:
    tables = {table for each in criteria for table in each.alone}
    shared = (table for table in tables if all(table in each.alone for each in criteria))
    return Criterion(
        join(each.each for each in criteria),
        join(each.many for each in criteria),
        alone={table: join(each.alone[table] for each in criteria) for table in shared},
        wanted=tuple(word for each in criteria for word in each.wanted),
        is_timed=any(each.is_timed for each in criteria),
    )
