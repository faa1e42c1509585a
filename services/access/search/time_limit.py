"""The time limit on queries with a pattern, which can take any time to match."""

from collections.abc import Iterator
from contextlib import contextmanager

from psycopg import errors

from chartrier.errors import past_limit
from chartrier.runtime.database.connections import Transaction, one


@contextmanager
def time_limit(tx: Transaction) -> Iterator[None]:
    """For reads only: the savepoint that ends the limit would take a write back too."""
    with tx.transaction(force_rollback=True):
        (limit,) = one(
            tx.execute(
                """SELECT set_config('statement_timeout',
                                     current_setting('chartrier.pattern_timeout'), true)"""
            )
        )
        try:
            yield
        except errors.QueryCanceled:
            message = (
                f"The search for a pattern ran past the time limit of {limit}. "
                "Narrow the selection, or simplify the pattern."
            )
            raise past_limit(message, "selection") from None
        except errors.InvalidRegularExpression:
            raise past_limit("A pattern is too complex. Shorten it.", "selection") from None
