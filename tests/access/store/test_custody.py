"""Access's database and a folder, with no process around them: who has custody, after what."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from chartrier.errors import CallError
from chartrier.runtime.database.connections import Database
from chartrier.runtime.database.schema import Schema
from chartrier.runtime.store.objects import ObjectStore
from chartrier.services.access.settings import AccessSettings
from chartrier.services.access.store.custody import GENERATION, Custody
from chartrier.services.access.store.first_mark import tie
from chartrier.services.access.store.tenure import Server
from chartrier.v1.store_pb2 import CUSTODY_AWAITS_ADOPTION, CUSTODY_HELD
from tests.runtime.stage import new_database
from tests.support.copies import copy_files, dump, files_in, load

KEY = "1/objects/kept"


class Replica:
    def __init__(self, url, folder, **settings):
        self.url, self.folder = url, folder
        settings = AccessSettings(database_url=url, store_url=str(folder), **settings)
        self.database = Database("access", settings)
        self.custody = Custody(self.database, settings)
        self.store = ObjectStore(str(folder), self.custody)

    def close(self):
        self.database.close()

    def start(self):
        tie(self.database, self.custody)
        return self

    def has_custody(self):
        state = self.custody.standing().custody
        return {CUSTODY_HELD: True, CUSTODY_AWAITS_ADOPTION: False}[state]

    def adopt(self):
        with self.database.transaction() as tx:
            server = Server.of(tx).name
        assert self.custody.adopt(server)

    def execute(self, statements):
        with psycopg.connect(self.url) as database:
            database.execute(statements)

    @contextmanager
    def crashing_once_the_store_is_written(self):
        self.execute(
            """CREATE FUNCTION crash() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''!''; END';
               CREATE CONSTRAINT TRIGGER crash AFTER INSERT ON access.tenure INITIALLY DEFERRED
               FOR EACH ROW WHEN (NEW.is_marked AND NEW.unconfirmed = '{}')
               EXECUTE FUNCTION crash()"""
        )
        with pytest.raises(psycopg.errors.RaiseException):
            yield
        self.execute("DROP FUNCTION crash CASCADE")


@pytest.fixture(scope="module")
def template(platform):
    url = new_database(platform.postgres.url)
    settings = AccessSettings(database_url=url, store_url="")
    Schema("access", "chartrier.services.access", settings).migrate()
    return conninfo_to_dict(url)["dbname"]


@pytest.fixture
def replica(platform, template, sql, tenants, tmp_path):
    """By default on a new database, and on the test's one store."""

    def make(url="", folder=tmp_path / "store", **settings):
        if not url:
            name = f"custody_{next(tenants)}"
            sql.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
            url = make_conninfo(platform.postgres.url, dbname=name)
        return stack.enter_context(closing(Replica(url, folder, **settings)))

    with ExitStack() as stack:
        yield make


@pytest.fixture
def live(replica):
    started = replica().start()
    started.store.write(KEY, b"On hold")
    return started


def test_a_copy_changes_nothing_until_it_adopts_and_then_the_former_holder_does_not(
    platform, replica, live
):
    load(url := new_database(platform.postgres.url), dump(live.url))
    copy = replica(url).start()

    for change in (
        lambda store: store.remove([KEY]),
        lambda store: store.remove_under("1"),
        lambda store: store.write(KEY, b"Another"),
    ):
        with pytest.raises(CallError, match=r"restored from a dump.*`chartrier store adopt`"):
            change(copy.store)
    assert not copy.custody.advance()
    assert b"".join(copy.store.read(KEY)) == b"On hold"
    assert live.has_custody()

    copy.adopt()

    with pytest.raises(CallError, match="Another database has custody"):
        live.store.remove([KEY])
    copy.store.remove([KEY])
    assert files_in(live.folder) == {}


@pytest.mark.parametrize(
    ("emptying", "options"),
    [
        ("DROP SCHEMA access CASCADE", []),
        ("TRUNCATE access.tenure", ["--data-only", "--table=access.tenure"]),
    ],
)
def test_a_dump_loaded_over_its_own_database_is_a_copy_however_fresh(live, emptying, options):
    saved = dump(live.url, *options)
    live.execute(emptying)
    load(live.url, saved)

    assert not live.has_custody()


def test_maintenance_does_not_make_a_copy(live):
    with psycopg.connect(live.url, autocommit=True) as database:
        for command in ("VACUUM FREEZE", "VACUUM FULL", "REINDEX TABLE"):
            database.execute(f"{command} access.tenure")

    assert live.has_custody()


def test_an_old_copy_of_the_store_is_not_taken_for_the_store(replica, live, tmp_path):
    copy_files(live.folder, tmp_path / "old")
    live.custody.advance()

    assert "out of step" in replica(live.url, tmp_path / "old").custody.standing().waits_for


def test_replicas_that_start_advance_and_look_at_once_all_have_custody(replica):
    first = replica()

    def work(each):
        each.start()
        return all(each.has_custody() and each.custody.advance() for _ in range(10))

    with ThreadPoolExecutor() as pool:
        assert all(pool.map(work, [first, replica(first.url), replica(first.url)]))


def test_a_crash_between_the_two_writes_of_the_first_mark_is_mended_by_the_next_start(replica):
    new = replica()
    with new.crashing_once_the_store_is_written():
        new.start()
    mark = new.custody.marks.find()

    assert new.start().has_custody()
    assert new.custody.marks.find() == mark


def test_a_crash_between_the_two_writes_of_a_generation_costs_no_custody(live):
    for _ in range(2):
        with live.crashing_once_the_store_is_written():
            live.custody.advance()
        assert live.has_custody()

    assert live.custody.advance()


def test_a_generation_that_a_stalled_replica_writes_late_costs_no_custody(live):
    marks = live.custody.marks
    holder = marks.find().holder
    before = marks.note(holder, GENERATION)
    with live.crashing_once_the_store_is_written():
        live.custody.advance()
    late = marks.note(holder, GENERATION)
    marks.write_note(holder, GENERATION, before)
    assert live.custody.advance()

    marks.write_note(holder, GENERATION, late)

    assert live.has_custody()


def test_a_folder_put_back_by_a_tool_that_skips_what_is_still_there_is_a_copy(replica, tmp_path):
    local = replica(witness_folder=tmp_path / "witness").start()
    (witness,) = (tmp_path / "witness").iterdir()
    shutil.copy2(witness, tmp_path)
    witness.unlink()
    shutil.copy2(tmp_path / witness.name, witness)

    assert "put back from a backup" in local.custody.standing().waits_for
    local.adopt()
    (witness,) = (tmp_path / "witness").iterdir()
    assert local.custody.advance()
    assert not witness.exists()


def test_an_adoption_asked_of_another_server_is_not_carried_out(platform, replica, live):
    with live.database.transaction() as tx:
        asked_of = Server.of(tx).name
    load(url := new_database(platform.postgres.url), dump(live.url))

    assert not replica(url).custody.adopt(asked_of)
    assert live.has_custody()


@pytest.mark.parametrize("is_marked", [True, False])
def test_a_new_database_refuses_the_store_of_another(replica, live, is_marked):
    if not is_marked:
        shutil.rmtree(live.folder / "mark")

    with pytest.raises(CallError, match=f"{live.folder} belongs to another database"):
        replica().start()
    assert (live.folder / "mark").exists() == is_marked


@pytest.mark.parametrize("leaves_mount_point", [True, False])
def test_nothing_is_called_removed_written_or_missing_once_the_volume_has_gone(
    live, tmp_path, leaves_mount_point
):
    live.folder.rename(tmp_path / "away")
    if leaves_mount_point:
        live.folder.mkdir()

    for use in (
        lambda: live.store.remove([KEY]),
        lambda: live.store.remove_under("1"),
        lambda: live.store.write("1/new", b"New"),
        lambda: live.store.make_names_durable("1"),
        lambda: live.store.read(KEY),
        lambda: list(live.store.sizes("1")),
    ):
        with pytest.raises(CallError, match="is empty" if leaves_mount_point else "does not exist"):
            use()
    assert live.folder.exists() == leaves_mount_point
    assert not list(live.folder.rglob("*"))


def test_a_volume_that_goes_during_a_removal_fails_it(live, tmp_path):
    def keys():
        live.folder.rename(tmp_path / "away")
        yield KEY

    with pytest.raises(CallError, match="does not exist"):
        live.store.remove(keys())
