"""The ArchiveTransferReply, written on request so that erasing findings erases it too."""

import tempfile
from collections.abc import Iterator

import orjson

from chartrier.errors import wrong_state
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Database
from chartrier.runtime.database.statements import statements
from chartrier.runtime.operations.servicer import find_operation
from chartrier.runtime.store.objects import CHUNK_SIZE
from chartrier.seda.reply import Event, StoredObject, StoredUnit, write_transfer_reply
from chartrier.v1 import operation_pb2 as pb

from .receipts import Receipt

_OUTCOMES = {pb.SEVERITY_INFO: "OK", pb.SEVERITY_WARNING: "WARNING", pb.SEVERITY_ERROR: "KO"}


def reply_chunks(database: Database, call: Call, operation_id: str) -> Iterator[bytes]:
    # In this order: a receipt no longer changes once its operation has completed.
    with statements(database) as tx:
        operation = find_operation(tx, call, operation_id)
        receipt = Receipt.read(tx, call.tenant, operation_id)
    if not operation.outcome:
        raise wrong_state(f"Operation {operation_id} has no outcome yet. Wait for its end.")
    stored = dict(receipt.answer.stored_ids)
    units = receipt.pairs(database, "units")
    ended = operation.HasField("end_time")
    with tempfile.SpooledTemporaryFile(8 * CHUNK_SIZE) as document:
        write_transfer_reply(
            document,
            receipt.header,
            reply_id=operation.id,
            outcome=pb.Outcome.Name(operation.outcome).removeprefix("OUTCOME_"),
            date=f"{operation.end_time.ToDatetime():%Y-%m-%dT%H:%M:%S}Z" if ended else "",
            events=_events(operation),
            objects=_objects(database, receipt),
            units=(StoredUnit(name, stored.get(id_, id_)) for name, id_ in units),
        )
        document.seek(0)
        yield from iter(lambda: document.read(CHUNK_SIZE), b"")


def _objects(database: Database, receipt: Receipt) -> Iterator[StoredObject]:
    answer = receipt.answer
    for name, id_, group, group_id, usage, number, physical in receipt.pairs(database, "objects"):
        version = f"{usage}_{answer.added_versions.get(id_, number)}"
        group_id = answer.stored_ids.get(group_id, group_id)
        yield StoredObject(name, id_, group, group_id, version, physical)


def _events(operation: pb.Operation) -> Iterator[Event]:
    if operation.dry_run:
        yield Event("DRY_RUN", "WARNING", "This was a dry run: nothing was stored.")
    is_fatal = operation.outcome == pb.OUTCOME_FATAL
    for finding in operation.findings:
        place = {field.json_name: value for field, value in finding.place.ListFields()}
        outcome = "FATAL" if is_fatal else _OUTCOMES[finding.severity]
        detail = orjson.dumps(place).decode() if place else ""
        yield Event(finding.code, outcome, finding.message, detail)
    if (more := operation.finding_count - len(operation.findings)) > 0:
        yield Event("MORE_FINDINGS", "WARNING", f"{more:,} more findings are not listed.")
