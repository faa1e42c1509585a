"""Runs one service in this process, until a signal stops it."""

import gc
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import grpc
import structlog
from google.protobuf import descriptor_pool
from grpc_health.v1 import health, health_pb2
from grpc_reflection.v1alpha import reflection

from chartrier.client.connection import MESSAGE_LIMIT, addresses_from
from chartrier.runtime.database.schema import Schema
from chartrier.runtime.database.stalls import StalledSessions
from chartrier.runtime.memory import give_back_memory
from chartrier.runtime.operations.outages import note_outage, outage_of
from chartrier.runtime.operations.worker import Worker
from chartrier.runtime.ports import StartError, busy, open_port, require_protected
from chartrier.runtime.service import Runtime, Service
from chartrier.runtime.telemetry.logs import configure_logs
from chartrier.runtime.telemetry.metrics import MetricsPort, count_operations
from chartrier.runtime.telemetry.traces import configure_traces

log = structlog.get_logger()

_OPTIONS = [
    # gRPC's default lets two servers share a port without a word.
    ("grpc.so_reuseport", 0),
    ("grpc.max_receive_message_length", MESSAGE_LIMIT),
    ("grpc.http2.min_ping_interval_without_data_ms", 10_000),
    ("grpc.keepalive_time_ms", 30_000),
    # Left to itself the window grows, and a slow disk piles an upload up in memory.
    ("grpc.http2.bdp_probe", 0),
    ("grpc.http2.lookahead_bytes", 4 * 2**20),
    ("grpc.http2.max_frame_size", 2**20),
    # Clients then look the name up again and find new replicas. Calls under way go on.
    ("grpc.max_connection_age_ms", 300_000),
]
_GIVE_BACK_SECONDS = 2
_COUNT_SECONDS = 5
_LAST_CHORE_SECONDS = 5
_RESERVED_CALLS = 32
"""For the other services and for probes, on top of the public calls."""


def run(service: Service[Any]) -> None:
    settings = service.settings()
    configure_logs(service.name, settings)
    own = getattr(settings, f"{service.name}_endpoint")
    address = settings.listen or own or addresses_from(settings.endpoint)[service.name]
    require_protected(address, settings)
    stopping = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stopping.set())

    schema = Schema(service.name, service.package, settings)
    if settings.migrate:
        schema.migrate(lambda progress: log.info("migrating", progress=str(progress)))
    else:
        schema.require_current()
    runtime = Runtime(service.name, settings)
    service.assemble(runtime)
    _check(runtime)
    send_last_spans = configure_traces(service.name, settings.otlp_endpoint)
    if settings.metrics_listen:
        _publish_metrics(runtime, settings.metrics_listen)
    # What exists by now lives as long as the process, and need never be scanned for cycles.
    gc.freeze()
    # Bulk work makes many rows that live a short while, and no cycles.
    gc.set_threshold(20_000, 20, 20)
    # A thread that feeds the database must not wait long for one that computes.
    sys.setswitchinterval(0.0005)
    server, health_servicer = _listen(runtime, address)
    worker = Worker(runtime.operations, runtime.database, settings)
    worker.start()
    stalled = StalledSessions(runtime.database, settings.idle_transaction_seconds)
    runtime.every(settings.worker_timeout_seconds / 4, worker.rescue)
    runtime.every(settings.idle_transaction_seconds / 4, stalled.end)
    runtime.every(_GIVE_BACK_SECONDS, give_back_memory)
    for seconds, chore in runtime.chores:
        threading.Thread(target=_repeat, args=(chore, seconds, stopping), daemon=True).start()

    # A signal may land on any thread, and Python runs its handler only when this one wakes.
    # Waiting on the event would at times hold its lock, which the handler could then never take.
    while not stopping.is_set():
        time.sleep(0.2)
    deadline = time.monotonic() + settings.drain_seconds
    health_servicer.enter_graceful_shutdown()
    worker.drain()
    server.stop(settings.drain_seconds).wait()
    worker.join(max(0, deadline - time.monotonic()))
    for chore in runtime.at_stop:
        (last := threading.Thread(target=_attempt, args=(chore,), daemon=True)).start()
        last.join(_LAST_CHORE_SECONDS)
    send_last_spans()
    log.info("stopped")


def _check(runtime: Runtime[Any]) -> None:
    try:
        for check in runtime.at_start:
            check()
    except Exception as error:
        runtime.close()
        if cause := outage_of(error) or (isinstance(error, OSError) and str(error)):
            raise StartError(cause) from None
        raise


def _publish_metrics(runtime: Runtime[Any], address: str) -> None:
    place = require_protected(address, runtime.settings)
    try:
        MetricsPort(place, runtime.credentials, runtime.doorkeeper)
    except OSError:
        raise busy(address) from None
    runtime.every(_COUNT_SECONDS, lambda: count_operations(runtime.database))


def _listen(runtime: Runtime[Any], address: str) -> tuple[grpc.Server, health.HealthServicer]:
    contract: Any = descriptor_pool.Default().FindServiceByName
    health_servicer = health.HealthServicer()
    for servicer in runtime.servicers:
        health_servicer.set(servicer.contract.full_name, health_pb2.HealthCheckResponse.SERVING)
    runtime.serve(contract(health.SERVICE_NAME), health_servicer)
    names = [servicer.contract.full_name for servicer in runtime.servicers]
    runtime.serve(
        contract(reflection.SERVICE_NAME),
        reflection.ReflectionServicer([*names, reflection.SERVICE_NAME]),
    )
    calls = runtime.settings.concurrent_calls + _RESERVED_CALLS
    server = grpc.server(
        ThreadPoolExecutor(calls),
        [servicer.handler() for servicer in runtime.servicers],
        options=_OPTIONS,
        maximum_concurrent_rpcs=calls,
    )
    open_port(server, address, runtime.credentials)
    server.start()
    log.info("listening", address=address, tls=runtime.credentials is not None)
    return server, health_servicer


def _repeat(chore: Callable[[], object], seconds: float, stopping: threading.Event) -> None:
    while not stopping.is_set():
        _attempt(chore)
        stopping.wait(seconds)


def _attempt(chore: Callable[[], object]) -> None:
    try:
        chore()
    except Exception as error:
        if outage := outage_of(error):
            note_outage(outage)
        else:
            log.error("chore failed", exc_info=error)
