"""`chartrier pack`: from a folder or a plan table to a SEDA package."""

import shlex
import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import IO, Annotated

import typer

from chartrier.cli.display.files import whole_file
from chartrier.cli.display.interruption import interruptible
from chartrier.cli.display.progress import progress_bar
from chartrier.cli.display.terminal import CommandError, Terminal
from chartrier.cli.display.words import plain
from chartrier.cli.ingest.pack_options import Addressed, Attached, Managed
from chartrier.cli.ingest.transfers import send
from chartrier.cli.options.common import command
from chartrier.cli.options.connection import Connected
from chartrier.packing.folder import read_folder
from chartrier.packing.kinds import Kind
from chartrier.packing.outline import Outline
from chartrier.packing.package import write_package
from chartrier.packing.plan import read_plan
from chartrier.packing.problems import Problems
from chartrier.seda.records import Header, ManagementMetadata


@command
def pack(
    terminal: Connected,
    parents: Attached,
    metadata: Managed,
    header: Addressed,
    source: Annotated[Path, typer.Argument(help="A folder, or a plan as CSV, .xlsx or .ods.")],
    kind: Annotated[
        Kind | None, typer.Option(help="By default sip for a folder, filing-plan for a table.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The zip; by default named after SOURCE.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace that zip.")] = False,
    skip_faulty: Annotated[
        bool, typer.Option("--skip-faulty", help="Leave out rows and files that cannot be packed.")
    ] = False,
    ingest: Annotated[
        bool, typer.Option("--ingest", help="Send it to the archive; keep a zip only with -o.")
    ] = False,
) -> None:
    """Build a SEDA package from a folder or a plan table. Only --ingest needs the services."""
    source.stat()
    kind = kind or (Kind.SIP if source.is_dir() else Kind.FILING_PLAN)
    _check_kind(kind, metadata)
    own_name = Path(f"{source.resolve().name if source.is_dir() else source.stem}.zip")
    output = output or (None if ingest else own_name)
    if output:
        _check_output(output, source, overwrite)

    if source.is_dir():
        outline, problems = read_folder(source, kind, header.version, output)
    else:
        outline, problems = read_plan(source)
    _settle(problems, skip_faulty)
    if any(rule.start_date is None for rule in metadata.management.rules):
        typer.echo("note: With no --start-date, the default rules never expire.", err=True)
    for stored in parents:
        outline.attach(outline.root_ids, stored)

    with interruptible(), ExitStack() as stack:
        package = output or Path(stack.enter_context(tempfile.TemporaryDirectory())) / own_name
        with whole_file(package) as out:
            _write(out, outline, header, metadata)
        if ingest:
            terminal.finish(send(terminal, package, kind))
        else:
            _show(terminal, package, kind, outline, problems.left_out)


def _check_kind(kind: Kind, metadata: ManagementMetadata) -> None:
    if kind is not Kind.HOLDING_SCHEME:
        if not metadata.originating_agency:
            raise CommandError(f"A {kind.noun} needs --agency, the agency that it comes from.")
    elif metadata.management:
        raise CommandError("A holding scheme carries no rules. Drop them, or pack a filing plan.")
    elif metadata.originating_agency:
        raise CommandError("A holding scheme belongs to no agency. Drop --agency.")


def _check_output(output: Path, source: Path, overwrite: bool) -> None:
    if not output.exists():
        return
    if not output.is_file() or output.samefile(source):
        raise CommandError(f"{output} cannot take the package. Name a zip with --output.")
    if not overwrite:
        raise CommandError(f"{output} exists. Name another with --output, or add --overwrite.")


def _settle(problems: Problems, skip_faulty: bool) -> None:
    refusals = problems.errors if skip_faulty else [*problems.faulty, *problems.errors]
    labelled = {"note: ": problems.notes, "left out: ": problems.faulty * skip_faulty, "": refusals}
    for label, group in labelled.items():
        for problem in group:
            typer.echo(plain(f"{label}{problem}"), err=True)
    if refusals:
        remedy = "" if problems.errors else " To leave out what is named, add --skip-faulty."
        raise CommandError(f"Nothing was packed.{remedy}")


def _write(out: IO[bytes], outline: Outline, header: Header, metadata: ManagementMetadata) -> None:
    sender = metadata.submission_agency or metadata.originating_agency
    header = replace(header, transferring_agency=sender)
    with progress_bar("packing", outline.file_bytes) as update:
        write_package(out, outline, header, metadata, lambda size: update(advance=size))


def _show(terminal: Terminal, package: Path, kind: Kind, outline: Outline, left_out: int) -> None:
    name = typer.format_filename(package)
    counts = {"units": len(outline.units), "objects": len(outline.enclosures), "skipped": left_out}
    terminal.records(["package", "kind", *counts], [[name, kind.value, *counts.values()]])
    if not terminal.as_json:
        terminal.say(f"Send it with: chartrier ingest --kind {kind} {shlex.quote(name)}")
