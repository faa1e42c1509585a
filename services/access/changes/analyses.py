"""Removes the verdicts of old analyses."""

from datetime import UTC, datetime, time

from chartrier.errors import invalid
from chartrier.ids import earliest_operation_id
from chartrier.runtime.database.connections import Transaction
from chartrier.runtime.messages.fields import day_of
from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.operations.work import Work
from chartrier.v1.access_pb2 import RemoveAnalysesRequest

from ..search.selection import refuse_unknown_fields
from .pending_changes import PendingChanges, lock_acceptance


def check_removal(request: RemoveAnalysesRequest) -> None:
    refuse_unknown_fields(request, "request")
    if not (day_of(request.before, "before") or request.analysis_ids):
        raise invalid("analysis_ids", "Name an analysis, or give a day in `before`.")


def remove_analyses(work: Work[RemoveAnalysesRequest]) -> None:
    work.checkpoint()
    with work.transaction() as tx:
        # No hold can be accepted on an analysis that is about to go.
        lock_acceptance(tx, work.tenant)
        with tx.transaction(force_rollback=work.request.dry_run):
            _remove(tx, work)
        work.complete(tx)


def _remove(tx: Transaction, work: Work[RemoveAnalysesRequest]) -> None:
    found = _take(tx, work)
    for analysis_id in sorted(set(work.request.analysis_ids).difference(found)):
        message = f'No analysis "{analysis_id}" has recorded verdicts.'
        work.findings.add(Finding("NO_SUCH_ANALYSIS", message, value=analysis_id))
    for operation_id in PendingChanges(tx, work.tenant).selecting_by(found):
        message = (
            f"The operation {operation_id} selects by one of these analyses and has not ended. "
            "Let it end or cancel it, then ask again."
        )
        work.findings.add(Finding("ANALYSIS_IN_USE", message, value=operation_id))
    work.refuse_on_error()
    these = [work.tenant, list(found.values())]
    tx.execute("DELETE FROM verdicts WHERE tenant = %s AND analysis = ANY(%s)", these)
    gone = tx.execute("DELETE FROM unit_verdicts WHERE tenant = %s AND analysis = ANY(%s)", these)
    work.counts.update(analyses=len(found), verdicts=gone.rowcount)


def _take(tx: Transaction, work: Work[RemoveAnalysesRequest]) -> dict[str, int]:
    """Their numbers, by id. An id tells when its operation was asked for."""
    day, limit = day_of(work.request.before, "before"), ""
    if day:
        limit = earliest_operation_id("elimination", datetime.combine(day, time.min, UTC))
    rows = tx.execute(
        """DELETE FROM analyses WHERE tenant = %s AND (id = ANY(%s) OR id COLLATE "C" < %s)
           RETURNING id, number""",
        [work.tenant, list(work.request.analysis_ids), limit],
    )
    return dict(rows.fetchall())
