"""`ApprovalService`."""

from collections.abc import Iterator
from functools import partial

import grpc
from google.protobuf.message import Message

from chartrier.errors import invalid
from chartrier.runtime.calls import current_call
from chartrier.runtime.fields import xml_text
from chartrier.runtime.service import Runtime
from chartrier.runtime.work import Procedure
from chartrier.v1 import approval_pb2 as pb
from chartrier.v1.approval_pb2_grpc import ApprovalServiceServicer
from chartrier.v1.operation_pb2 import (
    OPERATION_KIND_RECORD_DECISION,
    OPERATION_KIND_REQUEST_DESTRUCTION,
)
from chartrier.v1.permission_pb2 import ROLE_APPROVE, ROLE_ELIMINATE

from .decisions import check_decision, record_decision
from .documents import export_document
from .drafting import request_destruction
from .lists import page_of_lines
from .requests import find_request, list_requests, request_message
from .selections import analysis_subject, check_selection
from .settings import EliminationSettings

Context = grpc.ServicerContext


class ApprovalServicer(ApprovalServiceServicer):
    def __init__(self, runtime: Runtime[EliminationSettings]) -> None:
        self._runtime, self._database = runtime, runtime.database
        register, draft = runtime.operations.register, partial(request_destruction, runtime)
        register(
            OPERATION_KIND_REQUEST_DESTRUCTION,
            Procedure(pb.RequestDestructionRequest, draft, ROLE_ELIMINATE),
        )
        register(
            OPERATION_KIND_RECORD_DECISION,
            Procedure(pb.RecordDecisionRequest, record_decision, ROLE_APPROVE),
        )

    def RequestDestruction(
        self, request: pb.RequestDestructionRequest, _: Context
    ) -> pb.RequestDestructionResponse:
        _check_texts(request, archival_agency=200, control_authority=200, reason=2000)
        if not request.selection.analysis_id:
            raise invalid("selection.analysis_id", "A request starts from an analysis. Name one.")
        check_selection(self._runtime.peers, current_call(), request.selection, for_deletion=True)
        operation = self._runtime.operations.start(
            current_call(),
            OPERATION_KIND_REQUEST_DESTRUCTION,
            request,
            request_id=request.request_id,
            subjects=analysis_subject(request.selection),
        )
        return pb.RequestDestructionResponse(operation=operation)

    def RecordDecision(
        self, request: pb.RecordDecisionRequest, _: Context
    ) -> pb.RecordDecisionResponse:
        check_decision(request)
        _check_texts(request, reference=200)
        with self._database.transaction() as tx:
            found = find_request(tx, current_call(), request.destruction_request_id)
        operation = self._runtime.operations.start(
            current_call(),
            OPERATION_KIND_RECORD_DECISION,
            request,
            request_id=request.request_id,
            # This seals the list's digest, and what was decided on it, into the logbook's chain.
            subjects={
                "destruction_request_id": found.id,
                "digest": found.digest,
                "party": pb.Party.Name(request.party).removeprefix("PARTY_"),
                "decision": "APPROVED" if request.approved else "REFUSED",
            },
        )
        return pb.RecordDecisionResponse(operation=operation)

    def GetDestructionRequest(
        self, request: pb.GetDestructionRequestRequest, _: Context
    ) -> pb.GetDestructionRequestResponse:
        with self._database.snapshot() as tx:
            message = request_message(tx, find_request(tx, current_call(), request.id))
        return pb.GetDestructionRequestResponse(destruction_request=message)

    def ListDestructionRequests(
        self, request: pb.ListDestructionRequestsRequest, _: Context
    ) -> pb.ListDestructionRequestsResponse:
        with self._database.snapshot() as tx:
            return list_requests(tx, current_call(), request)

    def ListRequestedUnits(
        self, request: pb.ListRequestedUnitsRequest, _: Context
    ) -> pb.ListRequestedUnitsResponse:
        with self._database.snapshot() as tx:
            found = find_request(tx, current_call(), request.destruction_request_id)
            return page_of_lines(tx, found.tenant, request)

    def ExportDocument(
        self, request: pb.ExportDocumentRequest, _: Context
    ) -> Iterator[pb.ExportDocumentResponse]:
        return export_document(self._database, current_call(), request)


def _check_texts(request: Message, **lengths: int) -> None:
    for field, length in lengths.items():
        if len(xml_text(getattr(request, field), field)) > length:
            raise invalid(field, f"It may have {length:,} characters at most.")
