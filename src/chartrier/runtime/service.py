"""What a service is made of, and what the runtime lends it."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import entry_points
from typing import Any, Generic, TypeVar

from google.protobuf.descriptor import ServiceDescriptor

from chartrier.client.connection import SERVICES, Connection, addresses_from
from chartrier.client.credentials import Credentials
from chartrier.runtime.callers.calls import SECRET_HEADER, SERVICE_HEADER
from chartrier.runtime.callers.doorkeeper import CallerServicer, Doorkeeper
from chartrier.runtime.database.connections import Database
from chartrier.runtime.guard import Guarded
from chartrier.runtime.operations.registry import Operations
from chartrier.runtime.operations.servicer import OperationServicer
from chartrier.runtime.settings import Settings
from chartrier.runtime.store.objects import ObjectStore, Tie
from chartrier.runtime.telemetry.traces import trace_headers
from chartrier.v1 import caller_pb2, operation_pb2

S = TypeVar("S", bound=Settings)

# A publication or a purge may wait behind a long deposit.
_PEER_TIMEOUT = 900


class Runtime(Generic[S]):
    def __init__(self, name: str, settings: S) -> None:
        self.name, self.settings = name, settings
        self.credentials: Credentials | None = None
        if settings.tls_certificate and settings.tls_key and settings.tls_ca:
            self.credentials = Credentials(
                settings.tls_certificate, settings.tls_key, settings.tls_ca
            )
        self.doorkeeper = Doorkeeper(settings)
        self.database = Database(name, settings)
        self.operations = Operations(name, self.database)
        elsewhere = {peer: getattr(settings, f"{peer}_endpoint") for peer in SERVICES}
        self.peers = Connection(
            addresses_from(settings.endpoint, **elsewhere),
            self.credentials,
            headers={
                SERVICE_HEADER: name,
                SECRET_HEADER: settings.internal_secret.get_secret_value(),
            },
            timeout=_PEER_TIMEOUT,
            trace_headers=trace_headers,
        )
        """The other services: `peers.on(tenant).stub(DepositServiceStub, "access")`."""
        self.servicers: list[Guarded] = []
        self.chores: list[tuple[float, Callable[[], object]]] = []
        self.at_start: list[Callable[[], object]] = []
        """Run before the replica listens. A `CallError` or an outage refuses the start."""
        self.at_stop: list[Callable[[], object]] = []
        """Given a moment once the replica's work has stopped."""
        self.tie: Tie | None = None
        self._seats = threading.Semaphore(settings.concurrent_calls)
        self.serve(
            caller_pb2.DESCRIPTOR.services_by_name["CallerService"], CallerServicer(self.doorkeeper)
        )
        self.serve(
            operation_pb2.DESCRIPTOR.services_by_name["OperationService"],
            OperationServicer(self.operations, self.database),
        )

    @cached_property
    def store(self) -> ObjectStore:
        assert self.tie is not None, "a service ties itself to the store before it uses it"
        return ObjectStore(self.settings.store_url, self.tie)

    def serve(self, contract: ServiceDescriptor, servicer: object) -> None:
        self.servicers.append(Guarded(contract, servicer, self.doorkeeper, self._seats))

    def every(self, seconds: float, chore: Callable[[], object]) -> None:
        """Runs at start and then periodically, on every replica. A failure is only logged."""
        self.chores.append((seconds, chore))

    def close(self) -> None:
        self.peers.close()
        self.database.close()


@dataclass(frozen=True)
class Service(Generic[S]):
    name: str
    package: str
    """Holds `tables.py` and `migrations/`."""
    settings: type[S]
    assemble: Callable[[Runtime[S]], None]
    """Registers the service's servicers, procedures and chores."""


def find_service(name: str) -> Service[Any]:
    """Through its entry point, so that the library never imports a service."""
    service: Service[Any] = entry_points(group="chartrier.services")[name].load()
    return service
