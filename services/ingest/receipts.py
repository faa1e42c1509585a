"""What is kept of each transfer: enough to finish it after a crash, and to write its reply."""

import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import orjson
from psycopg.types.json import Jsonb

from chartrier.internal.v1.deposit_pb2 import DepositResponse
from chartrier.runtime.database.connections import Database, Transaction
from chartrier.runtime.database.statements import prepared, statements
from chartrier.runtime.messages.findings import Finding, Findings
from chartrier.seda.records import Header
from chartrier.seda.vocabulary import Version
from chartrier.v1.operation_pb2 import Operation

_PAGE_ENTRIES = 10_000
_PAGES_A_READ = 2
_HEADER_FIELDS = ("message_id", "agreement", "archival_agency", "transferring_agency")
_IDENTIFIER_LENGTH = 1000
_ROW = "tenant = %s AND operation_id = %s"


class IdPairs:
    """Each manifest id with the id that it is given, as compressed pages by subject."""

    def __init__(self) -> None:
        self._open: dict[str, list[tuple[Any, ...]]] = {"units": [], "objects": []}
        self._pages: list[tuple[str, bytes]] = []

    def add(self, subject: str, entry: tuple[Any, ...]) -> None:
        (entries := self._open[subject]).append(entry)
        if len(entries) == _PAGE_ENTRIES:
            self._close(subject)

    def pages(self) -> list[tuple[str, bytes]]:
        for subject in self._open:
            self._close(subject)
        return self._pages

    def _close(self, subject: str) -> None:
        if entries := self._open[subject]:
            self._pages.append((subject, zlib.compress(orjson.dumps(entries), 1)))
            entries.clear()


@dataclass
class Receipt:
    tenant: int
    operation_id: str
    header: Header | None = None
    warnings: Findings | None = None
    """Set once a deposit has been asked for, and so may have been accepted."""
    withdrawal: Findings | None = None
    """Set once it is decided to store nothing."""
    answer: DepositResponse = field(default_factory=DepositResponse)
    counts: Mapping[str, int] = field(default_factory=dict)
    """What a dry run would have stored."""

    @classmethod
    def read(cls, tx: Transaction, tenant: int, operation_id: str) -> "Receipt":
        header, warnings, withdrawal, answer = prepared(
            tx,
            f"SELECT header, warnings, withdrawal, answer FROM receipts WHERE {_ROW}",
            [tenant, operation_id],
        ).fetchone() or (None, None, None, None)
        if header:
            header = Header(**header | {"version": Version[header["version"]]})
        findings = _unpacked(warnings), _unpacked(withdrawal)
        counts = Operation.FromString(withdrawal or b"").counts
        return cls(
            tenant,
            operation_id,
            header,
            *findings,
            DepositResponse.FromString(answer or b""),
            counts,
        )

    def note_deposit(self, tx: Transaction, warnings: Findings, pairs: IdPairs) -> None:
        """Before the trailer is sent, since access's answer may never come back."""
        self.warnings = _unpacked(_packed(warnings))
        self._save(tx)
        prepared(tx, f"DELETE FROM reply_pages WHERE {_ROW}", self._key)
        if pages := pairs.pages():
            prepared(
                tx,
                """INSERT INTO reply_pages SELECT %s, %s, subject, n - 1, entries
                   FROM unnest(%b::text[], %b::bytea[]) WITH ORDINALITY p(subject, entries, n)""",
                [*self._key, *map(list, zip(*pages, strict=True))],
            )

    def note_withdrawal(
        self, tx: Transaction, findings: Findings, counts: Mapping[str, int]
    ) -> None:
        """Before the upload is removed, since it could not be checked a second time."""
        self.withdrawal, self.counts = findings, dict(counts)
        self._save(tx)

    def close(self, tx: Transaction, accepted: DepositResponse | None) -> None:
        """Findings move to the logbook, which can erase them."""
        answer = None
        if accepted:
            given = DepositResponse(
                stored_ids=accepted.stored_ids, added_versions=accepted.added_versions
            )
            answer = given.SerializeToString()
        else:
            tx.execute(f"DELETE FROM reply_pages WHERE {_ROW}", self._key)
        prepared(
            tx,
            f"UPDATE receipts SET warnings = NULL, withdrawal = NULL, answer = %s WHERE {_ROW}",
            [answer, *self._key],
        )

    def pairs(self, database: Database, subject: str) -> Iterator[list[Any]]:
        position = -1
        while True:
            with statements(database) as tx:
                pages = prepared(
                    tx,
                    f"""SELECT position, entries FROM reply_pages
                        WHERE {_ROW} AND subject = %s AND position > %s
                        ORDER BY position LIMIT {_PAGES_A_READ}""",
                    [*self._key, subject, position],
                ).fetchall()
            for _, entries in pages:
                yield from orjson.loads(zlib.decompress(entries))
            if len(pages) < _PAGES_A_READ:
                return
            position = pages[-1][0]

    @property
    def _key(self) -> list[Any]:
        return [self.tenant, self.operation_id]

    def _save(self, tx: Transaction) -> None:
        header = None
        if self.header:
            named = {n: getattr(self.header, n)[:_IDENTIFIER_LENGTH] for n in _HEADER_FIELDS}
            header = Jsonb(named | {"version": self.header.version.name})
        prepared(
            tx,
            """INSERT INTO receipts (tenant, operation_id, header, warnings, withdrawal)
               VALUES (%s, %s, %s, %s, %s) ON CONFLICT (tenant, operation_id) DO UPDATE
               SET header = excluded.header, warnings = excluded.warnings,
                   withdrawal = excluded.withdrawal""",
            [*self._key, header, _packed(self.warnings), _packed(self.withdrawal, self.counts)],
        )


def _packed(findings: Findings | None, counts: Mapping[str, int] | None = None) -> bytes | None:
    if findings is None:
        return None
    kept = [finding.to_proto() for finding in findings.kept()]
    return Operation(findings=kept, finding_count=findings.total, counts=counts).SerializeToString()


def _unpacked(content: bytes | None) -> Findings | None:
    if content is None:
        return None
    findings, packed = Findings(), Operation.FromString(content)
    findings.add(*map(Finding.from_proto, packed.findings), total=packed.finding_count)
    return findings
