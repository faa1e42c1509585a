"""Migrations, and what a service refuses to start with."""

import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psycopg
import pytest
from alembic import command
from alembic.script import ScriptDirectory

from chartrier.client.connection import SERVICES
from chartrier.runtime.database.schema import Schema
from chartrier.runtime.ports import StartError, require_protected
from chartrier.runtime.settings import DatabaseSettings, Settings
from chartrier.v1.operation_pb2 import OUTCOME_OK
from tests.runtime.stage import new_database
from tests.support.commands import CHARTRIER


@pytest.fixture
def url(platform):
    return new_database(platform.postgres.url)


def chartrier(url, *arguments, **settings):
    """What it prints; a failure is one line."""
    given = {"database_url": url, "store_url": "/nowhere", **settings}
    done = subprocess.run(
        [*CHARTRIER, *arguments],
        env=os.environ | {f"CHARTRIER_{name.upper()}": value for name, value in given.items()},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert len(done.stderr.splitlines()) == done.returncode, done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize("service", SERVICES)
def test_the_migrations_add_up_to_the_declared_tables(platform, service):
    settings = DatabaseSettings(database_url=platform.postgres.url)

    with Schema(service, f"chartrier.services.{service}", settings).alembic() as config:
        command.check(config)
        revisions = list(ScriptDirectory.from_config(config).walk_revisions())

    # A replica knows the revisions by the names of their files.
    assert all(Path(script.path).stem == script.revision for script in revisions)


def test_a_service_that_is_told_to_migrate_does_so_before_it_listens(own_stage):
    with psycopg.connect(own_stage.url) as database:
        database.execute("DROP SCHEMA access CASCADE")

    own_stage.launch(CHARTRIER_MIGRATE="true")

    assert own_stage.start("finish").wait().outcome == OUTCOME_OK


@pytest.mark.production
def test_a_service_waits_for_migrate_and_refuses_a_schema_from_a_later_release(url):
    assert "Run `chartrier migrate`" in chartrier(url, "serve", "ingest")

    with ThreadPoolExecutor() as pool:
        racing = "".join(pool.map(lambda _: chartrier(url, "migrate"), range(2)))
    assert sorted(racing.splitlines()) == sorted(
        f"{service}: {end}" for service in SERVICES for end in ("migrated", "up to date")
    )

    with psycopg.connect(url) as database:
        database.execute("INSERT INTO ingest.alembic_version VALUES ('ingest_9999')")
    assert "ingest_9999, which is newer" in chartrier(url, "serve", "ingest", migrate="true")
    assert "ingest_9999, which is newer" in chartrier(url, "migrate", "--check")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"listen": "0.0.0.0:7600"}, "Without TLS, anybody who reaches 0.0.0.0:7600"),
        ({"tls_key": "k", "tls_ca": "c"}, "CHARTRIER_TLS_CERTIFICATE and CHARTRIER_GRANTS_FILE"),
        ({"database_url": "secret"}, "CHARTRIER_DATABASE_URL: Write it as postgresql://"),
        ({}, "The database does not answer"),
    ],
)
def test_a_service_says_which_setting_stops_it(tmp_path, settings, message):
    assert message in chartrier(f"host={tmp_path}", "serve", "referential", **settings)


@pytest.mark.parametrize("host", ["0.0.0.0", "[::]", "archive.example", "127.example"])
def test_plain_text_beyond_loopback_must_be_asked_for(host):
    plain = Settings(database_url="", store_url="")

    with pytest.raises(StartError, match="CHARTRIER_ALLOW_PLAINTEXT"):
        require_protected(f"{host}:1", plain)
    allowed = plain.model_copy(update={"allow_plaintext": True})
    assert require_protected(f"{host}:1", allowed) == (host.strip("[]"), 1)
