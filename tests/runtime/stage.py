"""A database of its own for the rehearsal service, and its replicas."""

import os
import signal
import sys
import uuid
from dataclasses import dataclass
from pathlib import Path

import psycopg
from google.protobuf.wrappers_pb2 import StringValue
from psycopg.conninfo import make_conninfo

from chartrier.client import Client
from chartrier.client.connection import Connection
from chartrier.local.child import Child
from chartrier.local.platform import free_ports
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.schema import Schema
from chartrier.runtime.service import Runtime
from chartrier.runtime.settings import Settings
from chartrier.v1 import operation_pb2 as pb
from tests.runtime.rehearsal import SERVICE
from tests.support.archive import ask
from tests.support.platforms import until

ROOT = Path(__file__).parents[2]


def new_database(url):
    name = f"test_{uuid.uuid4().hex}"
    with psycopg.connect(url, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
    return make_conninfo(url, dbname=name)


@dataclass
class Cue:
    """One operation, and the file that tells its procedure what to do."""

    stage: "Stage"
    file: Path
    id: str

    def order(self, word):
        (draft := self.file.with_suffix(".new")).write_text(word)
        draft.replace(self.file)

    @property
    def runs(self):
        """The process of each run so far."""
        path = self.file.with_suffix(".runs")
        return [int(pid) for pid in path.read_text().split()] if path.exists() else []

    def ask(self, verb):
        return ask(self.stage.client, verb, self)

    def wait(self):
        return self.stage.client.wait(pb.Operation(id=self.id))


class Stage:
    def __init__(self, server_url, folder):
        self.folder, self.url, self.tenant = folder, new_database(server_url), 1
        self.port, self.replicas = free_ports(), []
        settings = Settings(database_url=self.url, store_url=str(folder))
        Schema(SERVICE.name, SERVICE.package, settings).migrate()
        self.runtime = Runtime(SERVICE.name, settings)
        SERVICE.assemble(self.runtime)
        self._connection = Connection({"access": f"{self.address(0)},{self.address(1)}"})

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for replica in self.replicas:
            replica.send(signal.SIGKILL)
            replica.wait()
        self._connection.close()
        self.runtime.close()

    def address(self, slot):
        """Slots 0 and 1 are for replicas, 2 and 3 for their metrics."""
        return f"127.0.0.1:{self.port + slot}"

    @property
    def client(self):
        return Client(self._connection, tenant=self.tenant)

    def launch(self, slot=0, **settings):
        own = {
            "PYTHONPATH": str(ROOT),
            "GRPC_VERBOSITY": "NONE",
            "CHARTRIER_DATABASE_URL": self.url,
            "CHARTRIER_STORE_URL": str(self.folder),
            "CHARTRIER_LISTEN": self.address(slot),
            "CHARTRIER_METRICS_LISTEN": self.address(slot + 2),
        }
        log = self.folder / f"replica{len(self.replicas)}.log"
        command = [sys.executable, "-m", SERVICE.package]
        self.replicas.append(replica := Child(command, log, os.environ | own | settings))
        until(lambda: '"listening"' in log.read_text() or not replica.is_running)
        assert replica.is_running, log.read_text()
        return replica

    def start(self, order, request_id="", name="", caller="ann"):
        file = self.folder / (name or uuid.uuid4().hex)
        if not file.exists():
            file.write_text(order)
        operation = self.runtime.operations.start(
            Call(self.tenant, caller),
            pb.OPERATION_KIND_EDIT,
            StringValue(value=str(file)),
            request_id=request_id,
        )
        return Cue(self, file, operation.id)

    def start_waiting(self):
        cue = self.start("wait")
        until(lambda: cue.runs)
        return cue
