"""Whole platforms that are copied, restored or only crashed, in the middle of their work."""

import shutil
import signal
from contextlib import contextmanager

import psycopg
import pytest

from chartrier.client import CallError
from chartrier.local.postgres import Postgres, binaries
from chartrier.runtime.database.connections import lock
from chartrier.v1 import operation_pb2 as pb
from chartrier.v1.store_pb2 import CUSTODY_AWAITS_ADOPTION, CUSTODY_CLAIMED, CUSTODY_HELD
from tests.elimination.procedure import AUTHORITY, decide, request_destruction
from tests.support.archive import ask, codes
from tests.support.commands import run_command
from tests.support.copies import (
    adopt,
    copy_files,
    crash,
    dump,
    files_in,
    load_into_new_cluster,
    restore_over,
    running,
    store_of,
)
from tests.support.platforms import logged, until
from tests.support.programs import run
from tests.support.units import due, file, package, unit

# As with a PostgreSQL of one's own, which shares no folder with the store.
NO_WITNESS = {"CHARTRIER_WITNESS_FOLDER": "", "CHARTRIER_STORE_CLAIM_SECONDS": "5"}
LONG_CLAIM = {"CHARTRIER_STORE_CLAIM_SECONDS": "45"}


def fill(archive):
    archive.set_up().ingest(*(unit(title, due(2010), file()) for title in ("Due", "Disputed")))


@contextmanager
def in_mid_elimination(platform, archive):
    """It has frozen its selection, and its purge is waiting."""
    with psycopg.connect(platform.postgres.url, autocommit=True) as obstacle:
        obstacle.execute("BEGIN")
        lock(obstacle, "graph 1")
        started = archive.start_elimination()
        until(lambda: obstacle.execute("SELECT FROM pg_locks WHERE NOT granted").rowcount)
        try:
            yield started
        finally:
            obstacle.close()


def assert_waits(archive, operation, cause):
    waiting = archive.client.wait(operation)
    assert (waiting.state, codes(waiting)) == (pb.OPERATION_STATE_PAUSED, {"STORE_CUSTODY"})
    assert cause in waiting.findings[0].message
    assert "`chartrier store adopt`. Then resume" in waiting.findings[0].message


def test_a_backup_restored_in_mid_elimination_destroys_only_once_adopted_and_resumed(tmp_path):
    with running(tmp_path) as (platform, archive):
        fill(archive)
        with in_mid_elimination(platform, archive) as elimination:
            backup = dump(platform.postgres.url)
            platform.processes["access"].send(signal.SIGKILL)
        restore_over(platform, backup)
        settings = {"CHARTRIER_ENDPOINT": platform.endpoint, "CHARTRIER_TENANT": "1"}

        assert_waits(archive, elimination, "restored from a dump")
        assert_waits(archive, ask(archive.client, "Resume", elimination), "restored from a dump")
        assert "`chartrier store adopt`" in run_command("status", **settings).stderr
        assert "[AUDIT.CUSTODY]" in run_command("verify", **settings).stdout
        assert "Add --yes" in run_command("store", "adopt", **settings).stderr

        assert "OK  adopt store" in run_command("store", "adopt", "--yes", **settings).stdout

        assert "This database is the archive." in run_command("store", "get", **settings).stdout
        archive.hold("Disputed")
        archive.done(ask(archive.client, "Resume", elimination))
        assert archive.titles() == {"Disputed"}
        assert archive.audit().outcome == pb.OUTCOME_OK


@pytest.mark.production
def test_a_restored_copy_on_the_live_store_leaves_every_file_as_it_is(tmp_path):
    store = tmp_path / "live/store"
    often = {"CHARTRIER_STORE_URL": str(store), "CHARTRIER_UPLOAD_IDLE_SECONDS": "1"}
    with running(tmp_path / "live") as (platform, live):
        fill(live)
        with psycopg.connect(platform.postgres.url) as obstacle:
            lock(obstacle, "graph 1")
            ingest = live.client.transfer(package(unit("Late", file()), stored_id=live.id))
            until(lambda: obstacle.execute("SELECT FROM pg_locks WHERE NOT granted").rowcount)
            load_into_new_cluster(tmp_path / "copy", dump(platform.postgres.url))
        live.done(ingest)
        live.hold("Disputed")
        live.import_rules({"APP-5": "6,YEAR"})
        (upload := store / "scratch/ingest-of-the-live-archive").mkdir()
        (upload / "package").write_text("On its way")
        platform.processes["ingest"].send(signal.SIGSTOP)
        before = files_in(store)

        with running(tmp_path / "copy", CHARTRIER_WORKER_TIMEOUT_SECONDS="3", **often) as both:
            other, copy = both
            assert_waits(copy, elimination := copy.start_elimination(), "is a copy")
            assert_waits(copy, copy.import_rules({"APP-5": "1,YEAR"}, check=False), "is a copy")
            assert_waits(copy, ingest, "is a copy")
            assert_waits(copy, ask(copy.client, "Cancel", ingest), "is a copy")
            with pytest.raises(CallError, match="is a copy"):
                copy.ingest(unit("New", file()))
            until(lambda: None in logged(other.processes["ingest"], "outage"))
            assert codes(copy.done(ask(copy.client, "Cancel", elimination), False)) == {"CANCELLED"}
            assert copy.titles() == {"Due", "Disputed"}
            assert copy.audit().counts["objects"] == 2
            assert files_in(store) == before

            adopt(copy.client)

            assert_waits(live, live.start_elimination(), "Another database has custody")
            assert copy.eliminate("Due") == {"Due": "DELETED"}


@pytest.mark.production
def test_a_folder_resumes_after_a_crash_but_not_once_copied_or_put_back(tmp_path):
    folder, copy, backup = (tmp_path / name for name in ("live", "copy", "backup"))
    with running(folder) as (platform, archive):
        fill(archive)
        with in_mid_elimination(platform, archive) as elimination:
            crash(platform)
    copy_files(folder, copy)
    copy_files(folder, backup)

    with running(copy) as (_, archive):
        assert_waits(archive, elimination, "folder is a copy")
    with running(folder) as (_, archive):
        assert archive.done(elimination).counts["deleted"] == 2

    shutil.rmtree(folder)
    copy_files(backup, folder)
    with running(folder) as (_, archive):
        assert_waits(archive, elimination, "put back from a backup")
        assert archive.titles() == {"Due", "Disputed"}
        assert adopt(archive.client).counts == {"eliminations_paused": 1}
    with running(folder) as (_, archive):
        assert archive.done(ask(archive.client, "Resume", elimination)).counts["deleted"] == 2


@pytest.mark.production
def test_an_elimination_that_is_running_at_an_adoption_waits_to_be_resumed(tmp_path):
    with running(tmp_path) as (platform, archive):
        archive.set_up().ingest(unit("Due", due(2010), file()))
        with psycopg.connect(platform.postgres.url) as obstacle:
            obstacle.execute("LOCK access.fence")
            elimination = archive.start_elimination()
            adopt(archive.client)
        until(lambda: logged(platform.processes["elimination"], "operation taken over"))

        (finding,) = archive.client.wait(elimination).findings
        assert "Place again any hold" in finding.message
        assert archive.titles() == {"Due"}


def base_backup(platform, folder, *options):
    folder.mkdir()
    quickly = ["--checkpoint=fast", "--no-sync", "--dbname", platform.postgres.url]
    run(binaries() / "pg_basebackup", "--pgdata", folder / "postgres", *quickly, *options)
    # The embedded server keeps its socket among its data, if that path is short enough.
    (folder / "postgres/.s.PGSQL.5432.lock").unlink(missing_ok=True)
    return {"CHARTRIER_STORE_URL": str(platform.folder / "store"), **NO_WITNESS}


@pytest.mark.production
def test_a_physical_copy_that_is_up_to_date_takes_nothing_from_a_running_archive(tmp_path):
    with running(tmp_path / "live", **NO_WITNESS) as (platform, live):
        fill(live)
        platform.processes["access"].send(signal.SIGTERM)
        platform.processes["access"].wait()
        settings = base_backup(platform, tmp_path / "copy") | LONG_CLAIM

        with running(tmp_path / "copy", **settings) as (_, copy):
            elimination = copy.start_elimination()
            assert store_of(copy.client).custody == CUSTODY_CLAIMED
            platform.launch("access")
            platform.wait_for("access")

            assert_waits(copy, elimination, "out of step")
            assert live.eliminate("Due") == {"Due": "DELETED"}


@pytest.mark.production
def test_an_idle_archive_answers_the_claim_of_a_physical_copy(tmp_path):
    with running(tmp_path / "live", **NO_WITNESS) as (platform, live):
        settings = base_backup(platform, tmp_path / "copy") | LONG_CLAIM

        with running(tmp_path / "copy", **settings) as (_, copy):
            until(lambda: store_of(copy.client).custody != CUSTODY_CLAIMED)

            assert store_of(copy.client).custody == CUSTODY_AWAITS_ADOPTION
            assert store_of(live.client).custody == CUSTODY_HELD


@pytest.mark.production
def test_a_physical_backup_from_before_a_hold_waits_though_the_archive_is_dead(tmp_path):
    def generation():
        (note,) = (tmp_path / "live/store/mark").glob("*.generation")
        return note.read_text()

    with running(tmp_path / "live", **NO_WITNESS) as (platform, live):
        fill(live)
        settings = base_backup(platform, tmp_path / "copy")
        before = generation()
        live.hold("Disputed")
        until(lambda: generation() != before)
        crash(platform)

    with running(tmp_path / "copy", **settings) as (_, copy):
        assert_waits(copy, copy.start_elimination(), "out of step")


@pytest.mark.production
def test_a_standby_that_is_up_to_date_takes_over_by_itself(tmp_path):
    with running(tmp_path / "live", **NO_WITNESS) as (platform, live):
        fill(live)
        settings = base_backup(platform, tmp_path / "standby", "--write-recovery-conf")
        standby = Postgres(tmp_path / "standby/postgres", tmp_path / "standby/log")
        standby.start()
        live.hold("Disputed")
    with psycopg.connect(standby.url) as database:
        database.execute("SELECT pg_promote()")
    standby.stop()

    with running(tmp_path / "standby", **settings) as (_, promoted):
        assert promoted.eliminate() == {"Due": "DELETED", "Disputed": "GLOBAL_STATUS_CONFLICT"}


@pytest.mark.production
@pytest.mark.parametrize("protection", ["hold", "refusal"])
def test_a_copy_is_behind_as_soon_as_a_protection_is_acknowledged(tmp_path, protection):
    with running(tmp_path / "live", **NO_WITNESS) as (platform, live):
        fill(live)
        request = request_destruction(live)
        settings = base_backup(platform, tmp_path / "copy")
        if protection == "hold":
            live.hold("Disputed")
        else:
            decide(live, request, AUTHORITY, approved=False)
        crash(platform)

    with running(tmp_path / "copy", **settings) as (_, copy):
        assert_waits(copy, copy.start_elimination(), "out of step")
