"""`chartrier serve`: the whole platform on a folder, or one service from its settings."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import psycopg
import typer
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from chartrier.cli.display.terminal import CommandError
from chartrier.client.connection import DEFAULT_PORT, SERVICES
from chartrier.client.credentials import CredentialsError
from chartrier.local.child import LaunchError
from chartrier.local.platform import CONSOLE, LocalPlatform

Runnable = StrEnum("Runnable", (*SERVICES, CONSOLE))  # type: ignore[misc]

_RESTART_PAUSE = 10


def serve(
    service: Annotated[
        Runnable | None,
        typer.Argument(
            help="Run only this service, or the console, from the CHARTRIER_* settings."
        ),
    ] = None,
    data: Annotated[
        Path, typer.Option(envvar="CHARTRIER_DATA", help="The folder that holds the archive.")
    ] = Path("chartrier-data"),
    port: Annotated[
        int, typer.Option(min=1, max=65531, help="The first of five ports, on 127.0.0.1.")
    ] = DEFAULT_PORT,
) -> None:
    """Run embedded PostgreSQL, the four services and the console on a folder, until a signal."""
    if service:
        _serve_one(service)
        return
    stopping = stop_signal()
    with explaining_start_failures(), LocalPlatform(data, port, console=True) as platform:
        for name in SERVICES:
            typer.echo(f"{name:<12} {platform.addresses[name]}")
        typer.echo(f"{CONSOLE:<12} {platform.console_url}")
        typer.echo(f"The archive is in {platform.folder}. Stop with Ctrl-C.")
        if port != DEFAULT_PORT:
            typer.echo(f"For the other commands: export CHARTRIER_ENDPOINT={platform.endpoint}")
        supervise(platform, stopping)


def stop_signal() -> threading.Event:
    stopping = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        if signal.getsignal(number) is not signal.SIG_IGN or number is signal.SIGINT:
            signal.signal(number, lambda *_: stopping.set())
    return stopping


def supervise(platform: LocalPlatform, stopping: threading.Event) -> None:
    """Starts again whatever dies, unless it has only just been started again."""
    restarted: dict[str, float] = {}
    # Waiting on the event would at times hold its lock, which the signal's handler needs.
    while not stopping.is_set():
        assert platform.postgres.process is not None
        for name, process in {"postgres": platform.postgres.process, **platform.processes}.items():
            if process.is_running or time.monotonic() < restarted.get(name, 0):
                continue
            typer.echo(f"{name} has stopped (see {process.log}). Starting it again.", err=True)
            restarted[name] = time.monotonic() + _RESTART_PAUSE
            if name == "postgres":
                platform.postgres.restart()
            else:
                platform.launch(name)
        time.sleep(0.2)


@contextmanager
def explaining_start_failures() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise CommandError(" ".join(map(_in_words, error.errors()))) from None
    except psycopg.OperationalError as error:
        raise CommandError(f"The database does not answer: {error}") from None
    except (LaunchError, CredentialsError) as error:
        raise CommandError(str(error)) from None


def _in_words(fault: ErrorDetails) -> str:
    setting = f"CHARTRIER_{str(fault['loc'][0]).upper()}" if fault["loc"] else "Settings"
    cause = "It must be set" if fault["type"] == "missing" else fault["msg"]
    return f"{setting}: {cause.removeprefix('Value error, ')}."


def _serve_one(name: str) -> None:
    from chartrier.runtime.database.schema import SchemaError
    from chartrier.runtime.ports import StartError

    try:
        with explaining_start_failures():
            if name == CONSOLE:
                from chartrier.console.server import run

                run()
            else:
                from chartrier.runtime import memory, server
                from chartrier.runtime.service import find_service

                # Importing ingest already starts threads.
                memory.share_one_heap()
                server.run(find_service(name))
    except (SchemaError, StartError) as error:
        raise CommandError(str(error)) from None
