"""Operations as they are kept: their findings, their reports, and the chain that seals them."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import orjson

from chartrier.runtime.database import Transaction, copy_rows, lock, one
from chartrier.runtime.findings import Finding
from chartrier.runtime.runs import in_runs
from chartrier.v1 import operation_pb2 as pb

COLUMNS = """id, kind, state, outcome, caller, contract_id, request_id, dry_run, subjects, counts,
             finding_count, create_time, end_time, step, done, total"""
_SEALED_COLUMNS = 13
_SALT_LENGTH = 16
_REPORT_PAGE = 2000


def operation_from_row(row: Sequence[Any]) -> pb.Operation:
    """From `COLUMNS`, without the findings."""
    id_, kind, state, outcome, caller, contract, request_id, dry_run, subjects, counts = row[:10]
    finding_count, create_time, end_time, step, done, total = row[10:16]
    return pb.Operation(
        id=id_,
        kind=pb.OperationKind.Value(f"OPERATION_KIND_{kind}"),
        state=pb.OperationState.Value(f"OPERATION_STATE_{state}"),
        outcome=outcome and pb.Outcome.Value(f"OUTCOME_{outcome}"),
        progress=pb.Progress(step=step, done=done, total=total) if step else None,
        counts=counts,
        finding_count=finding_count,
        create_time=create_time,
        end_time=end_time,
        caller=caller,
        access_contract_id=contract,
        request_id=request_id,
        dry_run=dry_run,
        subjects=subjects,
    )


def read_operation(
    tx: Transaction, tenant: int, operation_id: str, only: tuple[str, list[Any]] | None = None
) -> pb.Operation | None:
    """`only` is a further condition on `operations`, with its values."""
    condition, values = only or ("true", [])
    row = tx.execute(
        f"SELECT {COLUMNS} FROM operations WHERE tenant = %s AND id = %s AND {condition}",
        [tenant, operation_id, *values],
    ).fetchone()
    if row is None:
        return None
    operation = operation_from_row(row)
    if operation.finding_count:
        for code, severity, salted, _ in _finding_rows(tx, tenant, operation_id):
            erased = pb.Finding(code=code, severity=severity, message="(erased)")
            operation.findings.append(
                erased if salted is None else pb.Finding.FromString(salted[_SALT_LENGTH:])
            )
    return operation


def write_findings(
    tx: Transaction, tenant: int, operation_id: str, findings: Iterable[Finding]
) -> None:
    """In place of those that the operation had."""
    tx.execute(
        "DELETE FROM findings WHERE tenant = %s AND operation_id = %s", [tenant, operation_id]
    )
    rows = []
    for position, finding in enumerate(findings):
        salted = os.urandom(_SALT_LENGTH) + finding.to_proto().SerializeToString()
        head = (tenant, operation_id, position, finding.code, int(finding.severity))
        rows.append((*head, salted, _digest(salted)))
    columns = "tenant, operation_id, position, code, severity, salted_text, digest"
    copy_rows(tx, f"findings ({columns})", rows)


def erase_findings(tx: Transaction, tenant: int, operation_id: str) -> None:
    tx.execute(
        "UPDATE findings SET salted_text = NULL WHERE tenant = %s AND operation_id = %s",
        [tenant, operation_id],
    )


def write_report(
    tx: Transaction, tenant: int, operation_id: str, entries: Iterable[pb.ReportEntry]
) -> None:
    for position, page in enumerate(in_runs(entries, _REPORT_PAGE)):
        tx.execute(
            "INSERT INTO report_pages VALUES (%s, %s, %s, %s)",
            [
                tenant,
                operation_id,
                position,
                pb.StreamReportResponse(entries=page).SerializeToString(),
            ],
        )


def report_pages(
    tx: Transaction, tenant: int, operation_id: str, start: int = 0, count: int = 16
) -> list[bytes]:
    rows = tx.execute(
        """SELECT entries FROM report_pages WHERE tenant = %s AND operation_id = %s
           ORDER BY position OFFSET %s LIMIT %s""",
        [tenant, operation_id, start, count],
    )
    return [entries for (entries,) in rows]


def seal(tx: Transaction, tenant: int, operation_id: str) -> None:
    """Adds an operation that has just completed to the end of its tenant's chain."""
    query = f"SELECT {COLUMNS} FROM operations WHERE tenant = %s AND id = %s"
    entry = _entry(tx, tenant, one(tx.execute(query, [tenant, operation_id])))
    lock(tx, f"logbook {operation_id.partition('-')[0]} {tenant}")
    sequence, previous = tx.execute(
        """SELECT sequence, digest FROM operations WHERE tenant = %s AND sequence IS NOT NULL
           ORDER BY sequence DESC LIMIT 1""",
        [tenant],
    ).fetchone() or (0, "")
    tx.execute(
        "UPDATE operations SET sequence = %s, digest = %s WHERE tenant = %s AND id = %s",
        [sequence + 1, _link(previous, sequence + 1, entry), tenant, operation_id],
    )


def verify(
    tx: Transaction, tenant: int, known_heads: Iterable[pb.ChainHead]
) -> tuple[pb.ChainHead, list[Finding]]:
    head, faults = pb.ChainHead(), []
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
                faults.append(_tampered(f"Operation {row[0]} is not on the chain.", row[0]))
                continue
            if sequence != head.sequence + 1:
                faults.append(_tampered(f"Entry {head.sequence + 1} is missing.", row[0]))
            elif digest != _link(head.digest, sequence, _entry(tx, tenant, row)):
                message = f"Operation {row[0]}, its findings or its report have been altered."
                faults.append(_tampered(message, row[0]))
            unseen.discard((sequence, digest))
            head = pb.ChainHead(sequence=sequence, digest=digest)
    for sequence, digest in sorted(unseen):
        message = f"The head noted at entry {sequence} is no longer on the chain."
        faults.append(_tampered(message, digest))
    return head, faults


def _tampered(message: str, value: str) -> Finding:
    return Finding("LOGBOOK_CHAIN", message, value=value)


def _entry(tx: Transaction, tenant: int, row: Sequence[Any]) -> bytes:
    """All that the chain seals of one operation. This text is part of the stored format."""
    findings = [
        (code, severity, digest, salted is None or _digest(salted) == digest)
        for code, severity, salted, digest in _finding_rows(tx, tenant, row[0])
    ]
    report = [_digest(page) for page in _whole_report(tx, tenant, row[0])]
    sealed = [tenant, *row[:_SEALED_COLUMNS], findings, report]
    return orjson.dumps(sealed, option=orjson.OPT_SORT_KEYS)


def _link(previous: str, sequence: int, entry: bytes) -> str:
    return _digest(f"{previous} {sequence} ".encode() + entry)


def _whole_report(tx: Transaction, tenant: int, operation_id: str) -> Iterator[bytes]:
    start = 0
    while pages := report_pages(tx, tenant, operation_id, start):
        yield from pages
        start += len(pages)


def _finding_rows(tx: Transaction, tenant: int, operation_id: str) -> list[tuple[Any, ...]]:
    return tx.execute(
        """SELECT code, severity, salted_text, digest FROM findings
           WHERE tenant = %s AND operation_id = %s ORDER BY position""",
        [tenant, operation_id],
    ).fetchall()


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
