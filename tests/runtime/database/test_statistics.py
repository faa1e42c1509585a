"""A table that was emptied but for its last rows, as by an elimination, and is filled again."""

import psycopg
import pytest

from chartrier.runtime.database.connections import conninfo, copy_rows
from chartrier.runtime.settings import DatabaseSettings

EMPTIED = """
    CREATE TABLE units (tenant int, id int, policy int, PRIMARY KEY (tenant, id))
        WITH (autovacuum_enabled = false);
    CREATE INDEX ON units (policy, tenant);
    ALTER TABLE units ALTER tenant SET STATISTICS 0;
    CREATE TABLE links (tenant int, parent int, FOREIGN KEY (tenant, parent) REFERENCES units);
    INSERT INTO units SELECT 1, id, 0 FROM generate_series(-20000, -1) id;
    DELETE FROM units WHERE id < -3"""
ENTRIES_READ = """SELECT sum(pg_stat_get_xact_tuples_returned(indexrelid)) FROM pg_index
                  WHERE indrelid = 'units'::regclass"""
UNITS = 1000


@pytest.fixture
def session(platform, sql, tenant):
    schema = f"emptied_{tenant}"
    address = conninfo(schema, DatabaseSettings(database_url=platform.postgres.url))
    sql.execute(f"CREATE SCHEMA {schema}")
    with psycopg.connect(address, autocommit=True) as setting_up:
        setting_up.execute(EMPTIED)
        setting_up.execute("VACUUM ANALYZE units")
    yield lambda: psycopg.connect(address)
    sql.execute(f"DROP SCHEMA {schema} CASCADE")


def deposit(tx, tenant):
    copy_rows(tx, "units", ((tenant, number, 0) for number in range(UNITS)))
    copy_rows(tx, "links", ((tenant, number) for number in range(UNITS)))


def test_each_link_finds_its_parent_without_reading_the_other_units(session):
    with session() as tx:
        deposit(tx, 1)

        assert tx.execute(ENTRIES_READ).fetchone()[0] == UNITS


def test_a_second_deposit_does_not_wait_for_the_one_that_counted(session):
    with session() as first, session() as second:
        second.execute("SET lock_timeout = '10s'")
        deposit(first, 1)
        deposit(second, 2)

        assert second.execute("SELECT FROM links").rowcount == UNITS
