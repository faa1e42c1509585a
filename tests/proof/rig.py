"""Real processes to mistreat: two replicas of elimination, each tapped on its way to access."""

import itertools
import signal
import threading
from contextlib import ExitStack, contextmanager

import psycopg

from chartrier.client import CallError, Client
from chartrier.client.connection import SERVICES, Connection
from chartrier.local.platform import HOST, free_ports
from chartrier.v1.operation_pb2 import ListOperationsRequest
from tests.support.archive import Archive
from tests.support.copies import restore_over
from tests.support.platforms import TEST_SETTINGS, ForkedPlatform, kill, start, until
from tests.support.wiretap import Wiretap

REPLICAS = ("elimination", "elimination-2")
SETTINGS = TEST_SETTINGS | {
    "CHARTRIER_ELIMINATION_BATCH_SIZE": "3",
    "CHARTRIER_WORKER_TIMEOUT_SECONDS": "3",
    "CHARTRIER_IDLE_TRANSACTION_SECONDS": "5",
    "CHARTRIER_LOG_LEVEL": "INFO",
}


class _TappedPlatform(ForkedPlatform):
    def __init__(self, folder):
        super().__init__(folder, settings=SETTINGS)
        self.taps = {name: Wiretap(self.addresses["access"]) for name in REPLICAS}
        spare = free_ports()
        self.addresses |= {"elimination-2": f"{HOST}:{spare}", "access-2": f"{HOST}:{spare + 1}"}

    def launch(self, service, name="", **settings):
        name = name or service
        settings["CHARTRIER_LISTEN"] = self.addresses[name]
        if name in self.taps:
            settings["CHARTRIER_ACCESS_ENDPOINT"] = self.taps[name].address
        return super().launch(service, name, **settings)


class Rig:
    def __init__(self, platform):
        self.platform, self.taps = platform, platform.taps
        self.connection = Connection(platform.addresses)
        self._tenants = itertools.count(1)
        self._database = psycopg.connect(platform.postgres.url, autocommit=True)
        self._querying = threading.Lock()

    def close(self):
        self.connection.close()
        self._database.close()

    def new_archive(self):
        return Archive(Client(self.connection, tenant=next(self._tenants))).set_up()

    def query(self, statement, values=()):
        with self._querying:
            cursor = self._database.execute(statement, values or None, prepare=False)
            return cursor.set_result(-1).fetchall()

    def start(self, name):
        start(self.platform, name.partition("-")[0], name)

    def kill(self, name):
        """`kill -9`, then a restart. Returns once every service answers again."""
        if name == "postgres":
            with self._querying:
                self._database.close()
                self.platform.postgres.process.send(signal.SIGKILL)
                self.platform.postgres.restart()
                self._database = psycopg.connect(self.platform.postgres.url, autocommit=True)
        else:
            kill(self.platform, name)
            self.start(name)
        until(self._all_answer)

    def restore(self, backup):
        with self._querying:
            restore_over(self.platform, backup)
        until(self._all_answer)

    @contextmanager
    def stopped(self, name):
        self.platform.processes[name].send(signal.SIGSTOP)
        try:
            yield
        finally:
            self.platform.processes[name].send(signal.SIGCONT)

    def _all_answer(self):
        client = Client(self.connection)
        try:
            return [client.operations(s).ListOperations(ListOperationsRequest()) for s in SERVICES]
        except CallError:
            return None


@contextmanager
def running_rig(folder):
    with ExitStack() as stack:
        platform = _TappedPlatform(folder)
        for tap in platform.taps.values():
            stack.callback(tap.close)
        rig = Rig(stack.enter_context(platform))
        stack.callback(rig.close)
        rig.start("elimination-2")
        yield rig
