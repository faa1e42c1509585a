"""A gRPC proxy on loopback that hands each call to the test, to pass on, delay or lose."""

from concurrent.futures import ThreadPoolExecutor

import grpc


class Lost(Exception):
    """Raised by a handler: the caller gets UNAVAILABLE."""


class TappedCall:
    def __init__(self, channel, details, requests):
        self._channel, self._path, self._requests = channel, details.method, requests
        self.method = details.method.rpartition("/")[2]
        self.headers = {key: value for key, value in details.invocation_metadata if key[:2] == "x-"}

    def receive_whole(self):
        """It can then be delivered at any time, even once its caller has gone."""
        self._requests = list(self._requests)

    def deliver(self):
        """The responses."""
        send = self._channel.stream_stream(self._path)
        return list(send(iter(self._requests), metadata=tuple(self.headers.items())))


class Wiretap(grpc.GenericRpcHandler):
    """`handler(call)` returns the responses, which by default are those of `call.deliver()`.

    It is given a call that has been received whole, unless the tap is `streaming`.
    """

    def __init__(self, target, streaming=False):
        self.handler, self._streaming = TappedCall.deliver, streaming
        options = [
            ("grpc.initial_reconnect_backoff_ms", 100),
            ("grpc.max_reconnect_backoff_ms", 100),
        ]
        self._channel = grpc.insecure_channel(target, options)
        self._server = grpc.server(ThreadPoolExecutor(32), [self])
        self.address = f"127.0.0.1:{self._server.add_insecure_port('127.0.0.1:0')}"
        self._server.start()

    def close(self):
        self._server.stop(0)
        self._channel.close()

    def service(self, details):
        def relay(requests, context):
            call = TappedCall(self._channel, details, requests)
            try:
                if not self._streaming:
                    call.receive_whole()
                yield from self.handler(call)
            except Lost:
                # gRPC still tries again, but spares the test its pauses.
                context.set_trailing_metadata([("grpc-retry-pushback-ms", "1")])
                context.abort(grpc.StatusCode.UNAVAILABLE, "Lost on the way.")
            except grpc.RpcError as error:
                if isinstance(error, grpc.Call):
                    context.set_trailing_metadata(error.trailing_metadata())
                    context.abort(error.code(), error.details())

        return grpc.stream_stream_rpc_method_handler(relay)
