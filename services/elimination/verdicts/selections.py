"""Selections as this service meets them: access resolves them, under the caller's contract."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

import grpc

from chartrier.client.connection import Connection
from chartrier.errors import CallError
from chartrier.internal.v1.appraisal_pb2_grpc import AppraisalServiceStub
from chartrier.internal.v1.disposal_pb2 import CheckSelectionRequest
from chartrier.internal.v1.disposal_pb2_grpc import DisposalServiceStub
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import one
from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.operations.work import Refused, Work
from chartrier.v1.selection_pb2 import Selection

_REFUSALS = (
    grpc.StatusCode.NOT_FOUND,
    grpc.StatusCode.PERMISSION_DENIED,
    grpc.StatusCode.INVALID_ARGUMENT,
)


def disposal_for(peers: Connection, call: Call) -> DisposalServiceStub:
    return peers.on(call.tenant, call.contract_id).stub(DisposalServiceStub, "access")


def appraisal_for(peers: Connection, call: Call) -> AppraisalServiceStub:
    return peers.on(call.tenant, call.contract_id).stub(AppraisalServiceStub, "access")


def check_selection(
    peers: Connection, call: Call, selection: Selection, *, for_deletion: bool = False
) -> None:
    """Fails the call if the selection is malformed or forbidden.

    An unknown unit is left for the operation to refuse, on record. That also lets a finished
    elimination be asked for again under its request id.
    """
    request = CheckSelectionRequest(selection=selection, for_deletion=for_deletion)
    try:
        disposal_for(peers, call).CheckSelection(request)
    except CallError as error:
        if error.code is not grpc.StatusCode.NOT_FOUND:
            raise


def analysis_subject(selection: Selection) -> dict[str, str]:
    """Subjects stay in the logbook for ever, so no free text may pass for an id."""
    is_id = re.fullmatch("elimination-[0-9a-f]{32}", selection.analysis_id)
    return {"analysis_id": selection.analysis_id} if is_id else {}


@contextmanager
def refusing_bad_selection(code: str = "CHECK_SELECTION") -> Iterator[None]:
    """Ends an operation KO, not FATAL, on an unknown unit or a contract withdrawn meanwhile."""
    try:
        yield
    except CallError as error:
        if error.code not in _REFUSALS or not error.reason:
            raise
        message = error.message.removeprefix(f"{error.field}: ")
        raise Refused(Finding(code, message, field=error.field)) from None


def day_judged(work: Work[Any]) -> date:
    """Fixed when the operation was asked for, so that a later attempt judges the same day."""
    with work.transaction() as tx:
        query = "SELECT subjects ->> 'date' FROM operations WHERE tenant = %s AND id = %s"
        return date.fromisoformat(one(tx.execute(query, [work.tenant, work.id]))[0])
