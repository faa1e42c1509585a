"""Statements that need no transaction around them."""

from collections.abc import Iterator
from contextlib import contextmanager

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
