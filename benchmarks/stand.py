"""The platform under measurement: the four real processes, with durability on."""

import json
import re
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import NamedTuple, Self

import psycopg

from benchmarks import generator
from benchmarks.generator import AGENCIES, Shape
from chartrier.client import Client
from chartrier.local.platform import LocalPlatform
from chartrier.v1 import referential_pb2
from chartrier.v1.operation_pb2 import OUTCOME_OK, OUTCOME_WARNING, Operation
from chartrier.v1.selection_pb2 import Selection


class Stopwatch:
    def __enter__(self) -> Self:
        self._start = time.perf_counter()
        return self

    def __exit__(self, *_: object) -> None:
        self.seconds = time.perf_counter() - self._start


class Timed(NamedTuple):
    seconds: float
    operation: Operation


class Stand:
    """One tenant, with a plan for each agency."""

    def __init__(self, platform: LocalPlatform, tenant: int = 1, *, new: bool = True) -> None:
        self.platform, self.tenant, self.folder = platform, tenant, platform.folder
        self.client = Client(platform.endpoint, tenant=tenant)
        self.sql = psycopg.connect(platform.postgres.url, autocommit=True, options="-c jit=off")
        self._seeds = count()
        if new:
            self._furnish()

    def _furnish(self) -> None:
        self.load("Rules", generator.RULES)
        agencies = "".join(f"{agency},{agency},\n" for agency in AGENCIES)
        self.load("Agencies", f"Identifier,Name,Description\n{agencies}")
        contract = {"Identifier": "IC", "Name": "IC", "Status": "ACTIVE"}
        self.load("IngestContracts", json.dumps([contract]))
        for agency in AGENCIES:
            self.ingest(generator.write_plan(self.folder / "plan.zip", agency), "filing-plan")
        self.plans = {unit.title: unit.id for unit in self.client.units(Selection(all=True))}

    def load(self, what: str, text: str) -> None:
        file = referential_pb2.File(name=what, content=text.encode())
        request = getattr(referential_pb2, f"Import{what}Request")(file=file)
        self.time(lambda: getattr(self.client.referential, f"Import{what}")(request).operation)

    def time(self, start: Callable[[], Operation]) -> Timed:
        """From the call to the completed operation."""
        with Stopwatch() as watch:
            operation = self.client.wait(start())
        if operation.outcome not in (OUTCOME_OK, OUTCOME_WARNING):
            raise SystemExit(f"An operation failed: {operation}")
        return Timed(watch.seconds, operation)

    def ingest(self, package: Path, kind: str = "sip") -> Timed:
        """From the upload to the last byte of the reply."""
        with Stopwatch() as watch:
            _, operation = self.time(lambda: self.client.transfer(package, kind=kind))
            deque(self.client.reply(operation.id), maxlen=0)
        return Timed(watch.seconds, operation)

    def accession(self, shape: Shape) -> Path:
        """A new package, which hangs under the first agency's plan."""
        seed = next(self._seeds)
        parent = self.plans[f"{AGENCIES[0]} S{seed % generator.SERIES_IN_A_PLAN}"]
        others = [self.plans[f"{agency} S0"] for agency in AGENCIES[1:]]
        return generator.write_accession(self.folder / "accession.zip", shape, seed, parent, others)

    def top_of(self, ingest_id: str) -> str:
        query = "SELECT id::text FROM access.units WHERE tenant = %s AND ingest_id = %s"
        ((unit_id,),) = self.sql.execute(
            f"{query} ORDER BY depth LIMIT 1", [self.tenant, ingest_id]
        )
        return str(unit_id)

    def rest(self) -> None:
        """So that no measurement pays for the clean-up of the one before, product or floor."""
        self.sql.execute("VACUUM ANALYZE")
        self.sql.execute("CHECKPOINT")

    @contextmanager
    def peak_memory(self) -> Iterator[dict[str, int]]:
        """Each service's highest resident memory during the block, in MB. Linux only."""
        folders = {
            name: Path(f"/proc/{child.pid}") for name, child in self.platform.processes.items()
        }
        for folder in folders.values():
            (folder / "clear_refs").write_text("5")
        peaks: dict[str, int] = {}
        yield peaks
        for name, folder in folders.items():
            (kilobytes,) = re.findall(r"VmHWM:\s+(\d+)", (folder / "status").read_text())
            peaks[name] = int(kilobytes) * 1024 // 10**6
