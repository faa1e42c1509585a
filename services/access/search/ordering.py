"""Finds the units of one page, without going through the whole selection where that can be helped.

PostgreSQL cannot tell a common word from a rare one in a tenant, nor a subtree's size. So the cheap
way is tried first, within a bound, and the thorough way only if that did not fill the page.
"""

from dataclasses import replace
from datetime import date
from typing import Any
from uuid import UUID

from chartrier.errors import invalid
from chartrier.runtime.messages.paging import Page

from .selection import Selected
from .view import Place, among

Row = tuple[Any, ...]

_SORT_KEYS = {
    "title": "d.sort_title",
    "start_date": "coalesce(d.start_date, '{undated}')",
    "end_date": "coalesce(d.end_date, '{undated}')",
}
_WINDOW = 5000
_CLIMBED_AT_MOST = 2500


def page_rows(selected: Selected, page: Page, order_by: str = "") -> list[Row]:
    """Each is an id, its sort key and its stored verdict. The first two are the page's key."""
    order = _Order(selected, page, order_by)
    if order.is_by_id and (lowest := _lowest_id(selected)):
        # A large subtree is mostly one run of ids, which is quicker to read than to walk down.
        places = (*selected.places, Place(selected.tops))
        unnamed = replace(selected, named="", places=places)
        rows = _by_climbing(unnamed, _Order(unnamed, page, order_by, lowest), page)
    else:
        rows = _by_climbing(selected, order, page)
    return order.rows(selected.sql, page.limit) if rows is None else rows


def _by_climbing(selected: Selected, order: "_Order", page: Page) -> list[Row] | None:
    """Takes the next few units, and follows each up to see where it is. None if too few pass."""
    if not selected.places:
        return order.first(page.limit)
    view = selected.view
    is_placed = " AND ".join(view.at(place) for place in selected.places)
    for count in (page.limit + page.limit // 4, _CLIMBED_AT_MOST):
        rows = order.first(count)
        placed = view.tx.execute(
            f"""SELECT id FROM units u
                WHERE tenant = {view.tenant} AND {among(row[0] for row in rows)} AND {is_placed}"""
        )
        ids = {unit_id for (unit_id,) in placed}
        if len(ids) >= page.limit or len(rows) < count:
            return [row for row in rows if row[0] in ids][: page.limit]
    return None


def _lowest_id(selected: Selected) -> str | None:
    """For large subtrees, that of their first top, unless some link leads to a unit before it."""
    view, tops = selected.view, selected.tops
    if not tops or view.small_subtree(tops) is not None:
        return None
    crossing = view.tx.execute(
        f"""SELECT FROM links WHERE tenant = {view.tenant} AND child_id < parent_id
            AND child_id < '{min(tops)}' AND parent_id >= '{min(tops)}' LIMIT 1"""
    )
    return None if crossing.rowcount else min(tops)


def _span_of_ids(selected: Selected) -> str:
    """An ingest is one run of ids, and a page need not read those around it."""
    view = selected.view
    ends = f"""SELECT unnest(ARRAY[lowest_unit_id, highest_unit_id]) FROM deposits
               WHERE tenant = {view.tenant} AND lowest_unit_id IS NOT NULL
                 AND ingest_id = ANY({view.literal(list(selected.ingest_ids))}::text[])"""
    return f"u.id BETWEEN ({ends} ORDER BY 1 LIMIT 1) AND ({ends} ORDER BY 1 DESC LIMIT 1)"


class _Order:
    def __init__(self, selected: Selected, page: Page, order_by: str, lowest: str = "") -> None:
        name, _, direction = " ".join(order_by.split()).partition(" ")
        if (name and name not in _SORT_KEYS) or direction not in ("", "asc", "desc"):
            message = f'"{order_by}" is no order. Use {", ".join(_SORT_KEYS)}, with " desc" or not.'
            raise invalid("order_by", message)
        self._selected, self.is_by_id = selected, not name
        undated = date.min if direction == "desc" else date.max
        keys = [_SORT_KEYS[name].format(undated=undated), "u.id"] if name else [selected.id_column]
        self._columns = f"u.id, {keys[0]}, {'v.message' if selected.has_analysis else 'NULL'}"
        self._order = ", ".join(f"{key} {direction}" for key in keys)
        self._past = f"u.id >= '{lowest}'" if lowest else "true"
        if self.is_by_id and selected.ingest_ids:
            self._past += f" AND {_span_of_ids(selected)}"
        shape: Any = tuple[UUID, str] if name in ("", "title") else tuple[UUID, date]
        if after := page.after(shape):
            last = ", ".join(map(selected.view.literal, after[: len(keys)][::-1]))
            self._past += f" AND ({', '.join(keys)}) {'<' if direction == 'desc' else '>'} ({last})"

    def first(self, count: int) -> list[Row]:
        """The next units that pass every test but those of place."""
        if self.is_by_id and not (self._selected.named or self._selected.is_narrowed):
            rows = self.rows(self._window(), count)
            if len(rows) == count:
                return rows
        return self.rows(self._selected.wherever(), count)

    def rows(self, source: str, count: int) -> list[Row]:
        query = f"SELECT {self._columns} {source} AND {self._past} ORDER BY {self._order}"
        return self._selected.view.tx.execute(f"{query} LIMIT {count}").fetchall()

    def _window(self) -> str:
        """The tenant's next few thousand units, each tested in turn until the page is full."""
        tenant = self._selected.view.tenant
        tests = " AND ".join(self._selected.tests)
        # If the planner saw the limit, it could take it for the whole tenant, and sort that.
        tables = f"""(SELECT * FROM units u WHERE tenant = {tenant} AND {self._past}
                      ORDER BY id LIMIT (SELECT {_WINDOW})) u"""
        for alias, row in (
            ("p", f"policies WHERE tenant = {tenant} AND id = u.policy_id"),
            ("d", f"descriptions WHERE tenant = {tenant} AND unit_id = u.id"),
        ):
            if f"{alias}." in tests:
                tables += f" LEFT JOIN LATERAL (SELECT * FROM {row} OFFSET 0) {alias} ON true"
        return f"FROM {tables} WHERE {tests}"
