"""`chartrier units`: finding and reading units."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Annotated

import typer
from google.protobuf.json_format import MessageToDict
from google.protobuf.struct_pb2 import Struct

from chartrier.cli.access import counts, downloads, edits, groups, tree
from chartrier.cli.access.unit_rules import show_unit_rules
from chartrier.cli.display.words import bare, enum_value, moment, verdict_in_words
from chartrier.cli.options.common import Id, Limit, Offset, Repeated, command, option
from chartrier.cli.options.connection import Connected
from chartrier.cli.options.selection import Selected
from chartrier.client import pages
from chartrier.v1 import access_pb2 as pb
from chartrier.v1 import unit_pb2
from chartrier.v1.retention_pb2 import UnitKind, VerdictStatus
from chartrier.v1.unit_pb2 import Sensitivity, Unit, UnitEventType, UnitPart

app = typer.Typer()

_KINDS = {"HOLDING_UNIT": "holding scheme", "FILING_UNIT": "filing plan", "INGEST": "transfer"}
# Only these keys are spelt with a hyphen here: an extension may have one in its name.
_HYPHENATED_KEYS = re.compile(r"(?<![^\s,])((start|end|due)-date|originating-agency)(?![^\s,])")
_PARTS: dict[int, tuple[str, Callable[[Unit], Iterable[str]]]] = {
    unit_pb2.UNIT_PART_ANCESTORS: ("Ancestors", lambda unit: unit.ancestor_ids),
    unit_pb2.UNIT_PART_VERDICTS: (
        "Verdicts",
        lambda unit: (
            f"{bare(VerdictStatus, each.verdict.status)} in {each.analysis_id}"
            for each in unit.verdicts
        ),
    ),
    unit_pb2.UNIT_PART_OPERATIONS: ("Operations", lambda unit: unit.operation_ids),
}

Parts = Annotated[
    Repeated, option("--with", "PART", "Also its ancestors, verdicts or operations; repeatable.")
]


@app.command("list")
@command
def list_units(
    terminal: Connected,
    selection: Selected,
    order_by: Annotated[
        str,
        option(
            "--order-by",
            "KEYS",
            'Between commas, each with " desc" or not: title, start-date, end-date, due-date, '
            "depth, originating-agency, kind, id, relevance, or the path of a field.",
        ),
    ] = "",
    limit: Limit = 0,
    offset: Offset = 0,
    parts: Parts = None,
) -> None:
    """List the selected units."""
    request = pb.SearchUnitsRequest(
        selection=selection,
        order_by=_HYPHENATED_KEYS.sub(lambda key: key[0].replace("-", "_"), order_by),
        page_size=limit or 1000,
        offset=offset,
        parts=_parts(parts),
    )
    found = (u for page in pages(terminal.client.access.SearchUnits, request) for u in page.units)
    terminal.show(islice(found, limit or None), _columns(request))


def _parts(names: Repeated) -> list[UnitPart.ValueType]:
    return [enum_value(UnitPart.DESCRIPTOR, name, "--with") for name in names or ()]


def _columns(request: pb.SearchUnitsRequest) -> dict[str, Callable[[Unit], object]]:
    columns: dict[str, Callable[[Unit], object]] = {
        "Id": lambda unit: unit.id,
        "Title": lambda unit: unit.title,
    }
    if request.selection.analysis_id:
        columns["Verdict"] = lambda unit: bare(VerdictStatus, unit.verdict.status)
        columns["Why"] = lambda unit: verdict_in_words(unit.verdict)
    else:
        columns["Agency"] = lambda unit: unit.originating_agency
        columns["Under"] = lambda unit: unit.breadcrumb[-1].title if unit.breadcrumb else ""
        columns["Access"] = _light
        columns["Due"] = lambda unit: unit.due_date
        columns["Then"] = _final_action
    return columns | _part_cells(request.parts)


def _part_cells(parts: Iterable[int]) -> dict[str, Callable[[Unit], object]]:
    def on_lines(values: Callable[[Unit], Iterable[str]]) -> Callable[[Unit], object]:
        return lambda unit: "\n".join(values(unit))

    return {heading: on_lines(values) for heading, values in (_PARTS[part] for part in parts)}


def _final_action(unit: Unit) -> str:
    return " and ".join(unit.final_actions)


def _light(unit: Unit) -> str:
    return bare(Sensitivity, unit.sensitivity).lower() + ", on hold" * unit.on_hold


app.command()(counts.count)


@app.command()
@command
def get(terminal: Connected, unit_id: Id, parts: Parts = None) -> None:
    """Show a unit: its description, its rules and its objects."""
    request = pb.GetUnitRequest(id=unit_id, parts=_parts(parts))
    answer = terminal.client.access.GetUnit(request)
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
        "Due": unit.due_date,
        "Then": _final_action(unit),
        "Depth": f"{unit.depth:,}",
        "Children": f"{unit.child_count:,}",
        "Etag": unit.etag,
        **{heading: cell(unit) for heading, cell in _part_cells(request.parts).items()},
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
app.command()(groups.groups)
app.command()(edits.edit)
app.command()(edits.move)
app.command()(downloads.download)
app.command()(downloads.export)
app.command("access-log")(downloads.access_log)
