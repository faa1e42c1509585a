"""Receives packages, and removes what crashes have left of them."""

import hashlib
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from chartrier.errors import CallError, invalid, unavailable
from chartrier.ids import new_operation_id
from chartrier.internal.v1.upload_pb2 import Upload
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Transaction
from chartrier.runtime.database.statements import prepared, statements
from chartrier.runtime.operations.custody import ask_access, require_held
from chartrier.runtime.service import Runtime
from chartrier.runtime.store.folders import remove_folder
from chartrier.v1.ingest_pb2 import TRANSFER_KIND_SIP, IngestHeader
from chartrier.v1.operation_pb2 import Operation
from chartrier.v1.store_pb2 import CUSTODY_AWAITS_ADOPTION

from .kinds import KINDS
from .settings import IngestSettings
from .workspace import Workspace, scratch_root

_ASKING_SECONDS = 1


class Uploads:
    def __init__(self, runtime: Runtime[IngestSettings]) -> None:
        self._runtime, self._database = runtime, runtime.database
        self._settings = runtime.settings
        self._being_kept: set[str] = set()
        """Uploads on their way to the store, which can take long without being idle."""

    def receive(self, call: Call, header: IngestHeader, chunks: Iterable[bytes]) -> Operation:
        """Makes the package durable, then records its operation."""
        upload = Upload(kind=header.kind or TRANSFER_KIND_SIP, dry_run=header.dry_run)
        if (kind := KINDS.get(upload.kind)) is None:
            raise invalid("kind", "Name one of the three kinds of transfer.")
        call.require(kind.role)
        self._refuse_on_a_copy()
        operation_id = new_operation_id("ingest")
        workspace = Workspace(self._runtime, call.tenant, operation_id)
        with statements(self._database) as tx:
            prepared(tx, "INSERT INTO uploads VALUES (%s, %s)", [call.tenant, operation_id])
        try:
            with workspace.scratch() as folder:
                file = folder / "package"
                if digest := self._write(call.tenant, operation_id, header.size, chunks, file):
                    upload.sha256 = digest
                    self._being_kept.add(operation_id)
                    workspace.keep_upload(file)
                else:
                    upload.passed_limit = self._settings.max_package_bytes
            operation = self._runtime.operations.start(
                call,
                kind.operation,
                upload,
                request_id=header.request_id,
                dry_run=header.dry_run,
                operation_id=operation_id,
                prepare=lambda tx, _: _touch(tx, call.tenant, operation_id),
            )
        except Exception:
            self._try_to_abandon(call.tenant, operation_id)
            raise
        finally:
            self._being_kept.discard(operation_id)
        if operation.id != operation_id:
            self._try_to_abandon(call.tenant, operation_id)
        return operation

    def _refuse_on_a_copy(self) -> None:
        """While access is away a package is still taken, and its operation asks again."""
        try:
            store = ask_access(self._runtime.peers, _ASKING_SECONDS)
        except CallError:
            return
        if store.custody == CUSTODY_AWAITS_ADOPTION:
            require_held(store)

    def sweep(self) -> None:
        """Removes uploads that no operation came to use."""
        with self._database.transaction() as tx:
            tx.execute(
                "UPDATE uploads SET touch_time = clock_timestamp() WHERE operation_id = ANY(%s)",
                [list(self._being_kept)],
            )
            silent = tx.execute(
                """SELECT tenant, operation_id FROM uploads u
                   WHERE (abandoned OR touch_time < clock_timestamp() - make_interval(secs => %s))
                   AND NOT EXISTS (
                       SELECT FROM operations WHERE tenant = u.tenant AND id = u.operation_id)""",
                [self._settings.upload_idle_seconds],
            ).fetchall()
        for tenant, operation_id in silent:
            self._abandon(tenant, operation_id)
        self._sweep_scratch()

    def _sweep_scratch(self) -> None:
        """With S3 each replica has a scratch folder of its own, which no other can clear."""
        # Listed first: a folder is only ever made after its row.
        folders = list(scratch_root(self._runtime).glob("ingest-*"))
        if folders:
            with self._database.transaction() as tx:
                rows = tx.execute(
                    """SELECT operation_id FROM uploads u WHERE operation_id = ANY(%s)
                       AND NOT EXISTS (SELECT FROM operations WHERE tenant = u.tenant
                                       AND id = u.operation_id AND state = 'COMPLETED')""",
                    [[folder.name for folder in folders]],
                )
                in_use = {name for (name,) in rows}
            for folder in folders:
                if folder.name not in in_use:
                    with self._runtime.store.changing():
                        remove_folder(folder)

    def _write(
        self, tenant: int, operation_id: str, announced: int, chunks: Iterable[bytes], file: Path
    ) -> bytes | None:
        """The package's digest, or None as soon as it is known to be past the limit."""
        limit = self._settings.max_package_bytes
        if announced > limit:
            return None
        digest, size, touched = hashlib.sha256(), 0, time.monotonic()
        with file.open("wb") as out:
            for chunk in chunks:
                if (size := size + len(chunk)) > limit:
                    return None
                if time.monotonic() - touched > self._settings.upload_idle_seconds / 10:
                    touched = time.monotonic()
                    with self._database.transaction() as tx:
                        _touch(tx, tenant, operation_id)
                digest.update(chunk)
                out.write(chunk)
        if announced and size != announced:
            raise invalid("size", f"{announced:,} bytes were announced, and {size:,} came.")
        return digest.digest()

    def _try_to_abandon(self, tenant: int, operation_id: str) -> None:
        """If nothing may be removed just now, the sweep comes back to it."""
        with suppress(CallError):
            self._abandon(tenant, operation_id)

    def _abandon(self, tenant: int, operation_id: str) -> None:
        """Does nothing if the operation was recorded, as when a commit's answer is lost."""
        with self._database.transaction() as tx:
            row = [tenant, operation_id]
            # Waits for an operation that is being recorded, which has touched this row.
            tx.execute(
                "SELECT FROM uploads WHERE tenant = %s AND operation_id = %s FOR UPDATE", row
            )
            if tx.execute("SELECT FROM operations WHERE tenant = %s AND id = %s", row).rowcount:
                return
            tx.execute(
                "UPDATE uploads SET abandoned = true WHERE tenant = %s AND operation_id = %s", row
            )
        Workspace(self._runtime, tenant, operation_id).remove_upload()
        with self._database.transaction() as tx:
            forget_upload(tx, tenant, operation_id)


def forget_upload(tx: Transaction, tenant: int, operation_id: str) -> None:
    query = "DELETE FROM uploads WHERE tenant = %s AND operation_id = %s"
    prepared(tx, query, [tenant, operation_id])


def _touch(tx: Transaction, tenant: int, operation_id: str) -> None:
    touched = prepared(
        tx,
        """UPDATE uploads SET touch_time = clock_timestamp()
           WHERE tenant = %s AND operation_id = %s AND NOT abandoned""",
        [tenant, operation_id],
    )
    if not touched.rowcount:
        raise unavailable("The upload was silent for too long, and was given up. Send it again.")
