"""Unpacks each object, checks its digest and size, identifies it, and puts it in the store."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

import orjson

from chartrier.internal.v1.deposit_pb2 import NewObject
from chartrier.runtime.database.runs import write_behind
from chartrier.runtime.messages.findings import Finding, Findings, Severity
from chartrier.runtime.store.objects import object_key
from chartrier.seda.records import DataObject, text_of
from chartrier.v1.contract_pb2 import IngestContract

from . import codes, digests, formats
from .codes import in_manifest, warning
from .container import Container, Entry
from .layout import Layout, names_of
from .workspace import Workspace

_BATCH_FILES = 128
_WRITERS = 8
_PUID = re.compile(r"(x-)?fmt/\d+")


@dataclass(slots=True)
class _Unpacked:
    record: DataObject
    new: NewObject
    file: Path


class Objects:
    """`deliver` gets each object once it is fully described. It is durable after `finish`."""

    def __init__(
        self,
        container: Container,
        layout: Layout,
        scratch: Path,
        workspace: Workspace | None,
        findings: Findings,
        deliver: Callable[[NewObject], None],
    ) -> None:
        """Without a workspace, and after any error, nothing is stored."""
        self._container, self._layout, self._scratch = container, layout, scratch
        self._workspace, self._findings, self._deliver = workspace, findings, deliver
        self._unpacked: list[_Unpacked] = []
        self._unpacked_bytes = 0
        self._read: set[Entry] = set()
        self._writers = ThreadPoolExecutor(_WRITERS)
        self._writing: list[Future[None]] = []
        self._has_stored = False
        self._by_format: defaultdict[str, list[tuple[str, int]]] = defaultdict(list)

    def close(self) -> None:
        """Nothing is written once this returns."""
        self._writers.shutdown(cancel_futures=True)

    def take(self, record: DataObject, new: NewObject) -> None:
        if record.physical:
            if record.physical_id == "":
                self._refuse(codes.OBJECT_VERSION, record, "PhysicalId", "It is empty. Give it.")
            new.metadata_json = orjson.dumps(record.metadata)
            self._deliver(new)
            return
        algorithm = self._algorithm(record)
        if (content := self._content(record)) is None:
            return
        file = self._scratch / f"{new.id}{formats.extension_of(_name_of(record))}"
        self._unpack(record, new, content, algorithm, file)
        self._unpacked.append(_Unpacked(record, new, file))
        self._unpacked_bytes += new.size
        if len(self._unpacked) >= _BATCH_FILES or self._unpacked_bytes >= formats.WHOLE_BYTES:
            self._identify_and_store()

    def finish(self) -> None:
        self._identify_and_store(is_last=True)
        self._wait_for_writers()
        if self._workspace and self._has_stored:
            self._workspace.store.make_names_durable(self._workspace.objects_prefix)

    def format_findings(self, contract: IngestContract) -> Iterator[Finding]:
        for format_id, objects in self._by_format.items():
            if format_id and (contract.every_format or format_id in contract.format_ids):
                continue
            for name, line in objects:
                if format_id:
                    message = (
                        f"Object {name} is of format {format_id}, which the ingest contract "
                        "excludes. Convert it."
                    )
                    yield in_manifest(codes.FORMAT, message, line, "FormatId", format_id)
                elif contract.unidentified_formats_allowed:
                    yield warning(codes.FORMAT, f"Object {name} is of no known format.", line)
                else:
                    message = (
                        f"Object {name} is of no known format, and the ingest contract accepts "
                        "only identified ones. Check its content and its extension."
                    )
                    yield in_manifest(codes.FORMAT, message, line)

    def _algorithm(self, record: DataObject) -> str | None:
        if not record.digest:
            self._refuse(codes.DIGEST, record, "MessageDigest", "It has no digest. Give one.")
            return None
        stated = record.algorithm or ""
        if not (algorithm := digests.algorithm_named(stated)):
            cause = f'"{stated}" is not a digest algorithm that we know. Use {digests.ALGORITHMS}.'
            self._refuse(codes.OBJECT_VERSION, record, "MessageDigest", cause, stated)
        return algorithm

    def _content(self, record: DataObject) -> Iterable[bytes] | None:
        if record.attachment is not None:
            return [record.attachment]
        if not record.uri:
            cause = "It has no Uri. Name its file, as in Content/report.pdf."
            self._refuse(codes.OBJECT_VERSION, record, "Uri", cause)
            return None
        entries = self._layout.find(record.uri)
        if len(entries) != 1:
            cause = (
                f'"{record.uri}" could be {names_of(entries)}. Rename one.'
                if entries
                else f'The package has no file "{record.uri}". Add it, or correct the Uri.'
            )
            self._refuse(codes.OBJECT_NUMBER, record, "Uri", cause, record.uri)
            return None
        if entries[0] in self._read:
            self._container.charge(entries[0].size)
        self._read.add(entries[0])
        return self._container.chunks(entries[0])

    def _unpack(
        self,
        record: DataObject,
        new: NewObject,
        content: Iterable[bytes],
        algorithm: str | None,
        file: Path,
    ) -> None:
        hashes = {
            name: hashlib.new(name, usedforsecurity=False)
            for name in {"sha512", algorithm or "sha512"}
        }

        def written() -> Iterator[bytes]:
            for chunk in content:
                new.size += out.write(chunk)
                yield chunk

        def digest(chunk: bytes) -> None:
            for running in hashes.values():
                running.update(chunk)

        with file.open("wb") as out:
            chunks = written()
            # Most files are one chunk, which is not worth a thread.
            digest(next(chunks, b""))
            write_behind(chunks, digest)
        new.digest = hashes["sha512"].hexdigest()
        if algorithm and not digests.is_digest(record.digest or "", hashes[algorithm].digest()):
            cause = (
                f"Its content has the {record.algorithm} digest {hashes[algorithm].hexdigest()}, "
                "not the one declared. Check that the file was not altered."
            )
            self._refuse(codes.DIGEST, record, "MessageDigest", cause, record.digest or "")
        if record.size not in (None, new.size):
            message = (
                f"Object {record.id} has {new.size:,} bytes, not the {record.size:,} declared. "
                "Its size was corrected."
            )
            self._findings.add(warning(codes.SIZE, message, record.line, "Size"))
            record.metadata["Size"] = str(new.size)

    def _identify_and_store(self, *, is_last: bool = False) -> None:
        batch, self._unpacked, self._unpacked_bytes = self._unpacked, [], 0
        if not batch:
            return
        for each, found in zip(batch, formats.identify([e.file for e in batch]), strict=True):
            self._describe(each.record, each.new, found)
            self._deliver(each.new)
        # One batch is synced or uploaded while the next is unpacked.
        self._wait_for_writers()
        if self._workspace is None or self._findings.has(Severity.ERROR):
            for each in batch:
                each.file.unlink()
            return
        self._has_stored = True
        if is_last and len(batch) == 1:
            _store(self._workspace, batch)
            return
        self._writing = [
            self._writers.submit(_store, self._workspace, batch[start::_WRITERS])
            for start in range(min(_WRITERS, len(batch)))
        ]

    def _describe(self, record: DataObject, new: NewObject, found: list[formats.Format]) -> None:
        declared = record.format_id
        if found:
            best = next((each for each in found if each.id == declared), found[0])
            identified = {"FormatLitteral": best.name, "MimeType": best.mime_type}
            identified = {name: text for name, text in identified.items() if text}
            stated = record.metadata.get("FormatIdentification", {})
            if declared and declared != best.id:
                instead = declared if _PUID.fullmatch(declared) else "the one declared"
                message = (
                    f"Object {record.id} is of format {best.id}, not {instead}. "
                    "Its format was corrected."
                )
                self._findings.add(warning(codes.FORMAT, message, record.line, "FormatId"))
                stated = {"Encoding": stated["Encoding"]} if "Encoding" in stated else {}
            record.metadata["FormatIdentification"] = identified | stated | {"FormatId": best.id}
            new.format_id = best.id
            new.mime_type = best.mime_type or text_of(stated.get("MimeType"))
        self._by_format[new.format_id].append((record.id, record.line))
        new.filename = record.filename or re.split(r"[/\\]", _name_of(record))[-1]
        new.metadata_json = orjson.dumps(record.metadata)

    def _wait_for_writers(self) -> None:
        while self._writing:
            self._writing.pop().result()

    def _refuse(
        self, code: str, record: DataObject, field: str, cause: str, value: str = ""
    ) -> None:
        message = f"Object {record.id}: {cause}"
        self._findings.add(in_manifest(code, message, record.line, field, value))


def _store(workspace: Workspace, batch: list[_Unpacked]) -> None:
    for each in batch:
        workspace.store.move_in(object_key(workspace.tenant, each.new.id), each.file)


def _name_of(record: DataObject) -> str:
    """The name whose extension counts: the Uri's, since `Filename` is only a description."""
    if record.uri:
        return unquote(record.uri).replace("\0", "")
    attachment = record.metadata.get("Attachment")
    stated = attachment.get("@filename") if isinstance(attachment, dict) else None
    return stated or record.filename or ""
