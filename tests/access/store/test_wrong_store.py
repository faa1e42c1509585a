"""A platform whose store is missing, empty or another's: at its start, or while it runs."""

import json
from contextlib import contextmanager

import psycopg
import pytest

from chartrier.client import CallError
from chartrier.local.child import LaunchError
from chartrier.runtime.database.connections import lock
from chartrier.v1.operation_pb2 import OPERATION_STATE_RUNNING, OUTCOME_KO, OUTCOME_OK
from chartrier.v1.store_pb2 import AdoptStoreRequest
from tests.support.archive import ask
from tests.support.commands import run_command
from tests.support.copies import files_in, running
from tests.support.platforms import logged, until
from tests.support.units import due, file, package, unit

pytestmark = pytest.mark.production


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    with running(tmp_path_factory.mktemp("own")) as (platform, archive):
        yield platform, archive.set_up()


@contextmanager
def unmounted(platform):
    (store := platform.folder / "store").rename(away := platform.folder / "away")
    store.mkdir()
    try:
        yield away
    finally:
        store.rmdir()
        away.rename(store)


@pytest.mark.parametrize("service", ["referential", "ingest", "access"])
@pytest.mark.parametrize("cause", ["does not exist", "is empty", "is marked as another"])
def test_a_service_refuses_to_start_on_a_store_that_is_not_its_own(own, tmp_path, service, cause):
    platform, archive = own
    archive.ingest(unit(f"{service} {cause}"))
    store = tmp_path / "store"
    if cause != "does not exist":
        store.mkdir()
    if cause == "is marked as another":
        (store / "mark").mkdir()
        (store / "mark/store.json").write_text(json.dumps({"store": "another", "holder": ""}))
    before = list(tmp_path.rglob("*"))

    settings = platform.environment | {"CHARTRIER_STORE_URL": str(store)}
    refused = run_command("serve", service, **settings)

    assert refused.returncode == 1
    assert refused.stderr.startswith(f"chartrier: The object store {store} {cause}, and this")
    assert list(tmp_path.rglob("*")) == before


def test_a_local_platform_makes_no_new_store_for_a_database_that_has_one(tmp_path):
    with running(tmp_path):
        pass
    (tmp_path / "store").rename(tmp_path / "away")

    with pytest.raises(LaunchError, match="store does not exist"), running(tmp_path):
        pass

    assert not (tmp_path / "store").exists()


def test_with_the_volume_gone_an_upload_is_refused_and_a_hold_is_not(own):
    platform, archive = own
    archive.ingest(unit("Disputed", file()))

    with unmounted(platform):
        with pytest.raises(CallError, match="store is empty"):
            archive.ingest(unit("Lost", file()))
        archive.hold("Disputed")
        status = run_command("status", CHARTRIER_ENDPOINT=platform.endpoint)
        assert "store is empty" in status.stderr


def test_an_ingest_and_a_removal_wait_for_a_volume_that_goes_while_they_run(own):
    platform, archive = own
    archive.ingest(unit("Due", due(2010), file()))
    stored = archive.get("Due").objects[0].id
    waiting = "SELECT count(*) FROM pg_locks WHERE NOT granted"

    with psycopg.connect(platform.postgres.url) as obstacle:
        lock(obstacle, "graph 1")
        elimination = archive.start_elimination("Due")
        until(lambda: obstacle.execute(waiting).fetchone() == (1,))
        obstacle.execute("LOCK ingest.receipts")
        ingest = archive.client.transfer(package(unit("New", file()), stored_id=archive.id))
        until(lambda: obstacle.execute(waiting).fetchone() == (2,))

        with unmounted(platform) as away:
            obstacle.commit()
            for service, operation in (("elimination", elimination), ("ingest", ingest)):
                until(lambda: operation.id in logged(platform.processes[service], "outage"))  # noqa: B023
                assert ask(archive.client, "Get", operation).state == OPERATION_STATE_RUNNING
            assert any(stored in name for name in files_in(away))

    assert archive.done(elimination).counts["deleted"] == archive.done(ingest).counts["units"] == 1
    assert not any(stored in name for name in files_in(platform.folder / "store"))
    assert archive.audit().outcome == OUTCOME_OK


def test_an_elimination_says_that_it_waits_for_a_missing_folder_of_objects(own):
    platform, archive = own
    archive.ingest(unit("Elsewhere", due(2010), file(content=b"Of another volume\n")))
    (objects := platform.folder / "store/1/objects").rename(away := platform.folder / "volume")

    started = archive.start_elimination("Elsewhere")
    until(lambda: "is missing" in ask(archive.client, "Get", started).progress.step)
    away.rename(objects)

    assert archive.done(started).counts["objects_deleted"] == 1
    assert b"Of another volume\n" not in files_in(objects).values()


def test_a_store_whose_objects_are_behind_a_link_is_not_adopted(own):
    platform, archive = own
    archive.ingest(unit("Linked", file()))
    (objects := platform.folder / "store/1/objects").rename(away := platform.folder / "volume")
    objects.symlink_to(away)
    try:
        refused = archive.client.wait(
            archive.client.store.AdoptStore(AdoptStoreRequest()).operation
        )
    finally:
        objects.unlink()
        away.rename(objects)

    assert (refused.outcome, "is a link" in refused.findings[0].message) == (OUTCOME_KO, True)
