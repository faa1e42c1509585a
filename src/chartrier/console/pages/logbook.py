"""The logbook and the lock, and each operation with its progress, findings and report."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import grpc
from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from chartrier.client import CallError
from chartrier.client.connection import SERVICES
from chartrier.console.criteria import enum_value
from chartrier.console.forms import field, settled, whole_number
from chartrier.console.pages.downloads import download
from chartrier.console.units import titles_of
from chartrier.console.visit import client
from chartrier.console.wording import bare, t
from chartrier.tabular.writer import csv_lines
from chartrier.v1 import operation_pb2 as pb
from chartrier.v1.approval_pb2 import ListRequestedUnitsRequest
from chartrier.v1.elimination_pb2 import GetLockRequest

pages = Blueprint("logbook", __name__)

_PAGE_SIZE = 30
_REPORT_LINES = 50
_REPORTING = (
    pb.OPERATION_KIND_ELIMINATION,
    pb.OPERATION_KIND_EDIT,
    pb.OPERATION_KIND_PLACE_HOLD,
    pb.OPERATION_KIND_LIFT_HOLD,
    pb.OPERATION_KIND_MOVE,
)


@pages.get("/logbook")
def logbook() -> str:
    """The latest of every service together, or one service's page by page."""
    service, wanted = request.args.get("service", ""), request.args.get("show", "")
    listing = pb.ListOperationsRequest(page_size=_PAGE_SIZE)
    if wanted in ("RUNNING", "PAUSED"):
        listing.state = enum_value(pb.OperationState, wanted)
    elif wanted:
        listing.outcome = enum_value(pb.Outcome, wanted)
    if service:
        listing.page_token = request.args.get("page", "")
    answers, silent = [], []
    for name in [service] if service else SERVICES:
        try:
            answers.append(client().operations(name).ListOperations(listing))
        except CallError as error:
            if error.code is not grpc.StatusCode.UNAVAILABLE:
                raise
            silent.append(name)
    operations = [operation for answer in answers for operation in answer.operations]
    operations.sort(key=lambda operation: operation.create_time.ToNanoseconds(), reverse=True)
    lock = None
    with suppress(CallError):
        lock = client().elimination.GetLock(GetLockRequest())
    return render_template(
        "logbook.html",
        services=SERVICES,
        service=service,
        silent=silent,
        latest=operations[:_PAGE_SIZE],
        has_older=len(operations) > _PAGE_SIZE or any(each.next_page_token for each in answers),
        listed=answers[0] if service and answers else None,
        lock=lock,
    )


@pages.post("/logbook/verify")
def verify() -> str:
    asked = pb.VerifyLogbookRequest()
    chains = {name: client().operations(name).VerifyLogbook(asked) for name in SERVICES}
    return render_template("verified.html", chains=chains)


@pages.get("/operations/<operation_id>")
def operation(operation_id: str) -> str:
    logbook = client().operations(operation_id)
    found = logbook.GetOperation(pb.GetOperationRequest(id=operation_id)).operation
    skipped, status = whole_number("skip"), request.args.get("status", "")
    entries: list[pb.ReportEntry] = []
    if found.state == pb.OPERATION_STATE_COMPLETED and found.kind in _REPORTING:
        report = (e for e in client().report(found.id) if status in ("", bare(e, "status")))
        entries = list(islice(report, skipped, skipped + _REPORT_LINES + 1))
    surviving = (e.unit_id for e in entries if e.unit_id and e.status != pb.REPORT_STATUS_DELETED)
    return render_template(
        "operation.html",
        operation=found,
        entries=entries[:_REPORT_LINES],
        next_skip=skipped + _REPORT_LINES if len(entries) > _REPORT_LINES else 0,
        titles=titles_of(surviving),
        listed_titles=_titles_on_the_list(found) if entries else {},
    )


def _titles_on_the_list(elimination: pb.Operation) -> dict[str, str]:
    """Only an approved list still knows what a destroyed unit was. Its start is read."""
    if request_id := elimination.subjects.get("destruction_request_id"):
        listing = ListRequestedUnitsRequest(destruction_request_id=request_id, page_size=1000)
        with suppress(CallError):
            listed = client().approval.ListRequestedUnits(listing)
            return {unit.unit_id: unit.title for unit in listed.units}
    return {}


@pages.post("/operations/<operation_id>")
def control(operation_id: str) -> ResponseReturnValue:
    logbook = client().operations(operation_id)
    stopping = None
    match field("order"):
        case "pause":
            stopping = logbook.PauseOperation(pb.PauseOperationRequest(id=operation_id)).operation
        case "resume":
            logbook.ResumeOperation(pb.ResumeOperationRequest(id=operation_id))
        case "cancel":
            stopping = logbook.CancelOperation(pb.CancelOperationRequest(id=operation_id)).operation
        case _:
            abort(400)
    # A step may be long, and the page would look as if the order had been lost.
    is_slow = stopping and settled(stopping).state == pb.OPERATION_STATE_RUNNING
    address = url_for(".operation", operation_id=operation_id, stopping="yes" if is_slow else None)
    return redirect(address, 303)


@pages.get("/operations/<operation_id>/report.csv")
def report(operation_id: str) -> Response:
    entries = client().report(operation_id)
    # Asked for now, while a refusal can still be a page.
    first = list(islice(entries, 1))
    heading = [t("report.unit"), t("report.object_group"), t("report.status"), t("report.reasons")]

    def rows() -> Iterator[list[str]]:
        for part in (first, entries):
            for entry in part:
                reasons = " ".join(bare(reason, "type") for reason in entry.verdict.reasons)
                yield [entry.unit_id, entry.object_group_id, bare(entry, "status"), reasons]

    return download(f"{operation_id}-report.csv", csv_lines(heading, rows()))
