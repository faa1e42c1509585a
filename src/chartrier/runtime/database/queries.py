"""Queries built from SQLAlchemy expressions, and run on the service's own connections.

The planner has no statistics on tenants, and takes any for a small one. So a query says which
index it starts from, and the forms below keep the planner from finding a worse way.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import psycopg
import sqlalchemy as sa
from psycopg.rows import TupleRow
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.dialects.postgresql.psycopg import PGDialect_psycopg
from sqlalchemy.sql.expression import Grouping

from chartrier.errors import past_limit
from chartrier.runtime.database.connections import Transaction, uuid_array

Value = sa.ColumnElement[Any]
Test = sa.ColumnElement[bool]
"""It may be null where it does not hold, so it is negated with `fails`."""
Rows = sa.Select[*tuple[Any, ...]] | sa.CompoundSelect[*tuple[Any, ...]]
Select = sa.Select[*tuple[Any, ...]]

TENANT: Value = sa.bindparam("tenant", type_=sa.Integer)

_MOST_VALUES = 65_535
_DIALECT = PGDialect_psycopg()  # type: ignore[no-untyped-call]


class Query:
    """One that is kept is compiled once, and takes its named parameters at each run."""

    def __init__(self, statement: sa.ClauseElement) -> None:
        self._statement = statement

    @cached_property
    def _compiled(self) -> sa.Compiled:
        return self._statement.compile(dialect=_DIALECT)

    def run(
        self, on: Transaction | psycopg.Cursor[TupleRow], tenant: int, **values: Any
    ) -> psycopg.Cursor[TupleRow]:
        compiled = self._compiled
        bound = compiled.construct_params({"tenant": tenant, **values}) or {}
        if len(bound) > _MOST_VALUES:
            raise past_limit("It holds too many values for one query. Split it.", "selection")
        return on.execute(compiled.string, bound)


def ids(given: Iterable[str] | str) -> Value:
    """An array of ids that are known to be UUIDs, or its text."""
    text = given if isinstance(given, str) else uuid_array(given)
    return sa.bindparam(None, text, type_=ARRAY(sa.Uuid))


def ids_named(name: str) -> Value:
    """As `ids`, for a `uuid_array` that comes when the query is run."""
    return sa.bindparam(name, type_=ARRAY(sa.Uuid))


def texts(given: Iterable[str]) -> Value:
    return sa.bindparam(None, list(given), type_=ARRAY(sa.Text))


def each_of(array: Value) -> Select:
    return sa.select(sa.func.unnest(array, type_=sa.Uuid).label("id"))


def array_of(query: Rows) -> Value:
    return sa.func.array(query.scalar_subquery())


def one_of(column: Value, array: Value) -> Test:
    """For a short array, or one that the planner sees, and so can hash."""
    return column == sa.any_(array)


def found_by(column: Value, source: Value | Rows) -> Test:
    """Each of these ids is looked up in the column's index.

    The planner is not told how many they are, or it would rather read the tenant's every row.
    """
    if isinstance(source, sa.ColumnElement):
        return one_of(column, sa.cast(sa.select(source).scalar_subquery(), ARRAY(sa.Uuid)))
    return one_of(column, array_of(source))


def hashed(column: Value, query: Rows) -> Test:
    """The query runs once, if it is needed at all. As a join, it could run again for each row."""
    return holds(column.in_(sa.select(sa.func.unnest(array_of(query))).correlate(None)))


def holds(test: Test) -> Test:
    """A test that is only checked: no index or join starts from it."""
    return Grouping(test).is_(sa.true())


def fails(test: Test) -> Test:
    return Grouping(test).is_not(sa.true())


def rows_of(table: sa.FromClause, *columns: Any) -> Select:
    """From this table alone. Any other that it mentions is that of an enclosing query."""
    return sa.select(*columns).select_from(table).correlate_except(table)


def in_tenant(table: sa.Table, *columns: Any) -> Select:
    return rows_of(table, *columns).where(table.c.tenant == TENANT)


def look_up(table: sa.Table, value: Value, *keys: Test) -> Value:
    """From the one row that has these keys. Null if there is none."""
    return in_tenant(table, value).where(*keys).scalar_subquery()


def any_row(query: Select) -> Test:
    return apart(query).exists()


def for_each(outer: sa.FromClause, inner: Select) -> Select:
    """The rows of `inner`, which is run once for each row of `outer`."""
    lateral = apart(inner).lateral()
    return sa.select(*lateral.c).select_from(outer, lateral).correlate_except(outer, lateral)


def first(query: Select, count: int) -> Select:
    """If the planner saw the limit, it could take it for the whole tenant, and sort that."""
    return query.limit(sa.select(sa.literal(count, sa.BigInteger)).scalar_subquery())


def grouped(query: Select, *keys: Any) -> Select:
    """The planner expects few rows and would sort them. One more key, which has no order, makes it
    hash them instead.
    """
    return query.group_by(*keys, sa.literal_column("'0'::xid"))


def apart(query: Select) -> Select:
    """A subquery with an offset is planned by itself, and never merged into a join."""
    return query.offset(sa.literal_column("0"))
