"""The procedure from a selection to its destruction. Approval is in `requests`."""

from flask import Blueprint, redirect, render_template, request
from flask.typing import ResponseReturnValue

from chartrier.console.criteria import Criteria
from chartrier.console.failures import Refusal
from chartrier.console.forms import field, form_page, page_of, whole_number
from chartrier.console.units import Chosen
from chartrier.console.visit import client
from chartrier.v1 import elimination_pb2 as pb
from chartrier.v1 import operation_pb2
from chartrier.v1.approval_pb2 import ListDestructionRequestsRequest
from chartrier.v1.operation_pb2 import Operation

pages = Blueprint("elimination", __name__)

_RECENT = 8


@pages.get("/elimination")
def overview() -> str:
    listing = ListDestructionRequestsRequest(page_size=20, page_token=request.args.get("page", ""))
    return render_template(
        "elimination.html",
        analyses=_recent(operation_pb2.OPERATION_KIND_ANALYSIS),
        eliminations=_recent(operation_pb2.OPERATION_KIND_ELIMINATION),
        requests=client().approval.ListDestructionRequests(listing),
    )


@pages.route("/elimination/analyse", methods=["GET", "POST"])
def analyse() -> ResponseReturnValue:
    chosen = Chosen.by(Criteria.asked())

    def start() -> Operation:
        asked = pb.AnalyseRequest(
            selection=chosen.selection,
            date=field("date"),
            threshold=whole_number("threshold"),
            request_id=field("request_id"),
        )
        return client().elimination.Analyse(asked).operation

    def review(analysis: Operation) -> str:
        return Criteria.of(analysis=analysis.id).url("search.search")

    return form_page("analyse.html", start, review, chosen=chosen)


@pages.route("/elimination/confirm", methods=["GET", "POST"])
def confirm() -> ResponseReturnValue:
    """The count is taken again when the form comes back, and must still be the one typed."""
    if started := _started_by_this_form():
        return redirect(page_of(started), 303)
    approved = request.args.get("request", "")
    chosen = None if approved else Chosen.by(Criteria.asked())
    asked = pb.EliminateRequest(
        selection=chosen.selection if chosen else None,
        destruction_request_id=approved,
        threshold=whole_number("threshold"),
    )
    preview = client().elimination.PreviewElimination(
        pb.PreviewEliminationRequest(elimination=asked)
    )

    def start() -> Operation:
        if not preview.to_delete or whole_number("count") != preview.to_delete:
            if started := _started_by_this_form():
                return started
            raise Refusal(409, "failure.wrong_count")
        # What was agreed to must not grow: neither the day, the selection nor the count.
        asked.date, asked.threshold = preview.date, preview.selected
        asked.confirmed_units = preview.to_delete
        asked.request_id = field("request_id")
        return client().elimination.Eliminate(asked).operation

    return form_page(
        "confirm.html",
        start,
        chosen=chosen,
        approved=approved,
        preview=preview,
        lock=client().elimination.GetLock(pb.GetLockRequest()),
    )


def _started_by_this_form() -> Operation | None:
    """A second click finds the count changed by the first, and must not hear that nothing went."""
    if not (request_id := field("request_id")):
        return None
    latest = _recent(operation_pb2.OPERATION_KIND_ELIMINATION, 200)
    return next((each for each in latest if each.request_id == request_id), None)


def _recent(kind: operation_pb2.OperationKind.ValueType, size: int = _RECENT) -> list[Operation]:
    listing = operation_pb2.ListOperationsRequest(kinds=[kind], page_size=size)
    return list(client().operations("elimination").ListOperations(listing).operations)
