"""Opens a zip or a tar within limits. Its entries are read as streams, never unpacked by name."""

import bz2
import errno
import gzip
import io
import stat
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, cast

from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.operations.work import Refused
from chartrier.runtime.store.objects import CHUNK_SIZE

from . import codes
from .settings import IngestSettings
from .sources import (
    DAMAGE,
    ZIP_METHODS,
    InflatedSource,
    TarSource,
    TooManyEntries,
    open_zip,
    past_unpacked,
)

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_ENCRYPTED, _UTF8_NAME = 0x41, 0x800
_TAR_MAGIC_AT = 257


@dataclass(slots=True, eq=False)
class Entry:
    name: str
    size: int
    member: Any
    raw_name: bytes | None = None
    """Set if the archive does not say how to read the name, which is not ASCII."""


class ChunkStream(io.RawIOBase):
    """Chunks as a file, which tells how far it has been read."""

    def __init__(self, chunks: Iterator[bytes], on_read: Callable[[int], None]) -> None:
        self._chunks, self._on_read = chunks, on_read
        self._rest = memoryview(b"")
        self._position = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        self._rest = self._rest or memoryview(next(self._chunks, b""))
        target = memoryview(buffer)
        size = min(len(target), len(self._rest))
        target[:size], self._rest = self._rest[:size], self._rest[size:]
        self._position += size
        self._on_read(self._position)
        return size


class Container:
    """Whatever is wrong with the archive raises `Refused`, on opening or on reading."""

    def __init__(
        self, file: Path, scratch: Path, settings: IngestSettings, pace: Callable[[], None]
    ) -> None:
        self._settings, self._pace = settings, pace
        self._held = ExitStack()
        self._open: Callable[[Any], IO[bytes] | None]
        self._unpacked = 0
        self.files: list[Entry] = []
        try:
            source = self._held.enter_context(file.open("rb"))
            with _refusing_damage():
                self._list(source, scratch)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._held.close()

    def chunks(self, entry: Entry) -> Iterator[bytes]:
        size = 0
        with _refusing_damage(entry.name), cast(IO[bytes], self._open(entry.member)) as content:
            while chunk := content.read(CHUNK_SIZE):
                size += len(chunk)
                yield chunk
                self._pace()
            if size != entry.size:
                raise EOFError("it ends early")

    def charge(self, size: int) -> None:
        """Counts bytes that will be unpacked."""
        self._unpacked += size
        if self._unpacked > self._settings.max_unpacked_bytes:
            raise past_unpacked(self._settings)

    def _list(self, source: IO[bytes], scratch: Path) -> None:
        head = source.read(tarfile.BLOCKSIZE)
        source.seek(0)
        limit = self._settings.max_package_entries
        try:
            if head[_TAR_MAGIC_AT:].startswith(b"ustar") and _is_tar_header(head):
                self._list_tar(TarSource(source))
            elif head.startswith((b"PK\3\4", b"PK\5\6", b"PK\7\x08", b"PK00")):
                self._list_zip(self._held.enter_context(open_zip(source, limit)))
            elif head.startswith((b"\x1f\x8b", b"BZh")):
                packed = bz2.BZ2File(source) if head[0] != 0x1F else gzip.GzipFile(fileobj=source)
                spool = self._held.enter_context((scratch / "package.tar").open("w+b"))
                self._list_tar(InflatedSource(spool, packed, self._settings, self._pace))
            elif _is_tar_header(head):
                self._list_tar(TarSource(source))
            else:
                what = "not a zip, tar, tar.gz or tar.bz2" if head else "empty"
                raise _refusal(f"The package is {what}. Send the transfer as one such archive.")
        except TooManyEntries:
            finding = codes.past_limit("The package", limit, "entries", "max_package_entries")
            raise Refused(finding) from None

    def _list_zip(self, archive: zipfile.ZipFile) -> None:
        self._open = archive.open
        end = 0
        for member in sorted(archive.infolist(), key=lambda each: each.header_offset):
            name, raw_name = member.filename, None
            if not name.isascii() and not member.flag_bits & _UTF8_NAME:
                raw_name = name.encode("cp437")
                name = raw_name.decode() if _is_utf8(raw_name) else name
            if member.header_offset < end:
                raise _refusal("The package's entries overlap. Make it again.", name)
            end = member.header_offset + member.compress_size + 1
            if stat.S_ISLNK(member.external_attr >> 16):
                raise _refusal("This entry is a link. Put the file itself in its place.", name)
            if name.endswith(("/", "\\")):
                continue
            if member.flag_bits & _ENCRYPTED:
                raise _refusal(
                    "This entry is encrypted. Send the package without a password.", name
                )
            if member.compress_type not in ZIP_METHODS:
                cause = f"This entry is compressed by method {member.compress_type}. Use Deflate."
                raise _refusal(cause, name)
            self.charge(member.file_size)
            self.files.append(Entry(name, member.file_size, member, raw_name))

    def _list_tar(self, source: TarSource) -> None:
        archive = tarfile.TarFile(fileobj=cast(IO[bytes], source), encoding="utf-8")
        self._open = archive.extractfile
        for count, member in enumerate(iter(archive.next, None), 1):
            self._pace()
            if count > self._settings.max_package_entries:
                raise TooManyEntries
            source.end_header(count, member.size)
            member.pax_headers = {}
            if member.isdir():
                continue
            if not member.isreg():
                cause = "This entry is a link or a device. Put the file itself in its place."
                raise _refusal(cause, member.name)
            self.charge(member.size)
            raw_name = member.name.encode(errors="surrogateescape")
            legacy = None if _is_utf8(raw_name) else raw_name
            name = legacy.decode("latin-1") if legacy else member.name
            self.files.append(Entry(name, member.size, member, legacy))
        source.end_listing()


@contextmanager
def _refusing_damage(name: str = "") -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        # A failure of our own disk has a number, and is no fault of the package.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        detail = " ".join(str(error).split())[:200].rstrip(".")
        raise _refusal(f"The package is damaged: {detail}. Make it again.", name) from None


def _refusal(message: str, name: str = "") -> Refused:
    return Refused(Finding(codes.CONTAINER, message, file=name))


def _is_tar_header(block: bytes) -> bool:
    try:
        tarfile.TarInfo.frombuf(block, "utf-8", "surrogateescape")
    except tarfile.HeaderError:
        return False
    return True


def _is_utf8(raw: bytes) -> bool:
    return raw.decode(errors="ignore").encode() == raw
