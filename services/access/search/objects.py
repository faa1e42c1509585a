"""A unit's objects: listing them, reading them against their digest, and logging downloads."""

import hashlib
from collections.abc import Collection, Iterable, Iterator
from typing import Any, NamedTuple

import sqlalchemy as sa

from chartrier.errors import CallError, not_found
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Database, Transaction, copy_rows
from chartrier.runtime.messages.paging import Page
from chartrier.runtime.store.objects import ObjectStore, object_key
from chartrier.v1 import access_pb2 as pb
from chartrier.v1.error_pb2 import ErrorReason
from chartrier.v1.unit_pb2 import DataObject

from ..archive.graph import among
from ..archive.structs import struct_of
from ..tables import objects, units
from .view import View, viewing

_CHUNK_BYTES = 2**20


class StoredObject(NamedTuple):
    unit_id: str
    group_id: str
    id: str
    usage: str
    version: int
    physical: bool
    size: int
    digest: str
    format_id: str
    mime_type: str
    filename: str
    ingest_id: str
    metadata: dict[str, Any]

    def message(self) -> DataObject:
        fields: dict[str, Any] = self._asdict() | {"metadata": struct_of(self.metadata)}
        del fields["unit_id"], fields["group_id"]
        return DataObject(**fields)


def objects_of(view: View, unit_ids: Collection[str]) -> list[StoredObject]:
    """Those that the caller may read, of units that the caller may see, group by group."""
    stored = objects.c
    has_it = sa.and_(stored.tenant == units.c.tenant, stored.group_id == units.c.group_id)
    rows = view.run(
        sa.select(units.c.id, *stored[StoredObject._fields[1:]])
        .join_from(units, objects, has_it)
        .where(among(unit_ids), view.shows_object())
        .order_by(stored.group_id, stored.usage, stored.version)
    )
    return list(map(StoredObject._make, rows))


def read_object(
    database: Database, store: ObjectStore, call: Call, request: pb.ReadObjectRequest
) -> Iterator[pb.ReadObjectResponse]:
    usage = request.usage or "BinaryMaster"
    with viewing(database, call) as view:
        matches = [
            each
            for each in objects_of(view, view.require_units([request.unit_id], "unit_id"))
            if each.usage == usage and request.version in (0, each.version) and not each.physical
        ]
    if not matches:
        name = f"{usage}_{request.version}" if request.version else usage
        raise not_found(f"Unit {request.unit_id} has no binary object {name}.", "usage")
    found = matches[-1]
    log_downloads(database, view, [(found.unit_id, found.id)])
    yield pb.ReadObjectResponse(object=found.message())
    for chunk in checked_chunks(store, call.tenant, found.id, found.digest):
        yield pb.ReadObjectResponse(chunk=chunk)


def checked_chunks(store: ObjectStore, tenant: int, object_id: str, digest: str) -> Iterator[bytes]:
    """The last chunk waits for the digest, so that a damaged object never arrives whole."""
    running, held = hashlib.sha512(), b""
    try:
        for chunk in store.read(object_key(tenant, object_id)):
            running.update(chunk)
            for start in range(0, len(chunk), _CHUNK_BYTES):
                if held:
                    yield held
                held = chunk[start : start + _CHUNK_BYTES]
    except FileNotFoundError:
        raise _corrupt(f"Object {object_id} is missing from the object store.") from None
    if running.hexdigest() != digest:
        raise _corrupt(f"Object {object_id} no longer matches its digest.")
    if held:
        yield held


def _corrupt(message: str) -> CallError:
    return CallError.of(ErrorReason.ERROR_REASON_CORRUPT_OBJECT, message)


def log_downloads(database: Database, view: View, downloads: Iterable[tuple[str, str]]) -> None:
    """Each is a unit id and an object id. They are on record before a byte is sent."""
    if view.contract.logs_access:
        call = view.call
        rows = ((call.tenant, call.caller, call.contract_id, *ids) for ids in downloads)
        with database.transaction() as tx:
            copy_rows(tx, "downloads (tenant, caller, contract_id, unit_id, object_id)", rows)


def list_downloads(
    tx: Transaction, call: Call, request: pb.ListDownloadsRequest
) -> pb.ListDownloadsResponse:
    page = Page(request)
    rows = tx.execute(
        """SELECT id, time, caller, contract_id, unit_id, object_id FROM downloads
           WHERE tenant = %s AND id < %s AND %s IN ('', contract_id) ORDER BY id DESC LIMIT %s""",
        [call.tenant, page.after(int) or 2**63 - 1, call.contract_id, page.limit],
    ).fetchall()
    shown, token = page.cut(rows, lambda row: row[0])
    downloads = [
        pb.Download(
            time=time, caller=caller, access_contract_id=contract, unit_id=unit, object_id=object_id
        )
        for _, time, caller, contract, unit, object_id in shown
    ]
    return pb.ListDownloadsResponse(downloads=downloads, next_page_token=token)
