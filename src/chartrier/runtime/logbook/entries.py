"""Operations as they are kept, with their findings and their reports."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from chartrier.runtime.database.connections import Transaction, copy_rows
from chartrier.runtime.database.runs import in_runs
from chartrier.runtime.database.statements import prepared
from chartrier.runtime.logbook import interventions
from chartrier.runtime.messages.findings import Finding
from chartrier.v1 import operation_pb2 as pb

COLUMNS = """id, kind, state, outcome, caller, contract_id, request_id, dry_run, subjects, counts,
             finding_count, create_time, end_time, step, done, total"""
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
        subjects={name: text for name, text in subjects.items() if name != interventions.SUBJECT},
        interventions=interventions.among(subjects),
    )


def read_operation(
    tx: Transaction, tenant: int, operation_id: str, only: tuple[str, list[Any]] | None = None
) -> pb.Operation | None:
    """`only` is a further condition on `operations`, with its values."""
    condition, values = only or ("true", [])
    row = prepared(
        tx,
        f"SELECT {COLUMNS} FROM operations WHERE tenant = %s AND id = %s AND {condition}",
        [tenant, operation_id, *values],
    ).fetchone()
    if row is None:
        return None
    operation = operation_from_row(row)
    findings = finding_rows(tx, tenant, operation_id) if operation.finding_count else []
    for code, severity, salted, _ in findings:
        erased = pb.Finding(code=code, severity=severity, message="(erased)")
        operation.findings.append(
            erased if salted is None else pb.Finding.FromString(salted[_SALT_LENGTH:])
        )
    if any(salted is None for _, _, salted, _ in findings):
        operation.interventions.extend(interventions.erasures_of(tx, tenant, operation_id))
    return operation


def write_findings(
    tx: Transaction, tenant: int, operation_id: str, findings: Iterable[Finding]
) -> None:
    """In place of those that the operation had."""
    prepared(
        tx, "DELETE FROM findings WHERE tenant = %s AND operation_id = %s", [tenant, operation_id]
    )
    rows = []
    for position, finding in enumerate(findings):
        salted = os.urandom(_SALT_LENGTH) + finding.to_proto().SerializeToString()
        head = (tenant, operation_id, position, finding.code, int(finding.severity))
        rows.append((*head, salted, digest_of(salted)))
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


def whole_report(tx: Transaction, tenant: int, operation_id: str) -> Iterator[bytes]:
    start = 0
    while pages := report_pages(tx, tenant, operation_id, start):
        yield from pages
        start += len(pages)


def finding_rows(tx: Transaction, tenant: int, operation_id: str) -> list[tuple[Any, ...]]:
    return tx.execute(
        """SELECT code, severity, salted_text, digest FROM findings
           WHERE tenant = %s AND operation_id = %s ORDER BY position""",
        [tenant, operation_id],
    ).fetchall()


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
