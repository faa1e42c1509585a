"""Format 1 is indexed for search in batches, while replicas of its release may still be running."""

import os
import subprocess
import sys
from contextlib import closing

import psycopg
import pytest

from chartrier.local.postgres import Postgres
from chartrier.runtime.database import connections
from chartrier.runtime.database.schema import Schema, SchemaError
from chartrier.runtime.operations.outages import outage_of
from chartrier.runtime.settings import DatabaseSettings
from chartrier.services.access.archive import first_index
from chartrier.v1.operation_pb2 import OUTCOME_OK
from tests.formats.replay import answers_to, without_new_fields
from tests.formats.test_saved_archives import restore
from tests.support.copies import running
from tests.support.platforms import until
from tests.support.units import unit

SAMPLED_IN_VAIN = """SELECT tablename, attname FROM pg_stats s JOIN pg_attribute a USING (attname)
    WHERE attrelid = format('%I.%I', schemaname, tablename)::regclass AND attstattarget = 0"""


class Stopped(Exception):
    pass


def stop_at_four(progress):
    if progress.done >= 4:
        raise Stopped


def kill_a_migration(url):
    """In the middle of a batch, once it has written its cards."""
    with psycopg.connect(url) as blocking, psycopg.connect(url, autocommit=True) as watching:
        blocking.execute("LOCK access.units IN SHARE MODE")
        command = [sys.executable, "-m", "chartrier", "migrate", "access"]
        process = subprocess.Popen(command, env=os.environ | {"CHARTRIER_DATABASE_URL": url})
        try:
            until(lambda: watching.execute("SELECT FROM pg_locks WHERE NOT granted").rowcount)
        finally:
            process.kill()
            process.wait()


@pytest.mark.production
def test_an_upgrade_that_is_killed_half_way_goes_on_from_there(tmp_path, monkeypatch):
    calls, told = restore(1, tmp_path), []
    monkeypatch.setattr(first_index, "BATCH_SIZE", 2)
    monkeypatch.setattr(connections, "_MANY_ROWS", 1)
    postgres = Postgres(tmp_path / "postgres", tmp_path / "upgrade.log")
    postgres.start()
    try:
        settings = DatabaseSettings(database_url=postgres.url)
        schema = Schema("access", "chartrier.services.access", settings)
        with pytest.raises(Stopped):
            schema.migrate(stop_at_four)
        kill_a_migration(postgres.url)
        with pytest.raises(SchemaError, match="out of date"):
            schema.require_current()
        schema.migrate(told.append)
        with psycopg.connect(postgres.url) as database:
            assert database.execute(SAMPLED_IN_VAIN).fetchall() == []
    finally:
        postgres.stop()

    assert (told[0].done, told[-1].done) == (6, told[-1].total)
    with running(tmp_path) as (_, archive):
        for *question, then in calls:
            answers = answers_to(archive.client, *question)
            assert without_new_fields(answers, then) == then, question
        assert archive.audit().outcome == OUTCOME_OK


@pytest.mark.parametrize(
    "statement",
    [
        "COPY descriptions (tenant, unit_id, title, content) FROM '/dev/null'",
        "UPDATE units SET depth = 1",
        "DELETE FROM links",
    ],
)
def test_a_replica_of_format_1_takes_each_write_for_an_outage(archive, platform, statement):
    archive.ingest(unit("File", unit("Item")))
    former = {"application_name": "chartrier-access", "options": "-c search_path=access"}

    with closing(psycopg.connect(platform.postgres.url, **former)) as replica:
        assert replica.execute("SELECT FROM units LIMIT 1").rowcount == 1
        with pytest.raises(psycopg.Error, match="has been upgraded") as refusal:
            replica.execute(statement)

    assert outage_of(refusal.value)
