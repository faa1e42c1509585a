"""A DIP: a zip of a SEDA delivery message and its objects, made as it is sent."""

import io
import uuid
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from chartrier.errors import invalid
from chartrier.runtime.database.connections import ANY_ID, uuid_array
from chartrier.runtime.store.objects import ObjectStore
from chartrier.seda.delivery import delivery_chunks
from chartrier.seda.records import DataObject, Group, Header, Json, Link, ManagementMetadata, Unit
from chartrier.seda.usages import USAGES

from ..archive.declarations import management_of
from ..search.objects import StoredObject, checked_chunks, log_downloads, objects_of
from ..search.plans import Selected
from ..search.view import View
from ..tables import units as stored_units
from .export import Export, exported_units

_CHUNK_BYTES = 256 * 1024


class _File(NamedTuple):
    name: str
    object_id: str
    digest: str


class Dip:
    """It carries what units declare, and never an implicit Keep or an inherited rule."""

    def __init__(
        self, export: Export, selected: Selected, store: ObjectStore, usages: Sequence[str]
    ) -> None:
        for usage in usages:
            if usage not in USAGES:
                raise invalid("usages", f'"{usage}" is not a usage. Use {", ".join(USAGES)}.')
        if not export:
            raise invalid("selection", "No unit is selected, and a DIP must hold one.")
        self._export, self._store, self._usages = export, store, usages or USAGES
        agency = stored_units.c.agency
        agencies = selected.view.run(
            selected.query(agency).where(agency != "").distinct()
        ).fetchall()
        self._agency = agencies[0][0] if len(agencies) == 1 else ""
        self._links: list[Link] = []
        self._groups: set[str] = set()
        self._files: list[_File] = []

    def chunks(self) -> Iterator[bytes]:
        export, outlet = self._export, _Outlet()
        manifest = delivery_chunks(
            Header(f"DIP-{uuid.uuid4()}", agreement=export.call.contract_id),
            requester=export.call.caller,
            units=export.read(self._units),
            links=self._links,
            objects=export.read(self._objects),
            metadata=ManagementMetadata(originating_agency=self._agency),
        )
        # Deflated even where that gains nothing: some readers refuse a stored entry that streams.
        with zipfile.ZipFile(outlet, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            yield from outlet.pour(archive, "manifest.xml", manifest)
            for name, object_id, digest in self._files:
                content = checked_chunks(self._store, export.call.tenant, object_id, digest)
                yield from outlet.pour(archive, name, content)
        yield outlet.take()

    def _units(self, view: View, unit_ids: list[str]) -> list[Unit]:
        units = exported_units(view, unit_ids)
        self._links += (Link(parent, unit.id) for unit in units for parent in unit.parents.split())
        return [
            Unit(
                unit.id,
                unit.content,
                management_of(unit.management),
                group_ids=(unit.group_id,) if unit.group_id else (),
                extras=unit.extras or {},
            )
            for unit in units
        ]

    def _objects(self, view: View, unit_ids: list[str]) -> list[Group | DataObject]:
        new = {
            each.id: each
            for each in objects_of(view, unit_ids)
            if each.usage in self._usages and each.group_id not in self._groups
        }
        extras: dict[str, Json | None] = dict(
            view.tx.execute(
                f"SELECT id, extras FROM object_groups WHERE tenant = %s AND id = {ANY_ID}",
                [view.tenant, uuid_array(each.group_id for each in new.values())],
            ).fetchall()
        )
        records: list[Group | DataObject] = []
        for each in new.values():
            if each.group_id not in self._groups:
                self._groups.add(each.group_id)
                records.append(Group(each.group_id, extras[each.group_id] or {}))
            records.append(self._record(each))
        sent = [(each.unit_id, each.id) for each in new.values() if not each.physical]
        log_downloads(self._export.database, view, sent)
        return records

    def _record(self, stored: StoredObject) -> DataObject:
        head = (stored.id, stored.group_id, f"{stored.usage}_{stored.version}")
        if stored.physical:
            return DataObject(*head, physical=True, metadata=stored.metadata)
        suffix = PurePosixPath(stored.filename or str(stored.metadata.get("Uri", ""))).suffix
        is_plain = suffix[1:].isascii() and suffix[1:].isalnum() and len(suffix) <= 10
        name = f"Content/{stored.id}{suffix if is_plain else ''}"
        self._files.append(_File(name, stored.id, stored.digest))
        return DataObject(
            *head, uri=name, digest=stored.digest, size=stored.size, metadata=stored.metadata
        )


class _Outlet(io.RawIOBase):
    """What the zip is written to. It cannot seek, so the zip is written straight through."""

    def __init__(self) -> None:
        self._pending = bytearray()

    def write(self, content: bytes) -> int:  # type: ignore[override]
        self._pending += content
        return len(content)

    def take(self) -> bytes:
        taken, self._pending = bytes(self._pending), bytearray()
        return taken

    def pour(
        self, archive: zipfile.ZipFile, name: str, content: Iterable[bytes]
    ) -> Iterator[bytes]:
        with archive.open(name, "w", force_zip64=True) as entry:
            for chunk in content:
                entry.write(chunk)
                if len(self._pending) >= _CHUNK_BYTES:
                    yield self.take()
