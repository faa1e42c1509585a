"""A package's bytes as the zip and tar libraries get them: bounded, since they set no bounds."""

import io
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from typing import IO

from chartrier.runtime.operations.work import Refused
from chartrier.runtime.store.objects import CHUNK_SIZE

from . import codes
from .settings import IngestSettings

DAMAGE = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, struct.error, EOFError, OSError),
    *(ValueError, OverflowError, IndexError, NotImplementedError, RecursionError),
)
"""What the standard library raises on bad bytes."""

ZIP_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
"""The library inflates the others without bound."""

_TAR_HEADER_BYTES = 64 * 1024
_ENTRY_BYTES = 512
"""What a directory may spend on each entry, on average."""


class TooManyEntries(Exception):
    pass


def past_unpacked(settings: IngestSettings) -> Refused:
    limit = settings.max_unpacked_bytes
    return Refused(codes.past_limit("The unpacked package", limit, "bytes", "max_unpacked_bytes"))


def open_zip(source: IO[bytes], entries: int) -> zipfile.ZipFile:
    """Raises TooManyEntries before the directory, which is read whole, has filled the memory."""
    guarded = _ZipSource(source, entries)
    archive = zipfile.ZipFile(guarded)
    guarded.entries = None
    return archive


class _ZipSource:
    def __init__(self, file: IO[bytes], entries: int) -> None:
        self._file, self.seek, self.tell, self.seekable = file, file.seek, file.tell, file.seekable
        self.entries: int | None = entries

    def read(self, size: int = -1, /) -> bytes:
        if self.entries is None:
            return self._file.read(size)
        if size > CHUNK_SIZE + self.entries * _ENTRY_BYTES:
            raise TooManyEntries
        content = self._file.read(size)
        if content.startswith(b"PK\1\2") and content.count(b"PK\1\2") > self.entries:
            raise TooManyEntries
        return content


class TarSource:
    """A tar whose headers, which the library reads whole, cannot be of any size."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.seek, self.tell, self.seekable = file, file.seek, file.tell, file.seekable
        self._allowance: int | None = _TAR_HEADER_BYTES
        self._spent = 0

    def read(self, size: int) -> bytes:
        if self._allowance is not None:
            self._allowance -= size
            self._spent += size
            if size < 0 or self._allowance < 0:
                raise tarfile.ReadError("its headers are too large")
            self._reach(self.tell() + size)
        return self._file.read(size)

    def end_header(self, count: int, content_size: int) -> None:
        """After each entry's header, with the number of entries so far."""
        if content_size < 0 or self._spent > _TAR_HEADER_BYTES + 4 * _ENTRY_BYTES * count:
            raise tarfile.ReadError("its headers are too large")
        self._allowance = _TAR_HEADER_BYTES

    def end_listing(self) -> None:
        self._allowance = None
        # The checksum of a compressed stream is at its very end.
        self._reach(2**63)

    def _reach(self, position: int) -> None:
        pass


class InflatedSource(TarSource):
    """Inflates to a spool only as far as is asked: a header is refused before its content."""

    def __init__(
        self,
        spool: IO[bytes],
        packed: io.BufferedIOBase,
        settings: IngestSettings,
        pace: Callable[[], None],
    ) -> None:
        super().__init__(spool)
        self._packed, self._settings, self._pace = packed, settings, pace
        self._inflated = 0

    def _reach(self, position: int) -> None:
        if position <= self._inflated:
            return
        before = self.tell()
        self.seek(self._inflated)
        while self._inflated < position and (chunk := self._packed.read(CHUNK_SIZE)):
            self._inflated += self._file.write(chunk)
            if self._inflated > self._settings.max_unpacked_bytes:
                raise past_unpacked(self._settings)
            self._pace()
        self.seek(before)
