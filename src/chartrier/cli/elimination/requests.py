"""`chartrier requests`: from an analysis to an approved list, and to the certificate."""

from enum import StrEnum
from typing import Annotated

import typer

from chartrier.cli.display.files import save
from chartrier.cli.display.terminal import CommandError
from chartrier.cli.display.words import bare, moment, units_in_words
from chartrier.cli.options.common import (
    BuiltBy,
    Language,
    Output,
    Repeated,
    RequestId,
    command,
    option,
)
from chartrier.cli.options.connection import Connected
from chartrier.cli.options.selection import Narrowed
from chartrier.client import pages
from chartrier.v1 import approval_pb2 as pb

app = typer.Typer()
Request = Annotated[str, typer.Argument(metavar="REQUEST", help="The destruction request's id.")]


class Party(StrEnum):
    ORIGINATING_AGENCY = "agency"
    CONTROL_AUTHORITY = "authority"


class Document(StrEnum):
    LIST = "list"
    CSV = "csv"
    AGENCY_REQUEST = "agency-request"
    AUTHORITY_REQUEST = "authority-request"
    CERTIFICATE = "certificate"
    NOTIFICATION = "notification"


@app.command()
@command
def create(
    terminal: Connected,
    selection: Narrowed,
    archival_agency: Annotated[str, typer.Option(help="Who asks, for the documents.")] = "",
    control_authority: Annotated[str, typer.Option(help="Who oversees it.")] = "",
    reason: Annotated[str, typer.Option(help="Why; kept with the request.")] = "",
    request_id: RequestId = "",
) -> None:
    """Freeze the list of what an --analysis says may go. The request takes the operation's id."""
    if not selection.analysis_id:
        raise CommandError("A request starts from an analysis. Name one with --analysis.")
    request = pb.RequestDestructionRequest(
        selection=selection,
        archival_agency=archival_agency,
        control_authority=control_authority,
        reason=reason,
        request_id=request_id,
    )
    terminal.finish(terminal.client.approval.RequestDestruction(request).operation)


@app.command("list")
@command
def list_requests(terminal: Connected) -> None:
    """List the destruction requests, newest first."""
    method = terminal.client.approval.ListDestructionRequests
    listed = pages(method, pb.ListDestructionRequestsRequest())
    terminal.show(
        (request for page in listed for request in page.destruction_requests),
        {
            "Id": lambda r: r.id,
            "Made (UTC)": lambda r: moment(r.create_time),
            "Requester": lambda r: r.requester,
            "State": lambda r: bare(pb.ApprovalState, r.state),
            "Units": lambda r: r.units,
            "Destroyed": lambda r: sum(destruction.units for destruction in r.destructions),
        },
    )


@app.command()
@command
def get(terminal: Connected, named: Request) -> None:
    """Show a request: each party's share and decision, and what has been destroyed under it."""
    asked = pb.GetDestructionRequestRequest(id=named)
    request = terminal.client.approval.GetDestructionRequest(asked).destruction_request
    if terminal.as_json:
        terminal.emit(request)
        return
    terminal.say(f"{bare(pb.ApprovalState, request.state)}  {request.id}", "bold")
    terminal.say(f"Requested by {request.requester}, as of {request.date}. List {request.digest}")
    said = {each.originating_agency: _said(each) for each in request.decisions}
    shares = [
        (agency, share.units, share.objects, share.bytes, said.get(agency, "awaited"))
        for share in request.agencies
        if (agency := share.originating_agency)
    ]
    whole = (request.units, request.objects, request.bytes, said.get("", "awaited"))
    headings = ("Party", "Units", "Objects", "Bytes", "Decision")
    terminal.table(headings, [*shares, ("control authority", *whole)])
    for other in request.other_agencies:
        units = units_in_words(other.units)
        terminal.say(
            f"{other.originating_agency} has a say in {units} of others, and does not sign."
        )
    for destruction in request.destructions:
        terminal.say(f"Destroyed by {destruction.operation_id}: {destruction.units:,}")


def _said(decision: pb.Decision) -> str:
    but = f" all but {decision.refused_units:,}" if decision.refused_units else ""
    return f"{'approved' if decision.approved else 'refused'}{but} ({decision.caller})"


@app.command()
@command
def units(terminal: Connected, request: Request) -> None:
    """List the units of a request, as they were when it was made."""
    asked = pb.ListRequestedUnitsRequest(destruction_request_id=request, page_size=1000)
    listed = pages(terminal.client.approval.ListRequestedUnits, asked)
    terminal.show(
        (unit for page in listed for unit in page.units),
        {
            "Id": lambda unit: unit.unit_id,
            "Agency": lambda unit: unit.originating_agency,
            "Title": lambda unit: unit.title,
            "Rules": lambda unit: ", ".join(unit.rule_ids),
            "Due": lambda unit: unit.due_date,
            "Bytes": lambda unit: unit.bytes,
            "Refused": lambda unit: "yes" if unit.refused else "",
            "Gone": lambda unit: "yes" if unit.gone else "",
        },
    )


def _decision(
    party: Annotated[Party, typer.Option("--as", help="Whose decision this is.")],
    agency: Annotated[
        str, typer.Option(metavar="ID", help="Which agency; by default all that remain.")
    ] = "",
    reference: Annotated[str, typer.Option(help="That of the letter or visa.")] = "",
    digest: Annotated[str, typer.Option(help="The digest on the signed list, to check.")] = "",
    request_id: RequestId = "",
) -> pb.RecordDecisionRequest:
    return pb.RecordDecisionRequest(
        party=pb.Party.Value(f"PARTY_{party.name}"),
        originating_agency=agency,
        reference=reference,
        digest=digest,
        request_id=request_id,
    )


Decision = Annotated[pb.RecordDecisionRequest, BuiltBy(_decision)]


@app.command()
@command
def approve(
    terminal: Connected,
    request: Request,
    decision: Decision,
    but: Annotated[
        Repeated, option("--except", "UNIT", "A line to leave out, as refused; repeatable.")
    ] = None,
) -> None:
    """Record an approval, for good. The requester cannot."""
    decision.refused_unit_ids.extend(but or ())
    decision.destruction_request_id, decision.approved = request, True
    terminal.finish(terminal.client.approval.RecordDecision(decision).operation)


@app.command()
@command
def refuse(terminal: Connected, request: Request, decision: Decision) -> None:
    """Record a refusal, for good. Its units then go only under a later, approved request."""
    decision.destruction_request_id, decision.approved = request, False
    terminal.finish(terminal.client.approval.RecordDecision(decision).operation)


@app.command()
@command
def withdraw(terminal: Connected, request: Request, request_id: RequestId = "") -> None:
    """Take back a pending request that you made."""
    asked = pb.WithdrawRequestRequest(destruction_request_id=request, request_id=request_id)
    terminal.finish(terminal.client.approval.WithdrawRequest(asked).operation)


@app.command()
@command
def export(
    terminal: Connected,
    request: Request,
    document: Annotated[Document, typer.Argument(help="The list and the certificate are HTML.")],
    output: Output,
    agency: Annotated[
        str, typer.Option(metavar="ID", help="Only this originating agency's units.")
    ] = "",
    language: Language = "en",
    seda_version: Annotated[str, typer.Option(help="2.0 to 2.3; by default the latest.")] = "",
) -> None:
    """Save the list to sign, its CSV, a SEDA message, or afterwards the certificate."""
    asked = pb.ExportDocumentRequest(
        destruction_request_id=request,
        kind=pb.DocumentKind.Value(f"DOCUMENT_KIND_{document.name}"),
        originating_agency=agency,
        language=language,
        seda_version=seda_version,
    )
    save(output, (part.chunk for part in terminal.client.approval.ExportDocument(asked)))
