"""`chartrier units tree`."""

from typing import Annotated

import typer

from chartrier.cli.display.terminal import Terminal
from chartrier.cli.options.common import command
from chartrier.cli.options.connection import Connected
from chartrier.v1 import access_pb2 as pb
from chartrier.v1.selection_pb2 import Condition, Selection, Subtree
from chartrier.v1.unit_pb2 import Unit


@command
def tree(
    terminal: Connected,
    unit_id: Annotated[str, typer.Argument(metavar="[ID]", help="By default, the roots.")] = "",
    depth: Annotated[int, typer.Option(min=0, help="How many levels to open.")] = 2,
    width: Annotated[int, typer.Option(min=1, max=1000, help="Children shown for each.")] = 50,
) -> None:
    """Show the tree, with each unit's count of children. One with two parents opens once."""
    start = Selection(unit_ids=[unit_id]) if unit_id else Selection(where=Condition(root=True))
    pending: list[tuple[Unit | int, str, str, int]] = [
        (root, "", "", 0) for root in reversed(list(terminal.client.units(start)))
    ]
    opened: set[str] = set()
    while pending:
        unit, prefix, indent, level = pending.pop()
        if isinstance(unit, int):
            if not terminal.as_json:
                terminal.say(f"{prefix}and {unit:,} more", "dim")
            continue
        if terminal.as_json:
            terminal.emit(unit)
        else:
            children = f" ({unit.child_count:,})" if unit.child_count else ""
            terminal.say(f"{prefix}{unit.title}{children}  {unit.id}")
        if unit.child_count and level < depth and unit.id not in opened:
            opened.add(unit.id)
            for index, child in enumerate(reversed(_children(terminal, unit, width))):
                branch, trunk = ("├─ ", "│  ") if index else ("└─ ", "   ")
                pending.append((child, indent + branch, indent + trunk, level + 1))


def _children(terminal: Terminal, unit: Unit, width: int) -> list[Unit | int]:
    """The first few, then the number of the others."""
    below = Selection(subtrees=[Subtree(unit_id=unit.id, max_depth=1, descendants_only=True)])
    request = pb.SearchUnitsRequest(selection=below, page_size=width)
    shown = terminal.client.access.SearchUnits(request).units
    others = unit.child_count - len(shown)
    return [*shown, others] if others > 0 else list(shown)
