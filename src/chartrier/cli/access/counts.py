"""`chartrier units count`."""

from collections.abc import Iterable
from typing import Annotated

import typer

from chartrier.cli.display.terminal import CommandError, Terminal
from chartrier.cli.display.words import bare, enum_value, units_in_words
from chartrier.cli.options import notation
from chartrier.cli.options.common import Repeated, command, option
from chartrier.cli.options.connection import Connected
from chartrier.cli.options.selection import Selected
from chartrier.v1 import access_pb2 as pb
from chartrier.v1.retention_pb2 import RuleCategory

_BY_PATH, _BY_CATEGORY = ("field", "declared", "extra", "object"), ("rule", "end-year")
_BREAKDOWNS = ", ".join(
    [*(f"{kind}:PATH" for kind in _BY_PATH), *(f"{kind}:CATEGORY" for kind in _BY_CATEGORY)]
)


@command
def count(
    terminal: Connected,
    selection: Selected,
    by: Annotated[
        Repeated,
        option("--by", "FACET", f"Such as start-year or due-year, or {_BREAKDOWNS}; repeatable."),
    ] = None,
    by_condition: Annotated[
        Repeated, option("--by-condition", "NAME=JSON", "Count those that pass it; repeatable.")
    ] = None,
    top: Annotated[
        int | None,
        typer.Option(min=1, help="The values to give for a PATH or a CATEGORY; by default 100."),
    ] = None,
) -> None:
    """Count the selected units, in all and by facet."""
    named = [name for name in by or () if ":" not in name]
    defined = [(text, _breakdown(text, top or 0)) for text in by or () if ":" in text]
    if top and not defined:
        raise CommandError("--top goes with a facet such as --by field:Tag.")
    if by_condition:
        defined.append(("Condition", _conditions(by_condition)))
    request = pb.CountUnitsRequest(
        selection=selection,
        facets=[enum_value(pb.Facet.DESCRIPTOR, name, "--by") for name in named],
        breakdowns=[breakdown for _, breakdown in defined],
    )
    answer = terminal.client.access.CountUnits(request)
    if terminal.as_json:
        terminal.emit(answer)
        return
    terminal.say(units_in_words(answer.total))
    for facet in answer.facets:
        _show(terminal, bare(pb.Facet, facet.facet).replace("_", " ").capitalize(), facet.counts)
    for (heading, _), breakdown in zip(defined, answer.breakdowns, strict=True):
        _show(terminal, heading, breakdown.counts)
        if breakdown.truncated:
            terminal.say("There are more values. Ask for them with --top.", "dim")


def _breakdown(text: str, size: int) -> pb.Breakdown:
    kind, _, subject = text.partition(":")
    breakdown = pb.Breakdown(size=size)
    if kind in _BY_PATH and subject:
        setattr(breakdown, kind, subject)
    elif kind in _BY_CATEGORY:
        category = enum_value(RuleCategory.DESCRIPTOR, subject, "--by")
        setattr(breakdown, kind.replace("-", "_"), category)
    else:
        raise typer.BadParameter(f'"{text}" is not one of: {_BREAKDOWNS}.', param_hint="'--by'")
    return breakdown


def _conditions(texts: Iterable[str]) -> pb.Breakdown:
    flag, breakdown = "--by-condition", pb.Breakdown()
    for text in texts:
        name, test = notation.halves(flag, text, 'held={"onHold": true}')
        condition = notation.json_condition(flag, test)
        breakdown.conditions.conditions.add(name=name, condition=condition)
    return breakdown


def _show(terminal: Terminal, heading: str, counts: Iterable[pb.FacetCount]) -> None:
    terminal.say()
    terminal.table((heading, "Units"), ((each.value, each.units) for each in counts))
