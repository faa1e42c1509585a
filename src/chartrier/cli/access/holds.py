"""`chartrier hold`."""

from typing import Annotated

import typer

from chartrier.cli.display.terminal import CommandError
from chartrier.cli.options.common import Change, Threshold, command
from chartrier.cli.options.connection import Connected
from chartrier.cli.options.selection import Selected
from chartrier.client import pages
from chartrier.v1 import access_pb2 as pb
from chartrier.v1.retention_pb2 import HoldTerms

app = typer.Typer()
Rule = Annotated[str, typer.Option("--rule", metavar="ID", help="A hold rule of the referential.")]


@app.command()
@command
def place(
    terminal: Connected,
    selection: Selected,
    change: Change,
    rule: Rule,
    reason: Annotated[str, typer.Option(help="Why the units are held.")] = "",
    owner: Annotated[str, typer.Option(help="Who asks for it.")] = "",
    start_date: Annotated[str, typer.Option(metavar="DAY", help="By default today.")] = "",
    end_date: Annotated[str, typer.Option(metavar="DAY", help="If the rule has no duration.")] = "",
    reassessing_date: Annotated[str, typer.Option(metavar="DAY", help="When to review it.")] = "",
    prevent_moves: Annotated[
        bool, typer.Option("--prevent-moves", help="Held units cannot be moved either.")
    ] = False,
    cover_descendants: Annotated[
        bool, typer.Option("--cover-descendants", help="Also hold those that would escape it.")
    ] = False,
    threshold: Threshold = 0,
) -> None:
    """Protect the selected units and their descendants from any elimination."""
    request = pb.PlaceHoldRequest(
        selection=selection,
        rule_id=rule,
        start_date=start_date,
        terms=HoldTerms(
            end_date=end_date,
            owner=owner,
            reason=reason,
            reassessing_date=reassessing_date,
            prevent_rearrangement=prevent_moves or None,
        ),
        cover_descendants=cover_descendants,
        threshold=threshold,
        **change,
    )
    terminal.finish(terminal.client.access.PlaceHold(request).operation)


@app.command()
@command
def lift(
    terminal: Connected,
    selection: Selected,
    change: Change,
    rule: Rule,
    reason: Annotated[str, typer.Option(help="Why it is lifted; kept in the lifecycle.")] = "",
    owner: Annotated[str | None, typer.Option(help="Lift only this owner's holds.")] = None,
    every_owner: Annotated[
        bool, typer.Option("--every-owner", help="Also lift those that others own.")
    ] = False,
    threshold: Threshold = 0,
) -> None:
    """Remove a hold from the selected units that declare it. Below them, other owners' stay."""
    if every_owner and owner is not None:
        raise CommandError("Give --owner or --every-owner, not both.")
    request = pb.LiftHoldRequest(
        selection=selection,
        rule_id=rule,
        reason=reason,
        threshold=threshold,
        **change,
    )
    if every_owner:
        request.every_owner = True
    elif owner is not None:
        request.owner = owner
    terminal.finish(terminal.client.access.LiftHold(request).operation)


@app.command("list")
@command
def list_holds(terminal: Connected, selection: Selected) -> None:
    """List the holds that the selected units declare."""
    request = pb.ListHoldsRequest(selection=selection, page_size=1000)
    terminal.show(
        (hold for page in pages(terminal.client.access.ListHolds, request) for hold in page.holds),
        {
            "Id": lambda hold: hold.unit.id,
            "Title": lambda hold: hold.unit.title,
            "Rule": lambda hold: hold.rule.rule_id,
            "Ends": lambda hold: (hold.rule.end_date or "never") + " (ended)" * (not hold.active),
            "Owner": lambda hold: hold.rule.hold.owner,
            "Reason": lambda hold: hold.rule.hold.reason,
        },
    )
