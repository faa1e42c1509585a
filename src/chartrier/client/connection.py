"""Channels to the four services, for clients and for the services themselves."""

import copy
import json
import uuid
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar, cast
from urllib.parse import quote

import grpc

from chartrier.client.credentials import Credentials, Pem
from chartrier.errors import CallError, unavailable

SERVICES = ("referential", "ingest", "access", "elimination")
"""In the order of their ports."""

DEFAULT_PORT = 7600
MESSAGE_LIMIT = 64 * 2**20

TENANT_HEADER = "x-tenant-id"
CONTRACT_HEADER = "x-access-contract-id"
USER_HEADER = "x-user-id"

Stub = TypeVar("Stub")

# Every method is safe to repeat: it reads, or carries a key or a request id, which is made up for
# a request that has none.
_SERVICE_CONFIG = {
    "loadBalancingConfig": [{"round_robin": {}}],
    "methodConfig": [
        {
            "name": [{}],
            "retryPolicy": {
                # These two seconds must outlast a lookup and a dial (below). Otherwise a call
                # fails when the last replica leaves before the channel has found the next.
                "maxAttempts": 4,
                "initialBackoff": "0.1s",
                "maxBackoff": "1.5s",
                "backoffMultiplier": 4,
                # A server that is stopping cancels the calls that it has received and not begun.
                "retryableStatusCodes": ["UNAVAILABLE", "CANCELLED"],
            },
        }
    ],
}
_OPTIONS = [
    ("grpc.service_config", json.dumps(_SERVICE_CONFIG)),
    ("grpc.max_receive_message_length", MESSAGE_LIMIT),
    # By default a call that has sent more than 256 kB is never tried again.
    ("grpc.per_rpc_retry_buffer_size", MESSAGE_LIMIT),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 250),
    # By default a replica that has been replaced is looked for at its old address for 30 seconds.
    ("grpc.dns_min_time_between_resolutions_ms", 500),
    ("grpc.use_local_subchannel_pool", 1),
    # Pings find a frozen server, which would hold a long stream open for ever.
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.enable_http_proxy", 0),
]


def addresses_from(endpoint: str, **elsewhere: str) -> dict[str, str]:
    """`host:P` puts the four services on ports P to P+3, but for those that are `elsewhere`."""
    host, _, port = endpoint.rpartition(":")
    if not host or not port.isdecimal() or not 0 < int(port) <= 65535 - len(SERVICES):
        raise ValueError(f'"{endpoint}" is not an endpoint. Write it as 127.0.0.1:{DEFAULT_PORT}.')
    return {
        name: elsewhere.get(name) or f"{host}:{int(port) + offset}"
        for offset, name in enumerate(SERVICES)
    }


def channel_credentials(pem: Pem) -> grpc.ChannelCredentials:
    return grpc.ssl_channel_credentials(pem.ca, pem.key, pem.certificate)


@dataclass(frozen=True)
class Connection:
    """Makes stubs whose calls carry its headers and a deadline, and fail with `CallError`."""

    addresses: Mapping[str, str]
    """Calls spread over the addresses of a DNS name, or over a list: `IPV4:PORT,IPV4:PORT`."""
    credentials: Credentials | None = None
    headers: Mapping[str, str] = field(default_factory=dict)
    timeout: float = 120
    stream_timeout: float = 24 * 3600
    channels: dict[tuple[str, Pem | None], grpc.Channel] = field(default_factory=dict, repr=False)
    trace_headers: Callable[[], Mapping[str, str]] = dict

    def on(self, tenant: int, contract: str = "", user: str = "") -> "Connection":
        """The same channels, for a tenant. Headers are ASCII, so names are percent-encoded."""
        named = {TENANT_HEADER: str(tenant), CONTRACT_HEADER: contract, USER_HEADER: user}
        headers = {**self.headers, **{key: quote(value) for key, value in named.items()}}
        return replace(self, headers={key: value for key, value in headers.items() if value})

    def stub(self, make: Callable[[grpc.Channel], Stub], service: str) -> Stub:
        return make(cast(grpc.Channel, _Line(self, service)))

    def channel(self, service: str) -> grpc.Channel:
        """A renewed certificate takes a new channel. The old one ends its calls and goes idle."""
        pem = self.credentials.current() if self.credentials else None
        if (service, pem) not in self.channels:
            target, options = self.addresses[service], _OPTIONS
            if "," in target:
                options = [*options, ("grpc.default_authority", target.partition(",")[0])]
                target = f"ipv4:{target}"
            opened = (
                grpc.secure_channel(target, channel_credentials(pem), options)
                if pem
                else grpc.insecure_channel(target, options)
            )
            self.channels.setdefault((service, pem), opened)
        return self.channels[service, pem]

    def close(self) -> None:
        while self.channels:
            self.channels.popitem()[1].close()


class _Line:
    """What a generated stub needs of a channel.

    gRPC's own interceptors cannot turn a failure into another exception, nor hand back the one
    that a stream of requests raised.
    """

    def __init__(self, connection: Connection, service: str) -> None:
        self._connection, self._service = connection, service

    def __getattr__(self, shape: str) -> Callable[..., Callable[..., Any]]:
        return lambda method, **codecs: partial(self._call, shape, method, codecs)

    def _call(
        self, shape: str, method: str, codecs: Any, request: Any, timeout: float | None = None
    ) -> Any:
        connection = self._connection
        raised: list[Exception] = []
        if shape.startswith("stream"):
            request = _noting_failure(request, raised)
        elif getattr(request, "request_id", None) == "":
            request = copy.deepcopy(request)
            request.request_id = str(uuid.uuid4())
        default = connection.timeout if shape == "unary_unary" else connection.stream_timeout
        send = getattr(connection.channel(self._service), shape)(method, **codecs)
        headers = (*connection.headers.items(), *connection.trace_headers().items())
        try:
            answer = send(request, timeout=timeout or default, metadata=headers)
        except grpc.RpcError as error:
            raise (raised[0] if raised else self._failure(error)) from None
        if raised:
            raise raised[0]
        return self._responses(answer) if shape.endswith("stream") else answer

    def _responses(self, call: Any) -> Iterator[Any]:
        try:
            yield from call
        except grpc.RpcError as error:
            raise self._failure(error) from None
        finally:
            call.cancel()

    def _failure(self, error: grpc.RpcError) -> CallError:
        failure = CallError.received(error)
        if failure.code is grpc.StatusCode.UNAVAILABLE and not failure.reason:
            address = self._connection.addresses[self._service]
            cause = failure.message.rpartition("last error: ")[2]
            return unavailable(
                f"The {self._service} service does not answer at {address} ({cause})."
            )
        return failure


def _noting_failure(requests: Iterator[Any], raised: list[Exception]) -> Iterator[Any]:
    """gRPC cancels the call when its requests raise, and would hide the reason."""
    try:
        yield from requests
    except Exception as error:
        raised.append(error)
        raise
