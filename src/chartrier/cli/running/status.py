"""`chartrier status`."""

from typing import Any

import grpc
import typer
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub

from chartrier.cli.display.words import plain
from chartrier.cli.options.common import command
from chartrier.cli.options.connection import Connected
from chartrier.client import CallError, Client
from chartrier.client.connection import SERVICES
from chartrier.v1.store_pb2 import GetStoreRequest


@command
def status(terminal: Connected) -> None:
    """Check that the four services answer. Exits with status 1 if one does not.

    Also says, on standard error, what a copy or a restored backup is waiting for.
    """
    connection = terminal.client.connection
    states = {}
    for service in SERVICES:
        try:
            health: Any = connection.stub(HealthStub, service)
            answer = health.Check(HealthCheckRequest(), timeout=5)
            states[service] = HealthCheckResponse.ServingStatus.Name(answer.status)
        except CallError:
            states[service] = "UNREACHABLE"
    rows = [(service, connection.addresses[service], state) for service, state in states.items()]
    terminal.records(("service", "address", "status"), rows)
    if states["access"] == "SERVING" and (trouble := _trouble_with_store(terminal.client)):
        typer.echo(plain(trouble), err=True)
    if set(states.values()) != {"SERVING"}:
        raise typer.Exit(1)


def _trouble_with_store(client: Client) -> str:
    """Nothing for a caller who may not ask."""
    try:
        return client.store.GetStore(GetStoreRequest(), timeout=15).store.waits_for
    except CallError as error:
        return error.message if error.code is grpc.StatusCode.UNAVAILABLE else ""
