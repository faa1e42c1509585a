"""`chartrier units`: finding and reading units."""

import json
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Annotated

import typer
from google.protobuf.json_format import MessageToDict
from google.protobuf.struct_pb2 import Struct

from chartrier.cli.access import downloads, edits, tree
from chartrier.cli.access.unit_rules import show_unit_rules
from chartrier.cli.display.terminal import Terminal
from chartrier.cli.display.words import bare, enum_value, moment, units_in_words, verdict_in_words
from chartrier.cli.options.common import Id, command
from chartrier.cli.options.connection import Connected
from chartrier.cli.options.selection import Selected
from chartrier.client import pages
from chartrier.v1 import access_pb2 as pb
from chartrier.v1.retention_pb2 import UnitKind, VerdictStatus
from chartrier.v1.unit_pb2 import Sensitivity, Unit, UnitEventType

app = typer.Typer()

_KINDS = {"HOLDING_UNIT": "holding scheme", "FILING_UNIT": "filing plan", "INGEST": "transfer"}


@app.command("list")
@command
def list_units(
    terminal: Connected,
    selection: Selected,
    order_by: Annotated[
        str, typer.Option(help='title, start-date or end-date, with " desc" or not.')
    ] = "",
    limit: Annotated[int, typer.Option(min=0, help="Only the first so many; 0 for all.")] = 0,
) -> None:
    """List the selected units."""
    order = order_by.replace("-", "_")
    request = pb.SearchUnitsRequest(selection=selection, order_by=order, page_size=limit or 1000)
    found = (u for page in pages(terminal.client.access.SearchUnits, request) for u in page.units)
    _show_units(terminal, islice(found, limit or None), with_verdicts=bool(selection.analysis_id))


def _show_units(terminal: Terminal, units: Iterable[Unit], *, with_verdicts: bool) -> None:
    columns: dict[str, Callable[[Unit], object]] = {
        "Id": lambda unit: unit.id,
        "Title": lambda unit: unit.title,
    }
    if with_verdicts:
        columns["Verdict"] = lambda unit: bare(VerdictStatus, unit.verdict.status)
        columns["Why"] = lambda unit: verdict_in_words(unit.verdict)
    else:
        columns["Agency"] = lambda unit: unit.originating_agency
        columns["Under"] = lambda unit: unit.breadcrumb[-1].title if unit.breadcrumb else ""
        columns["Access"] = _light
    terminal.show(units, columns)


def _light(unit: Unit) -> str:
    return bare(Sensitivity, unit.sensitivity).lower() + ", on hold" * unit.on_hold


@app.command()
@command
def count(
    terminal: Connected,
    selection: Selected,
    by: Annotated[
        list[str] | None, typer.Option(help="A facet, such as start-year; repeatable.")
    ] = None,
) -> None:
    """Count the selected units, in all and by facet."""
    facets = [enum_value(pb.Facet.DESCRIPTOR, name, "--by") for name in by or ()]
    request = pb.CountUnitsRequest(selection=selection, facets=facets)
    answer = terminal.client.access.CountUnits(request)
    if terminal.as_json:
        terminal.emit(answer)
        return
    terminal.say(units_in_words(answer.total))
    for facet in answer.facets:
        terminal.say()
        heading = bare(pb.Facet, facet.facet).replace("_", " ").capitalize()
        terminal.table((heading, "Units"), ((each.value, each.units) for each in facet.counts))


@app.command()
@command
def get(terminal: Connected, unit_id: Id) -> None:
    """Show a unit: its description, its rules and its objects."""
    answer = terminal.client.access.GetUnit(pb.GetUnitRequest(id=unit_id))
    if terminal.as_json:
        terminal.emit(answer)
        return
    unit = answer.unit
    facts = {
        "Id": unit.id,
        "Under": " > ".join(above.title for above in unit.breadcrumb),
        "From": f"{_KINDS[bare(UnitKind, unit.kind)]} {unit.ingest_id}",
        "Agency": unit.originating_agency,
        "Submitted by": unit.submission_agency,
        "Access": _light(unit),
        "Children": f"{unit.child_count:,}",
        "Etag": unit.etag,
    }
    fields = sorted(_leaves(MessageToDict(unit.content)), key=lambda field: field[0])
    terminal.table(("Field", "Value"), [*facts.items(), *fields])
    terminal.say()
    show_unit_rules(terminal, answer.rules)
    if answer.objects:
        terminal.say()
    terminal.table(
        ("Object", "File", "Format", "Bytes"),
        ((f"{o.usage}_{o.version}", o.filename, o.format_id, o.size) for o in answer.objects),
    )


def _leaves(value: object, path: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _leaves(item, path if name == "#text" else f"{path}.{name}".lstrip("."))
    elif isinstance(value, list):
        for item in value:
            yield from _leaves(item, path)
    else:
        yield path, str(value)


@app.command()
@command
def rules(terminal: Connected, selection: Selected) -> None:
    """Show the rules that apply to each selected unit, and where they come from."""
    request = pb.ListUnitRulesRequest(selection=selection, page_size=1000)
    for page in pages(terminal.client.access.ListUnitRules, request):
        for unit in page.units:
            show_unit_rules(terminal, unit)
            if not terminal.as_json:
                terminal.say()


@app.command()
@command
def lifecycle(terminal: Connected, unit_id: Id) -> None:
    """Show a unit's lifecycle: which operation changed what."""

    def compact(state: Struct) -> str:
        return json.dumps(MessageToDict(state), ensure_ascii=False) if state else ""

    listed = pages(terminal.client.access.ListUnitEvents, pb.ListUnitEventsRequest(unit_id=unit_id))
    terminal.show(
        (event for page in listed for event in page.events),
        {
            "Time (UTC)": lambda event: moment(event.time),
            "Event": lambda event: bare(UnitEventType, event.type).replace("_", " ").lower(),
            "Operation": lambda event: event.operation_id,
            "Before": lambda event: compact(event.before),
            "After": lambda event: compact(event.after),
        },
    )


app.command()(tree.tree)
app.command()(edits.edit)
app.command()(edits.move)
app.command()(downloads.download)
app.command()(downloads.export)
app.command("access-log")(downloads.access_log)
