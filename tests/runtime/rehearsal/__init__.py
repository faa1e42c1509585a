"""A service made of the runtime and one procedure, which does what a file tells it."""

import os
import time
from pathlib import Path

from google.protobuf.wrappers_pb2 import StringValue

from chartrier.errors import unavailable
from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.operations.work import Procedure, Refused
from chartrier.runtime.service import Service
from chartrier.runtime.settings import Settings
from chartrier.v1.operation_pb2 import OPERATION_KIND_EDIT, ReportEntry
from chartrier.v1.permission_pb2 import ROLE_EDIT

ARCHIVE_TEXT = "Dossier de Mme Durand"
REPORT_LENGTH = 4500


def perform(work):
    cue = Path(work.request.value)
    with cue.with_suffix(".runs").open("a") as runs:
        print(os.getpid(), file=runs)
    while (order := cue.read_text()) == "wait":
        work.progress("waiting")
        work.checkpoint()
        time.sleep(0.02)
    if order == "refuse":
        raise Refused(Finding("NOT_TODAY", "Not today."))
    if order == "break":
        raise KeyError(ARCHIVE_TEXT)
    if order == "outage":
        raise unavailable("The neighbour does not answer.")
    if order == "crash":
        os._exit(1)
    work.counts["worker"] = os.getpid()
    with work.transaction() as tx:
        length = REPORT_LENGTH if order == "report" else 0
        work.complete(tx, (ReportEntry(unit_id=str(number)) for number in range(length)))


def let_go(work):
    Path(work.request.value).with_suffix(".released").touch()


def assemble(runtime):
    procedure = Procedure(StringValue, perform, ROLE_EDIT, on_fatal=let_go)
    runtime.operations.register(OPERATION_KIND_EDIT, procedure)


SERVICE = Service("access", __name__, Settings, assemble)
