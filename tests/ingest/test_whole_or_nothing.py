"""Ingests that are killed, frozen, cancelled or cut off, on a platform of their own."""

import itertools
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from chartrier.client import CallError, Client
from chartrier.client.connection import Connection
from chartrier.ids import id_stem
from chartrier.local.platform import free_ports
from chartrier.runtime.database.connections import lock
from chartrier.services.ingest.leftovers import Leftovers
from chartrier.v1 import operation_pb2 as pb
from chartrier.v1.ingest_pb2 import IngestHeader, IngestStreamRequest
from tests.ingest.desk import Desk, codes, is_accepted, warnings
from tests.ingest.gates import Relay
from tests.ingest.packages import (
    TEXT,
    appraisal,
    binary,
    group,
    one_object,
    package,
    tag,
    unit,
    uses,
)
from tests.support.archive import Archive, ask
from tests.support.platforms import (
    TEST_SETTINGS,
    ForkedPlatform,
    age_heartbeats,
    kill,
    logged,
    start,
    until,
)
from tests.support.servicers import assembled

SETTINGS = TEST_SETTINGS | {
    "CHARTRIER_IDLE_TRANSACTION_SECONDS": "3",
    "CHARTRIER_MAX_PACKAGE_BYTES": "1000000",
    "CHARTRIER_MAX_TRANSFER_UNITS": "9000",
    "CHARTRIER_MAX_MANIFEST_BYTES": "2000000",
    "CHARTRIER_MAX_PROFILED_MANIFEST_BYTES": "500",
    "CHARTRIER_CLASSIFICATION_LEVELS": '["Secret"]',
}
FILES = {"Content/a.txt": TEXT}
WITH_A_WARNING = one_object(binary(after=tag("Size", 1)))


class RelayedPlatform(ForkedPlatform):
    """Ingest reaches access and referential only through relays."""

    def __init__(self, folder):
        super().__init__(folder, settings=SETTINGS)
        self.relays = {name: Relay(self.addresses[name]) for name in ("access", "referential")}

    def launch(self, service, name="", **settings):
        if service == "ingest":
            for peer, relay in self.relays.items():
                settings[f"CHARTRIER_{peer.upper()}_ENDPOINT"] = relay.address
        return super().launch(service, name, **settings)


class Stage:
    def __init__(self, platform):
        self.platform, self.tenants = platform, itertools.count(1)
        self.access, self.referential = platform.relays.values()

    def start_ingest(self, name="ingest", **settings):
        """As if an hour had passed."""
        age_heartbeats(self.platform, "ingest")
        with psycopg.connect(self.platform.postgres.url) as database:
            database.execute("UPDATE ingest.uploads SET touch_time = now() - interval '1 hour'")
        start(self.platform, "ingest", name, **settings)

    def client(self, tenant, ingest="ingest"):
        addresses = self.platform.addresses
        return Client(Connection(addresses | {"ingest": addresses[ingest]}), tenant=tenant)


@pytest.fixture(scope="module")
def stage(tmp_path_factory):
    with RelayedPlatform(tmp_path_factory.mktemp("crashes")) as platform:
        stage = Stage(platform)
        yield stage
        stage.access.close()
        stage.referential.close()


@pytest.fixture
def desks(stage):
    made = []

    def make():
        made.append(Desk(stage.platform, stage.client(next(stage.tenants))))
        return made[-1]

    yield make
    stage.access.reset()
    stage.referential.reset()
    for each in made:
        each.client.connection.close()


@pytest.fixture
def desk(desks):
    return desks()


def held_at(gate, desk, content=WITH_A_WARNING, **options):
    operation = desk.client.transfer(content, **options)
    gate.wait_for_call()
    return operation


def assert_stored_once(desk, started):
    operation = desk.client.wait(started)
    assert is_accepted(operation), operation
    assert warnings(operation) == ["CHECK_OBJECT_SIZE"]
    (stored,) = desk.objects()
    assert {name: path.read_bytes() for name, path in desk.files().items()} == {stored.id: TEXT}
    assert [desk.holdings()[table] for table in ("units", "register_lines")] == [1, 1]
    assert operation.counts["objects"] == 1
    reply = desk.reply(operation)
    assert reply.findtext(".//{*}SystemId") == desk.units()["U1"].id
    assert reply.findtext(".//{*}DataObjectSystemId") == stored.id


def assert_nothing_stored(desk, started, code="CANCELLED"):
    assert codes(desk.client.wait(started)) == [code]
    assert not any(desk.holdings().values())
    assert desk.reply(started).findtext("{*}ReplyCode") == "KO"


@pytest.mark.parametrize(
    ("peer", "method", "step"),
    [("referential", "GetSnapshot", "checking the contract"), ("access", "Deposit", "depositing")],
)
def test_an_ingest_that_has_to_wait_shows_its_step(stage, desk, peer, method, step):
    gate = getattr(stage, peer).gate(method, "request")
    started = held_at(gate, desk)

    until(lambda: ask(desk.client, "Get", started).progress.step == step)
    gate.open()

    assert not desk.client.wait(started).HasField("progress")


def test_killing_ingest_at_any_step_ends_as_if_it_had_lived(stage, desks):
    """Each step has its own tenant, so that one kill catches them all."""
    checking, depositing, deposited, aborting = desks(), desks(), desks(), desks()
    gate = stage.access.gate
    started = {
        checking: held_at(stage.referential.gate("GetSnapshot", "request"), checking),
        depositing: held_at(gate("Deposit", "request"), depositing),
        deposited: held_at(gate("Deposit", "answer"), deposited, request_id="once"),
    }
    refused = held_at(gate("AbortDeposit", "answer"), aborting, one_object(agency="NOBODY"))

    kill(stage.platform, "ingest")
    stage.start_ingest()
    stage.access.reset()

    for desk, operation in (*started.items(), (aborting, refused)):
        desk.client.wait(operation)
    for desk, operation in started.items():
        assert_stored_once(desk, operation)
    assert_nothing_stored(aborting, refused, "CHECK_AGENT")
    assert deposited.ingest(WITH_A_WARNING, request_id="once").id == started[deposited].id


def test_killing_ingest_once_the_upload_is_gone_or_half_sent_loses_nothing(stage, desks):
    accepted, refused, uploading = desks(), desks(), desks()
    dead = threading.Event()

    def half_a_package():
        yield IngestStreamRequest(header=IngestHeader())
        yield IngestStreamRequest(chunk=bytes(500_000))
        dead.wait(60)
        raise OSError("The sender gave up.")

    with psycopg.connect(stage.platform.postgres.url) as holder, ThreadPoolExecutor() as pool:
        for desk in (accepted, refused):
            lock(holder, f"logbook ingest {desk.tenant}")
        good = accepted.client.transfer(WITH_A_WARNING)
        bad = refused.client.transfer(one_object(agency="NOBODY"))
        waiting = "SELECT FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
        until(lambda: holder.execute(waiting).rowcount == 2)
        assert "package" not in accepted.files() | refused.files()
        upload = pool.submit(uploading.client.ingest.IngestStream, half_a_package())
        until(uploading.files)
        kill(stage.platform, "ingest")
        dead.set()
        assert isinstance(upload.exception(), CallError | OSError)
    stage.start_ingest()

    until(lambda: not uploading.rows("ingest.uploads"))
    assert (uploading.files(), uploading.rows("ingest.operations")) == ({}, 0)
    assert_stored_once(accepted, good)
    assert_nothing_stored(refused, bad, "CHECK_AGENT")


def test_killing_access_before_or_after_its_commit_ends_in_one_deposit(stage, desks):
    before, after = desks(), desks()
    committed = held_at(stage.access.gate("Deposit", "answer"), after)
    with psycopg.connect(stage.platform.postgres.url) as holder:
        holder.execute("LOCK access.register_lines")
        uncommitted = before.client.transfer(WITH_A_WARNING)
        until(lambda: holder.execute("SELECT FROM pg_locks WHERE NOT granted").rowcount)
        stage.access.failing.add("Deposit")
        kill(stage.platform, "access")
    start(stage.platform, "access")
    stage.access.reset()

    after.client.wait(committed)
    assert_stored_once(before, uncommitted)
    assert_stored_once(after, committed)


def test_a_deposit_whose_answer_is_lost_and_then_cancelled_keeps_its_objects(stage, desk):
    started = held_at(answer := stage.access.gate("Deposit", "answer"), desk)

    stage.access.failing.add("Deposit")
    ask(desk.client, "Cancel", started)
    answer.open()

    assert_stored_once(desk, started)


def test_a_retry_puts_back_no_object_that_was_eliminated_meanwhile(stage, desk):
    due = package(unit("U1", uses("G1"), management=appraisal()), group("G1", binary()), FILES)
    started = held_at(first_deposit := stage.access.gate("Deposit", "request"), desk, due)
    not_yet = stage.access.gate("GetDeposit", "answer")
    kill(stage.platform, "ingest")
    stage.start_ingest()
    not_yet.wait_for_call()
    first_deposit.open()
    until(desk.units)
    assert Archive(desk.client).eliminate() == {"U1": "DELETED"}

    not_yet.open()

    assert is_accepted(desk.client.wait(started))
    assert desk.files() == {}


@pytest.fixture
def second(stage):
    """Starts a second replica, which gives up at the first outage."""

    def start_second(tenant):
        listen = f"127.0.0.1:{free_ports()}"
        stage.start_ingest("second", CHARTRIER_LISTEN=listen, CHARTRIER_RETRY_SECONDS="0")
        return stage.client(tenant, "second")

    yield start_second
    kill(stage.platform, "second")
    stage.platform.processes["ingest"].send(signal.SIGCONT)


def test_a_frozen_worker_that_wakes_after_a_cancel_changes_nothing(stage, desks, second):
    early, late, writing = desks(), desks(), desks()
    early_one = held_at(early_deposit := stage.access.gate("Deposit", "request"), early)
    late_one = held_at(late_deposit := stage.access.gate("Deposit", "request"), late)
    stage.referential.gate("GetSnapshot", "request")
    numbers = range(700)
    many = writing.client.transfer(
        package(
            "".join(unit(f"U{n}", uses(f"G{n}")) for n in numbers),
            "".join(group(f"G{n}", binary(f"O{n}")) for n in numbers),
            FILES,
        )
    )
    for desk, operation in ((early, early_one), (late, late_one)):
        ask(desk.client, "Cancel", operation)
    until((stage.platform.folder / f"store/{writing.tenant}/objects").exists)
    stage.platform.processes["ingest"].send(signal.SIGSTOP)
    stage.access.failing.add("AbortDeposit")
    # No replica is awake to be asked, and the next one could finish before it was.
    with assembled(stage.platform, "ingest") as runtime, runtime.database.transaction() as tx:
        runtime.operations.wish(tx, writing.tenant, many.id, "CANCEL")
    other = second(writing.tenant)

    # Access is never told, so each stops FATAL with all its files.
    others = {desk: Client(other.connection, tenant=desk.tenant) for desk in (early, late, writing)}
    started = {early: early_one, late: late_one, writing: many}
    for desk, operation in started.items():
        assert others[desk].wait(operation).outcome == pb.OUTCOME_FATAL
        assert len(desk.files()) > 1
    early_deposit.open()
    until(early.units)
    # A stored transfer can be eliminated while its ingest is paused, so its upload must not wait.
    with assembled(stage.platform, "ingest") as runtime:
        Leftovers(runtime).sweep()
    assert ["package" in desk.files() for desk in (early, late)] == [False, True]
    stage.access.failing.clear()
    for desk, operation in started.items():
        ask(others[desk], "Cancel", operation)
        others[desk].wait(operation)
    late_deposit.open()
    # On S3 nothing keeps a frozen worker's writes from landing.
    for desk in (early, late):
        stem = id_stem(started[desk].id)
        folder = stage.platform.folder / f"store/{desk.tenant}/objects/{stem}"
        folder.mkdir(exist_ok=True)
        (folder / f"{stem}0000ffff").write_bytes(TEXT)
    stage.referential.reset()
    (woken := stage.platform.processes["ingest"]).send(signal.SIGCONT)
    until(lambda: {early_one.id, late_one.id} <= logged(woken, "operation taken over"))
    # Frozen inside a transaction, this one learns only that the database has ended it.
    until(lambda: many.id in logged(woken, "operation interrupted"))

    assert_stored_once(early, early_one)
    assert_nothing_stored(late, late_one)
    assert_nothing_stored(writing, many)
    other.connection.close()


def test_a_cancel_before_the_deposit_leaves_nothing(stage, desk):
    started = held_at(snapshot := stage.referential.gate("GetSnapshot", "request"), desk)
    assert len(desk.files()) == 2
    with pytest.raises(CallError, match="no outcome yet"):
        desk.reply(started)

    ask(desk.client, "Cancel", started)
    snapshot.open()

    assert_nothing_stored(desk, started)


def test_a_failure_of_the_store_is_fatal_and_can_be_resumed(stage, desk):
    (obstacle := stage.platform.folder / f"store/{desk.tenant}/objects").touch()

    failed = desk.ingest(WITH_A_WARNING)
    assert desk.reply(failed).findtext("{*}ReplyCode") == "FATAL"
    obstacle.unlink()
    ask(desk.client, "Resume", failed)

    assert_stored_once(desk, failed)


def test_a_deposit_under_way_outlasts_the_databases_patience(stage, desk):
    units = "".join(unit(f"U{n}") for n in range(8000))
    snapshot = stage.referential.gate("GetSnapshot", "request")
    started = held_at(snapshot, desk, package(units))

    with psycopg.connect(stage.platform.postgres.url, autocommit=True) as watcher:
        old = """SELECT FROM pg_stat_activity WHERE application_name = 'chartrier-access'
                 AND xact_start < now() - interval '3.5 seconds'"""
        until(lambda: watcher.execute(old).rowcount)
    snapshot.open()

    assert desk.client.wait(started).counts["units"] == 8000


def test_a_package_or_a_manifest_past_its_limit_is_refused_by_name(desk):
    def endless():
        yield IngestStreamRequest(header=IngestHeader())
        yield from itertools.repeat(IngestStreamRequest(chunk=bytes(100_000)))

    unannounced = desk.client.wait(desk.client.ingest.IngestStream(endless()).operation)
    announced = desk.refuse(bytes(3_000_000))
    crowded = desk.refuse(package("".join(unit(f"U{n}") for n in range(10_000))))
    wordy = desk.refuse(package(unit("U1", title="a" * 2_000_000)))
    schema = '<schema xmlns="http://www.w3.org/2001/XMLSchema"/>'
    profiled = desk.refuse(package(profile=desk.profile("PR", schema, "XSD")))

    assert "CHARTRIER_MAX_MANIFEST_BYTES" in wordy.findings[0].message
    assert "CHARTRIER_MAX_PROFILED_MANIFEST_BYTES" in profiled.findings[0].message
    assert unannounced.findings == announced.findings
    assert "limit of 1,000,000 bytes" in announced.findings[0].message
    assert "limit of 9,000 units" in crowded.findings[0].message
    assert not any(desk.holdings().values())


def test_a_classification_level_must_be_one_of_the_platforms(desk):
    def classified(level):
        stated = tag("ClassificationLevel", level) + tag("ClassificationOwner", "HR")
        return package(unit("U1", management=tag("ClassificationRule", stated)))

    assert codes(desk.refuse(classified("Cosmic"))) == ["CHECK_CLASSIFICATION_LEVEL"]
    desk.accept(classified("Secret"))
