"""`chartrier ingest` and `chartrier reply`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from chartrier.cli.display.files import save
from chartrier.cli.display.progress import progress_bar
from chartrier.cli.display.terminal import CommandError, Terminal, succeeded
from chartrier.cli.display.words import plain
from chartrier.cli.options.common import DryRun, OperationId, OptionalOutput, RequestId, command
from chartrier.cli.options.connection import Connected
from chartrier.packing.kinds import Kind
from chartrier.v1.operation_pb2 import Operation


@command
def ingest(
    terminal: Connected,
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE", help="A zip, tar, tar.gz or tar.bz2.")
    ],
    kind: Annotated[Kind, typer.Option(help="What the packages hold.")] = Kind.SIP,
    dry_run: DryRun = False,
    request_id: RequestId = "",
) -> None:
    """Ingest SEDA packages, each in turn, going on after one that is refused."""
    for file in files:
        _require_readable(file)
    all_succeeded = True
    for number, file in enumerate(files, 1):
        if len(files) > 1 and not terminal.as_json:
            terminal.say(str(file), "bold")
        own_id = f"{request_id}/{number}" if request_id and number > 1 else request_id
        operation = send(terminal, file, kind, dry_run=dry_run, request_id=own_id)
        all_succeeded &= succeeded(terminal.follow(operation))
    if not all_succeeded:
        raise typer.Exit(1)


def send(
    terminal: Terminal, file: Path, kind: str, *, dry_run: bool = False, request_id: str = ""
) -> Operation:
    """Uploads a package, with a progress bar on a terminal, and returns its started operation."""
    with progress_bar(f"sending {plain(file.name)}", file.stat().st_size) as update:
        return terminal.client.transfer(
            file,
            kind=kind,
            dry_run=dry_run,
            request_id=request_id,
            on_sent=lambda size: update(advance=size),
        )


def _require_readable(file: Path) -> None:
    if file.is_dir():
        raise CommandError(f"{file} is a folder. Make a package of it with `chartrier pack`.")
    if not file.exists():
        raise CommandError(f"{file}: there is no such file. Nothing was sent.")
    if not os.access(file, os.R_OK):
        raise CommandError(f"{file}: you may not read this file. Nothing was sent.")


@command
def reply(terminal: Connected, operation_id: OperationId, output: OptionalOutput = None) -> None:
    """Write the ArchiveTransferReply of an ingest, accepted or refused."""
    save(output, terminal.client.reply(operation_id))
