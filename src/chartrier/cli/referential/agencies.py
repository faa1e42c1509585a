"""`chartrier agencies`: the agencies that transfers may name."""

from typing import Annotated, Any

import typer
from google.protobuf.field_mask_pb2 import FieldMask

from chartrier.cli.display.terminal import Terminal
from chartrier.cli.options.common import Change, Id, command
from chartrier.cli.options.connection import Connected
from chartrier.cli.referential.parts import (
    Assignments,
    InputFile,
    Search,
    add_version_commands,
    assign,
    file_from,
    show_entry,
)
from chartrier.client import pages
from chartrier.v1 import referential_pb2 as pb
from chartrier.v1.agency_pb2 import Agency
from chartrier.v1.version_pb2 import PART_AGENCIES

app = typer.Typer()
_NAME = typer.Option(help="The agency's name.")
_DESCRIPTION = typer.Option(help="What it does.")


@app.command("import")
@command
def import_agencies(terminal: Connected, path: InputFile, change: Change) -> None:
    """Replace the agencies with those of a CSV file or a workbook."""
    request = pb.ImportAgenciesRequest(file=file_from(path), **change)
    terminal.finish(terminal.client.referential.ImportAgencies(request).operation)


@app.command("list")
@command
def list_agencies(terminal: Connected, search: Search) -> None:
    """List or search the agencies."""
    found = pages(terminal.client.referential.ListAgencies, pb.ListAgenciesRequest(**search))
    terminal.show(
        (agency for page in found for agency in page.agencies),
        {
            "Id": lambda agency: agency.id,
            "Status": lambda agency: "inactive" if agency.deactivated else "active",
            "Name": lambda agency: agency.name,
            "Description": lambda agency: agency.description,
        },
    )


@app.command()
@command
def get(terminal: Connected, agency_id: Id) -> None:
    """Show one agency."""
    request = pb.GetAgencyRequest(id=agency_id)
    show_entry(terminal, terminal.client.referential.GetAgency(request).agency)


@app.command()
@command
def add(
    terminal: Connected,
    agency_id: Id,
    change: Change,
    name: Annotated[str, _NAME],
    description: Annotated[str, _DESCRIPTION] = "",
) -> None:
    """Add one agency."""
    _update(terminal, added=[Agency(id=agency_id, name=name, description=description)], **change)


@app.command()
@command
def update(terminal: Connected, agency_id: Id, assignments: Assignments, change: Change) -> None:
    """Change some fields of one agency."""
    mask = assign(agency := Agency(id=agency_id), assignments)
    _update(terminal, changed=[agency], update_mask=mask, **change)


@app.command()
@command
def deactivate(terminal: Connected, agency_id: Id, change: Change) -> None:
    """Refuse new transfers from an agency. Its units stay as they are."""
    _update(terminal, changed=[Agency(id=agency_id, deactivated=True)], **change)


@app.command()
@command
def activate(terminal: Connected, agency_id: Id, change: Change) -> None:
    """Accept transfers from an agency again."""
    mask = FieldMask(paths=["deactivated"])
    _update(terminal, changed=[Agency(id=agency_id)], update_mask=mask, **change)


@app.command()
@command
def remove(terminal: Connected, agency_id: Id, change: Change) -> None:
    """Remove one agency that is not in use."""
    _update(terminal, removed_ids=[agency_id], **change)


add_version_commands(app, lambda: PART_AGENCIES)


def _update(terminal: Terminal, **fields: Any) -> None:
    request = pb.UpdateAgenciesRequest(**fields)
    terminal.finish(terminal.client.referential.UpdateAgencies(request).operation)
