"""Finds the command that was asked for, and ends every failure in one message."""

import atexit
import gc
import os
import sys
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from chartrier.cli.options.placeholders import name_values

# Only the module of the command that is run gets imported, which keeps start-up short.
COMMANDS = {
    "Starting": {
        "demo": ("demo.command:demo", "See the whole job done on a sample archive."),
        "serve": ("running.serve:serve", "Run the whole platform on a folder, or one service."),
        "status": ("running.status:status", "Check that the four services answer."),
        "whoami": ("running.whoami:whoami", "Show your tenants, roles and contracts."),
    },
    "Referential": {
        "rules": ("referential.rules:app", "Import, search and change the rules."),
        "agencies": ("referential.agencies:app", "Import, search and change the agencies."),
        "contracts": (
            "referential.contracts:app",
            "Import and change ingest and access contracts.",
        ),
        "profiles": (
            "referential.profiles:app",
            "Import archive profiles, and attach their schemas.",
        ),
        "settings": (
            "referential.settings:app",
            "Set the tenant's need for approval and default rules.",
        ),
    },
    "Ingest": {
        "pack": ("ingest.pack:pack", "Build a SEDA package from a folder or a plan table."),
        "ingest": (
            "ingest.transfers:ingest",
            "Ingest transfers, filing plans and holding schemes.",
        ),
        "reply": ("ingest.transfers:reply", "Write the ArchiveTransferReply of an ingest."),
    },
    "Access": {
        "units": ("access.units:app", "Find, read, edit, move and export units."),
        "hold": ("access.holds:app", "Place, lift and list holds."),
        "register": ("access.register:app", "Read the accession register."),
    },
    "Elimination": {
        "forecast": (
            "elimination.forecast:forecast",
            "Chart what becomes destroyable, by year and agency.",
        ),
        "analyse": ("elimination.analyse:analyse", "Say which units may be destroyed on a day."),
        "analyses": ("elimination.analyses:app", "Remove the verdicts of old analyses."),
        "why": ("elimination.why:why", "Explain why a unit can or cannot be destroyed."),
        "requests": (
            "elimination.requests:app",
            "Ask for approval; print the list and the certificate.",
        ),
        "eliminate": ("elimination.eliminate:eliminate", "Destroy the units that are due."),
        "lock": ("elimination.lock:lock", "Show who holds the platform lock."),
    },
    "Running": {
        "operations": ("running.operations:app", "Read the logbook; pause, resume or cancel."),
        "verify": ("running.verify:verify", "Check the logbooks, register, policies and objects."),
        "store": ("running.store:app", "Check the object store; adopt it after a restore."),
        "certificates": (
            "running.certificates:certificates",
            "Make trial TLS certificates and grants.",
        ),
        "migrate": ("running.migrate:migrate", "Bring an external database's schemas up to date."),
        "probe": ("running.probe:probe", "Check one replica, for Kubernetes."),
    },
}


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(version("chartrier"))
        raise typer.Exit


def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the release.")
    ] = False,
) -> None:
    """Keep records for as long as their rules require, then destroy them."""


def _add(app: typer.Typer, name: str, target: str, summary: str) -> None:
    module, _, attribute = target.partition(":")
    command = getattr(import_module(f"chartrier.cli.{module}"), attribute)
    if isinstance(command, typer.Typer):
        app.add_typer(command, name=name, help=summary, no_args_is_help=True)
    else:
        app.command(name)(command)


def build(arguments: list[str]) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False)
    app.callback()(_root)
    for panel, commands in COMMANDS.items():
        for name, (target, summary) in commands.items():
            if arguments[:1] == [name]:
                _add(app, name, target, summary)
            else:
                app.command(name, help=summary, rich_help_panel=panel)(lambda: None)
    return app


def main() -> None:
    # Imports and bulk work keep millions of objects alive. By default they would all be scanned
    # for cycles again and again, and once more on the way out.
    gc.set_threshold(50_000, 20, 50)
    atexit.register(gc.freeze)
    # gRPC's core would otherwise write notices of its own on the terminal.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    # `--` has no meaning before a command, and would reach one of the placeholders.
    arguments = sys.argv[2:] if sys.argv[1:2] == ["--"] else sys.argv[1:]
    try:
        command = typer.main.get_command(build(arguments))
        name_values(command)
        command(arguments, prog_name="chartrier")
    except Exception as error:
        from chartrier.cli.display.terminal import explain

        if (message := explain(error)) is None:
            raise
        sys.exit(f"chartrier: {message}")
