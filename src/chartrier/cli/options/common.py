"""The options that many commands take, singly or as a group from which one thing is built."""

import functools
import inspect
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

_LARGEST_NUMBER = 2**31 - 1
_UNDECODED = re.compile("[\ud800-\udfff]")


def option(name: str, metavar: str | None, summary: str, panel: str | None = None) -> Any:
    return typer.Option(
        name, metavar=metavar, help=summary, show_default=False, rich_help_panel=panel
    )


Repeated = list[str] | None
Id = Annotated[str, typer.Argument(metavar="ID", help="Its id, as lists show it.")]
OperationId = Annotated[str, typer.Argument(metavar="OPERATION", help="The operation's id.")]
Day = Annotated[str, option("--date", "DAY", "The day to judge on; by default today.")]
Language = Annotated[str, typer.Option("--language", metavar="en|fr", help="English or French.")]
Output = Annotated[
    Path, typer.Option("--output", "-o", metavar="FILE", help="Or - for standard output.")
]
OptionalOutput = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="By default, standard output.")
]
Limit = Annotated[int, typer.Option(min=0, help="Only the first so many; 0 for all.")]
Offset = Annotated[int, typer.Option(min=0, help="Pass over so many first.")]
DryRun = Annotated[bool, option("--dry-run", None, "Run every check, and change nothing.")]
RequestId = Annotated[
    str, option("--request-id", "ID", "Repeating a command with its id does it only once.")
]
Threshold = Annotated[
    int,
    typer.Option(
        "--threshold",
        min=0,
        show_default=False,
        help="The most units to accept; by default the platform's limit.",
    ),
]


@dataclass(frozen=True)
class BuiltBy:
    """In `Annotated[T, BuiltBy(f)]`, the parameters of `f` stand in for this one.

    They may be built in their turn.
    """

    build: Callable[..., Any]


def _change(dry_run: DryRun = False, request_id: RequestId = "") -> dict[str, Any]:
    return {"dry_run": dry_run, "request_id": request_id}


Change = Annotated[dict[str, Any], BuiltBy(_change)]
"""The fields of every request that can be tried as a dry run."""


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Spreads each `BuiltBy` parameter into its options, for Typer to read."""
    own = [inspect.Parameter("context", inspect.Parameter.KEYWORD_ONLY, annotation=typer.Context)]
    shared: list[inspect.Parameter] = []
    for parameter in inspect.signature(function).parameters.values():
        if build := _builder_of(parameter):
            shared[:0] = _options_of(build)
        else:
            own.append(parameter)

    @functools.wraps(function)
    def spread(context: typer.Context, **given: Any) -> None:
        _refuse_slips(context, given)
        _call(function, given)
        # Here, Typer ends quietly if the reader has gone. At exit, Python would complain.
        sys.stdout.flush()

    parameters = [p.replace(kind=inspect.Parameter.KEYWORD_ONLY) for p in (*own, *shared)]
    spread.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return spread


def _builder_of(parameter: inspect.Parameter) -> Callable[..., Any] | None:
    notes = getattr(parameter.annotation, "__metadata__", ())
    return next((note.build for note in notes if isinstance(note, BuiltBy)), None)


def _options_of(build: Callable[..., Any]) -> Iterator[inspect.Parameter]:
    for parameter in inspect.signature(build).parameters.values():
        if inner := _builder_of(parameter):
            yield from _options_of(inner)
        else:
            yield parameter


def _call(function: Callable[..., Any], given: dict[str, Any]) -> Any:
    arguments = {
        name: _call(build, given) if (build := _builder_of(parameter)) else given[name]
        for name, parameter in inspect.signature(function).parameters.items()
    }
    return function(**arguments)


def _refuse_slips(context: typer.Context, given: dict[str, Any]) -> None:
    """An empty shell variable must not drop a filter, nor swallow the `--dry-run` that follows."""
    parameters = context.command.params
    options = {name for each in parameters for name in each.opts if name.startswith("--")}
    for parameter in parameters:
        source = context.get_parameter_source(parameter.name or "")
        if source is None or source.name != "COMMANDLINE":
            continue
        typed = given[parameter.name or ""]
        for value in typed if isinstance(typed, list) else [typed]:
            if isinstance(value, int) and abs(value) > _LARGEST_NUMBER:
                cause = f"The largest number is {_LARGEST_NUMBER:,}."
            elif not isinstance(value, str):
                continue
            elif not value.strip() and parameter.required:
                cause = "It is empty. Give a value."
            elif not value.strip() and (parameter.default == "" or isinstance(typed, list)):
                cause = "It is empty. Give a value, or leave it out."
            elif _UNDECODED.search(value):
                cause = "It is not text in the terminal's encoding."
            elif value.partition("=")[0] in options:
                cause = f"Its value is missing: {value} is another option."
            else:
                continue
            raise typer.BadParameter(cause, context, param_hint=f"'{parameter.opts[0]}'")
