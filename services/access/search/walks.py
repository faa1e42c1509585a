"""Finds the units of one page, without going through the whole selection where that can be helped.

Two ways take turns, each within a bound that grows. One walks an index in the page's order and
tests each unit, which suits a large selection. The other gathers and sorts the units of a lead.
"""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from chartrier.errors import invalid
from chartrier.runtime.database.connections import one
from chartrier.runtime.database.queries import Select, Test, first, holds, look_up
from chartrier.runtime.messages.paging import Page

from ..archive.graph import among
from ..tables import cards, units
from . import plans
from .criteria import Rank
from .ordering import Order, Row, Sorted
from .plans import Selected

_LARGEST_OFFSET = 100_000
_FEW_ROWS = 101
_PROMISING = 1 / 8
"""If a walk has filled so much of the page, the next will most likely fill it all."""


def passed_over(request: Any) -> int:
    """The request's offset, which only the first page takes."""
    if not 0 <= request.offset <= _LARGEST_OFFSET:
        message = f"It goes from 0 to {_LARGEST_OFFSET:,}. To read further, follow the page tokens."
        raise invalid("offset", message)
    return 0 if request.page_token else int(request.offset)


def page_rows(selected: Selected, page: Page, order_by: str = "", offset: int = 0) -> list[Row]:
    """Each is an id and its sort keys, and is the key of the page that it ends."""
    order = Order(selected, page, order_by)
    with selected.timed():
        return _first_rows(selected, order, offset + page.limit)[offset:]


def _first_rows(selected: Selected, order: Order, count: int) -> list[Row]:
    for walked, most in plans.ROUNDS:
        rows: list[Row] = []
        is_worth_it = walked and (count <= max(walked, _FEW_ROWS) or not selected.parts)
        if not (few := selected.gather(most, (Rank.NAMED, Rank.STREAM))) and is_worth_it:
            rows, is_whole = _walk(selected, order, walked + count, count)
            if is_whole:
                return rows
        if not few and len(rows) < count * _PROMISING:
            few = selected.gather(most, (Rank.BITMAP, Rank.POLICIES))
        if few:
            return _passing(selected, order.of_units(among(few.ids)), most, few.tests, count)
    if order.is_on_cards and (where := selected.alone_on(cards)) is not None:
        return _passing(selected, order.of_cards(where), count, (), count)
    return _passing(selected, order.of_units(selected.where), count, (), count)


def _walk(selected: Selected, order: Order, most: int, count: int) -> tuple[list[Row], bool]:
    """Those that pass among the next `most` units, and whether they are the whole page."""
    if (sources := order.in_indexes(selected.criterion.stretch)) is None:
        return [], False
    rows: list[Row] = []
    tests = [part.each for part in selected.parts]
    for source in sources:
        rows += _passing(selected, source, most, tests, count - len(rows))
        if len(rows) == count:
            break
        walked = first(source.query.with_only_columns(source.query.selected_columns[0]), most)
        if tests and _count(selected, walked) == most:
            return rows, False
    return rows, True


def _passing(
    selected: Selected, source: Sorted, most: int, tests: Sequence[Test], count: int
) -> list[Row]:
    """Units are sorted first and tested after, so that no more are tested than fill the page."""
    if not tests:
        return selected.view.run(first(source.query, count)).fetchall()
    ahead = first(source.query, most).subquery()
    passes = look_up(units, sa.and_(*tests), units.c.id == ahead.c[0])
    query = sa.select(ahead).where(holds(passes)).order_by(*source.order(list(ahead.c)[1:]))
    return selected.view.run(query.limit(count)).fetchall()


def _count(selected: Selected, query: Select) -> int:
    return int(one(selected.view.run(sa.select(sa.func.count()).select_from(query.subquery())))[0])
