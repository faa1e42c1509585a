"""`chartrier status`."""

from typing import Any

import typer
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub

from chartrier.cli.connection import Connected
from chartrier.cli.options import command
from chartrier.client import CallError
from chartrier.client.connection import SERVICES


@command
def status(terminal: Connected) -> None:
    """Check that the four services answer. Exits with status 1 if one does not."""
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
    if set(states.values()) != {"SERVING"}:
        raise typer.Exit(1)
