"""How the story looks in a terminal."""

import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from rich.table import Table
from rich.text import Text

from chartrier.cli.display.terminal import Terminal
from chartrier.cli.display.words import bare
from chartrier.v1.operation_pb2 import Operation, Outcome
from chartrier.v1.unit_pb2 import Unit

_PROSE_WIDTH = 88
_STYLES = {
    "DESTROY": "red",
    "DELETED": "red",
    "KEEP": "green",
    "GLOBAL_STATUS_KEEP": "green",
    "CONFLICT": "yellow",
    "GLOBAL_STATUS_CONFLICT": "yellow",
    "NON_DESTROYABLE_HAS_CHILD_UNITS": "cyan",
    "PARTIAL_DETACHMENT": "cyan",
}


@dataclass
class Page:
    terminal: Terminal

    def chapter(self, title: str, introduction: str) -> None:
        self.terminal.say()
        self.terminal.say(title, "bold cyan")
        self.prose(introduction)
        self.terminal.say()

    def paragraph(self, text: str) -> None:
        self.terminal.say()
        self.prose(text)

    def prose(self, text: str) -> None:
        self.terminal.say(textwrap.fill(text, min(self.terminal.console.width - 1, _PROSE_WIDTH)))

    def commands(self, lines: str) -> None:
        self.terminal.say(textwrap.indent(lines, "  "), "bold")

    def step(self, name: str, operation: Operation) -> None:
        counts = {what: operation.counts.get(what, 0) for what in ("units", "objects")}
        figures = ", ".join(f"{count} {what}" for what, count in counts.items() if count)
        outcome = Text(bare(Outcome, operation.outcome), "bold green")
        line = Text.assemble("  ", outcome, f"  {name:<24}", (figures, "dim"))
        line.rstrip()
        self.terminal.console.print(line)

    def legend(self, meanings: Mapping[str, str]) -> None:
        table = Table.grid(padding=(0, 2))
        table.add_column(no_wrap=True)
        for code, meaning in meanings.items():
            table.add_row(code, Text(meaning, "dim"))
        self.terminal.console.print(table)

    def tree(
        self, units: Sequence[Unit], headings: Sequence[str], cells: Callable[[Unit], Sequence[str]]
    ) -> None:
        """A table whose first column draws the units' tree."""
        table = Table(box=None, header_style="bold", pad_edge=False)
        for heading in ("Unit", *headings):
            table.add_column(heading, overflow="fold")
        for branch, unit in _branches(units):
            title = Text.assemble((branch, "dim"), unit.title)
            table.add_row(title, *(Text(cell, _STYLES.get(cell, "")) for cell in cells(unit)))
        self.terminal.console.print(table)


def _branches(units: Sequence[Unit]) -> Iterator[tuple[str, Unit]]:
    """A unit with several parents is drawn once, under the last that came in."""
    children: dict[str, list[Unit]] = {"": []} | {unit.id: [] for unit in units}
    for unit in units:
        children[max(children.keys() & unit.parent_ids, default="")].append(unit)

    def below(parent: Unit, indent: str) -> Iterator[tuple[str, Unit]]:
        for child in children[parent.id]:
            branch, trunk = ("└─ ", "   ") if child is children[parent.id][-1] else ("├─ ", "│  ")
            yield indent + branch, child
            yield from below(child, indent + trunk)

    for root in children[""]:
        yield "", root
        yield from below(root, "")
