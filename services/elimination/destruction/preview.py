"""What an elimination would do if it ran now, and holding it to what was agreed to."""

from datetime import date

from chartrier.retention.management import UnitKind
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.messages.fields import limit_of, threshold_findings
from chartrier.runtime.messages.findings import Finding, Severity
from chartrier.runtime.operations.work import Refused
from chartrier.runtime.service import Runtime
from chartrier.v1.elimination_pb2 import EliminateRequest, PreviewEliminationResponse

from ..approval.refusals import Refusals
from ..settings import EliminationSettings
from ..verdicts.prospect import Prospect
from ..verdicts.selections import check_selection
from .mandate import Mandate, refuse_future_day


def preview(
    runtime: Runtime[EliminationSettings], call: Call, request: EliminateRequest, day: date
) -> PreviewEliminationResponse:
    mandate, prospect = Mandate(runtime.database, call, request), Prospect(runtime.peers, call)
    platform_limit = runtime.settings.elimination_threshold
    check_selection(runtime.peers, call, mandate.selection(), for_deletion=True)
    try:
        refuse_future_day(day)
        mandate.require_approved()
        selected = mandate.foresee(prospect, day, limit_of(request.threshold, platform_limit))
        findings = threshold_findings(selected, request.threshold, platform_limit)
        if any(finding.severity is Severity.ERROR for finding in findings):
            raise Refused(*findings)
        refuse_more_than_confirmed(request, prospect)
    except Refused as refusal:
        errors = [finding.to_proto() for finding in refusal.findings]
        return PreviewEliminationResponse(date=str(day), findings=errors)
    with runtime.database.snapshot() as tx:
        undecided = Refusals(tx, call.tenant).awaiting_decision(tx, prospect.going)
    return PreviewEliminationResponse(
        date=str(day),
        selected=selected,
        to_delete=prospect.count_going(),
        kept=prospect.count_kept(),
        findings=[finding.to_proto() for finding in findings],
        holding_units=prospect.count_going(lambda unit: unit.kind is UnitKind.HOLDING_UNIT),
        filing_units=prospect.count_going(lambda unit: unit.kind is UnitKind.FILING_UNIT),
        needing_authorization=prospect.count_going(lambda unit: unit.needs_authorization),
        on_pending_request=len(undecided),
    )


def refuse_more_than_confirmed(request: EliminateRequest, prospect: Prospect) -> None:
    going = prospect.count_going()
    if request.HasField("confirmed_units") and going > request.confirmed_units:
        message = (
            f"More units would go than were confirmed: {going:,} instead of "
            f"{request.confirmed_units:,}. Nothing was destroyed. See what has changed."
        )
        raise Refused(Finding("CHECK_CONFIRMATION", message, field="confirmed_units"))
