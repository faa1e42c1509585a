"""How commands show their answers: tables for people, JSON for programs."""

import json
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, TypeVar

import typer
from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message

from chartrier.cli.display.progress import progress_bar
from chartrier.cli.display.words import bare, moment, plain
from chartrier.client import CallError, Client
from chartrier.v1 import operation_pb2 as pb

if TYPE_CHECKING:
    from rich.console import Console

Row = TypeVar("Row", bound=Message)

# Drawing a table holds all of it in memory, so a long list comes as several.
_TABLE_ROWS = 1000
_PIPE_WIDTH = 240
_COLOURS = {"OK": "green", "WARNING": "yellow", "KO": "red", "FATAL": "red", "ERROR": "red"}
# A server that refuses a certificate, or gets none, only closes the connection.
_HANDSHAKE_SIGNS = ("handshake", "socket closed", "reset by peer", "broken pipe", "peer name")


class CommandError(Exception):
    """Ends the command with this message and status 1."""


def explain(error: Exception) -> str | None:
    """The message for a failure that the user can do something about."""
    if isinstance(error, CallError):
        return plain(error.message + _hint(error.message))
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}." if error.filename else str(error)
    return plain(str(error)) if isinstance(error, CommandError) else None


def _hint(message: str) -> str:
    if "does not answer at" not in message:
        return ""
    if any(sign in message.lower() for sign in _HANDSHAKE_SIGNS):
        return " If it uses TLS, check --tls-certificate, --tls-key and --tls-ca."
    return " Is `chartrier serve` running?"


def succeeded(operation: pb.Operation) -> bool:
    return operation.outcome in (pb.OUTCOME_OK, pb.OUTCOME_WARNING)


def standing(operation: pb.Operation) -> str:
    return bare(pb.Outcome, operation.outcome) or bare(pb.OperationState, operation.state)


def _place_of(finding: pb.Finding) -> str:
    place = finding.place
    parts = (
        place.file,
        place.line and f"line {place.line}",
        place.unit_id and f"unit {place.unit_id}",
        place.field,
    )
    return ", ".join(part for part in parts if part)


@dataclass
class Terminal:
    client: Client
    as_json: bool = False

    @cached_property
    def console(self) -> "Console":
        from rich.console import Console

        width = None if sys.stdout.isatty() else _PIPE_WIDTH
        return Console(markup=False, highlight=False, emoji=False, width=width)

    def say(self, text: str = "", style: str = "") -> None:
        self.console.print(plain(text), style=style, soft_wrap=True)

    def emit(self, message: Message) -> None:
        """Canonical proto3 JSON on one line, in UTF-8 whatever the locale."""
        _write_json(MessageToDict(message))

    def show(self, rows: Iterable[Row], columns: Mapping[str, Callable[[Row], object]]) -> None:
        """An empty list prints nothing."""
        if self.as_json:
            for row in rows:
                self.emit(row)
        else:
            self.table(columns, ([cell(row) for cell in columns.values()] for row in rows))

    def records(self, names: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """For what no message holds: a JSON object for each row, or a table."""
        if self.as_json:
            for row in rows:
                _write_json(dict(zip(names, row, strict=True)))
        else:
            self.table([name.capitalize() for name in names], rows)

    def table(self, headings: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
        from rich.table import Table

        remaining = iter(rows)
        while batch := [list(row) for row in islice(remaining, _TABLE_ROWS)]:
            table = Table(box=None, header_style="bold", pad_edge=False)
            for index, heading in enumerate(headings):
                is_count = all(isinstance(row[index], int) for row in batch)
                # An id that is cut or folded cannot be copied.
                table.add_column(
                    heading,
                    justify="right" if is_count else "left",
                    overflow="fold",
                    no_wrap=heading == "Id",
                )
            for row in batch:
                table.add_row(*(f"{c:,}" if isinstance(c, int) else plain(c) for c in row))
            self.console.print(table)

    def follow(self, started: pb.Operation) -> pb.Operation:
        """Waits for an operation, with a progress bar on a terminal, and shows how it ended."""
        try:
            with progress_bar("working") as update:
                for operation in self.client.watch(started.id):
                    now = operation.progress
                    step = now.step or "working"
                    update(description=step, completed=now.done, total=now.total or None)
        except KeyboardInterrupt:
            raise CommandError(
                f"Operation {started.id} goes on. "
                f"Stop it with `chartrier operations cancel {started.id}`."
            ) from None
        self.show_operation(operation)
        return operation

    def finish(self, operation: pb.Operation) -> None:
        """Follows an operation, and exits with status 1 unless it ends OK or WARNING."""
        if not succeeded(self.follow(operation)):
            raise typer.Exit(1)

    def show_operation(self, operation: pb.Operation) -> None:
        if self.as_json:
            self.emit(operation)
            sys.stdout.buffer.flush()
            return
        status = standing(operation)
        kind = bare(pb.OperationKind, operation.kind).replace("_", " ").lower()
        self.console.print(status, style=f"bold {_COLOURS.get(status, '')}", end="  ")
        self.say(f"{kind}{' (dry run)' if operation.dry_run else ''}  {operation.id}")
        if operation.state == pb.OPERATION_STATE_RUNNING and operation.progress.step:
            self.say(f"  {operation.progress.step}")
        counts = sorted((name, count) for name, count in operation.counts.items() if count)
        if counts:
            self.say("  " + ", ".join(f"{name.replace('_', ' ')}: {n:,}" for name, n in counts))
        for each in operation.interventions:
            what = bare(pb.InterventionType, each.type).replace("_", " ").lower()
            self.say(f"  {what}: asked by {each.caller}, {moment(each.time)} UTC")
        self.show_findings(operation.findings)
        if (more := operation.finding_count - len(operation.findings)) > 0:
            self.say(f"  and {more:,} more findings")

    def show_findings(self, findings: Iterable[pb.Finding]) -> None:
        for finding in findings:
            place = _place_of(finding)
            text = f"  {f'{place}: ' if place else ''}{finding.message} [{finding.code}]"
            self.say(text, _COLOURS.get(bare(pb.Severity, finding.severity), ""))


def _write_json(document: object) -> None:
    sys.stdout.buffer.write(f"{json.dumps(document, ensure_ascii=False)}\n".encode())
