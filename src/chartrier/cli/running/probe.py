"""`chartrier probe`, for Kubernetes, whose own probes cannot show a certificate."""

import os
import sys
from typing import Annotated, Any

import grpc
import typer
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub

from chartrier.client.connection import channel_credentials
from chartrier.client.credentials import Credentials, CredentialsError

_WILDCARDS = {"0.0.0.0": "127.0.0.1", "[::]": "localhost"}


def probe(
    listen: Annotated[
        str, typer.Argument(envvar="CHARTRIER_LISTEN", help="The replica's HOST:PORT.")
    ],
    seconds: Annotated[float, typer.Option(min=0.1, help="How long to wait.")] = 5,
) -> None:
    """Ask one replica whether it is serving, with the replica's own CHARTRIER_TLS_* files."""
    host, _, port = listen.rpartition(":")
    try:
        with _channel(f"{_WILDCARDS.get(host, host)}:{port}") as channel:
            health: Any = HealthStub(channel)
            status = health.Check(HealthCheckRequest(), timeout=seconds).status
    except CredentialsError as error:
        sys.exit(f"chartrier: {error}")
    except grpc.RpcError as error:
        # A replica that turns calls away is alive, and a restart would add to the others' load.
        if error.code() is grpc.StatusCode.RESOURCE_EXHAUSTED:
            return
        sys.exit(f"chartrier: {listen} does not answer: {error.details()}")
    if status != HealthCheckResponse.SERVING:
        sys.exit(f"chartrier: {listen} is stopping.")


def _channel(address: str) -> grpc.Channel:
    options: list[tuple[str, object]] = [("grpc.enable_http_proxy", 0)]
    files = [os.environ.get(f"CHARTRIER_TLS_{name}", "") for name in ("CERTIFICATE", "KEY", "CA")]
    if not any(files):
        return grpc.insecure_channel(address, options)

    from cryptography import x509

    from chartrier.runtime.callers.identity import alternative_names

    pem = Credentials(*files).current()
    # The certificate names the service, not the loopback address.
    names = alternative_names(x509.load_pem_x509_certificate(pem.certificate), x509.DNSName)
    for name in names[:1]:
        options.append(("grpc.ssl_target_name_override", name.replace("*", "probe")))
    return grpc.secure_channel(address, channel_credentials(pem), options)
