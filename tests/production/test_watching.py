"""Alert rules, and traces as a collector receives them."""

import re
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from opentelemetry.proto.collector.trace.v1 import trace_service_pb2, trace_service_pb2_grpc
from prometheus_client import REGISTRY

from chartrier.client import Client
from chartrier.client.connection import SERVICES, Connection
from chartrier.local.platform import HOST, LocalPlatform
from chartrier.runtime.service import find_service
from tests.support.archive import Archive
from tests.support.programs import ROOT, run
from tests.support.units import due, unit

TRACE = "0123456789abcdef0123456789abcdef"


def test_the_alert_rules_name_only_metrics_that_exist():
    for service in SERVICES:
        find_service(service)
    published = {family.name for family in REGISTRY.collect()}

    named = re.findall(r"chartrier_\w+", (ROOT / "deploy/alerts.yaml").read_text())

    assert named and {name.removesuffix("_total") for name in named} <= published


@pytest.mark.production
def test_the_alert_rules_fire_when_they_should():
    assert "SUCCESS" in run("promtool", "test", "rules", ROOT / "tests/production/alerts.test.yaml")


class Collector(trace_service_pb2_grpc.TraceServiceServicer):
    def __init__(self):
        self.spans = []

    def Export(self, request, _):
        for batch in request.resource_spans:
            (name,) = (a.value for a in batch.resource.attributes if a.key == "service.name")
            self.spans += [
                (name.string_value, s) for scope in batch.scope_spans for s in scope.spans
            ]
        return trace_service_pb2.ExportTraceServiceResponse()


@pytest.fixture
def collector():
    server, collector = grpc.server(ThreadPoolExecutor(2)), Collector()
    trace_service_pb2_grpc.add_TraceServiceServicer_to_server(collector, server)
    collector.endpoint = f"http://{HOST}:{server.add_insecure_port(f'{HOST}:0')}"
    server.start()
    yield collector
    server.stop(0)


@pytest.mark.production
def test_a_clients_trace_follows_its_calls_through_jobs_and_all_four_services(collector, tmp_path):
    settings = {"CHARTRIER_OTLP_ENDPOINT": collector.endpoint}
    with LocalPlatform(tmp_path, settings=settings) as platform:
        traced = Connection(
            platform.addresses, headers={"traceparent": f"00-{TRACE}-{'1' * 16}-01"}
        )
        with Client(traced, tenant=1) as client:
            archive = Archive(client).set_up()
            archive.ingest(unit("Dossier Durand", due(2010)))
            archive.eliminate()

    spans = {s.span_id: (by, s) for by, s in collector.spans if s.trace_id.hex() == TRACE}

    def lineage(name):
        found = next(pair for pair in spans.values() if pair[1].name.endswith(name))
        while found:
            yield f"{found[0]} {found[1].name.rpartition('/')[2]}"
            found = spans.get(found[1].parent_span_id)

    assert [*lineage("/GetSnapshot")] == [
        "chartrier-referential GetSnapshot",
        "chartrier-ingest INGEST_SIP",
        "chartrier-ingest Ingest",
    ]
    assert [*lineage("/Deposit")][1] == "chartrier-ingest INGEST_SIP"
    assert [*lineage("/Purge")] == [
        "chartrier-access Purge",
        "chartrier-elimination ELIMINATION",
        "chartrier-elimination Eliminate",
    ]
    assert "Durand" not in str(collector.spans)
