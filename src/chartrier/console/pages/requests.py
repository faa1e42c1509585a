"""Destruction requests: making one, recording its decisions, and printing its documents."""

from itertools import chain

from flask import Blueprint, Response, request, url_for
from flask.typing import ResponseReturnValue

from chartrier.console.criteria import Criteria, enum_value
from chartrier.console.failures import Refusal
from chartrier.console.forms import field, form_page
from chartrier.console.pages.downloads import download
from chartrier.console.protection import PRINT_POLICY
from chartrier.console.units import Chosen
from chartrier.console.visit import client
from chartrier.console.wording import language
from chartrier.v1 import approval_pb2 as pb
from chartrier.v1.operation_pb2 import Operation

pages = Blueprint("requests", __name__)

_PAGE_SIZE = 50
_PRINTED = (pb.DOCUMENT_KIND_LIST, pb.DOCUMENT_KIND_CERTIFICATE)


@pages.route("/requests/new", methods=["GET", "POST"])
def draft() -> ResponseReturnValue:
    chosen = Chosen.by(Criteria.asked())

    def start() -> Operation:
        asked = pb.RequestDestructionRequest(
            selection=chosen.selection,
            archival_agency=field("archival_agency"),
            control_authority=field("control_authority"),
            reason=field("reason"),
            request_id=field("request_id"),
        )
        return client().approval.RequestDestruction(asked).operation

    return form_page(
        "draft.html", start, lambda made: url_for(".show", request_id=made.id), chosen=chosen
    )


@pages.route("/requests/<request_id>", methods=["GET", "POST"])
def show(request_id: str) -> ResponseReturnValue:
    approval = client().approval
    found = approval.GetDestructionRequest(pb.GetDestructionRequestRequest(id=request_id))
    listing = pb.ListRequestedUnitsRequest(
        destruction_request_id=request_id,
        page_size=_PAGE_SIZE,
        page_token=request.args.get("page", ""),
    )

    def start() -> Operation:
        if field("decision") == "withdraw":
            withdrawal = pb.WithdrawRequestRequest(
                destruction_request_id=request_id, request_id=field("request_id")
            )
            return approval.WithdrawRequest(withdrawal).operation
        party, _, agency = field("party").partition(":")
        if field("decision") not in ("approve", "refuse"):
            raise Refusal(400, "failure.bad_value", field("decision"))
        decision = pb.RecordDecisionRequest(
            destruction_request_id=request_id,
            party=enum_value(pb.Party, party),
            originating_agency=agency,
            approved=field("decision") == "approve",
            reference=field("reference"),
            digest=field("digest"),
            refused_unit_ids=request.form.getlist("except")
            if field("decision") == "approve"
            else (),
            request_id=field("request_id"),
        )
        return approval.RecordDecision(decision).operation

    return form_page(
        "request.html",
        start,
        lambda _: url_for(".show", request_id=request_id),
        asked=found.destruction_request,
        decisions={each.originating_agency: each for each in found.destruction_request.decisions},
        listed=approval.ListRequestedUnits(listing),
    )


@pages.get("/requests/<request_id>/<kind>")
def document(request_id: str, kind: str) -> Response:
    asked = pb.ExportDocumentRequest(
        destruction_request_id=request_id,
        kind=enum_value(pb.DocumentKind, kind.upper()),
        originating_agency=request.args.get("agency", ""),
        language=language(),
    )
    parts = client().approval.ExportDocument(asked)
    first = next(parts)
    chunks = (part.chunk for part in chain([first], parts))
    if asked.kind in _PRINTED:
        headers = {"Content-Security-Policy": PRINT_POLICY}
        return Response(chunks, mimetype="text/html", headers=headers)
    return download(first.filename, chunks)
