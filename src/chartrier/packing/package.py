"""Writes an outline as a zip: its files, read once each, then the manifest."""

import hashlib
import io
import time
import zipfile
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import IO

from chartrier.packing.outline import Enclosure, Outline
from chartrier.seda.records import DataObject, Header, Json, ManagementMetadata
from chartrier.seda.transfer import write_transfer

_CHUNK_BYTES = 2**20


def write_package(
    out: IO[bytes],
    outline: Outline,
    header: Header,
    metadata: ManagementMetadata,
    advance: Callable[[int], object] = lambda _: None,
) -> None:
    """`advance` is told of the bytes of the files as they are copied."""
    with zipfile.ZipFile(out, "w") as package:
        objects = [_copy(enclosure, package, advance) for enclosure in outline.enclosures]
        with _entry(package, "manifest.xml", zipfile.ZIP_DEFLATED) as manifest:
            units = [*outline.units, *outline.placeholders.values()]
            write_transfer(
                manifest, header, metadata, objects=objects, units=units, links=outline.links
            )


def _entry(package: zipfile.ZipFile, name: str, compression: int) -> IO[bytes]:
    entry = zipfile.ZipInfo(name, time.localtime()[:6])
    entry.compress_type = compression
    # A size is known only once it has been written, and may pass 4 GB.
    return package.open(entry, "w", force_zip64=True)


def _copy(
    enclosure: Enclosure, package: zipfile.ZipFile, advance: Callable[[int], object]
) -> DataObject:
    digest, size = hashlib.sha512(), 0
    # Most records are compressed already, and deflating them again is ten times slower.
    with _entry(package, enclosure.uri, zipfile.ZIP_STORED) as entry:
        for chunk in _chunks(enclosure.source):
            digest.update(chunk)
            size += entry.write(chunk)
            advance(len(chunk))
    return DataObject(
        f"{enclosure.group_id}.1",
        enclosure.group_id,
        "BinaryMaster_1",
        uri=enclosure.uri,
        digest=digest.hexdigest(),
        size=size,
        filename=enclosure.name,
        metadata=_file_info(enclosure.source),
    )


def _chunks(source: Path | bytes) -> Iterator[bytes]:
    try:
        with io.BytesIO(source) if isinstance(source, bytes) else source.open("rb") as file:
            while chunk := file.read(_CHUNK_BYTES):
                yield chunk
    except OSError as error:
        error.filename = str(source)
        raise


def _file_info(source: Path | bytes) -> Json:
    if isinstance(source, bytes):
        return {}
    modified = datetime.fromtimestamp(source.stat().st_mtime, UTC)
    return {"FileInfo": {"LastModified": modified.isoformat(timespec="seconds")}}
