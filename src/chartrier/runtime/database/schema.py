"""Brings a service's schema up to date, and refuses one that this release does not know.

Each schema has two lines of Alembic revisions: the runtime's, for the logbook and the job queue,
and the service's own. A revision is named after its file, and numbered in its line.

A revision may have a `fill`, which is called before it until there is nothing left to do, each time
in a transaction of its own. So a long migration that is stopped goes on from where it was.

Alembic is slow to import, so it is imported only when there is something to migrate.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import psycopg

from chartrier.runtime.database.connections import Transaction, configure, conninfo, one
from chartrier.runtime.settings import DatabaseSettings

if TYPE_CHECKING:
    from alembic.config import Config
    from sqlalchemy import MetaData

_RUNTIME = Path(__file__).parents[1] / "migrations"
_TAKE_TURN = "SELECT pg_advisory_xact_lock(7600)"

# Statistics hold sample values, which would outlive the unit that they quote. Those of the tenant
# would call one empty that was filled since, and plans for an empty table are quadratic on others.
_SAMPLE_ONLY_KEYS = """DO $$ DECLARE c record; BEGIN
    FOR c IN
        SELECT attrelid::regclass AS relation, attname
        FROM pg_attribute JOIN pg_class t ON t.oid = attrelid
        WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r'
          AND attnum > 0 AND NOT attisdropped AND relname NOT LIKE 'procrastinate%'
          AND (attname = 'tenant' OR NOT EXISTS (
               SELECT FROM pg_index WHERE indrelid = attrelid AND attnum = ANY(indkey)))
    LOOP
        EXECUTE format('ALTER TABLE %s ALTER COLUMN %I SET STATISTICS 0', c.relation, c.attname);
    END LOOP;
END $$"""


class SchemaError(Exception):
    pass


class _Deadlocked(SchemaError):
    pass


class Progress(NamedTuple):
    what: str
    done: int
    total: int

    def __str__(self) -> str:
        return f"{self.done:,} of {self.total:,} {self.what}"


class Schema:
    def __init__(self, name: str, package: str, settings: DatabaseSettings) -> None:
        self.name, self._package = name, package
        self._conninfo = conninfo(name, settings)
        self.folder = Path(import_module(package).__path__[0]) / "migrations"
        self._lines = (_RUNTIME / "versions", self.folder)

    @property
    def declared(self) -> list["MetaData"]:
        packages = ("chartrier.runtime", self._package)
        return [import_module(f"{package}.tables").metadata for package in packages]

    def migrate(self, report: Callable[[Progress], object] = id) -> bool:
        """Whether there was anything to do."""
        if self._is_current():
            return False
        while True:
            # With a replica that is still running, which then goes first.
            with suppress(_Deadlocked):
                if not isinstance(progress := self._advance(), Progress):
                    return progress
                report(progress)

    def _advance(self) -> Progress | bool:
        """As far as one transaction goes. At the end, whether it was this one that got there."""
        from alembic import command
        from alembic.script import ScriptDirectory

        with self.alembic() as config:
            tx = config.attributes["connection"].connection.driver_connection
            if not (pending := self._pending(tx)):
                return False
            # A role that owns only its schema may not even ask to create it.
            if not one(tx.execute("SELECT to_regnamespace(%s)", [self.name]))[0]:
                tx.execute(f"CREATE SCHEMA {self.name}")
            scripts = ScriptDirectory.from_config(config)
            for revision in pending:
                fill = getattr(scripts.get_revision(revision).module, "fill", None)
                if fill and (progress := fill(tx)):
                    return Progress(*progress)
                command.upgrade(config, revision)
            tx.execute(_SAMPLE_ONLY_KEYS)
        return True

    def require_current(self) -> None:
        if not self._is_current():
            raise SchemaError(f'Schema "{self.name}" is out of date. Run `chartrier migrate`.')

    @contextmanager
    def alembic(self) -> Iterator["Config"]:
        """One transaction, which replicas that start together take in turn."""
        import sqlalchemy as sa
        from alembic.config import Config

        engine = sa.create_engine(
            "postgresql+psycopg://",
            creator=self._connect,
            poolclass=sa.NullPool,
        )
        with self._explaining_failures(), engine.begin() as connection:
            connection.exec_driver_sql(_TAKE_TURN)
            config = Config(attributes={"connection": connection, "schema": self})
            locations = os.pathsep.join(map(str, self._lines))
            config.set_main_option("script_location", str(_RUNTIME).replace("%", "%%"))
            config.set_main_option("version_locations", locations.replace("%", "%%"))
            config.set_main_option("path_separator", "os")
            yield config

    def _connect(self) -> Transaction:
        configure(connection := psycopg.connect(self._conninfo))
        return connection

    @contextmanager
    def _explaining_failures(self) -> Iterator[None]:
        try:
            yield
        except Exception as raised:
            # SQLAlchemy wraps the driver's errors.
            error = getattr(raised, "orig", raised)
            cause = str(error).strip().partition("\n")[0]
            if isinstance(error, psycopg.errors.DeadlockDetected):
                raise _Deadlocked(cause) from None
            if isinstance(error, psycopg.OperationalError):
                raise SchemaError(f"The database does not answer: {cause}") from None
            if isinstance(error, psycopg.errors.InsufficientPrivilege):
                message = f'The database role must own the schema "{self.name}": {cause}.'
                raise SchemaError(message) from None
            raise

    def _is_current(self) -> bool:
        with self._explaining_failures(), psycopg.connect(self._conninfo) as tx:
            tx.execute(_TAKE_TURN)
            return not self._pending(tx)

    def _pending(self, tx: Transaction) -> list[str]:
        table, current = f"{self.name}.alembic_version", set()
        if one(tx.execute("SELECT to_regclass(%s)", [table]))[0]:
            current = {revision for (revision,) in tx.execute(f"SELECT version_num FROM {table}")}
        lines = [{path.stem for path in line.glob("[a-z]*.py")} for line in self._lines]
        if unknown := current.difference(*lines):
            raise SchemaError(
                f'Schema "{self.name}" is at revision {", ".join(sorted(unknown))}, which is newer '
                "than this release knows. Run the release that migrated it, or a later one."
            )
        return [
            name for line in lines for name in sorted(line) if name > max(current & line or {""})
        ]
