"""Checks the object store against the objects, in both directions, while both may be changing."""

import hashlib

from chartrier.ids import as_uuid
from chartrier.runtime.database.connections import Database
from chartrier.runtime.database.runs import in_runs
from chartrier.runtime.messages.findings import Finding, Severity
from chartrier.runtime.operations.work import Work
from chartrier.runtime.store.objects import ObjectStore, object_key, objects_prefix
from chartrier.v1.access_pb2 import AuditArchiveRequest

from ..store.inventory import known_ids

Audit = Work[AuditArchiveRequest]
_BATCH_SIZE = 1000


def check_objects(work: Audit, database: Database, store: ObjectStore) -> None:
    """Each object has its file."""
    last = "00000000-0000-0000-0000-000000000000"
    while True:
        work.checkpoint()
        with database.transaction() as tx:
            rows = tx.execute(
                """SELECT id, digest FROM objects WHERE tenant = %s AND id > %s AND NOT physical
                   ORDER BY id LIMIT %s""",
                [work.tenant, last, _BATCH_SIZE],
            ).fetchall()
        if not rows:
            return
        last = rows[-1][0]
        for object_id, digest in rows:
            work.counts["objects"] += 1
            work.progress("reading objects", work.counts["objects"])
            fault = _file_fault(work, store, object_id, digest)
            # An elimination may have taken it since it was listed.
            if fault and known_ids(database, work.tenant, "objects", "id", [object_id]):
                message = f"Object {object_id} {fault}."
                work.findings.add(Finding("AUDIT.OBJECT", message, value=object_id))


def _file_fault(work: Audit, store: ObjectStore, object_id: str, digest: str) -> str | None:
    running = hashlib.sha512()
    try:
        chunks = store.read(object_key(work.tenant, object_id))
        if work.request.skip_digests:
            return None
        for chunk in chunks:
            running.update(chunk)
    except FileNotFoundError:
        return "is missing from the object store"
    return None if running.hexdigest() == digest else "no longer matches its digest"


def check_files(work: Audit, database: Database, store: ObjectStore) -> None:
    """Each file has its object, or is about to be removed, or belongs to an ingest under way."""
    tenant = work.tenant
    listing = (key for key, _ in store.sizes(objects_prefix(tenant)))
    for keys in in_runs(listing, _BATCH_SIZE):
        work.checkpoint()
        ids = {key: as_uuid(key.rpartition("/")[2]) or "" for key in keys}
        named = [object_id for object_id in ids.values() if object_id]
        # Read in the order in which an object's traces come and go, so that no race hides it.
        settled = _deposited(database, tenant, named)
        known = known_ids(database, tenant, "objects", "id", named)
        known |= known_ids(database, tenant, "object_removals", "object_id", named)
        for key, object_id in ids.items():
            is_in_place = bool(object_id) and key == object_key(tenant, object_id)
            if (is_in_place and object_id in known) or not _exists(store, key):
                continue
            if is_in_place and _stem(object_id) not in settled:
                message = f"The file {key} is of an ingest that has not ended, or that left it."
                work.findings.add(Finding("AUDIT.FILE", message, Severity.WARNING, value=key))
            else:
                message = f"The file {key} belongs to no object."
                work.findings.add(Finding("AUDIT.FILE", message, value=key))


def _stem(object_id: str) -> str:
    """How the id of the ingest that made this one starts."""
    return f"ingest-{object_id.replace('-', '')[:24]}"


def _deposited(database: Database, tenant: int, object_ids: list[str]) -> set[str]:
    with database.transaction() as tx:
        rows = tx.execute(
            """SELECT stem FROM unnest(%s::text[]) stem WHERE EXISTS (
                   SELECT FROM deposits WHERE tenant = %s AND answer IS NOT NULL
                   AND ingest_id BETWEEN stem AND stem || 'ffffffff')""",
            [list(set(map(_stem, object_ids))), tenant],
        )
        return {stem for (stem,) in rows}


def _exists(store: ObjectStore, key: str) -> bool:
    try:
        store.read(key)
    except FileNotFoundError:
        return False
    return True
