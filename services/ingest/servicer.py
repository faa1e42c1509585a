"""`IngestService`."""

from collections.abc import Iterator

import grpc

from chartrier.errors import invalid
from chartrier.runtime.callers.calls import current_call
from chartrier.runtime.database.connections import Database
from chartrier.runtime.guard import refuse_nul
from chartrier.v1 import ingest_pb2 as pb
from chartrier.v1.ingest_pb2_grpc import IngestServiceServicer

from .reply import reply_chunks
from .uploads import Uploads

Context = grpc.ServicerContext


class IngestServicer(IngestServiceServicer):
    def __init__(self, uploads: Uploads, database: Database) -> None:
        self._uploads, self._database = uploads, database

    def Ingest(self, request: pb.IngestRequest, _: Context) -> pb.IngestResponse:
        header = pb.IngestHeader(
            kind=request.kind, dry_run=request.dry_run, request_id=request.request_id
        )
        operation = self._uploads.receive(current_call(), header, [request.package])
        return pb.IngestResponse(operation=operation)

    def IngestStream(
        self, requests: Iterator[pb.IngestStreamRequest], _: Context
    ) -> pb.IngestStreamResponse:
        first = next(requests, pb.IngestStreamRequest())
        if not first.HasField("header"):
            raise invalid("header", "Send it first, before the package's bytes.")
        refuse_nul(first)
        operation = self._uploads.receive(current_call(), first.header, _chunks(requests))
        return pb.IngestStreamResponse(operation=operation)

    def StreamReply(
        self, request: pb.StreamReplyRequest, _: Context
    ) -> Iterator[pb.StreamReplyResponse]:
        for chunk in reply_chunks(self._database, current_call(), request.operation_id):
            yield pb.StreamReplyResponse(chunk=chunk)


def _chunks(requests: Iterator[pb.IngestStreamRequest]) -> Iterator[bytes]:
    for request in requests:
        if request.HasField("trailer"):
            return
        if request.HasField("header"):
            raise invalid("header", "Send it only once.")
        yield request.chunk
    raise invalid("trailer", "Send it last, to say that the package is whole.")
