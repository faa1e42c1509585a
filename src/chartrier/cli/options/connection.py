"""The options that say where the services are, and who calls them."""

import getpass
from contextlib import suppress
from typing import Annotated, Any

import typer

from chartrier.cli.display.terminal import CommandError, Terminal
from chartrier.cli.options.common import BuiltBy
from chartrier.client import Client, Credentials
from chartrier.client.client import DEFAULT_ENDPOINT
from chartrier.client.connection import addresses_from

_ELSEWHERE = ("HOST:PORT", "If it is elsewhere.")


def _option(name: str, metavar: str, summary: str) -> Any:
    variable = f"CHARTRIER_{name.upper().replace('-', '_')}"
    return typer.Option(
        f"--{name}",
        envvar=variable,
        show_envvar=False,
        help=summary,
        metavar=metavar,
        rich_help_panel="Connection (or CHARTRIER_ENDPOINT, CHARTRIER_TENANT and so on)",
    )


def _terminal(
    as_json: Annotated[bool, typer.Option("--json", help="One JSON message a line.")] = False,
    endpoint: Annotated[
        str, _option("endpoint", "HOST:P", "The services are on ports P to P+3.")
    ] = DEFAULT_ENDPOINT,
    tenant: Annotated[int, _option("tenant", "N", "The tenant's number.")] = 0,
    access_contract: Annotated[
        str, _option("access-contract", "ID", "The contract to act under.")
    ] = "",
    user: Annotated[str, _option("user", "NAME", "For the logbook; by default your login.")] = "",
    tls_certificate: Annotated[str, _option("tls-certificate", "FILE", "Your certificate.")] = "",
    tls_key: Annotated[str, _option("tls-key", "FILE", "Its key.")] = "",
    tls_ca: Annotated[str, _option("tls-ca", "FILE", "The services' authority.")] = "",
    referential_endpoint: Annotated[str, _option("referential-endpoint", *_ELSEWHERE)] = "",
    ingest_endpoint: Annotated[str, _option("ingest-endpoint", *_ELSEWHERE)] = "",
    access_endpoint: Annotated[str, _option("access-endpoint", *_ELSEWHERE)] = "",
    elimination_endpoint: Annotated[str, _option("elimination-endpoint", *_ELSEWHERE)] = "",
) -> Terminal:
    files = (tls_certificate, tls_key, tls_ca)
    if any(files) and not all(files):
        raise CommandError("Give --tls-certificate, --tls-key and --tls-ca together.")
    # With TLS the certificate names the caller.
    if not user and not tls_certificate:
        with suppress(KeyError, OSError):
            user = getpass.getuser()
    try:
        addresses = addresses_from(
            endpoint,
            referential=referential_endpoint,
            ingest=ingest_endpoint,
            access=access_endpoint,
            elimination=elimination_endpoint,
        )
        credentials = Credentials(*files) if tls_certificate else None
        client = Client(
            addresses,
            tenant=tenant,
            access_contract=access_contract,
            user=user,
            credentials=credentials,
        )
    except ValueError as error:
        raise CommandError(str(error)) from None
    return Terminal(client, as_json)


Connected = Annotated[Terminal, BuiltBy(_terminal)]
