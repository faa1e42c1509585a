"""`chartrier contracts`: ingest and access contracts."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Annotated, Any

import typer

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
from chartrier.v1 import version_pb2

app = typer.Typer()


class Side(StrEnum):
    INGEST = "ingest"
    ACCESS = "access"

    def method(self, terminal: Terminal, pattern: str) -> tuple[Any, Any]:
        """A method and the type of its request. The two kinds of contract have the same ones."""
        name = pattern.format(self.capitalize())
        return getattr(terminal.client.referential, name), getattr(pb, f"{name}Request")


Which = Annotated[Side, typer.Argument(metavar="SIDE", help="Which kind of contract.")]


@app.command("import")
@command
def import_contracts(terminal: Connected, side: Which, path: InputFile, change: Change) -> None:
    """Add the contracts of a JSON file."""
    send, request = side.method(terminal, "Import{}Contracts")
    terminal.finish(send(request(file=file_from(path), **change)).operation)


@app.command("list")
@command
def list_contracts(terminal: Connected, side: Which, search: Search) -> None:
    """List or search the contracts."""
    send, request = side.method(terminal, "List{}Contracts")
    terminal.show(
        (contract for page in pages(send, request(**search)) for contract in page.contracts),
        {
            "Id": lambda contract: contract.id,
            "Status": lambda contract: "active" if contract.active else "inactive",
            "Name": lambda contract: contract.name,
            "Description": lambda contract: contract.description,
        },
    )


@app.command()
@command
def get(terminal: Connected, side: Which, contract_id: Id) -> None:
    """Show one contract."""
    send, request = side.method(terminal, "Get{}Contract")
    show_entry(terminal, send(request(id=contract_id)).contract)


@app.command()
@command
def update(
    terminal: Connected, side: Which, contract_id: Id, assignments: Assignments, change: Change
) -> None:
    """Change some fields of one contract."""
    _update(terminal, side, contract_id, assignments, change)


@app.command()
@command
def activate(terminal: Connected, side: Which, contract_id: Id, change: Change) -> None:
    """Put a contract in force."""
    _update(terminal, side, contract_id, ["active=true"], change)


@app.command()
@command
def deactivate(terminal: Connected, side: Which, contract_id: Id, change: Change) -> None:
    """Refuse whatever is sent under a contract from now on."""
    _update(terminal, side, contract_id, ["active=false"], change)


def _part(side: Which) -> version_pb2.Part.ValueType:
    return version_pb2.Part.Value(f"PART_{side.name}_CONTRACTS")


add_version_commands(app, _part)


def _update(
    terminal: Terminal, side: Side, contract_id: str, assignments: Iterable[str], change: Change
) -> None:
    send, request_type = side.method(terminal, "Update{}Contract")
    request = request_type(contract={"id": contract_id}, **change)
    request.update_mask.CopyFrom(assign(request.contract, assignments))
    terminal.finish(send(request).operation)
