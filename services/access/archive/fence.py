"""The platform's fence, which keeps a stalled holder of the lock from acting late."""

from chartrier.errors import stale
from chartrier.runtime.database.connections import Transaction, one


def advance_fence(tx: Transaction, token: int) -> int:
    """Waits for any purge or move that has passed the fence to end."""
    (reached,) = one(
        tx.execute(
            """INSERT INTO fence VALUES (true, %s) ON CONFLICT (only_row)
               DO UPDATE SET token = greatest(fence.token, excluded.token) RETURNING token""",
            [token],
        )
    )
    return int(reached)


def pass_fence(tx: Transaction, token: int) -> None:
    """Fails unless the token is the current one, which it then stays until the commit."""
    if tx.execute("SELECT token FROM fence FOR UPDATE").fetchall() != [(token,)]:
        raise stale("This holder of the platform lock has been replaced.", "token")
