"""Puts the ingest service together."""

from functools import partial

from chartrier.internal.v1.upload_pb2 import Upload
from chartrier.runtime.operations.custody import needing_custody
from chartrier.runtime.operations.work import Procedure
from chartrier.runtime.service import Runtime, Service
from chartrier.runtime.twin import tie_to_store
from chartrier.v1 import ingest_pb2

from .ingest import ingest
from .kinds import KINDS
from .leftovers import Leftovers
from .servicer import IngestServicer
from .settings import IngestSettings
from .steps import UNSHOWN_SECONDS, StepBoard
from .uploads import Uploads


def assemble(runtime: Runtime[IngestSettings]) -> None:
    tie = tie_to_store(runtime)
    uploads, board = Uploads(runtime), StepBoard()
    for kind in KINDS.values():
        procedure = Procedure(Upload, partial(ingest, runtime, board), kind.role)
        waiting = needing_custody(procedure, runtime.database, tie.require_custody)
        runtime.operations.register(kind.operation, waiting)
    runtime.serve(
        ingest_pb2.DESCRIPTOR.services_by_name["IngestService"],
        IngestServicer(uploads, runtime.database),
    )
    for sweep in (uploads.sweep, Leftovers(runtime).sweep):
        runtime.every(runtime.settings.upload_idle_seconds / 10, sweep)
    runtime.every(UNSHOWN_SECONDS, board.show_due)


SERVICE = Service("ingest", __package__, IngestSettings, assemble)
