"""The last replica leaves just as another comes back, as in a rolling restart."""

import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import grpc
import pytest

from chartrier.client.connection import Connection
from chartrier.local.platform import HOST, free_ports

DIALS_UNTIL_THE_LONGEST_PAUSE = 7


class Scales:
    """The stub of a service that answers with the size of what it was sent."""

    def __init__(self, channel):
        self.message = channel.unary_unary("/Scales/Weigh", response_deserializer=int)
        self.upload = channel.stream_unary("/Scales/Weigh", response_deserializer=int)


def replica(port, stack):
    weigh = grpc.stream_unary_rpc_method_handler(lambda parts, _: b"%d" % sum(map(len, parts)))
    handler = grpc.method_handlers_generic_handler("Scales", {"Weigh": weigh})
    server = grpc.server(ThreadPoolExecutor(1), [handler])
    server.add_insecure_port(f"{HOST}:{port}")
    server.start()
    stack.callback(server.stop, 0)
    return server


@pytest.mark.parametrize(
    ("send", "size"),
    [
        pytest.param(lambda scales: scales.message(b"x"), 1, id="a small request"),
        pytest.param(lambda scales: scales.message(bytes(2**21)), 2**21, id="a large request"),
        pytest.param(
            lambda scales: scales.upload(iter([bytes(2**20)] * 3)), 3 * 2**20, id="upload"
        ),
    ],
)
def test_a_call_waits_for_the_next_dial_to_a_replica_that_is_back(send, size):
    port = free_ports()
    connection = Connection({"access": f"{HOST}:{port},{HOST}:{port + 1}"})
    with closing(connection), ExitStack() as stack:
        scales, leaving = connection.stub(Scales, "access"), replica(port, stack)
        with socket.create_server((HOST, port + 1)) as absent:
            absent.settimeout(60)
            assert scales.message(b"") == 0
            for _ in range(DIALS_UNTIL_THE_LONGEST_PAUSE):
                absent.accept()[0].close()
        replica(port + 1, stack)
        leaving.stop(0).wait()

        assert send(scales) == size
