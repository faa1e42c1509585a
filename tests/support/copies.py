"""Backups and copies of a local platform, and the adoption of its store."""

import signal
import subprocess
from contextlib import contextmanager

import psycopg

from chartrier.client import Client
from chartrier.client.connection import SERVICES
from chartrier.local.postgres import Postgres, binaries
from chartrier.v1.operation_pb2 import OUTCOME_OK
from chartrier.v1.store_pb2 import AdoptStoreRequest, GetStoreRequest
from tests.support.archive import Archive
from tests.support.platforms import TEST_SETTINGS, ForkedPlatform, age_heartbeats, kill


def dump(url, *options):
    return subprocess.check_output([binaries() / "pg_dump", "--no-owner", *options, "-d", url])


def load(url, statements):
    command = [binaries() / "psql", "-X1q", "--set=ON_ERROR_STOP=1", "--dbname", url]
    subprocess.run(command, input=statements, check=True, stdout=subprocess.DEVNULL)


def load_into_new_cluster(folder, statements):
    """A platform that is started on the folder finds this database there."""
    folder.mkdir(exist_ok=True)
    postgres = Postgres(folder / "postgres", folder / "restore.log")
    postgres.start()
    try:
        load(postgres.url, statements)
    finally:
        postgres.stop()


def restore_over(platform, statements):
    """Kills every replica, loads a dump over the database, and starts them again."""
    names = list(platform.processes)
    for name in names:
        kill(platform, name)
    with psycopg.connect(platform.postgres.url) as database:
        database.execute(f"DROP SCHEMA {', '.join(SERVICES)} CASCADE")
    load(platform.postgres.url, statements)
    for service in SERVICES:
        age_heartbeats(platform, service)
    for name in names:
        platform.launch(name.partition("-")[0], name)
    for name in names:
        platform.wait_for(name)


def crash(platform):
    """Nothing gets to say goodbye."""
    for name in platform.processes:
        kill(platform, name)
    for service in SERVICES:
        age_heartbeats(platform, service)
    platform.postgres.process.send(signal.SIGQUIT)
    platform.postgres.process.wait()
    platform.stop()


def copy_files(source, target):
    subprocess.run(["cp", "-pR", source, target], check=True)


@contextmanager
def running(folder, **settings):
    """A platform on the folder, and the archive of its tenant 1."""
    with (
        ForkedPlatform(folder, settings=TEST_SETTINGS | settings) as platform,
        Client(platform.endpoint, tenant=1) as client,
    ):
        yield platform, Archive(client)


def store_of(client):
    return client.store.GetStore(GetStoreRequest()).store


def adopt(client):
    """Eliminations that were under way are then paused, and wait to be resumed."""
    adoption = client.wait(client.store.AdoptStore(AdoptStoreRequest()).operation)
    assert adoption.outcome == OUTCOME_OK, adoption
    return adoption


def files_in(store):
    """Those of a store that is a folder, but for its mark."""
    found = (path for path in store.rglob("*") if path.is_file() and path.parent.name != "mark")
    return {str(path.relative_to(store)): path.read_bytes() for path in found}
