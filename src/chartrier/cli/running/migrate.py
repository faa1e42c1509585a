"""`chartrier migrate`."""

from enum import StrEnum
from functools import partial
from typing import Annotated

import typer

from chartrier.cli.display.terminal import CommandError
from chartrier.cli.running.serve import explaining_start_failures
from chartrier.client.connection import SERVICES
from chartrier.runtime.database.schema import Progress, Schema, SchemaError
from chartrier.runtime.settings import DatabaseSettings

ServiceName = StrEnum("ServiceName", SERVICES)  # type: ignore[misc]


def migrate(
    service: Annotated[
        ServiceName | None, typer.Argument(help="Only this service's schema.")
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Change nothing; fail if a schema is out of date.")
    ] = False,
) -> None:
    """Bring the schemas of the database at CHARTRIER_DATABASE_URL up to date."""
    with explaining_start_failures():
        settings = DatabaseSettings()
        for name in [service.value] if service else SERVICES:
            schema = Schema(name, f"chartrier.services.{name}", settings)
            try:
                if check:
                    schema.require_current()
                changed = not check and schema.migrate(partial(_tell, name))
            except SchemaError as error:
                raise CommandError(str(error)) from None
            typer.echo(f"{name}: {'migrated' if changed else 'up to date'}")


def _tell(name: str, progress: Progress) -> None:
    typer.echo(f"{name}: {progress}", err=True)
