"""Takes a pending version to access, and settles one whose fate is unknown.

A version holds once access commits it. Access takes one publication for each serial number, so the
fate of a version is decided by sending the *previous* content under its number. If that is taken,
the version never applied and now never can, however late its request arrives. If the number is
used up, the version may have applied, and sending it again only fetches access's first answer.
"""

from collections.abc import Iterable
from typing import Any

import grpc

from chartrier.errors import CallError
from chartrier.internal.v1.publication_pb2 import FindUnitsRequest, PublishRequest, PublishResponse
from chartrier.internal.v1.publication_pb2_grpc import PublicationServiceStub
from chartrier.runtime.operations.custody import unless_awaiting_adoption
from chartrier.runtime.service import Runtime

from . import versions
from .draft import Draft
from .published import publication_of
from .snapshot import Snapshot
from .versions import StoredVersion


class Publisher:
    def __init__(self, runtime: Runtime[Any]) -> None:
        self._runtime, self._database = runtime, runtime.database

    def existing_units(self, tenant: int, unit_ids: Iterable[str]) -> set[str]:
        request = FindUnitsRequest(ids=unit_ids)
        return set(self._access(tenant).FindUnits(request).found_ids) if request.ids else set()

    def preview(self, draft: Draft[Any], operation_id: str) -> PublishResponse:
        """What access would answer. Additions alone cannot trouble it."""
        tenant, changes = draft.snapshot.tenant, draft.changes
        request = publication_of(draft.part, draft.before, draft.entries)
        if request is None or not (changes.changed or changes.removed):
            return PublishResponse()
        with self._database.transaction() as tx:
            request.version = versions.next_serial(tx, tenant, draft.part)
        request.operation_id, request.dry_run = f"{operation_id}/preview", True
        return self._access(tenant).Publish(request)

    def publish(self, version: StoredVersion, draft: Draft[Any]) -> PublishResponse | None:
        """Settles a version just proposed. None if somebody else has settled it first."""
        if draft.file:
            self._runtime.store.write(version.source_key, draft.file.content)
        request = publication_of(draft.part, draft.before, draft.entries)
        answer = self._send(version, request) if request else PublishResponse(accepted=True)
        if answer and answer.accepted:
            self._accept(version, answer)
        else:
            # Access keeps no record of a refusal, and a copy of the request may still be under way.
            self._withdraw(version)
        return answer

    def settle(self, tenant: int) -> None:
        with self._database.transaction() as tx:
            version = versions.pending(tx, tenant)
        if version:
            self._withdraw(version)

    def settle_abandoned(self) -> None:
        """So that a FATAL operation does not leave the two services at odds until it is resumed."""
        with self._database.transaction() as tx:
            found = versions.abandoned(tx)
        for version in found:
            self._withdraw(version)

    def _withdraw(self, version: StoredVersion) -> None:
        """Discards the version, unless access has applied it: then it comes into force here too."""
        part, snapshot = version.part, Snapshot(self._database, version.tenant)
        before = snapshot.entries(part, version.number - 1)
        previous = publication_of(part, before, before)
        if previous and self._send(version, previous, "/withdrawn") is None:
            request = publication_of(part, before, snapshot.entries(part, version.number))
            if request and (answer := self._send(version, request)) and answer.accepted:
                self._accept(version, answer)
                return
        with self._database.transaction() as tx:
            if versions.discard(tx, version):
                # For a copy, the file under this serial may be one that the archive has in force.
                with unless_awaiting_adoption():
                    self._runtime.store.remove([version.source_key])

    def _accept(self, version: StoredVersion, answer: PublishResponse) -> None:
        with self._database.transaction() as tx:
            versions.accept(tx, version, answer)

    def _send(
        self, version: StoredVersion, request: PublishRequest, suffix: str = ""
    ) -> PublishResponse | None:
        """None if another publication has used up the version's serial number."""
        request.version = version.serial
        request.operation_id = f"{version.operation_id}/{version.serial}{suffix}"
        try:
            return self._access(version.tenant).Publish(request)
        except CallError as error:
            if error.code is not grpc.StatusCode.ABORTED:
                raise
            return None

    def _access(self, tenant: int) -> PublicationServiceStub:
        return self._runtime.peers.on(tenant).stub(PublicationServiceStub, "access")
