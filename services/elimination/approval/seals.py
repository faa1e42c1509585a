"""Ties the tables of requests, lists and decisions to the logbook's chain.

An operation that writes to them seals a digest of what it wrote, whose text is part of the stored
format. Those of format 1 sealed less: their caller, their counts and the list's digest.
"""

import hashlib
from collections.abc import Iterator
from datetime import UTC

import orjson

from chartrier.runtime.database.connections import Transaction, one
from chartrier.runtime.logbook import entries
from chartrier.runtime.messages.findings import Finding
from chartrier.v1.operation_pb2 import REPORT_STATUS_DELETED, StreamReportResponse

from . import lists
from .standings import REQUEST, Act, Standing, standings_of

SUBJECT = "record_digest"
_OF_REQUEST = "WHERE tenant = %s AND request_id = %s"


def request_seal(tx: Transaction, tenant: int, request_id: str) -> str:
    *heading, created = one(
        tx.execute(
            """SELECT analysis_id, day, requester, contract_id, archival_agency, control_authority,
                      reason, digest, units, objects, bytes, other_agencies,
                      encode(contract_terms, 'hex'), create_time
               FROM destruction_requests WHERE tenant = %s AND id = %s""",
            [tenant, request_id],
        )
    )
    query = f"SELECT agency, name, units, objects, bytes FROM listed_agencies {_OF_REQUEST}"
    return _digest(
        heading, created.astimezone(UTC), sorted(tx.execute(query, [tenant, request_id]))
    )


def decision_seal(tx: Transaction, tenant: int, request_id: str, operation_id: str) -> str:
    made, values = f"{_OF_REQUEST} AND operation_id = %s", [tenant, request_id, operation_id]
    query = f"SELECT agency, approved, caller, reference, create_time FROM decisions {made}"
    said = [(*row, time.astimezone(UTC)) for *row, time in tx.execute(query, values)]
    lines = tx.execute(f"SELECT unit_id FROM refused_lines {made}", values)
    return _digest(sorted(said), sorted(lines))


def check_requests(tx: Transaction, tenant: int) -> Iterator[Finding]:
    standings = standings_of(tx, tenant)
    stored = tx.execute(
        "SELECT id FROM destruction_requests WHERE tenant = %s AND state <> 'DRAFT'", [tenant]
    )
    for request_id in sorted({key for (key,) in stored} | standings.keys()):
        faults = [*faults_of(tx, tenant, request_id, standings.get(request_id, Standing()))]
        for fault in faults or _certificate_faults(tx, tenant, request_id):
            message = f"Destruction request {request_id} {fault}."
            yield Finding("REQUEST_ALTERED", message, value=request_id)


def faults_of(tx: Transaction, tenant: int, request_id: str, standing: Standing) -> Iterator[str]:
    """How the request's records differ from what was sealed. Each completes "The request …"."""
    row = tx.execute(
        """SELECT state, digest, requester, contract_id, units, objects, bytes
           FROM destruction_requests WHERE tenant = %s AND id = %s""",
        [tenant, request_id],
    ).fetchone()
    if row is None or not standing.acts or standing.acts[0].kind != REQUEST:
        yield "has been removed" if row is None else "is not in the logbook"
        return
    made, (state, digest, *heading) = standing.acts[0], row
    if state != standing.state:
        yield f"is marked {state.lower()}, but its decisions make it {standing.state.lower()}"
    digests = {act.subjects.get("digest", digest) for act in standing.acts}
    if digests | {digest} != {lists.digest_of(tx, tenant, request_id)}:
        yield "has a list that no longer matches its sealed digest"
    counts = (made.counts.get(name, 0) for name in lists.Volume._fields)
    is_as_made = heading == [made.caller, made.contract_id, *counts]
    if not (is_as_made and _bears(made, request_seal(tx, tenant, request_id))):
        yield "no longer has the heading or the agencies that it was made with"
    if not _has_its_decisions(tx, tenant, request_id, standing):
        yield "no longer has the decisions that were sealed"


def _has_its_decisions(tx: Transaction, tenant: int, request_id: str, standing: Standing) -> bool:
    stored = tx.execute(
        f"""SELECT operation_id, caller, NOT approved, agency = '', count(*) FROM decisions
            {_OF_REQUEST} GROUP BY 1, 2, 3, 4""",
        [tenant, request_id],
    )
    sealed = {
        (act.id, act.caller, act.refuses, act.subjects["party"] == "CONTROL_AUTHORITY", count)
        for act in standing.decisions
        for count in [act.counts.get("decisions")]
    }
    return set(stored) == sealed and all(
        _bears(act, decision_seal(tx, tenant, request_id, act.id)) for act in standing.decisions
    )


def _certificate_faults(tx: Transaction, tenant: int, request_id: str) -> Iterator[str]:
    """The lines of an elimination that has not ended are not sealed yet."""
    eliminations = tx.execute(
        """SELECT id, state FROM operations WHERE tenant = %s AND kind = 'ELIMINATION'
           AND subjects ->> 'destruction_request_id' = %s""",
        [tenant, request_id],
    ).fetchall()
    reported = {
        (entry.unit_id, operation_id)
        for operation_id, _ in eliminations
        for page in entries.whole_report(tx, tenant, operation_id)
        for entry in StreamReportResponse.FromString(page).entries
        if entry.unit_id and entry.status == REPORT_STATUS_DELETED
    }
    certified = tx.execute(
        f"""SELECT unit_id, elimination_id FROM listed_units {_OF_REQUEST}
            AND elimination_id <> ALL(%s) AND elimination_id IS NOT NULL""",
        [tenant, request_id, [key for key, state in eliminations if state != "COMPLETED"]],
    )
    if set(certified) != reported:
        yield "certifies other units than the reports of its eliminations"


def _bears(act: Act, seal: str) -> bool:
    return act.subjects.get(SUBJECT, seal) == seal


def _digest(*parts: object) -> str:
    return hashlib.sha256(orjson.dumps(parts)).hexdigest()
