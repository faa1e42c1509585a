"""Short statements, made cheap: with no transaction around them, and planned once."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from psycopg import Cursor
from psycopg.rows import TupleRow

from chartrier.runtime.database.connections import Database, Transaction


@contextmanager
def statements(database: Database, wait_seconds: float | None = None) -> Iterator[Transaction]:
    """Each commits by itself, which spares the round trips of BEGIN and COMMIT.

    For reads that take no lock, and for a write that is one statement.
    """
    with database.transaction(wait_seconds) as connection:
        connection.autocommit = True
        try:
            yield connection
        finally:
            if not connection.closed:
                connection.autocommit = False


def prepared(
    tx: Transaction, query: str, values: Sequence[Any] | Mapping[str, Any] = ()
) -> Cursor[TupleRow]:
    """Executes a statement whose plan the session keeps, since planning is most of its cost.

    Only for a fixed text that names its rows by their key, in a table that grows by a few rows at
    a time: the plan must suit any values, and is made again only when autovacuum has counted them.
    """
    threshold, tx.prepare_threshold = tx.prepare_threshold, 0
    try:
        return tx.execute(query, values)
    finally:
        tx.prepare_threshold = threshold
