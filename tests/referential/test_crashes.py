"""Whatever races or crashes, referential and access end up agreeing, and the outcome is true."""

from contextlib import contextmanager

import grpc
import psycopg
import pytest

from chartrier.client.connection import Connection
from chartrier.internal.v1.publication_pb2 import PublishRequest
from chartrier.internal.v1.publication_pb2_grpc import PublicationServiceStub
from chartrier.runtime.database.connections import lock
from tests.referential.desk import about, outcome, rules
from tests.support.archive import ask
from tests.support.errors import fails
from tests.support.platforms import age_heartbeats, as_service, kill, logged, start, until
from tests.support.units import due, package, rule, unit


@pytest.fixture
def platform(referential_platform):
    return referential_platform


@pytest.fixture
def connection(referential_platform):
    own = Connection(referential_platform.addresses)
    yield own
    own.close()


@pytest.fixture
def lengthen(archive, desk):
    """Starts an import that takes the ten years of a stored unit to twenty."""
    archive.ingest(unit("Invoices", due(2010)))
    archive.units()
    longer = desk.export("PART_RULES").replace(b"Rule APP-10;;10;", b"Rule APP-10;;20;")
    return lambda: desk.start("ImportRules", longer)


@pytest.fixture
def durations(archive, desk):
    """What referential says, and what access applies."""

    def both():
        end_date = dict(archive.rules("Invoices"))["APP-10"]
        return desk.duration("APP-10"), int(end_date[:4]) - 2000

    return both


@contextmanager
def access_held_up(platform, tenant):
    """Publications and deposits queue inside access. Yields a wait for so many to be there."""
    waiting = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
    with psycopg.connect(platform.postgres.url) as holder:
        lock(holder, f"graph {tenant}")
        yield lambda count=1: until(lambda: holder.execute(waiting).fetchone() == (count,))


@contextmanager
def refusing(sql, table, tenant, unless):
    """The database itself fails every other write of this tenant to the table."""
    sql.execute(
        f"ALTER TABLE {table} ADD CONSTRAINT f CHECK (tenant <> {tenant} OR {unless}) NOT VALID"
    )
    try:
        yield
    finally:
        sql.execute(f"ALTER TABLE {table} DROP CONSTRAINT f")


def revive(platform, service, client):
    age_heartbeats(platform, service)
    start(platform, service)
    grpc.channel_ready_future(client.connection.channel(service)).result(60)


def test_the_next_change_settles_for_an_import_that_died_after_access_had_applied_it(
    platform, archive, desk, lengthen, durations, client, tenant
):
    with access_held_up(platform, tenant) as arrival:
        crashed = lengthen()
        arrival()
        following = desk.start("UpdateRules", removed_ids=["DIS-25"])
        kill(platform, "referential")
    until(lambda: ("APP-10", "2020-01-01") in archive.rules("Invoices"))
    revive(platform, "referential", client)

    crashed, following = client.wait(crashed), client.wait(following)

    assert (outcome(crashed), crashed.counts["units_redated"]) == ("WARNING", 1)
    assert [crashed.counts["version"], following.counts["version"]] == [2, 3]
    assert durations() == (20, 20)
    assert b";20;" in desk.export("PART_RULES", version=2, source=True)


@pytest.mark.parametrize(("cancelled", "ends", "years"), [(False, "WARNING", 20), (True, "KO", 10)])
def test_an_import_that_access_died_on_is_done_once_or_not_at_all(
    platform, desk, lengthen, durations, client, tenant, cancelled, ends, years
):
    with access_held_up(platform, tenant) as arrival:
        operation = lengthen()
        arrival()
        kill(platform, "access")
    if cancelled:
        ask(client, "Cancel", operation)
        # Until then gRPC is still trying the publication, which would land if access came back.
        referential = platform.processes["referential"]
        until(lambda: operation.id in logged(referential, "operation interrupted"))
    revive(platform, "access", client)

    assert outcome(client.wait(operation)) == ends
    assert durations() == (years, years)
    sources = list(platform.folder.glob(f"store/{tenant}/referential/rules/*"))
    assert len(sources) == len(desk.versions()) == (1 if cancelled else 2)


def test_a_fatal_failure_past_the_point_of_no_return_heals_and_cannot_be_cancelled(
    sql, lengthen, durations, client, tenant
):
    with refusing(sql, "referential.parts", tenant, unless="version <= 1"):
        operation = client.wait(lengthen())
        assert (outcome(operation), durations()) == ("FATAL", (10, 20))

    until(lambda: durations() == (20, 20))
    ask(client, "Cancel", operation)

    assert outcome(client.wait(operation)) == "WARNING"


def test_a_version_that_was_withdrawn_cannot_land_late_and_the_import_can_be_resumed(
    platform, sql, lengthen, durations, client, tenant
):
    with refusing(sql, "access.publications", tenant, unless="operation_id LIKE '%withdrawn'"):
        operation = client.wait(lengthen())
    assert outcome(operation) == "FATAL"
    pending = "SELECT FROM referential.versions WHERE tenant = %s AND answer IS NULL"
    until(lambda: not sql.execute(pending, [tenant]).rowcount)

    referential = as_service(platform, "referential", tenant)
    late = PublishRequest(operation_id=f"{operation.id}/2", version=2, rules={})
    with fails("ABORTED"):
        referential.stub(PublicationServiceStub, "access").Publish(late)
    referential.close()
    assert durations() == (10, 10)

    ask(client, "Resume", operation)
    assert (client.wait(operation).counts["version"], durations()) == (2, (20, 20))


def test_imports_at_once_take_turns(desk, client):
    files = [rules(f"A,HoldRule,{n},,,", f"B{n},HoldRule,{n},,,") for n in range(4)]

    done = [client.wait(each) for each in [desk.start("ImportRules", file) for file in files]]

    assert sorted(each.counts["version"] for each in done) == [1, 2, 3, 4]
    for n, each in enumerate(done):
        found = desk.listed("ListRules", version=each.counts["version"])
        assert [(rule.id, rule.label) for rule in found] == [("A", f"{n}"), (f"B{n}", f"{n}")]


@pytest.mark.parametrize("ingest_first", [True, False])
@pytest.mark.parametrize(("what", "dropped"), [("Rules", "ACC-25"), ("Agencies", "B")])
def test_of_a_drop_and_an_ingest_that_needs_it_only_the_first_succeeds(
    platform, archive, desk, client, tenant, ingest_first, what, dropped
):
    starts = [
        lambda: client.transfer(package(unit("Letters", rule("ACC-25")), agency="B")),
        lambda: desk.start(f"Update{what}", removed_ids=[dropped]),
    ]
    started = []
    with access_held_up(platform, tenant) as arrival:
        for begin in starts if ingest_first else reversed(starts):
            started.append(begin())
            arrival(len(started))

    first, second = map(client.wait, started)

    assert outcome(first) in ("OK", "WARNING")
    assert outcome(second) == "KO"
    assert dropped in {value for _, value in about(second)}
    assert bool(archive.titles()) == (dropped in desk.ids(f"List{what}")) == ingest_first
