"""One tenant's view of the four services."""

import copy
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Protocol, Self, TypeVar

import grpc

from chartrier.client import upload
from chartrier.client.connection import DEFAULT_PORT, SERVICES, Connection, addresses_from
from chartrier.client.credentials import Credentials
from chartrier.errors import CallError, not_found
from chartrier.ids import service_of
from chartrier.v1 import access_pb2, ingest_pb2, operation_pb2
from chartrier.v1.access_pb2_grpc import AccessServiceStub
from chartrier.v1.approval_pb2_grpc import ApprovalServiceStub
from chartrier.v1.caller_pb2_grpc import CallerServiceStub
from chartrier.v1.elimination_pb2_grpc import EliminationServiceStub
from chartrier.v1.ingest_pb2_grpc import IngestServiceStub
from chartrier.v1.operation_pb2 import Operation, ReportEntry
from chartrier.v1.operation_pb2_grpc import OperationServiceStub
from chartrier.v1.referential_pb2_grpc import ReferentialServiceStub
from chartrier.v1.register_pb2_grpc import RegisterServiceStub
from chartrier.v1.selection_pb2 import Selection
from chartrier.v1.store_pb2_grpc import StoreServiceStub
from chartrier.v1.unit_pb2 import ObjectGroup, Unit, UnitPart

DEFAULT_ENDPOINT = f"127.0.0.1:{DEFAULT_PORT}"


class _PageRequest(Protocol):
    page_token: str


class _Page(Protocol):
    next_page_token: str


Request = TypeVar("Request", bound=_PageRequest)
Page = TypeVar("Page", bound=_Page)


def pages(method: Callable[[Request], Page], request: Request) -> Iterator[Page]:
    """Every page of a list."""
    request = copy.deepcopy(request)
    while True:
        yield (page := method(request))
        if not page.next_page_token:
            return
        request.page_token = page.next_page_token


class Client:
    """The typed stubs, whose calls fail with `CallError`, and what takes several calls."""

    def __init__(
        self,
        endpoint: str | Mapping[str, str] | Connection = DEFAULT_ENDPOINT,
        *,
        tenant: int = 0,
        access_contract: str = "",
        user: str = "",
        credentials: Credentials | None = None,
    ) -> None:
        """`endpoint` is HOST:P for services on ports P to P+3, each service's address, or a
        connection to share, which has its own credentials.
        """
        given = addresses_from(endpoint) if isinstance(endpoint, str) else endpoint
        base = given if isinstance(given, Connection) else Connection(given, credentials)
        self.tenant = tenant
        self.connection = connection = base.on(tenant, access_contract, user)

        self.ingest = connection.stub(IngestServiceStub, "ingest")
        self.referential = connection.stub(ReferentialServiceStub, "referential")
        self.access = connection.stub(AccessServiceStub, "access")
        self.caller = connection.stub(CallerServiceStub, "access")
        self.register = connection.stub(RegisterServiceStub, "access")
        self.store = connection.stub(StoreServiceStub, "access")
        self.elimination = connection.stub(EliminationServiceStub, "elimination")
        self.approval = connection.stub(ApprovalServiceStub, "elimination")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()

    def operations(self, service_or_id: str) -> OperationServiceStub:
        """The logbook of a service, or the one that keeps an operation."""
        if (service := service_of(service_or_id)) not in SERVICES:
            raise not_found(f'"{service_or_id}" is not the id of an operation.')
        return self.connection.stub(OperationServiceStub, service)

    def watch(self, operation_id: str, patience: float = 60) -> Iterator[Operation]:
        """The operation at each change, until it stops running. Waits out a restart."""
        request = operation_pb2.WatchOperationRequest(id=operation_id)
        silent_since = None
        while True:
            try:
                for response in self.operations(operation_id).WatchOperation(request):
                    silent_since = None
                    yield response.operation
                    if response.operation.state != operation_pb2.OPERATION_STATE_RUNNING:
                        return
            except CallError as error:
                silent_since = silent_since or time.monotonic()
                passing = error.code in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)
                if not (passing or error.is_overload) or time.monotonic() - silent_since > patience:
                    raise
                time.sleep(0.2)

    def wait(self, operation: Operation) -> Operation:
        """The operation once it has completed or paused, whatever its outcome."""
        return deque(self.watch(operation.id), maxlen=1)[0]

    def transfer(
        self,
        package: upload.Package,
        *,
        kind: str = "sip",
        dry_run: bool = False,
        request_id: str = "",
        on_sent: Callable[[int], object] | None = None,
    ) -> Operation:
        """Uploads a file or bytes, and returns the ingest once it has started.

        `kind` is "sip", "filing-plan" or "holding-scheme". `on_sent` gets each chunk's size.
        """
        file, size = upload.opened(package)
        with file:
            header = upload.header_of(kind, dry_run, request_id, size)
            if upload.is_small(size):
                request, patience = upload.request_of(header, file), self.connection.stream_timeout
                operation = self.ingest.Ingest(request, timeout=patience).operation
                if on_sent:
                    on_sent(size)
                return operation
            return self.ingest.IngestStream(upload.requests_of(header, file, on_sent)).operation

    def reply(self, operation_id: str) -> Iterator[bytes]:
        """An ingest's ArchiveTransferReply, piece by piece."""
        request = ingest_pb2.StreamReplyRequest(operation_id=operation_id)
        return (response.chunk for response in self.ingest.StreamReply(request))

    def report(self, operation_id: str) -> Iterator[ReportEntry]:
        request = operation_pb2.StreamReportRequest(id=operation_id)
        for page in self.operations(operation_id).StreamReport(request):
            yield from page.entries

    def units(
        self,
        selection: Selection,
        order_by: str = "",
        *,
        offset: int = 0,
        parts: Iterable[UnitPart.ValueType] = (),
    ) -> Iterator[Unit]:
        request = access_pb2.SearchUnitsRequest(
            selection=selection, order_by=order_by, page_size=1000, offset=offset, parts=parts
        )
        for page in pages(self.access.SearchUnits, request):
            yield from page.units

    def object_groups(self, selection: Selection, *, offset: int = 0) -> Iterator[ObjectGroup]:
        """Those that the selected units use."""
        request = access_pb2.SearchObjectGroupsRequest(
            selection=selection, page_size=1000, offset=offset
        )
        for page in pages(self.access.SearchObjectGroups, request):
            yield from page.groups
