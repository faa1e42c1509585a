"""Streams a transfer to access while its manifest is still being read."""

import queue
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context

from chartrier.client.connection import MESSAGE_LIMIT
from chartrier.internal.v1 import deposit_pb2 as pb
from chartrier.internal.v1.deposit_pb2_grpc import DepositServiceStub
from chartrier.runtime.operations.work import Refused

from . import codes

_BATCH_BYTES = 2**20
_ROW_BYTES = 150
_LARGEST_ROW_BYTES = MESSAGE_LIMIT - 16 * _BATCH_BYTES
_POLL_SECONDS = 0.2


class Deposit:
    """Add rows to `batch`, and say so with `added`. Closed before `finish`, it stores nothing."""

    def __init__(
        self, access: DepositServiceStub, header: pb.DepositHeader, silence_seconds: float
    ) -> None:
        self._access, self._header, self._silence_seconds = access, header, silence_seconds
        self._request = pb.DepositRequest(batch=pb.DepositBatch())
        self.batch = self._request.batch
        self._bytes = 0
        self._waiting: queue.Queue[pb.DepositRequest | None] = queue.Queue(4)
        self._caller = ThreadPoolExecutor(1)
        self._answer: Future[pb.DepositResponse] | None = None
        self._closed = False

    def added(self, json_bytes: int = 0) -> None:
        if json_bytes > _LARGEST_ROW_BYTES:
            message = (
                f"One unit or object is past the limit of {_LARGEST_ROW_BYTES:,} bytes once "
                "written as JSON. Move its bulk to a file."
            )
            raise Refused(codes.in_manifest(codes.CONTAINER, message))
        self._bytes += json_bytes + _ROW_BYTES
        if self._bytes >= _BATCH_BYTES:
            self._send_batch()

    def add_object(self, new: pb.NewObject) -> None:
        """One whose usage was refused has no place in its group, and is left out."""
        if new.usage:
            self.batch.objects.append(new)
            self.added(new.ByteSize())

    def finish(self, trailer: pb.DepositTrailer) -> pb.DepositResponse:
        """If this raises, the deposit may still have been accepted."""
        last = pb.DepositRequest(trailer=trailer)
        if self._answer is None:
            # It all fits in one batch, which is not worth a thread.
            first = pb.DepositRequest(header=self._header)
            return self._access.Deposit(iter([first, self._request, last]))
        self._send_batch()
        return self._send(last).result()

    def close(self) -> None:
        self._closed = True
        with suppress(queue.Full):
            self._waiting.put_nowait(None)
        self._caller.shutdown(wait=False)

    def _send_batch(self) -> None:
        self._send(self._request)
        self._request = pb.DepositRequest(batch=pb.DepositBatch())
        self.batch, self._bytes = self._request.batch, 0

    def _send(self, request: pb.DepositRequest) -> Future[pb.DepositResponse]:
        if self._answer is None:
            # The context carries the trace to the other thread.
            in_context = copy_context().run
            self._answer = self._caller.submit(in_context, self._access.Deposit, self._requests())
        while not self._answer.done():
            with suppress(queue.Full):
                self._waiting.put(request, timeout=_POLL_SECONDS)
                return self._answer
        # Access answers before the trailer if it fails, or has already settled this deposit.
        self._answer.result()
        return self._answer

    def _requests(self) -> Iterator[pb.DepositRequest]:
        yield pb.DepositRequest(header=self._header)
        while True:
            try:
                request = self._waiting.get(timeout=self._silence_seconds)
            except queue.Empty:
                # The database would end access's transaction if it stayed idle.
                request = pb.DepositRequest(batch=pb.DepositBatch())
            if request is None or self._closed:
                return
            yield request
            if request.HasField("trailer"):
                return
