"""`chartrier operations`: the logbook of the four services, as one."""

import heapq
from collections.abc import Iterator
from itertools import islice
from typing import Annotated

import typer

from chartrier.cli.display.terminal import Terminal, standing
from chartrier.cli.display.words import bare, enum_value, moment, verdict_in_words, word
from chartrier.cli.options.common import OperationId, command
from chartrier.cli.options.connection import Connected
from chartrier.client import pages
from chartrier.client.connection import SERVICES
from chartrier.v1 import operation_pb2 as pb

app = typer.Typer()


@app.command("list")
@command
def list_operations(
    terminal: Connected,
    kind: Annotated[
        list[str] | None, typer.Option(help="Only this kind, such as `elimination`; repeatable.")
    ] = None,
    limit: Annotated[int, typer.Option(min=0, help="Only the latest so many; 0 for all.")] = 0,
) -> None:
    """List the operations of all four services, newest first."""
    kinds = [enum_value(pb.OperationKind.DESCRIPTOR, name, "--kind") for name in kind or ()]
    request = pb.ListOperationsRequest(kinds=kinds, page_size=limit or 1000)

    def of(service: str) -> Iterator[pb.Operation]:
        for page in pages(terminal.client.operations(service).ListOperations, request):
            yield from page.operations

    merged = heapq.merge(*map(of, SERVICES), key=lambda o: o.id.partition("-")[2], reverse=True)
    terminal.show(
        islice(merged, limit or None),
        {
            "Id": lambda o: o.id,
            "Started (UTC)": lambda o: moment(o.create_time),
            "Kind": lambda o: word(pb.OperationKind, o.kind) + " (dry run)" * o.dry_run,
            "Outcome": standing,
            "Caller": lambda o: o.caller,
        },
    )


@app.command()
@command
def get(terminal: Connected, operation_id: OperationId) -> None:
    """Show an operation with its findings."""
    terminal.show_operation(_get(terminal, operation_id))


@app.command()
@command
def wait(terminal: Connected, operation_id: OperationId) -> None:
    """Wait until an operation completes or pauses."""
    terminal.finish(_get(terminal, operation_id))


@app.command()
@command
def report(terminal: Connected, operation_id: OperationId) -> None:
    """List what an operation did to each unit and object group."""
    terminal.show(
        terminal.client.report(operation_id),
        {
            "What": lambda entry: "unit" if entry.unit_id else "object group",
            "Id": lambda entry: entry.unit_id or entry.object_group_id,
            "Status": lambda entry: bare(pb.ReportStatus, entry.status),
            "Why": lambda entry: verdict_in_words(entry.verdict),
        },
    )


@app.command()
@command
def pause(terminal: Connected, operation_id: OperationId) -> None:
    """Stop an operation between two steps. A paused elimination keeps the platform lock."""
    request = pb.PauseOperationRequest(id=operation_id)
    terminal.follow(terminal.client.operations(operation_id).PauseOperation(request).operation)


@app.command()
@command
def resume(terminal: Connected, operation_id: OperationId) -> None:
    """Go on with a paused or FATAL operation."""
    request = pb.ResumeOperationRequest(id=operation_id)
    terminal.finish(terminal.client.operations(operation_id).ResumeOperation(request).operation)


@app.command()
@command
def cancel(terminal: Connected, operation_id: OperationId) -> None:
    """End an operation between two steps. Its report says what it had done."""
    request = pb.CancelOperationRequest(id=operation_id)
    terminal.follow(terminal.client.operations(operation_id).CancelOperation(request).operation)


@app.command("erase-findings")
@command
def erase_findings(terminal: Connected, operation_id: OperationId) -> None:
    """Erase the text of an operation's findings, which may quote a refused file."""
    request = pb.EraseFindingsRequest(id=operation_id)
    stub = terminal.client.operations(operation_id)
    terminal.show_operation(stub.EraseFindings(request).operation)


def _get(terminal: Terminal, operation_id: str) -> pb.Operation:
    request = pb.GetOperationRequest(id=operation_id)
    return terminal.client.operations(operation_id).GetOperation(request).operation
