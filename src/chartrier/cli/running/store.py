"""`chartrier store`: whether this database is the archive, and how it becomes so."""

import sys
from typing import Annotated

import typer

from chartrier.cli.display.terminal import CommandError
from chartrier.cli.options.common import RequestId, command
from chartrier.cli.options.connection import Connected
from chartrier.v1 import store_pb2 as pb

app = typer.Typer()

_QUESTION = (
    "This database will destroy in the store by its own rules and holds, and any other that uses "
    "the store will stop. The files of units that it has already destroyed go at once. "
    "Is it the archive now?"
)


@app.command()
@command
def get(terminal: Connected) -> None:
    """Show whether this database has custody of the store, and whether that keeps old versions."""
    store = terminal.client.store.GetStore(pb.GetStoreRequest()).store
    if terminal.as_json:
        terminal.emit(store)
        return
    terminal.say(f"Store {store.id}", "bold")
    terminal.say(store.waits_for or "This database is the archive.")
    if store.versioning_warning:
        terminal.say(store.versioning_warning, "yellow")


@app.command()
@command
def adopt(
    terminal: Connected,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask for confirmation.")] = False,
    request_id: RequestId = "",
) -> None:
    """Say that this copy or restored backup is the archive now. Its eliminations stay paused."""
    if not yes and not sys.stdin.isatty():
        raise CommandError("There is no terminal to confirm an adoption on. Add --yes.")
    if not yes and not typer.confirm(_QUESTION, err=True):
        raise CommandError("Nothing was changed.")
    request = pb.AdoptStoreRequest(request_id=request_id)
    terminal.finish(terminal.client.store.AdoptStore(request).operation)
