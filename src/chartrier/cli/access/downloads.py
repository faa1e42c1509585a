"""The commands that take objects and exports out of the archive."""

from enum import StrEnum
from typing import Annotated

import typer

from chartrier.cli.display.files import save
from chartrier.cli.display.words import moment
from chartrier.cli.options.common import Id, Output, command
from chartrier.cli.options.connection import Connected
from chartrier.cli.options.selection import Selected
from chartrier.client import pages
from chartrier.v1 import access_pb2 as pb


class Format(StrEnum):
    DIP = "dip"
    CSV = "csv"


@command
def download(
    terminal: Connected,
    unit_id: Id,
    output: Output,
    usage: Annotated[str, typer.Option(help="Such as Dissemination.")] = "BinaryMaster",
    version: Annotated[int, typer.Option(min=0, help="0 for the latest.")] = 0,
) -> None:
    """Save one of a unit's objects, checked against its digest."""
    request = pb.ReadObjectRequest(unit_id=unit_id, usage=usage, version=version)
    save(output, (part.chunk for part in terminal.client.access.ReadObject(request)))


@command
def export(
    terminal: Connected,
    selection: Selected,
    output: Output,
    form: Annotated[
        Format | None, typer.Option("--format", help="By default CSV for a .csv file, else a DIP.")
    ] = None,
    usage: Annotated[
        list[str] | None, typer.Option(help="Only these objects go in a DIP; repeatable.")
    ] = None,
) -> None:
    """Save the selected units as a DIP (a SEDA zip with the objects) or as CSV."""
    form = form or (Format.CSV if output.suffix.lower() == ".csv" else Format.DIP)
    request = pb.ExportUnitsRequest(
        selection=selection,
        format=pb.ExportFormat.Value(f"EXPORT_FORMAT_{form.name}"),
        usages=usage,
    )
    save(output, (part.chunk for part in terminal.client.access.ExportUnits(request)))


@command
def access_log(terminal: Connected) -> None:
    """List the downloads made under contracts that ask for a log, newest first."""
    listed = pages(terminal.client.access.ListDownloads, pb.ListDownloadsRequest(page_size=1000))
    terminal.show(
        (each for page in listed for each in page.downloads),
        {
            "Time (UTC)": lambda each: moment(each.time),
            "Caller": lambda each: each.caller,
            "Contract": lambda each: each.access_contract_id,
            "Unit": lambda each: each.unit_id,
            "Object": lambda each: each.object_id,
        },
    )
