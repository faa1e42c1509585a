"""The order of a page, and the queries that give the units past its token in that order."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple
from uuid import UUID

import sqlalchemy as sa

from chartrier.runtime.database.queries import TENANT, Select, Test, Value, holds, look_up, rows_of
from chartrier.runtime.messages.paging import Page

from ..tables import cards, units
from .criteria import Stretch
from .plans import Selected
from .sort_keys import Key, Run, keys_in

Row = tuple[Any, ...]

_EVERY_UNIT = Stretch(units.c.id, units.c.tenant == TENANT)


class Sorted(NamedTuple):
    query: Select
    """Of an id and its keys."""
    order: Callable[[Sequence[Value]], list[Value]]
    """Its order, for the same keys under other names."""


def token_key(row: Row) -> Row:
    return tuple(str(value) if isinstance(value, Decimal) else value for value in row)


class Order:
    def __init__(self, selected: Selected, page: Page, order_by: str) -> None:
        self._keys = keys = keys_in(selected, order_by)
        shape: Any = tuple[UUID, *(key.shape | None for key in keys[:-1]), UUID]  # type: ignore[misc]
        self._last: Row = (page.after(shape) or ())[1:]

    @property
    def is_on_cards(self) -> bool:
        return all(key.on_cards is not None for key in self._keys)

    def of_units(self, where: Test) -> Sorted:
        """Sorts all those units."""
        values = [key.value for key in self._keys]
        return self._sorted(units.c.id, values, sa.and_(where, self._past(values)))

    def of_cards(self, where: Test) -> Sorted:
        """Sorts all those cards. Their indexes are in the same order, and must not be walked."""
        values = [sa.func.coalesce(key.on_cards, type_=key.value.type) for key in self._keys]
        past = sa.and_(where, holds(self._past(values)))
        return self._sorted(cards.c.unit_id, values, past)

    def in_indexes(self, stretch: Stretch | None) -> list[Sorted] | None:
        """One after the other, they give every unit in order. None if no index does."""
        if len(self._keys) == 1:
            rows = stretch or _EVERY_UNIT
            return [self._walking(Run(rows, rows.id))]
        runs = self._keys[0].runs
        if self._last and self._last[0] is None:
            runs = runs[1:] or runs
        return [self._walking(run) for run in runs] or None

    def _walking(self, run: Run) -> Sorted:
        unit_id, table = run.rows.id, run.rows.id.table
        between = (
            key.value if table is units else look_up(units, key.value, units.c.id == unit_id)
            for key in self._keys[1:-1]
        )
        values = [run.value, *between, unit_id][-len(self._keys) :]
        where = sa.and_(run.rows.where, self._past_in(run, values))
        return self._sorted(unit_id, values, where, is_indexed=True)

    def _past_in(self, run: Run, values: list[Value]) -> Test:
        """As `_past`, in a form from which the index can start."""
        keys, last = self._keys, self._last
        if not last or len(keys) == 1:
            return self._past(values)
        if run.is_null:
            return self._past(values, 1) if last[0] is None else sa.true()
        if len(keys) == 2 and keys[0].is_descending == keys[1].is_descending:
            both = sa.tuple_(*map(sa.literal, last))
            return _beyond(keys[0], sa.tuple_(*values), both)
        reached = ~_beyond(keys[0], sa.literal(last[0]), values[0])
        return sa.and_(reached, holds(self._past(values)))

    def _past(self, values: Sequence[Value], start: int = 0) -> Test:
        """Those after the token, by the keys from `start` on."""
        if not self._last:
            return sa.true()
        key, value, last = self._keys[start], values[start], self._last[start]
        if start == len(values) - 1:
            return _beyond(key, value, sa.literal(last))
        further = self._past(values, start + 1)
        if last is None:
            return sa.and_(value.is_(None), further)
        bound = sa.literal(last)
        return sa.or_(_beyond(key, value, bound), value.is_(None), sa.and_(value == bound, further))

    def _sorted(
        self,
        unit_id: sa.Column[str],
        values: Sequence[Value],
        where: Test,
        *,
        is_indexed: bool = False,
    ) -> Sorted:
        def order(columns: Sequence[Value]) -> list[Value]:
            terms: list[Value] = []
            for index, (key, column) in enumerate(zip(self._keys, columns, strict=True)):
                term = column.desc() if key.is_descending else column.asc()
                # An index gives nulls first when it is read backwards, but no run mixes them.
                is_plain = key.shape is UUID or (is_indexed and index == 0)
                terms.append(term if is_plain else term.nulls_last())
            return terms

        labels = [value.label(f"key_{index}") for index, value in enumerate(values)]
        query = rows_of(unit_id.table, unit_id.label("id"), *labels).where(where)
        return Sorted(query.order_by(*order(labels)), order)


def _beyond(key: Key, value: Value, bound: Value) -> Test:
    return value < bound if key.is_descending else value > bound
