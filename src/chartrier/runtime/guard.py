"""Stands before every method: admits the caller, and turns errors into statuses."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import grpc
import structlog
from google.protobuf import message_factory
from google.protobuf.descriptor import MethodDescriptor, ServiceDescriptor
from google.protobuf.message import Message
from grpc_status import rpc_status
from psycopg_pool import PoolTimeout

from chartrier.errors import CallError, invalid, unavailable
from chartrier.runtime.callers.calls import CURRENT_CALL, Call
from chartrier.runtime.callers.doorkeeper import Doorkeeper
from chartrier.runtime.operations.outages import note_outage, outage_of
from chartrier.runtime.telemetry import metrics, traces
from chartrier.v1 import permission_pb2
from chartrier.v1.error_pb2 import ErrorReason

log = structlog.get_logger()

# gRPC's own contracts cannot state a permission.
_STANDARD = ("grpc.health.v1.Health", "grpc.reflection.v1alpha.ServerReflection")
# For a call that has already waited for the database: each retry would wait as long again.
_NO_RETRY = (("grpc-retry-pushback-ms", "-1"),)
_HANDLERS: dict[tuple[bool, bool], Callable[..., "grpc.RpcMethodHandler[Any, Any]"]] = {
    (False, False): grpc.unary_unary_rpc_method_handler,
    (False, True): grpc.unary_stream_rpc_method_handler,
    (True, False): grpc.stream_unary_rpc_method_handler,
    (True, True): grpc.stream_stream_rpc_method_handler,
}


class Guarded:
    """A servicer with each method behind the permission that its contract states."""

    def __init__(
        self,
        contract: ServiceDescriptor,
        servicer: object,
        doorkeeper: Doorkeeper,
        seats: threading.Semaphore,
    ) -> None:
        self.contract = contract
        self._doorkeeper, self._seats = doorkeeper, seats
        for method in contract.methods:
            setattr(self, method.name, self._guard(method, getattr(servicer, method.name)))

    def handler(self) -> grpc.GenericRpcHandler:
        handlers = {
            method.name: _HANDLERS[method.client_streaming, method.server_streaming](
                getattr(self, method.name),
                message_factory.GetMessageClass(method.input_type).FromString,
                message_factory.GetMessageClass(method.output_type).SerializeToString,
            )
            for method in self.contract.methods
        }
        return grpc.method_handlers_generic_handler(self.contract.full_name, handlers)

    def _guard(self, method: MethodDescriptor, serve: Callable[..., Any]) -> Callable[..., Any]:
        name = f"{self.contract.full_name}/{method.name}"
        is_standard = self.contract.full_name in _STANDARD
        stated = method.GetOptions().Extensions[permission_pb2.permission]
        permission = permission_pb2.Permission(any_caller=True) if is_standard else stated

        @contextmanager
        def serving(request: Any, context: grpc.ServicerContext) -> Iterator[None]:
            structlog.contextvars.clear_contextvars()
            structlog.contextvars.bind_contextvars(method=method.name)
            with _answering(name, context, is_traced=not is_standard) as noted:
                call = self._admit(permission, context)
                CURRENT_CALL.set(call)
                noted["chartrier.tenant"] = call.tenant
                structlog.contextvars.bind_contextvars(tenant=call.tenant, caller=call.caller)
                if permission.roles and not method.client_streaming:
                    refuse_nul(request)
                # Services and probes are not counted, so clients cannot starve what they wait for.
                with self._seat() if call.roles else nullcontext():
                    yield

        def answer(request: Any, context: grpc.ServicerContext) -> Any:
            with serving(request, context):
                return serve(request, context)

        def stream(request: Any, context: grpc.ServicerContext) -> Iterator[Any]:
            with serving(request, context):
                yield from serve(request, context)

        return stream if method.server_streaming else answer

    def _admit(self, permission: permission_pb2.Permission, context: grpc.ServicerContext) -> Call:
        try:
            return self._doorkeeper.admit(permission, context)
        except CallError as error:
            log.warning("call refused", cause=error.message, peer=context.peer())
            raise

    @contextmanager
    def _seat(self) -> Iterator[None]:
        if not self._seats.acquire(blocking=False):
            message = "The service is serving as many calls as it may. Try again shortly."
            raise CallError.of(ErrorReason.ERROR_REASON_OVERLOADED, message)
        try:
            with metrics.CALLS_IN_PROGRESS.track_inprogress():
                yield
        finally:
            self._seats.release()


@contextmanager
def _answering(
    name: str, context: grpc.ServicerContext, *, is_traced: bool
) -> Iterator[dict[str, str | int]]:
    """Counts the call, and ends one that fails with its status. Gives the span's attributes."""
    parent = next((v for k, v in context.invocation_metadata() or () if k == traces.HEADER), "")
    span = traces.span(name, str(parent)) if is_traced else nullcontext(dict[str, str | int]())
    code = grpc.StatusCode.CANCELLED
    with metrics.CALL_SECONDS.labels(name).time(), span as noted:
        try:
            yield noted
            code = grpc.StatusCode.OK
        except grpc.RpcError:
            # The caller went away in the middle of its stream.
            raise
        except Exception as error:
            failure = _call_error(error)
            code, noted[traces.FAILURE] = failure.code, failure.code.name
            status = rpc_status.to_status(failure.status())
            advice = _NO_RETRY if isinstance(error, PoolTimeout) else ()
            context.set_trailing_metadata((*status.trailing_metadata, *advice))
            context.abort(status.code, status.details)
        finally:
            metrics.CALLS.labels(name, code.name).inc()


def _call_error(error: Exception) -> CallError:
    if isinstance(error, CallError):
        return error
    if outage := outage_of(error):
        note_outage(outage)
        return unavailable(f"{outage} Try again shortly.")
    log.error("call failed", exc_info=error)
    message = "The service failed. Its log has the details."
    return CallError.of(ErrorReason.ERROR_REASON_INTERNAL, message)


def refuse_nul(message: Message, path: str = "") -> None:
    """Protobuf lets a string hold the NUL character, and neither PostgreSQL nor XML does."""
    for field, value in message.ListFields():
        if field.type not in (field.TYPE_STRING, field.TYPE_MESSAGE):
            continue
        if hasattr(value, "values") and not isinstance(value, Message):
            items = [*value.keys(), *value.values()]
        else:
            items = value if field.is_repeated else [value]
        for item in items:
            if isinstance(item, Message):
                refuse_nul(item, f"{path}{field.name}.")
            elif isinstance(item, str) and "\0" in item:
                raise invalid(path + field.name, "Text cannot hold the NUL character.")
