"""Rows made ready for COPY on one thread, and loaded on another, so that both cores work."""

import io
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from psycopg.copy import Copy, FileWriter

from chartrier.runtime.database.connections import Transaction, tell_planner


class Load(NamedTuple):
    target: str
    """A table and its columns, as for `copy_rows`."""
    text: bytes

    def write(self, tx: Transaction) -> None:
        """It has no row to format, so it seldom waits for the interpreter's lock."""
        if self.text:
            with (cursor := tx.cursor()).copy(f"COPY {self.target} FROM STDIN") as copy:
                copy.write(self.text)
            tell_planner(tx, self.target.partition(" ")[0], cursor.rowcount)


def load_of(tx: Transaction, target: str, rows: Iterable[Sequence[Any]]) -> Load:
    """Sends nothing, so the transaction may be at work on another thread."""
    text = io.BytesIO()
    with Copy(tx.cursor(), binary=False, writer=FileWriter(text)) as copy:
        for row in rows:
            copy.write_row(row)
    return Load(target, text.getvalue())
