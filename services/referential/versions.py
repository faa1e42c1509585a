"""The record of versions. One is pending from when it is proposed until it is settled."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from chartrier.errors import CallError
from chartrier.folding import fold
from chartrier.internal.v1.publication_pb2 import PublishResponse
from chartrier.runtime.database.connections import Transaction, copy_rows, lock, one
from chartrier.runtime.messages.findings import Findings
from chartrier.runtime.messages.paging import Page
from chartrier.runtime.store.objects import ObjectStore
from chartrier.v1.error_pb2 import ErrorReason
from chartrier.v1.operation_pb2 import Operation
from chartrier.v1.version_pb2 import Version

from .draft import Draft
from .parts import PARTS, Part
from .snapshot import versions_in_force

_SEARCHED = ("id", "label", "name", "description")
_COLUMNS = "tenant, part, number, serial, operation_id, summary, checks, answer"


@dataclass(frozen=True)
class StoredVersion:
    tenant: int
    part: Part[Any]
    number: int
    serial: int
    operation_id: str
    summary: Version
    checks: Operation
    answer: PublishResponse | None

    @property
    def source_key(self) -> str:
        """By serial, so that clearing up a refused version cannot touch a later one's file."""
        return f"{self.tenant}/referential/{self.part.name}/{self.serial}"

    def source(self, store: ObjectStore) -> bytes:
        with suppress(FileNotFoundError):
            content = b"".join(store.read(self.source_key))
            if digest_of(content) == self.summary.source_digest:
                return content
        message = (
            f"The file of version {self.number} of the {self.part.plural} is missing from the "
            "object store, or damaged. Restore it from a backup."
        )
        raise CallError.of(ErrorReason.ERROR_REASON_CORRUPT_OBJECT, message)


def summary_of(draft: Draft[Any], operation_id: str, caller: str) -> Version:
    changes = draft.changes
    summary = Version(
        part=draft.part.number,
        number=draft.snapshot.version_of(draft.part) + 1,
        operation_id=operation_id,
        caller=caller,
        source_name=draft.file.name if draft.file else "",
        source_digest=digest_of(draft.file.content) if draft.file else "",
        entries=len(draft.entries),
        added=len(changes.added),
        changed=len(changes.changed),
        removed=len(changes.removed),
    )
    summary.create_time.GetCurrentTime()
    return summary


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def propose(
    tx: Transaction, draft: Draft[Any], summary: Version, findings: Findings
) -> StoredVersion | None:
    """None if the referential is no longer the one against which the draft was checked."""
    tenant, part = draft.snapshot.tenant, draft.part
    lock(tx, f"referential {tenant}")
    # In this order: a version stops being pending and comes into force in one commit.
    if pending(tx, tenant) or versions_in_force(tx, tenant) != draft.snapshot.versions:
        return None
    (serial,) = one(
        tx.execute(
            """INSERT INTO parts VALUES (%s, %s, 0, 1)
               ON CONFLICT (tenant, part) DO UPDATE SET serial = parts.serial + 1
               RETURNING serial""",
            [tenant, part.name],
        )
    )
    kept = (finding.to_proto() for finding in findings.kept())
    checks = Operation(findings=kept, finding_count=findings.total)
    tx.execute(
        "INSERT INTO versions VALUES (%s, %s, %s, %s, %s, %s, %s, %s)",
        [
            *(tenant, part.name, summary.number, serial, summary.operation_id),
            *(summary.source_digest, summary.SerializeToString(), checks.SerializeToString()),
        ],
    )
    rows = ((tenant, part.name, summary.number, *row) for row in _changed_rows(draft))
    copy_rows(tx, "entries (tenant, part, version, id, content, words, category)", rows)
    return pending(tx, tenant)


def _changed_rows(draft: Draft[Any]) -> Iterator[tuple[str, bytes | None, str, int]]:
    changes = draft.changes
    for entry_id in (*changes.added, *changes.changed):
        entry = draft.entries[entry_id]
        words = fold("\n".join(getattr(entry, name, "") for name in _SEARCHED))
        yield entry_id, entry.SerializeToString(), words, getattr(entry, "category", 0)
    for entry_id in changes.removed:
        yield entry_id, None, "", 0


def accept(tx: Transaction, version: StoredVersion, answer: PublishResponse) -> None:
    """Puts the version in force, unless it is settled already."""
    tx.execute(
        """WITH accepted AS (
               UPDATE versions SET answer = %s
               WHERE tenant = %s AND part = %s AND serial = %s AND answer IS NULL RETURNING *)
           UPDATE parts p SET version = a.number FROM accepted a
           WHERE p.tenant = a.tenant AND p.part = a.part""",
        [answer.SerializeToString(), version.tenant, version.part.name, version.serial],
    )


def discard(tx: Transaction, version: StoredVersion) -> bool:
    """False if the version is settled already."""
    key = [version.tenant, version.part.name]
    if not tx.execute(
        "DELETE FROM versions WHERE tenant = %s AND part = %s AND serial = %s AND answer IS NULL",
        [*key, version.serial],
    ).rowcount:
        return False
    tx.execute(
        "DELETE FROM entries WHERE tenant = %s AND part = %s AND version = %s",
        [*key, version.number],
    )
    return True


def next_serial(tx: Transaction, tenant: int, part: Part[Any]) -> int:
    rows = tx.execute(
        "SELECT serial FROM parts WHERE tenant = %s AND part = %s", [tenant, part.name]
    )
    return int(next(rows, (0,))[0]) + 1


def pending(tx: Transaction, tenant: int) -> StoredVersion | None:
    return _first(tx, "tenant = %s AND answer IS NULL", tenant)


def abandoned(tx: Transaction) -> list[StoredVersion]:
    """Pending versions, of any tenant, whose operation has stopped."""
    running = """SELECT FROM operations o
                 WHERE o.tenant = v.tenant AND o.id = v.operation_id AND state = 'RUNNING'"""
    return _select(tx, f"answer IS NULL AND NOT EXISTS ({running})")


def made_by(tx: Transaction, tenant: int, operation_id: str) -> StoredVersion | None:
    return _first(
        tx, "tenant = %s AND operation_id = %s AND answer IS NOT NULL", tenant, operation_id
    )


def numbered(tx: Transaction, tenant: int, part: Part[Any], number: int) -> StoredVersion | None:
    return _first(tx, "tenant = %s AND part = %s AND number = %s", tenant, part.name, number)


def with_source(tx: Transaction, tenant: int, part: Part[Any], digest: str) -> StoredVersion | None:
    condition = "tenant = %s AND part = %s AND source_digest = %s AND answer IS NOT NULL LIMIT 1"
    return _first(tx, condition, tenant, part.name, digest)


def history(tx: Transaction, tenant: int, part: Part[Any], page: Page) -> tuple[list[Version], str]:
    rows = tx.execute(
        """SELECT summary FROM versions
           WHERE tenant = %s AND part = %s AND answer IS NOT NULL AND number < %s
           ORDER BY number DESC LIMIT %s""",
        [tenant, part.name, page.after(int) or 2**31, page.limit],
    )
    found, token = page.cut([Version.FromString(row[0]) for row in rows], lambda v: v.number)
    return list(found), token


def _first(tx: Transaction, condition: str, *values: object) -> StoredVersion | None:
    return next(iter(_select(tx, condition, *values)), None)


def _select(tx: Transaction, condition: str, *values: object) -> list[StoredVersion]:
    rows = tx.execute(f"SELECT {_COLUMNS} FROM versions v WHERE {condition}", values)
    return [
        StoredVersion(
            tenant,
            PARTS[part],
            number,
            serial,
            operation_id,
            Version.FromString(summary),
            Operation.FromString(checks),
            None if answer is None else PublishResponse.FromString(answer),
        )
        for tenant, part, number, serial, operation_id, summary, checks, answer in rows
    ]
