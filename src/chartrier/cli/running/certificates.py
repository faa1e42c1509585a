"""`chartrier certificates`."""

import re
from datetime import timedelta
from pathlib import Path
from typing import Annotated

import typer

from chartrier.cli.display.terminal import CommandError
from chartrier.client.connection import SERVICES


def certificates(
    folder: Annotated[Path, typer.Argument(help="Where the authority and its certificates go.")],
    callers: Annotated[
        list[str] | None,
        typer.Option("--caller", help="Issue only this caller's certificate; repeatable."),
    ] = None,
    hosts: Annotated[
        list[str] | None,
        typer.Option("--host", help="Another name or address of the services; repeatable."),
    ] = None,
    days: Annotated[int, typer.Option(min=1, max=3650, help="How long they are valid.")] = 90,
) -> None:
    """Make trial certificates and a grants file. Run it again to renew the certificates."""
    from chartrier.local.authority import TRIAL_CALLERS, TRIAL_GRANTS, Authority

    for name in callers or ():
        if name in SERVICES or not re.fullmatch(r"\w[\w.@-]{0,63}", name, re.ASCII):
            raise CommandError(
                f'--caller: "{name}" will not do. Use up to 64 letters, digits and . @ _ -, '
                "and not the name of a service."
            )
    life = timedelta(days=days)
    try:
        authority = Authority(folder)
        for service in () if callers else SERVICES:
            own = f"chartrier-{service}"
            names = [own, "localhost", "127.0.0.1", "::1", *(hosts or ())]
            typer.echo(authority.issue(service, own, life, names))
        for name in callers or TRIAL_CALLERS:
            typer.echo(authority.issue(name, name, life))
    except ValueError as error:
        raise CommandError(str(error)) from None
    if not (grants := folder / "grants.yaml").exists():
        grants.write_text(TRIAL_GRANTS)
    typer.echo(f"What each may do is in {grants}.")
