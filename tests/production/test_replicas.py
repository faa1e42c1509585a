"""Two of each service on PostgreSQL 15 and S3, over TLS, while parts of it come and go."""

import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from urllib.error import HTTPError

import grpc
import psycopg
import pytest

from chartrier.client import CallError
from chartrier.client.connection import SERVICES
from chartrier.v1.access_pb2 import ReadObjectRequest
from chartrier.v1.operation_pb2 import ListOperationsRequest
from tests.production.cluster import Cluster
from tests.production.storage import ExternalPostgres
from tests.support.platforms import logged, until
from tests.support.secured import DAY
from tests.support.units import due, file, unit

pytestmark = pytest.mark.production

FIRSTS = [(service, 0) for service in SERVICES]
SECONDS = [(service, 1) for service in SERVICES]
A_PURGE_IS_WAITING = """SELECT 1 FROM pg_locks
                        WHERE NOT granted AND relation = 'access.object_removals'::regclass"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, s3):
    with ExternalPostgres(tmp_path_factory.mktemp("postgres")) as postgres:
        postgres.create_roles()
        settings = {"CHARTRIER_ELIMINATION_BATCH_SIZE": "2"}
        with Cluster(tmp_path_factory.mktemp("cluster"), postgres, s3, 2, settings) as running:
            running.migrate()
            running.start()
            yield running


@pytest.fixture
def archive(cluster, tenant):
    return cluster.archive(tenant).set_up()


def invoices(count=6):
    papers = (
        unit(f"Invoice {n}", file(f"{n}.txt", f"Invoice {n}\n".encode())) for n in range(count)
    )
    return unit("Invoices", due(2010), *papers)


def content_of(archive, title):
    request = ReadObjectRequest(unit_id=archive.id(title))
    return b"".join(part.chunk for part in archive.client.access.ReadObject(request))


def failure_of(call):
    try:
        call()
    except CallError as error:
        return error
    return None


def assert_only_the_held_invoice_remains(cluster, archive):
    tenant = archive.client.tenant
    assert archive.titles() == {"Invoices", "Invoice 0"}
    assert archive.register() == {"A": (2, 1, 1, 10)}
    assert len(cluster.s3.keys(f"{cluster.prefix}/{tenant}/objects")) == 1
    assert content_of(archive, "Invoice 0") == b"Invoice 0\n"
    assert "BROKEN" not in cluster.verify(tenant)


def main_job(cluster, tenant):
    archive = cluster.archive(tenant).set_up()
    archive.ingest(invoices())
    archive.hold("Invoice 0")
    assert len(archive.verdicts()) == 7
    assert list(archive.eliminate().values()).count("DELETED") == 5
    return archive


def test_the_main_job_goes_on_through_a_rolling_restart_with_no_failed_call(cluster, tenants):
    def roll():
        for replicas in (FIRSTS, SECONDS):
            cluster.stop(*replicas)
            cluster.start(*replicas)

    done = []
    with ThreadPoolExecutor(1) as pool:
        rolling = pool.submit(roll)
        while not rolling.done():
            done.append(main_job(cluster, next(tenants)))
        rolling.result()

    for archive in done:
        assert archive.titles() == {"Invoices", "Invoice 0"}
    assert_only_the_held_invoice_remains(cluster, done[0])


def test_an_elimination_whose_replicas_are_killed_is_finished_by_the_others(cluster, archive):
    archive.ingest(invoices())
    archive.hold("Invoice 0")
    cluster.stop(*SECONDS)
    with psycopg.connect(cluster.postgres.superuser) as obstacle:
        obstacle.execute("LOCK access.object_removals IN EXCLUSIVE MODE")
        started = archive.start_elimination()
        cluster.start(*SECONDS)
        until(lambda: cluster.postgres.execute(A_PURGE_IS_WAITING))
        cluster.stop(*FIRSTS, by=signal.SIGKILL)

    report = archive.report(archive.done(started))

    cluster.start(*FIRSTS)
    assert "operation lost its worker" in cluster.processes["elimination", 1].log.read_text()
    assert list(report.values()).count("DELETED") == 5
    assert_only_the_held_invoice_remains(cluster, archive)


def test_calls_between_services_spread_over_the_replicas(cluster, archive):
    def deposits(number):
        return sum(
            sample.value
            for sample in cluster.metrics(("access", number))
            if sample.name == "chartrier_calls_total"
            and sample.labels["method"].endswith("/Deposit")
        )

    before = [deposits(0), deposits(1)]

    for number in range(8):
        archive.ingest(unit(f"Letter {number}"))

    assert deposits(0) > before[0] and deposits(1) > before[1]


def test_without_the_database_calls_are_unavailable_and_work_resumes_after(cluster, archive):
    archive.ingest(invoices())
    archive.hold("Invoice 0")
    with psycopg.connect(cluster.postgres.superuser) as obstacle:
        obstacle.execute("LOCK access.object_removals IN EXCLUSIVE MODE")
        started = archive.start_elimination()
        until(lambda: cluster.postgres.execute(A_PURGE_IS_WAITING))
        cluster.postgres.crash()
        obstacle.close()
    try:
        with ThreadPoolExecutor() as pool:
            calls = [
                partial(archive.client.operations(s).ListOperations, ListOperationsRequest())
                for s in SERVICES
            ]
            failures = list(pool.map(failure_of, calls))
    finally:
        cluster.postgres.start()

    assert {failure.code for failure in failures} == {grpc.StatusCode.UNAVAILABLE}
    assert all("The database does not answer" in failure.message for failure in failures)
    archive.done(started)
    until(lambda: not any(map(failure_of, calls * 4)))
    assert_only_the_held_invoice_remains(cluster, archive)


def test_without_the_bucket_calls_are_unavailable_and_work_resumes_after(cluster, archive):
    archive.ingest(invoices())
    archive.hold("Invoice 0")
    cluster.s3.line.cut()
    try:
        failures = [
            failure_of(lambda: content_of(archive, "Invoice 0")),
            failure_of(lambda: archive.ingest(unit("Late", file()))),
        ]
        started = archive.start_elimination()
        eliminators = [cluster.processes["elimination", number] for number in (0, 1)]
        until(lambda: any(started.id in logged(each, "outage") for each in eliminators))
        # With no store to compare itself with, the database cannot know that it is the archive.
        assert len(archive.titles()) > 2
    finally:
        cluster.s3.line.mend()

    assert {failure.code for failure in failures} == {grpc.StatusCode.UNAVAILABLE}
    archive.done(started)
    assert_only_the_held_invoice_remains(cluster, archive)


def test_an_object_of_several_parts_goes_through_the_bucket_whole(cluster, archive):
    content = b"%PDF-1.4\n" + os.urandom(40 * 2**20) + b"\n%%EOF\n"

    archive.ingest(unit("Plans", file("plans.pdf", content)))

    assert content_of(archive, "Plans") == content


@pytest.mark.parametrize("service", SERVICES)
def test_a_services_database_role_sees_only_its_own_schema(cluster, service):
    with psycopg.connect(cluster.postgres.url_of(service), autocommit=True) as database:
        database.execute(f"SELECT FROM {service}.operations")
        for other in set(SERVICES) - {service}:
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                database.execute(f"SELECT FROM {other}.operations")


def test_metrics_answer_only_a_certificate_that_the_grants_file_knows(cluster):
    cluster.certificates.authority.issue("stranger", "stranger", DAY)

    names = {sample.name for sample in cluster.metrics(("elimination", 0))}

    assert {"chartrier_lock_age_seconds", "chartrier_operations"} <= names
    with pytest.raises(HTTPError, match="403"):
        cluster.metrics(("elimination", 0), "stranger")
    with pytest.raises(OSError, match=r"CERTIFICATE_REQUIRED|reset|EOF|Broken pipe"):
        cluster.metrics(("elimination", 0), None)


def test_through_all_of_this_the_logs_are_json_and_name_no_unit(cluster, tenant):
    main_job(cluster, tenant)

    for process in cluster.processes.values():
        log = process.log.read_text()
        assert all("event" in json.loads(line) for line in log.splitlines())
        assert "Invoice" not in log


def test_an_object_that_s3_stores_after_its_elimination_is_removed_again(cluster, archive):
    objects = f"{cluster.prefix}/{archive.client.tenant}/objects"
    archive.ingest(invoices(2))
    before = cluster.s3.keys(objects)
    archive.hold("Invoice 0")
    archive.eliminate()
    (gone,) = before - cluster.s3.keys(objects)
    cluster.s3.under(objects).put(gone, b"Invoice 1\n")

    # A look is then due, and a replica sweeps as it starts.
    cluster.postgres.execute("UPDATE ingest.uploads SET touch_time = '2000-01-01'")
    cluster.stop(("ingest", 0))
    cluster.start(("ingest", 0))

    until(lambda: gone not in cluster.s3.keys(objects))
    assert_only_the_held_invoice_remains(cluster, archive)
