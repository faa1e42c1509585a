"""What a purge or a move did, stored with it so that a replay does not do it again."""

from chartrier.runtime.database.connections import Transaction


def stored_answer(tx: Transaction, tenant: int, operation_id: str, key: str) -> bytes | None:
    row = tx.execute(
        "SELECT answer FROM answers WHERE tenant = %s AND operation_id = %s AND key = %s",
        [tenant, operation_id, key],
    ).fetchone()
    return row[0] if row else None


def store_answer(tx: Transaction, tenant: int, operation_id: str, key: str, answer: bytes) -> None:
    tx.execute(
        "INSERT INTO answers (tenant, operation_id, key, answer) VALUES (%s, %s, %s, %s)",
        [tenant, operation_id, key, answer],
    )


def answers_after(
    tx: Transaction, tenant: int, operation_id: str, position: int
) -> list[tuple[int, str, bytes]]:
    """The next few, each with its position and key."""
    return tx.execute(
        """SELECT position, key, answer FROM answers
           WHERE tenant = %s AND operation_id = %s AND position > %s ORDER BY position LIMIT 20""",
        [tenant, operation_id, position],
    ).fetchall()
