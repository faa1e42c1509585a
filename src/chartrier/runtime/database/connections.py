"""A service's connections to its own PostgreSQL schema."""

import hashlib
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from typing import Any

import orjson
import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo
from psycopg.rows import TupleRow
from psycopg.types.json import set_json_dumps, set_json_loads
from psycopg.types.string import TextLoader
from psycopg_pool import ConnectionPool

from chartrier.runtime.settings import DatabaseSettings

Transaction = psycopg.Connection[TupleRow]

FORMAT = 2
"""That of what this release stores."""

_ROWS_A_COPY = 20_000
_MANY_ROWS = 500
_ROWS_TO_PLAN_ON = 5000

_UNLESS_GIVEN = {
    "connect_timeout": 5,
    # After a failover the old primary may answer as a standby, or vanish without closing anything.
    "target_session_attrs": "read-write",
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "tcp_user_timeout": 120_000,
}


def conninfo(schema: str, settings: DatabaseSettings) -> str:
    """Settings ride on the session, so a pooler in front must be in session mode."""
    # The driver sends these after the options below, and has no way to leave them out.
    for variable in ("PGTZ", "PGDATESTYLE"):
        os.environ.pop(variable, None)
    session = {
        "search_path": schema,
        "timezone": "UTC",
        "datestyle": "ISO,YMD",
        "intervalstyle": "postgres",
        # What is read after a lock must include all that its last holder committed.
        "default_transaction_isolation": r"read\ committed",
        "standard_conforming_strings": "on",
        # A frozen replica must not keep a tenant's graph locked against holds.
        "idle_in_transaction_session_timeout": int(settings.idle_transaction_seconds * 1000),
        "chartrier.pattern_timeout": math.ceil(settings.pattern_seconds * 1000),
        # Tables refuse the writes of a replica that would leave out what its release did not store.
        "chartrier.format": FORMAT,
        "jit": "off",
        # With less, a bitmap of many rows keeps only their pages, and each row is tested again.
        "work_mem": "64MB",
        # Cursors are read to their end. A plan made for the first rows might walk a whole index.
        "cursor_tuple_fraction": 1,
        # Every query starts from a key. A plan cached while a table was small, as those of
        # foreign keys are, would go on scanning it once it is large.
        "enable_seqscan": "off",
        # A join that rereads a stored result for each row is quadratic when an estimate is wrong.
        "enable_material": "off",
    }
    url = settings.database_url.get_secret_value()
    given: dict[str, Any] = {**_UNLESS_GIVEN, **conninfo_to_dict(url)}
    options = [given.get("options", ""), *(f"-c {name}={value}" for name, value in session.items())]
    given |= {"options": " ".join(options), "application_name": f"chartrier-{schema}"}
    return make_conninfo(**given | {"client_encoding": "UTF8"})


class Database:
    def __init__(self, schema: str, settings: DatabaseSettings) -> None:
        self.conninfo = conninfo(schema, settings)
        self._pool: ConnectionPool[Transaction] = ConnectionPool(
            self.conninfo,
            min_size=2,
            max_size=settings.database_connections,
            # One plan cannot suit a list of one id and a list of a hundred thousand.
            kwargs={"prepare_threshold": None},
            configure=configure,
            timeout=10,
            # The pool's own back-off grows without bound; giving up lets the next call try at once.
            reconnect_timeout=3,
            open=True,
        )

    @contextmanager
    def transaction(self, wait_seconds: float | None = None) -> Iterator[Transaction]:
        """Commits at the end of the block, or rolls back if it raises."""
        try:
            with self._pool.connection(wait_seconds) as connection:
                yield connection
        except psycopg.OperationalError:
            # After a restart of the server, the idle connections are dead too.
            self._pool.check()
            raise

    @contextmanager
    def snapshot(self) -> Iterator[Transaction]:
        """Reads that all see the same moment."""
        with self.transaction() as tx:
            tx.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield tx

    def close(self) -> None:
        self._pool.close()


def configure(connection: Transaction) -> None:
    connection.adapters.register_loader("uuid", TextLoader)
    set_json_loads(orjson.loads, connection)
    set_json_dumps(orjson.dumps, connection)
    # An acknowledged hold must survive a crash. Any other value than this one ensures that.
    connection.execute(
        """SELECT set_config('synchronous_commit', 'on', false)
           WHERE current_setting('synchronous_commit') = 'off'"""
    )
    connection.commit()


def one(cursor: psycopg.Cursor[TupleRow]) -> TupleRow:
    """The row of a query that always gives one."""
    (row,) = cursor.fetchall()
    return row


IDS = "(SELECT %s::uuid[])::uuid[]"
"""A `uuid_array` whose length the planner cannot see.

The planner takes any tenant for a small one. If it saw thousands of ids, it would rather read the
tenant's every row than look each one up.
"""
ANY_ID = f"ANY({IDS})"


def uuid_array(ids: Iterable[str]) -> str:
    """A parameter for `%s::uuid[]`, far quicker than a list. The ids must be known to be UUIDs."""
    return f"{{{','.join(ids)}}}"


def copy_rows(tx: Transaction, target: str, rows: Iterable[Sequence[Any]]) -> None:
    """Bulk insert. The target is a table and its columns: `links (tenant, parent_id, child_id)`.

    PostgreSQL stores the first rows while the next are being made.
    """
    remaining, cursor = iter(rows), tx.cursor()
    for first in remaining:
        with cursor.copy(f"COPY {target} FROM STDIN") as copy:
            copy.write_row(first)
            for row in islice(remaining, _ROWS_A_COPY - 1):
                copy.write_row(row)
        tell_planner(tx, target.partition(" ")[0], cursor.rowcount)


def tell_planner(tx: Transaction, table: str, rows_added: int) -> None:
    """Counts a table again if it was nearly empty when last counted, and has just been filled.

    After a large elimination, or during a first large transfer, autovacuum finds few rows on many
    pages. The planner then finds one index as good as another, and each look-up, even a foreign
    key's, may read a whole tenant. Only this transaction sees its rows, so only it can count them.
    """
    if rows_added < _MANY_ROWS:
        return
    misjudged = tx.execute(
        "SELECT FROM pg_class WHERE oid = %s::regclass AND relpersistence = 'p' AND reltuples < %s",
        [table, _ROWS_TO_PLAN_ON],
    )
    if misjudged.rowcount:
        # The lock lasts until the commit, so two writers that waited for it could deadlock.
        tx.execute(f"ANALYZE (SKIP_LOCKED) {table}")


def read_ahead(cursor: psycopg.ServerCursor[TupleRow], size: int) -> Iterator[list[TupleRow]]:
    """The rows in runs, each fetched on another thread while the one before is being used."""
    with ThreadPoolExecutor(1) as reader:
        rows = cursor.fetchmany(size)
        while len(rows) == size:
            fetching = reader.submit(cursor.fetchmany, size)
            yield rows
            rows = fetching.result()
    if rows:
        yield rows


def lock(tx: Transaction, name: str, *, shared: bool = False) -> None:
    """Takes a database-wide advisory lock until the transaction ends."""
    key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], signed=True)
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    tx.execute(f"SELECT {function}(%s::bigint)", [key])
