"""`chartrier analyses`."""

from typing import Annotated

import typer

from chartrier.cli.display.terminal import CommandError
from chartrier.cli.options.common import Change, Repeated, command, option
from chartrier.cli.options.connection import Connected
from chartrier.v1.access_pb2 import RemoveAnalysesRequest

app = typer.Typer()


@app.command()
@command
def remove(
    terminal: Connected,
    change: Change,
    analysis_ids: Annotated[
        Repeated, typer.Argument(metavar="ANALYSIS", help="The ids of their operations.")
    ] = None,
    before: Annotated[str, option("--before", "DAY", "Also all those asked for before it.")] = "",
) -> None:
    """Remove the verdicts that analyses recorded. Their operations stay in the logbook."""
    if not (analysis_ids or before):
        raise CommandError("No analysis is named. Give its id, or --before DAY.")
    request = RemoveAnalysesRequest(analysis_ids=analysis_ids, before=before, **change)
    terminal.finish(terminal.client.access.RemoveAnalyses(request).operation)
