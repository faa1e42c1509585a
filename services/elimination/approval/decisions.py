"""The decisions of the originating agencies and of the control authority on a request."""

from chartrier.errors import forbidden, invalid
from chartrier.ids import as_uuid
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import ANY_ID, Transaction, copy_rows, uuid_array
from chartrier.runtime.messages.findings import Finding, Severity
from chartrier.runtime.operations.work import Refused, Work
from chartrier.runtime.service import Runtime
from chartrier.v1.approval_pb2 import (
    PARTY_CONTROL_AUTHORITY,
    PARTY_ORIGINATING_AGENCY,
    Decision,
    RecordDecisionRequest,
)
from chartrier.v1.operation_pb2 import REPORT_STATUS_REFUSED, ReportEntry

from ..settings import EliminationSettings
from ..verdicts.selections import refusing_bad_selection
from . import seals
from .lists import lock_lists
from .refusals import recall_purges
from .requests import (
    CONTROL_AUTHORITY,
    DestructionRequest,
    copy_state,
    decisions_on,
    find_request,
    is_same_caller,
    shares_of,
)
from .sight import Sight


def check_decision(decision: RecordDecisionRequest) -> None:
    if decision.party not in (PARTY_ORIGINATING_AGENCY, PARTY_CONTROL_AUTHORITY):
        raise invalid(
            "party", "Say whether an originating agency or the control authority decides."
        )
    if decision.party == PARTY_CONTROL_AUTHORITY and decision.originating_agency:
        raise invalid("originating_agency", "The control authority decides on the whole list.")
    if not decision.HasField("approved"):
        raise invalid("approved", "Set it to true to approve, or to false to refuse.")
    if decision.refused_unit_ids and not decision.approved:
        raise invalid("refused_unit_ids", "They go with an approval. A refusal is of every line.")
    for text in decision.refused_unit_ids:
        if as_uuid(text) is None:
            raise invalid("refused_unit_ids", f'"{text}" is not the id of a unit.')


def require_granted(
    tx: Transaction, call: Call, request: DestructionRequest, decision: RecordDecisionRequest
) -> None:
    """Parties only ever stop being awaited, so what passes here still does when the job runs."""
    if (granted := call.approves_for) is None:
        return
    if decision.party == PARTY_CONTROL_AUTHORITY:
        if not granted.control_authority:
            raise forbidden(f"{call.caller} may not decide for the control authority.")
    elif not granted.every_agency:
        decided = {earlier.originating_agency for earlier in decisions_on(tx, request)}
        awaited = _parties(tx, request) - {CONTROL_AUTHORITY, *decided}
        named = {decision.originating_agency} if decision.originating_agency else awaited
        if others := named.difference(granted.agencies):
            advice = "" if decision.originating_agency else " Name the agency that decides."
            raise forbidden(f'{call.caller} may not decide for "{min(others)}".{advice}')


def record_decision(
    runtime: Runtime[EliminationSettings], work: Work[RecordDecisionRequest]
) -> None:
    work.checkpoint()
    decision, caller = work.request, work.call.caller
    with refusing_bad_selection("CHECK_DECISION"), runtime.database.snapshot() as tx:
        sight = Sight(runtime.peers, work.call)
        sight.find(tx, decision.destruction_request_id)
        is_separate = decision.approved and sight.terms.settings.separate_approvers
    if decision.refused_unit_ids or not decision.approved:
        recall_purges(runtime.database, runtime.peers, work.tenant)
    with work.transaction() as tx:
        lock_lists(tx, work.tenant)
        request = find_request(tx, work.call, decision.destruction_request_id)
        _require_open(request, decision, caller)
        parties, earlier = _parties(tx, request), decisions_on(tx, request)
        awaited = parties - {each.originating_agency for each in earlier}
        deciding = _deciding(decision, parties, awaited)
        _mind_separation(work, earlier, is_required=is_separate)
        refused = _refused_lines(tx, request, decision, deciding)

        said = (decision.approved, caller, decision.reference.strip(), work.id)
        copy_rows(
            tx,
            "decisions (tenant, request_id, agency, approved, caller, reference, operation_id)",
            ((work.tenant, request.id, party, *said) for party in sorted(deciding)),
        )
        copy_rows(tx, "refused_lines", ((work.tenant, request.id, u, work.id) for u in refused))
        if not decision.approved or deciding == awaited:
            copy_state(tx, request, "APPROVED" if decision.approved else "REFUSED")
        work.counts["decisions"] = len(deciding)
        work.counts["awaited"] = len(awaited - deciding) if decision.approved else 0
        work.counts.update(["refused"] * len(refused))
        work.subjects[seals.SUBJECT] = seals.decision_seal(tx, work.tenant, request.id, work.id)
        work.complete(tx, (ReportEntry(status=REPORT_STATUS_REFUSED, unit_id=u) for u in refused))


def _require_open(
    request: DestructionRequest, decision: RecordDecisionRequest, caller: str
) -> None:
    if is_same_caller(caller, request.requester):
        raise _refused(f"{caller} made this request, so somebody else must decide on it.")
    if request.state != "PENDING":
        raise _refused(f"The request is already {request.state.lower()}.")
    if decision.digest.strip().lower() not in ("", request.digest):
        raise _refused("This is not the list that was signed: its digest differs.", "digest")


def _parties(tx: Transaction, request: DestructionRequest) -> set[str]:
    return {CONTROL_AUTHORITY, *(share.originating_agency for share in shares_of(tx, request))}


def _mind_separation(
    work: Work[RecordDecisionRequest], earlier: list[Decision], *, is_required: bool
) -> None:
    """One clerk may well type in two paper visas, unless the tenant says not."""
    caller = work.call.caller
    if any(d.party != work.request.party and is_same_caller(d.caller, caller) for d in earlier):
        both = "both for an originating agency and for the control authority"
        if is_required:
            message = f"The tenant lets nobody approve {both}. Somebody else than {caller} must."
            raise Refused(Finding("SAME_APPROVER", message))
        message = f"{caller} has recorded decisions {both}."
        work.findings.add(Finding("SAME_APPROVER", message, Severity.WARNING))


def _refused_lines(
    tx: Transaction, request: DestructionRequest, decision: RecordDecisionRequest, who: set[str]
) -> list[str]:
    named = sorted(set(filter(None, map(as_uuid, decision.refused_unit_ids))))
    rows = tx.execute(
        f"""SELECT unit_id, agency FROM listed_units
            WHERE tenant = %s AND request_id = %s AND unit_id = {ANY_ID}""",
        [request.tenant, request.id, uuid_array(named)],
    )
    owners: dict[str, str] = dict(rows.fetchall())
    for unit_id in named:
        if unit_id not in owners:
            raise _refused(f"Unit {unit_id} is not on the list.", "refused_unit_ids")
        if who.isdisjoint({CONTROL_AUTHORITY, owners[unit_id]}):
            raise _refused(f"Unit {unit_id} is not this agency's to leave out.", "refused_unit_ids")
    return named


def _deciding(decision: RecordDecisionRequest, parties: set[str], awaited: set[str]) -> set[str]:
    if decision.party == PARTY_CONTROL_AUTHORITY:
        named, who = {CONTROL_AUTHORITY}, "The control authority"
    elif agency := decision.originating_agency:
        if agency not in parties:
            raise _refused(f'The list has no unit of "{agency}".', "originating_agency")
        named, who = {agency}, agency
    else:
        named, who = parties - {CONTROL_AUTHORITY}, "Every originating agency on the list"
    if not named & awaited:
        raise _refused(f"{who} has already decided.", "party")
    return named & awaited


def _refused(message: str, field: str = "") -> Refused:
    return Refused(Finding("CHECK_DECISION", message, field=field))
