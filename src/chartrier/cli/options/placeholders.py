"""What help shows after an option: nothing for a flag, else a word that stands for its value."""

from enum import Enum
from pathlib import Path
from typing import Any, get_args

import typer

_WORDS: dict[type, str] = {bool: "", int: "N", float: "N", Path: "PATH"}
_CHOICES_ON_A_LINE = 20


def name_values(command: Any) -> None:
    """Typer would show each Python type, as in `--yes <bool>`, and has no setting for it."""
    for parameter in command.get_params(typer.Context(command)):
        kind = parameter.type_descriptor.annotation
        kind = next(iter(get_args(kind)), kind)
        # A number out of its range is refused with that range.
        parameter._get_number_range_help_str = lambda: None
        if parameter.param_type_name == "argument":
            _name_argument(parameter, _choices(kind))
        elif parameter.metavar is None:
            parameter.metavar = _choices(kind) or _WORDS.get(kind, "TEXT")
    for below in getattr(command, "commands", {}).values():
        name_values(below)


def _name_argument(argument: Any, choices: str) -> None:
    name = argument.metavar = argument.metavar or argument.name.upper()
    usage = (name if argument.required else f"[{name}]") + "..." * (argument.nargs != 1)
    argument.display_type_rich = lambda ctx: choices
    argument.get_usage_pieces = lambda ctx: [usage]


def _choices(kind: Any) -> str:
    """A long list has spaces, at which it can be wrapped."""
    is_choice = isinstance(kind, type) and issubclass(kind, Enum)
    tight = "|".join(str(each.value) for each in kind) if is_choice else ""
    return tight if len(tight) <= _CHOICES_ON_A_LINE else tight.replace("|", " | ")
