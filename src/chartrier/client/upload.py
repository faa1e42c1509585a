"""A package as the request, or the stream of requests, that uploads it."""

import io
import uuid
from collections.abc import Callable, Iterator
from os import PathLike, fstat
from pathlib import Path
from typing import IO

from chartrier.errors import invalid
from chartrier.v1 import ingest_pb2 as pb

KINDS = {
    "sip": pb.TRANSFER_KIND_SIP,
    "filing-plan": pb.TRANSFER_KIND_FILING_PLAN,
    "holding-scheme": pb.TRANSFER_KIND_HOLDING_SCHEME,
}
_CHUNK_BYTES = 2**20

Package = bytes | str | PathLike[str]


def opened(package: Package) -> tuple[IO[bytes], int]:
    """With its size, which is 0 for a pipe."""
    if isinstance(package, bytes):
        return io.BytesIO(package), len(package)
    file = Path(package).open("rb")  # noqa: SIM115
    return file, fstat(file.fileno()).st_size if file.seekable() else 0


def header_of(kind: str, dry_run: bool, request_id: str, size: int) -> pb.IngestHeader:
    """With no request id one is made up, since gRPC may repeat the call."""
    if kind not in KINDS:
        raise invalid("kind", f'"{kind}" is not a kind. Use {", ".join(KINDS)}.')
    request_id = request_id or str(uuid.uuid4())
    return pb.IngestHeader(kind=KINDS[kind], dry_run=dry_run, request_id=request_id, size=size)


def is_small(size: int) -> bool:
    """Whether it is known to fit in one chunk. A single request costs both ends less."""
    return 0 < size <= _CHUNK_BYTES


def request_of(header: pb.IngestHeader, file: IO[bytes]) -> pb.IngestRequest:
    package = file.read(header.size + 1)
    if len(package) != header.size:
        raise invalid("size", "The package changed while it was being read. Send it again.")
    return pb.IngestRequest(
        kind=header.kind, dry_run=header.dry_run, request_id=header.request_id, package=package
    )


def requests_of(
    header: pb.IngestHeader, file: IO[bytes], on_sent: Callable[[int], object] | None
) -> Iterator[pb.IngestStreamRequest]:
    yield pb.IngestStreamRequest(header=header)
    while chunk := file.read(_CHUNK_BYTES):
        yield pb.IngestStreamRequest(chunk=chunk)
        if on_sent:
            on_sent(len(chunk))
    yield pb.IngestStreamRequest(trailer=pb.IngestTrailer())
