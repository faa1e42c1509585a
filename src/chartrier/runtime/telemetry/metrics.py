"""What a replica counts, and the port on which Prometheus reads it."""

import socket
import ssl
import threading
from contextlib import suppress
from http import HTTPStatus
from socketserver import ThreadingTCPServer
from typing import Any

from prometheus_client import Counter, Gauge, Histogram, MetricsHandler, disable_created_metrics

from chartrier.client.credentials import Credentials
from chartrier.errors import CallError
from chartrier.runtime.callers.doorkeeper import Doorkeeper
from chartrier.runtime.callers.identity import expiry_of
from chartrier.runtime.database.connections import Database, one

disable_created_metrics()  # type: ignore[no-untyped-call]

CALLS = Counter("chartrier_calls", "Calls that have ended.", ["method", "code"])
CALL_SECONDS = Histogram(
    "chartrier_call_seconds",
    "How long calls took, to the end of a stream.",
    ["method"],
    buckets=(0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, 600),
)
CALLS_IN_PROGRESS = Gauge("chartrier_calls_in_progress", "Public calls being served.")
JOBS = Counter("chartrier_jobs", "Attempts at an operation that have ended.", ["kind", "end"])
JOB_SECONDS = Histogram(
    "chartrier_job_seconds",
    "How long attempts took.",
    ["kind"],
    buckets=(0.1, 1, 10, 60, 600, 3600, 6 * 3600),
)
OPERATIONS = Gauge("chartrier_operations", "The service's unfinished operations.", ["state"])
OUTAGES = Counter("chartrier_outages", "Times the database, the store or a service did not answer.")
WORKERS_LOST = Counter("chartrier_workers_lost", "Operations taken over from a silent replica.")
CERTIFICATE_EXPIRY = Gauge(
    "chartrier_certificate_expiry_timestamp_seconds", "When the certificate ends; 0 without TLS."
)
FILES_NOT_RELOADED = Gauge(
    "chartrier_files_not_reloaded", "1 while a changed certificate or grants file cannot be used."
)

_SILENCE_SECONDS = 10


def count_operations(database: Database) -> None:
    with database.transaction() as tx:
        counts = one(
            tx.execute(
                """SELECT count(*) FILTER (WHERE state = 'RUNNING' AND j.status = 'todo'),
                          count(*) FILTER (WHERE state = 'RUNNING' AND j.status = 'doing'),
                          count(*) FILTER (WHERE state = 'PAUSED' AND outcome IS NULL),
                          count(*) FILTER (WHERE outcome = 'FATAL')
                   FROM operations o LEFT JOIN procrastinate_jobs j ON j.id = o.job_id
                   WHERE state <> 'COMPLETED'"""
            )
        )
    for state, count in zip(("queued", "running", "paused", "fatal"), counts, strict=True):
        OPERATIONS.labels(state).set(count)


class MetricsPort(ThreadingTCPServer):
    """HTTP. With TLS it answers only the certificates that the grants file knows."""

    allow_reuse_address = daemon_threads = True

    def __init__(
        self, address: tuple[str, int], credentials: Credentials | None, doorkeeper: Doorkeeper
    ) -> None:
        self.address_family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
        self.credentials, self.doorkeeper = credentials, doorkeeper
        super().__init__(address, _Scrape)
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def finish_request(self, request: Any, client_address: Any) -> None:
        request.settimeout(_SILENCE_SECONDS)
        with suppress(OSError):
            if self.credentials:
                context = self.credentials.current().server_context
                request = context.wrap_socket(request, server_side=True)
            with request:
                super().finish_request(request, client_address)


class _Scrape(MetricsHandler):
    server: MetricsPort

    def do_GET(self) -> None:
        credentials, doorkeeper = self.server.credentials, self.server.doorkeeper
        if credentials and doorkeeper.grants:
            try:
                shown = ssl.DER_cert_to_PEM_cert(self.connection.getpeercert(binary_form=True))
                doorkeeper.holder_of(shown.encode())
            except CallError:
                self.send_error(HTTPStatus.FORBIDDEN)
                return
            CERTIFICATE_EXPIRY.set(expiry_of(credentials.current().certificate).timestamp())
            FILES_NOT_RELOADED.set(credentials.is_stale or doorkeeper.grants.is_stale)
        super().do_GET()
