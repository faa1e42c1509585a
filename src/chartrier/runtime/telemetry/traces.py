"""OpenTelemetry spans for calls and jobs. The library is imported only if they are to be sent."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from opentelemetry.trace import Tracer

HEADER = "traceparent"
FAILURE = "error.type"

_HEADERS: ContextVar[Mapping[str, str]] = ContextVar("trace")
_tracer: "Tracer | None" = None


def configure_traces(service: str, endpoint: str) -> Callable[[], object]:
    """Returns what sends the last spans."""
    global _tracer
    if not endpoint:
        return lambda: None

    from opentelemetry.exporter.otlp.proto.grpc.trace_exporter import OTLPSpanExporter
    from opentelemetry.sdk.resources import Resource
    from opentelemetry.sdk.trace import TracerProvider
    from opentelemetry.sdk.trace.export import BatchSpanProcessor

    resource = Resource.create({"service.name": f"chartrier-{service}"})
    provider = TracerProvider(resource=resource, shutdown_on_exit=False)
    provider.add_span_processor(BatchSpanProcessor(OTLPSpanExporter(endpoint, timeout=3)))
    _tracer = provider.get_tracer("chartrier")
    return provider.shutdown


def trace_headers() -> Mapping[str, str]:
    """What makes a call to another service, or an operation's job, part of this thread's trace."""
    return _HEADERS.get({})


@contextmanager
def span(name: str, parent: str, *, is_job: bool = False) -> Iterator[dict[str, str | int]]:
    """Gives the span's attributes to fill in. Errors are left out: they may quote the archive."""
    attributes: dict[str, str | int] = {}
    if _tracer is None:
        yield attributes
        return

    from opentelemetry.trace import SpanKind, StatusCode, set_span_in_context
    from opentelemetry.trace.propagation.tracecontext import TraceContextTextMapPropagator

    propagator, headers = TraceContextTextMapPropagator(), dict[str, str]()
    kind = SpanKind.CONSUMER if is_job else SpanKind.SERVER
    started = _tracer.start_span(name, propagator.extract({HEADER: parent}), kind)
    propagator.inject(headers, set_span_in_context(started))
    # Never reset: a stream that is dropped may end on another thread, and each call sets its own.
    _HEADERS.set(headers)
    try:
        yield attributes
    finally:
        started.set_attributes(attributes)
        if FAILURE in attributes:
            started.set_status(StatusCode.ERROR)
        started.end()
