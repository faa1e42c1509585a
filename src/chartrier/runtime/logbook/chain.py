"""The hash chain that seals each tenant's completed operations."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, timedelta, timezone
from typing import Any

import orjson

from chartrier.runtime.database.connections import Transaction, lock, one
from chartrier.runtime.database.statements import prepared
from chartrier.runtime.logbook.entries import COLUMNS, digest_of, finding_rows, whole_report
from chartrier.runtime.messages.findings import Finding
from chartrier.v1.operation_pb2 import ChainHead

_SEALED_COLUMNS = 13
_IS_BARE = """NOT EXISTS (SELECT FROM findings WHERE tenant = o.tenant AND operation_id = o.id)
    AND NOT EXISTS (SELECT FROM report_pages WHERE tenant = o.tenant AND operation_id = o.id)"""

Zones = tuple[timezone, timezone]
"""Those in which an entry's two times are written."""


def seal(tx: Transaction, tenant: int, operation_id: str) -> None:
    """Adds an operation that has just completed to the end of its tenant's chain."""
    query = f"SELECT {_IS_BARE}, {COLUMNS} FROM operations o WHERE tenant = %s AND id = %s"
    is_bare, *row = one(prepared(tx, query, [tenant, operation_id]))
    entry = _Entry(tx, tenant, row, is_bare=is_bare)
    lock(tx, f"logbook {operation_id.partition('-')[0]} {tenant}")
    sequence, previous = prepared(
        tx,
        """SELECT sequence, digest FROM operations WHERE tenant = %s AND sequence IS NOT NULL
           ORDER BY sequence DESC LIMIT 1""",
        [tenant],
    ).fetchone() or (0, "")
    prepared(
        tx,
        "UPDATE operations SET sequence = %s, digest = %s WHERE tenant = %s AND id = %s",
        [sequence + 1, entry.link(previous, sequence + 1), tenant, operation_id],
    )


def verify(
    tx: Transaction, tenant: int, known_heads: Iterable[ChainHead]
) -> tuple[ChainHead, list[Finding]]:
    head, faults = ChainHead(), []
    unseen = {(known.sequence, known.digest) for known in known_heads} - {(0, "")}
    with tx.cursor("chain") as rows:
        rows.execute(
            f"""SELECT sequence, digest, {COLUMNS} FROM operations
                WHERE tenant = %s AND (state = 'COMPLETED' OR sequence IS NOT NULL)
                ORDER BY sequence""",
            [tenant],
        )
        for sequence, digest, *row in rows:
            if sequence is None or digest is None:
                faults.append(tampered(f"Operation {row[0]} is not on the chain.", row[0]))
                continue
            if sequence != head.sequence + 1:
                faults.append(tampered(f"Entry {head.sequence + 1} is missing.", row[0]))
            elif not _Entry(tx, tenant, row).gives(digest, head.digest, sequence):
                message = f"Operation {row[0]}, its findings or its report have been altered."
                faults.append(tampered(message, row[0]))
            unseen.discard((sequence, digest))
            head = ChainHead(sequence=sequence, digest=digest)
    for sequence, digest in sorted(unseen):
        message = f"The head noted at entry {sequence} is no longer on the chain."
        faults.append(tampered(message, digest))
    return head, faults


def is_intact(tx: Transaction, tenant: int, operation_id: str) -> bool:
    """Whether this one operation is as it was sealed."""
    found = tx.execute(
        f"""SELECT digest, (SELECT digest FROM operations
                            WHERE tenant = o.tenant AND sequence = o.sequence - 1),
                   sequence, {COLUMNS}
            FROM operations o WHERE tenant = %s AND id = %s AND sequence IS NOT NULL""",
        [tenant, operation_id],
    )
    return any(
        _Entry(tx, tenant, row).gives(digest, previous or "", sequence)
        for digest, previous, sequence, *row in found.fetchall()
    )


def tampered(message: str, value: str) -> Finding:
    return Finding("LOGBOOK_CHAIN", message, value=value)


class _Entry:
    """All that the chain seals of one operation. Its text is part of the stored format."""

    def __init__(
        self, tx: Transaction, tenant: int, row: Sequence[Any], *, is_bare: bool = False
    ) -> None:
        """`is_bare` if it is known to have no finding and no report."""
        *facts, created, ended = row[:_SEALED_COLUMNS]
        self._facts, self._times = [tenant, *facts], (created, ended)
        findings = () if is_bare else finding_rows(tx, tenant, row[0])
        pages = () if is_bare else whole_report(tx, tenant, row[0])
        self._findings = [
            (code, severity, digest, salted is None or digest_of(salted) == digest)
            for code, severity, salted, digest in findings
        ]
        self._report = [digest_of(page) for page in pages]

    def link(self, previous: str, sequence: int, zones: Zones = (UTC, UTC)) -> str:
        times = [
            time and time.astimezone(zone) for time, zone in zip(self._times, zones, strict=True)
        ]
        sealed = [*self._facts, *times, self._findings, self._report]
        text = orjson.dumps(sealed, option=orjson.OPT_SORT_KEYS)
        return digest_of(f"{previous} {sequence} ".encode() + text)

    def gives(self, digest: str, previous: str, sequence: int) -> bool:
        return any(self.link(previous, sequence, zones) == digest for zones in _zones())


def _zones() -> Iterator[Zones]:
    """UTC first. Format 1 wrote the same instants in the zone of `PGTZ`, summer time included."""
    for change in (0, 60, -60, 30, -30):
        for minutes in sorted(range(-15 * 60, 15 * 60 + 1, 15), key=abs):
            yield (
                timezone(timedelta(minutes=minutes)),
                timezone(timedelta(minutes=minutes + change)),
            )
