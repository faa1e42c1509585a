"""What a cheap statement changes on a connection never reaches that connection's next user."""

import psycopg
import pytest

from chartrier.runtime.database.connections import Database
from chartrier.runtime.database.statements import prepared, statements
from chartrier.runtime.settings import DatabaseSettings
from tests.runtime.stage import new_database


@pytest.fixture
def database(platform):
    url = new_database(platform.postgres.url)
    opened = Database("public", DatabaseSettings(database_url=url))
    with opened.transaction() as tx:
        tx.execute("CREATE TABLE notes (id int PRIMARY KEY)")
    yield opened
    opened.close()


def notes(database):
    with database.transaction() as tx:
        return [note for (note,) in tx.execute("SELECT id FROM notes ORDER BY id")]


def test_each_statement_commits_by_itself(database):
    with pytest.raises(psycopg.errors.UniqueViolation), statements(database) as tx:
        for note in (1, 2, 2):
            prepared(tx, "INSERT INTO notes VALUES (%s)", [note])

    assert notes(database) == [1, 2]


@pytest.mark.parametrize("last", ["1", "1 / 0", "pg_terminate_backend(pg_backend_pid())"])
def test_later_transactions_are_still_whole_or_nothing(database, last):
    for _ in range(2):
        with pytest.raises((psycopg.Error, KeyError)), statements(database) as tx:
            tx.execute(f"SELECT {last}")
            raise KeyError

    for note in range(4):
        with pytest.raises(KeyError), database.transaction() as tx:
            tx.execute("INSERT INTO notes VALUES (%s)", [note])
            raise KeyError

    assert notes(database) == []


def test_only_the_plans_that_are_asked_for_are_kept(database):
    with database.transaction() as tx:
        prepared(tx, "SELECT FROM notes WHERE id = %s", [1])
        for _ in range(10):
            tx.execute("SELECT FROM notes WHERE id = ANY(%s)", [[1, 2]])

        kept = tx.execute("SELECT statement FROM pg_prepared_statements").fetchall()

    assert kept == [("SELECT FROM notes WHERE id = $1",)]
