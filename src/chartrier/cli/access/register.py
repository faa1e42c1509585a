"""`chartrier register`: the accession register."""

from typing import Annotated

import typer

from chartrier.cli.display.terminal import Terminal
from chartrier.cli.display.words import moment
from chartrier.cli.options.common import command
from chartrier.cli.options.connection import Connected
from chartrier.client import pages
from chartrier.v1 import register_pb2 as pb

app = typer.Typer()
Agency = Annotated[str, typer.Option("--agency", metavar="ID", help="Only this agency's.")]

_FIGURES = ("Units", "Groups", "Objects", "Bytes")


def _figures(volume: pb.Volume | pb.Holdings) -> tuple[int, int, int, int]:
    return volume.units, volume.object_groups, volume.objects, volume.bytes


@app.command("list")
@command
def list_holdings(terminal: Connected) -> None:
    """Show what each agency holds."""
    show_holdings(terminal)


def show_holdings(terminal: Terminal) -> None:
    listed = pages(terminal.client.register.ListHoldings, pb.ListHoldingsRequest())
    terminal.show(
        (holdings for page in listed for holdings in page.holdings),
        {
            "Agency": lambda h: h.originating_agency,
            "Ingested": lambda h: h.ingested.units,
            "Deleted": lambda h: h.deleted.units,
            "Units": lambda h: h.units,
            "Groups": lambda h: h.object_groups,
            "Objects": lambda h: h.objects,
            "Bytes": lambda h: h.bytes,
        },
    )


@app.command()
@command
def detail(terminal: Connected, agency: Agency = "") -> None:
    """Show each ingest, with the operations that have touched it."""
    request = pb.ListAccessionsRequest(originating_agency=agency)
    for page in pages(terminal.client.register.ListAccessions, request):
        for accession in page.accessions:
            if terminal.as_json:
                terminal.emit(accession)
                continue
            terminal.say(accession.originating_agency, "bold")
            lines = [
                (line.operation_id, f"{line.time.ToDatetime():%Y-%m-%d}", *_figures(line.change))
                for line in accession.lines
            ]
            remaining = ("remaining", "", *_figures(accession.remaining))
            terminal.table(("Id", "Day", *_FIGURES), [*lines, remaining])
            terminal.say()


@app.command()
@command
def symbolic(
    terminal: Connected,
    agency: Agency = "",
    compute: Annotated[bool, typer.Option("--compute", help="Compute them first.")] = False,
    since: Annotated[str, typer.Option(metavar="DAY", help="Only from this day on.")] = "",
    until: Annotated[str, typer.Option(metavar="DAY", help="Only up to this day.")] = "",
) -> None:
    """Show the history of other agencies' units under each agency's own."""
    register = terminal.client.register
    if compute:
        started = register.ComputeSymbolicHoldings(pb.ComputeSymbolicHoldingsRequest())
        terminal.finish(started.operation)
    request = pb.ListSymbolicHoldingsRequest(originating_agency=agency, since=since, until=until)
    terminal.show(
        (line for page in pages(register.ListSymbolicHoldings, request) for line in page.holdings),
        {
            "Time (UTC)": lambda line: moment(line.time),
            "Agency": lambda line: line.originating_agency,
            "Units": lambda line: line.volume.units,
            "Groups": lambda line: line.volume.object_groups,
            "Objects": lambda line: line.volume.objects,
            "Bytes": lambda line: line.volume.bytes,
        },
    )
