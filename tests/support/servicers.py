"""A service put together in the test's own process, on the platform's database and store."""

from contextlib import closing, contextmanager

import grpc_testing

from chartrier.client.connection import TENANT_HEADER
from chartrier.runtime.callers.calls import SECRET_HEADER, SERVICE_HEADER
from chartrier.runtime.service import Runtime, find_service


@contextmanager
def assembled(platform, name, **settings):
    """It has no worker and runs no chore: the platform's own processes carry out its operations."""
    service, variables = find_service(name), platform.environment.items()
    given = {name.removeprefix("CHARTRIER_").lower(): value for name, value in variables if value}
    own = {name: given[name] for name in given.keys() & service.settings.model_fields.keys()}
    with closing(Runtime(name, service.settings(**own | settings))) as runtime:
        service.assemble(runtime)
        yield runtime


def serving(runtime):
    """A server with no network in between, and its methods by the full name of their request."""
    servicers = {servicer.contract: servicer for servicer in runtime.servicers}
    server = grpc_testing.server_from_dictionary(servicers, grpc_testing.strict_real_time())
    return server, {m.input_type.full_name: m for contract in servicers for m in contract.methods}


def unary_caller(runtime, tenant):
    """Calls the method that takes a request, and returns its response, code and message."""
    server, methods = serving(runtime)

    def call(request, service=""):
        headers = {TENANT_HEADER: str(tenant)}
        if service:
            secret = runtime.settings.internal_secret.get_secret_value()
            headers |= {SERVICE_HEADER: service, SECRET_HEADER: secret}
        method = methods[request.DESCRIPTOR.full_name]
        rpc = server.invoke_unary_unary(method, tuple(headers.items()), request, 60)
        response, _, code, message = rpc.termination()
        return response, code.name, message

    return call
