"""A service put together in the test's own process, on the platform's database and store."""

from contextlib import closing, contextmanager

import grpc_testing

from chartrier.runtime.service import Runtime, find_service


@contextmanager
def assembled(platform, name):
    """It has no worker and runs no chore: the platform's own processes carry out its operations."""
    service, variables = find_service(name), platform.environment.items()
    given = {name.removeprefix("CHARTRIER_").lower(): value for name, value in variables if value}
    own = {name: given[name] for name in given.keys() & service.settings.model_fields.keys()}
    with closing(Runtime(name, service.settings(**own))) as runtime:
        service.assemble(runtime)
        yield runtime


def serving(runtime):
    """A server with no network in between, and its methods by the full name of their request."""
    servicers = {servicer.contract: servicer for servicer in runtime.servicers}
    server = grpc_testing.server_from_dictionary(servicers, grpc_testing.strict_real_time())
    return server, {m.input_type.full_name: m for contract in servicers for m in contract.methods}
