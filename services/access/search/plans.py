"""The units that pass some criteria, and the choice of where a query for them starts.

PostgreSQL cannot tell a common word from a rare one in a tenant, nor the size of a subtree. So the
choice is made here, by trying each way within a bound.
"""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import sqlalchemy as sa

from chartrier.runtime.database.connections import one
from chartrier.runtime.database.queries import TENANT, Select, Test, Value, holds, ids, rows_of

from ..archive.graph import among, listed
from ..tables import cards, descriptions, tallies, units
from .criteria import Criterion, Lead, Rank, all_of, lead_on, parts_of
from .time_limit import time_limit
from .view import View

MANY = 20_000
"""Up to so many units are listed and tested one by one. Past it, sets are worked out instead."""
ROUNDS = ((400, 2000), (5000, 20_000), (30_000, 0))
"""For a page, in turn: how many units to walk in its order, and how many a lead may give."""
_TRIED_FIRST = 20


class Gathered(NamedTuple):
    """The few units that a lead gave, and what they have still to pass."""

    ids: Value
    tests: list[Test]


@dataclass(frozen=True, eq=False)
class Selected:
    """Visible units only: the contract comes first, and whatever is added can only narrow."""

    view: View
    asked: Criterion
    analysis: int | None = None

    @cached_property
    def criterion(self) -> Criterion:
        return all_of([*map(self._guarded, parts_of(self.asked)), self.view.shown])

    @property
    def parts(self) -> tuple[Criterion, ...]:
        return parts_of(self.criterion)

    def narrowed(self, criterion: Criterion) -> "Selected":
        return replace(self, asked=all_of([self.asked, criterion]))

    def timed(self) -> AbstractContextManager[None]:
        """Around any query made with other than `where`, which has settled its patterns already."""
        return time_limit(self.view.tx) if self.criterion.is_timed else nullcontext()

    def query(self, *columns: Any) -> Select:
        """From `units`."""
        return rows_of(units, *columns).where(self.where)

    def alone_on(self, table: sa.Table) -> Test | None:
        """What finds the units in another table, if that one is enough and no index does better."""
        if not all(table in part.alone for part in self.parts):
            return None
        start, rest = table.c.tenant == TENANT, list(self.parts)
        if table is not tallies:
            usable = [(part, lead) for part, lead in self._leads() if table in lead.on]
            if usable:
                start, rest = usable[0][1].on[table], self._left_by(*usable[0])
            elif self._leads() or table is cards:
                return None
        return sa.and_(start, *(holds(part.alone[table]) for part in rest))

    def count(self) -> int:
        with self.timed():
            return int(one(self.view.run(self._counting()))[0])

    def ids(self, limit: int | None = None) -> list[str]:
        query = self.query(units.c.id).order_by(units.c.id).limit(limit)
        return [unit_id for (unit_id,) in self.view.run(query)]

    def exists(self) -> bool:
        """For a check that something which a selection names is there."""
        self.view.has_read_other_units = True
        with self.timed():
            return any(self.view.run(query).rowcount for query in self._ways_to_one())

    def gather(self, most: int, ranks: Iterable[Rank]) -> Gathered | None:
        """From the first lead of these ranks that gives no more than `most` units."""
        ranks = set(ranks)
        for part, lead in self._leads():
            if most and lead.rank in ranks and lead.size <= most:
                some = listed(lead.ids).limit(most + 1).subquery()
                array = sa.cast(sa.func.array_agg(sa.distinct(some.c.id)), sa.Text)
                few = sa.case((sa.func.count() <= most, sa.func.coalesce(array, "{}")))
                if (found := one(self.view.run(sa.select(few)))[0]) is not None:
                    return Gathered(ids(found), [each.each for each in self._left_by(part, lead)])
        return None

    def _guarded(self, part: Criterion) -> Criterion:
        """A pattern must not meet a hidden value, of which its running time would tell."""
        if not (part.is_timed and self.view.hides_objects):
            return part
        test = sa.case((self.view.shown.each, part.each))
        return Criterion(test, test, is_timed=True)

    def _counting(self) -> Select:
        if (where := self.alone_on(tallies)) is not None:
            return sa.select(sa.func.coalesce(sa.func.sum(tallies.c.units), 0)).where(where)
        for table in (cards, descriptions):
            if (where := self.alone_on(table)) is not None:
                return rows_of(table, sa.func.count()).where(where)
        return self.query(sa.func.count())

    def _ways_to_one(self) -> Iterator[Select]:
        """A lead that gives many units most often has one that passes among its first."""
        each = holds(self.criterion.each)
        for _, lead in self._leads()[:1]:
            yield rows_of(units).where(among(listed(lead.ids).limit(_TRIED_FIRST)), each).limit(1)
        if not self._leads() and descriptions in self.asked.alone:
            passing = self._scan(descriptions, parts_of(self.asked)).ids
            yield rows_of(units).where(among(listed(passing).limit(_TRIED_FIRST)), each).limit(1)
        yield self.query().limit(1)

    @cached_property
    def where(self) -> Test:
        """On `units`. It says which index to start from."""
        if not self.criterion.is_timed:
            return self._planned()
        found = sa.func.coalesce(sa.cast(sa.func.array_agg(units.c.id), sa.Text), "{}")
        with self.timed():
            return among(ids(one(self.view.run(sa.select(found).where(self._planned())))[0]))

    def _planned(self) -> Test:
        leads = self._leads()
        if not leads:
            return self._scanning()
        part, lead = leads[0]
        rest = self._left_by(part, lead)
        if lead.rank is Rank.NAMED and lead.size <= MANY:
            return sa.and_(among(lead.ids), *(holds(each.each) for each in rest))
        if rest and (few := self.gather(MANY, set(Rank) - {Rank.SCAN})):
            return sa.and_(among(few.ids), *map(holds, few.tests))
        start = lead.on[units] if units in lead.on else among(lead.ids)
        return sa.and_(start, *(holds(each.many) for each in rest))

    def _scanning(self) -> Test:
        """Descriptions are quicker to read in a row than to look up one by one."""
        start: Test = units.c.tenant == TENANT
        if described := [part for part in self.parts if descriptions in part.alone]:
            start = among(self._scan(descriptions, described).ids)
        return sa.and_(start, *(holds(part.many) for part in self.parts if part not in described))

    def _scan(self, table: sa.Table, parts: Iterable[Criterion]) -> Lead:
        tests = (part.alone[table] for part in parts)
        return lead_on(Rank.SCAN, table, sa.and_(table.c.tenant == TENANT, *tests))

    def _leads(self) -> list[tuple[Criterion, Lead]]:
        """The cheapest to try come first."""
        every = ((part, lead) for part in self.parts for lead in part.leads)
        return sorted(every, key=lambda pair: (pair[1].rank, pair[1].size * (not pair[1].rank)))

    def _left_by(self, part: Criterion, lead: Lead) -> list[Criterion]:
        return [each for each in self.parts if each is not part or not lead.is_exact]
