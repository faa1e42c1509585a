"""What tests on real processes share."""

import json
import signal
import time

import psycopg

from chartrier.client.connection import Connection
from chartrier.local.platform import LocalPlatform
from chartrier.runtime.callers.calls import SECRET_HEADER, SERVICE_HEADER
from tests.support.commands import ForkedService

TEST_SETTINGS = {"CHARTRIER_LOG_ERROR_MESSAGES": "true"}


class ForkedPlatform(LocalPlatform):
    """Its services start in a fraction of the time. The demo's tests launch them as users do."""

    def _serve(self, service, log, env):
        return ForkedService(service, log, env)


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


def age_heartbeats(platform, service):
    """The next replica to start takes over at once.

    A short timeout would do the same, but would also strike the living on a busy machine.
    """
    with psycopg.connect(platform.postgres.url) as database:
        database.execute(
            f"UPDATE {service}.procrastinate_workers SET last_heartbeat = now() - interval '1 hour'"
        )


def logged(process, event):
    """The operations of which the process's log has said this so far."""
    whole_lines = process.log.read_text().split("\n")[:-1]
    return {json.loads(line).get("operation") for line in whole_lines if f'"{event}"' in line}


def as_service(platform, service, tenant):
    """A connection that the internal methods take for this service's."""
    headers = {SERVICE_HEADER: service, SECRET_HEADER: platform.secret}
    return Connection(platform.addresses, headers=headers).on(tenant)
