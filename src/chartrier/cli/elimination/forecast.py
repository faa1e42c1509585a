"""`chartrier forecast`: a bar chart of what becomes destroyable."""

from collections import defaultdict
from typing import Annotated

import typer

from chartrier.cli.display.terminal import Terminal
from chartrier.cli.display.words import plain
from chartrier.cli.options.common import Day, command
from chartrier.cli.options.connection import Connected
from chartrier.cli.options.selection import Narrowed, is_named
from chartrier.v1 import elimination_pb2 as pb

_BAR_WIDTH = 30
_COLOURS = ("cyan", "magenta", "green", "yellow", "blue", "red")
_NEVER = {pb.OUTLOOK_BLOCKED: "blocked", pb.OUTLOOK_KEPT: "kept"}


@command
def forecast(
    terminal: Connected,
    selection: Narrowed,
    day: Day = "",
    years: Annotated[int, typer.Option(min=0, help="Later years are charted as one.")] = 20,
    by_bytes: Annotated[bool, typer.Option("--bytes", help="Draw bytes, not units.")] = False,
) -> None:
    """Chart the units and bytes that become destroyable, by default in the whole tenant."""
    selection.all = selection.all or not is_named(selection)
    answer = terminal.client.elimination.Forecast(pb.ForecastRequest(selection=selection, date=day))
    if terminal.as_json:
        for line in answer.lines:
            terminal.emit(line)
    elif answer.lines:
        _chart(terminal, answer, years, by_bytes)


def _chart(terminal: Terminal, answer: pb.ForecastResponse, years: int, by_bytes: bool) -> None:
    from rich.filesize import decimal
    from rich.table import Table
    from rich.text import Text

    horizon = int(answer.date[:4]) + years
    periods: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(lambda: [0, 0]))
    for line in answer.lines:
        figures = periods[_period(line, horizon)][line.originating_agency]
        figures[0] += line.units
        figures[1] += line.bytes
    # What never goes is often most of an archive, and would flatten the other bars.
    charted = [by_agency for name, by_agency in periods.items() if name not in _NEVER.values()]
    longest = max((figures[by_bytes] for each in charted for figures in each.values()), default=0)
    agencies = sorted({line.originating_agency for line in answer.lines})
    colours = {agency: _COLOURS[n % len(_COLOURS)] for n, agency in enumerate(agencies)}

    table = Table(box=None, header_style="bold", pad_edge=False)
    for heading in ("When", "Agency", "Units", "Size", ""):
        table.add_column(heading, justify="right" if heading in ("Units", "Size") else "left")
    for period, by_agency in periods.items():
        for position, (agency, figures) in enumerate(sorted(by_agency.items())):
            drawn = 0 if period in _NEVER.values() else figures[by_bytes]
            width = drawn and max(1, round(_BAR_WIDTH * drawn / longest))
            table.add_row(
                "" if position else period,
                Text(plain(agency), colours[agency]),
                f"{figures[0]:,}",
                decimal(figures[1]),
                Text("█" * width, colours[agency], no_wrap=True, overflow="crop"),
            )
    terminal.console.print(table)
    if _NEVER[pb.OUTLOOK_BLOCKED] in periods:
        terminal.say("Blocked units wait on a conflict, or on a hold that has no end.", "dim")


def _period(line: pb.ForecastLine, horizon: int) -> str:
    if line.outlook == pb.OUTLOOK_LATER:
        return str(line.year) if line.year <= horizon else f"after {horizon}"
    return _NEVER.get(line.outlook, "due")
