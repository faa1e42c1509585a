"""The verdicts of an analysis, kept for search. They are never trusted by an elimination."""

import struct
from collections.abc import Collection, Iterable, Iterator
from itertools import chain

from chartrier.errors import invalid
from chartrier.internal.v1.disposal_pb2 import JudgedUnits, RecordVerdictsRequest
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Transaction, copy_rows, one, tell_planner
from chartrier.runtime.database.queries import Select, Value, found_by, ids, in_tenant, look_up
from chartrier.v1.retention_pb2 import ReasonType, Verdict, VerdictStatus

from ..tables import unit_verdicts, verdicts
from .view import View

_COPY_HEADER = b"PGCOPY\n\xff\r\n\0" + bytes(8)
_COPY_TRAILER = b"\xff\xff"


def record_verdicts(tx: Transaction, call: Call, requests: Iterator[RecordVerdictsRequest]) -> None:
    tenant, first = call.tenant, next(requests, RecordVerdictsRequest())
    # The update locks the row, so two attempts at one analysis take turns.
    (analysis,) = one(
        tx.execute(
            """INSERT INTO analyses (tenant, id, contract_id) VALUES (%s, %s, %s)
               ON CONFLICT (tenant, id) DO UPDATE SET id = excluded.id RETURNING number""",
            [tenant, first.analysis_id, call.contract_id],
        )
    )
    for table in ("unit_verdicts", "verdicts"):
        tx.execute(f"DELETE FROM {table} WHERE tenant = %s AND analysis = %s", [tenant, analysis])
    numbers: dict[bytes, int] = {}
    for request in chain([first], requests):
        _record_units(tx, tenant, analysis, request.judged, numbers)
        if request.last:
            columns = "tenant, analysis, number, status, destroyable, non_destroyable, reasons"
            rows = ((tenant, analysis, n, *_columns(raw), raw) for raw, n in numbers.items())
            copy_rows(tx, f"verdicts ({columns}, message)", rows)
            return
    raise invalid("last", "The verdicts ended before their last message.")


def _record_units(
    tx: Transaction,
    tenant: int,
    analysis: int,
    judged: Iterable[JudgedUnits],
    numbers: dict[bytes, int],
) -> None:
    """Binary COPY takes the packed ids as they are."""
    before_id = struct.pack("!hiiiqi", 4, 4, tenant, 8, analysis, 16)
    rows = []
    for group in judged:
        raw = group.verdict.SerializeToString(deterministic=True)
        after_id = struct.pack("!ii", 4, numbers.setdefault(raw, len(numbers)))
        packed = group.packed_unit_ids
        rows += [before_id + packed[at : at + 16] + after_id for at in range(0, len(packed), 16)]
    rows.sort()
    statement = "COPY unit_verdicts (tenant, analysis, unit_id, verdict) FROM STDIN (FORMAT BINARY)"
    with tx.cursor().copy(statement) as copy:
        copy.write(b"".join([_COPY_HEADER, *rows, _COPY_TRAILER]))
    tell_planner(tx, "unit_verdicts", len(rows))


def _columns(raw: bytes) -> tuple[str, list[str], list[str], list[str]]:
    verdict = Verdict.FromString(raw)
    return (
        VerdictStatus.Name(verdict.status).removeprefix("VERDICT_STATUS_"),
        list(verdict.destroyable_agencies),
        list(verdict.non_destroyable_agencies),
        sorted({ReasonType.Name(r.type).removeprefix("REASON_TYPE_") for r in verdict.reasons}),
    )


def recorded_verdicts(analysis: Value | int, unit_ids: Collection[str], *columns: Value) -> Select:
    """Each of these units that has one, with these columns of `verdicts`, or else its message."""
    judging = unit_verdicts.c
    its_row = (verdicts.c.analysis == judging.analysis, verdicts.c.number == judging.verdict)
    values = (look_up(verdicts, column, *its_row) for column in columns or [verdicts.c.message])
    return in_tenant(unit_verdicts, judging.unit_id, *(each.label(None) for each in values)).where(
        judging.analysis == analysis, found_by(judging.unit_id, ids(unit_ids))
    )


def verdicts_shown(view: View, stored: Iterable[bytes]) -> dict[bytes, Verdict]:
    """Without the ids of parents that the caller may not see."""
    shown_verdicts = {raw: Verdict.FromString(raw) for raw in set(stored)}
    reasons = [
        r for verdict in shown_verdicts.values() for r in verdict.reasons if r.parent_unit_id
    ]
    shown = view.visible(reason.parent_unit_id for reason in reasons)
    for reason in reasons:
        if reason.parent_unit_id not in shown:
            reason.parent_unit_id = ""
    return shown_verdicts
