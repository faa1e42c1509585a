"""The database's twin of the store's mark: one row, which can tell that it has been copied."""

import uuid
from dataclasses import dataclass, field, fields
from typing import NamedTuple, Self

from chartrier.runtime.database.connections import Transaction, lock, one
from chartrier.runtime.database.statements import prepared

# A dump that is loaded anywhere, even over its own database, gets another cluster, database or
# table. If only the data is loaded, the row still gets another writing transaction.
_TABLE = """concat_ws('/', (SELECT system_identifier FROM pg_control_system()),
    (SELECT oid FROM pg_database WHERE datname = current_database()), 'tenure'::regclass::oid)"""
_SERVER = f"""md5({_TABLE} || '/' || extract(epoch FROM pg_postmaster_start_time())),
    extract(epoch FROM clock_timestamp())::float8"""
_IS_ORIGINAL = f"place = {_TABLE} || '/' || xmin"


def new_token() -> str:
    return str(uuid.uuid4())


def lock_tenure(tx: Transaction) -> None:
    """No other replica writes the row or the mark until the commit."""
    lock(tx, "tenure")


class Server(NamedTuple):
    """The running PostgreSQL. A copy of its files, like a restart, makes another."""

    name: str
    clock: float

    @classmethod
    def of(cls, tx: Transaction) -> Self:
        return cls(*one(tx.execute(f"SELECT {_SERVER}")))


@dataclass
class Tenure:
    store_id: str
    holder: str
    """Empty for a database that found the store in another's custody."""
    generation: str = field(default_factory=new_token)
    unconfirmed: list[str] = field(default_factory=list)
    """Generations that may have reached the store, or may yet, from a replica that crashed."""
    is_marked: bool = False
    server: str = ""
    witness: str = ""
    claimant: str = ""
    claim_clock: float = 0
    is_original: bool = True
    """Whether the row is where it was written."""

    @classmethod
    def read(cls, tx: Transaction) -> Self | None:
        row = tx.execute(f"SELECT {_COLUMNS}, {_IS_ORIGINAL} FROM tenure").fetchone()
        return cls(*row) if row else None

    @classmethod
    def with_server(cls, tx: Transaction) -> tuple[Self, Server]:
        """A replica ties the database to its store before it serves, so the row is there."""
        query = f"SELECT {_COLUMNS}, {_IS_ORIGINAL}, {_SERVER} FROM tenure"
        *row, name, clock = one(prepared(tx, query))
        return cls(*row), Server(name, clock)

    @classmethod
    def take(cls, tx: Transaction) -> Self | None:
        lock_tenure(tx)
        return cls.read(tx)

    def save(self, tx: Transaction) -> None:
        *values, is_original = (getattr(self, each.name) for each in fields(self))
        prepared(tx, "DELETE FROM tenure")
        prepared(
            tx,
            f"""INSERT INTO tenure (only_row, {_COLUMNS}, place)
                VALUES (true, {"%s, " * len(values)}
                    CASE WHEN %s THEN {_TABLE} || '/' || pg_current_xact_id()::xid ELSE '' END)""",
            [*values, is_original],
        )


_COLUMNS = ", ".join(each.name for each in fields(Tenure)[:-1])
