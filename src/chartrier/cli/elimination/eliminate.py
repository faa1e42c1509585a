"""`chartrier eliminate`, and the confirmation before it."""

import sys
from typing import Annotated

import typer

from chartrier.cli.display.terminal import CommandError, Terminal
from chartrier.cli.display.words import units_in_words
from chartrier.cli.options.common import Day, RequestId, Threshold, command
from chartrier.cli.options.connection import Connected
from chartrier.cli.options.selection import Narrowed, require_named
from chartrier.v1 import elimination_pb2 as pb
from chartrier.v1.operation_pb2 import SEVERITY_ERROR

_KEPT = {
    "keep": "to keep",
    "conflict": "in conflict or on hold",
    "has_children": "with a child that stays",
    "approval_required": "lacking an approval",
    "changed_since_approval": "changed since the request",
    "refused": "whose destruction was refused",
}
_AMONG = {
    "holding_units": "of a holding scheme",
    "filing_units": "of a filing plan",
    "needing_authorization": "marked as needing an authorisation",
    "on_pending_request": "on a request that awaits a decision",
}


@command
def eliminate(
    terminal: Connected,
    selection: Narrowed,
    approved: Annotated[
        str,
        typer.Option(
            "--destruction-request",
            metavar="ID",
            show_default=False,
            help="One that is approved. A selection then only narrows its list.",
        ),
    ] = "",
    day: Day = "",
    threshold: Threshold = 0,
    at_most: Annotated[
        int | None,
        typer.Option(min=0, metavar="N", help="Destroy nothing if more than N units would go."),
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask for confirmation.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only count what would go.")] = False,
    request_id: RequestId = "",
) -> None:
    """Destroy, for good, those of the selected units that are due."""
    request = pb.EliminateRequest(
        selection=selection if approved else require_named(selection),
        destruction_request_id=approved,
        date=day,
        threshold=threshold,
        confirmed_units=at_most,
        request_id=request_id,
    )
    if dry_run:
        _preview(terminal, request)
        return
    if not yes:
        _confirm(terminal, request)
    terminal.finish(terminal.client.elimination.Eliminate(request).operation)


def _confirm(terminal: Terminal, request: pb.EliminateRequest) -> None:
    if not sys.stdin.isatty():
        raise CommandError(
            "An elimination cannot be undone, and there is no terminal to confirm it on. "
            "Add --yes, or see what would go with --dry-run."
        )
    preview = _preview(terminal, request)
    if not preview.to_delete:
        raise CommandError("Nothing would be destroyed, so no elimination was started.")
    if not typer.confirm(f"Destroy {units_in_words(preview.to_delete)} for good?", err=True):
        raise CommandError("Nothing was destroyed.")
    # While the question waited, midnight may have passed, or the selection or a rule changed.
    request.date, request.threshold = preview.date, preview.selected
    request.confirmed_units = preview.to_delete


def _preview(terminal: Terminal, request: pb.EliminateRequest) -> pb.PreviewEliminationResponse:
    asked = pb.PreviewEliminationRequest(elimination=request)
    preview = terminal.client.elimination.PreviewElimination(asked)
    refused = any(finding.severity == SEVERITY_ERROR for finding in preview.findings)
    if terminal.as_json:
        terminal.emit(preview)
        sys.stdout.buffer.flush()
    else:
        if not refused:
            selected = units_in_words(preview.selected)
            terminal.say(
                f"On {preview.date}, {preview.to_delete:,} of {selected} would go.", "bold"
            )
        for name, words in _AMONG.items():
            if count := getattr(preview, name):
                terminal.say(f"  among them, {count:,} {words}", "yellow")
        for name, count in sorted(preview.kept.items()):
            terminal.say(f"  {count:,} {_KEPT.get(name, name)}")
        terminal.show_findings(preview.findings)
    if refused:
        raise typer.Exit(1)
    return preview
