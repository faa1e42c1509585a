"""What tests on real processes share."""

import signal
import time

from chartrier.client.connection import Connection
from chartrier.runtime.calls import SECRET_HEADER, SERVICE_HEADER

TEST_SETTINGS = {"CHARTRIER_LOG_ERROR_MESSAGES": "true"}

CRASH_SETTINGS = TEST_SETTINGS | {"CHARTRIER_WORKER_TIMEOUT_SECONDS": "1.5"}
"""For a platform whose processes get killed: their work is taken over soon."""


def until(condition, seconds=60):
    """Waits for a condition, and returns its value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
    return value


def start(platform, service, name="", **settings):
    """Starts a replica, and waits until it listens."""
    platform.launch(service, name, **settings)
    platform.wait_for(name or service)


def kill(platform, name):
    platform.processes[name].send(signal.SIGKILL)
    platform.processes[name].wait()


def as_service(platform, service, tenant):
    """A connection that the internal methods take for this service's."""
    headers = {SERVICE_HEADER: service, SECRET_HEADER: platform.secret}
    return Connection(platform.addresses, headers=headers).on(tenant)
