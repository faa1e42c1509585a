"""`ApprovalService`."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import grpc
from google.protobuf.message import Message

from chartrier.errors import invalid
from chartrier.ids import as_uuid
from chartrier.runtime.callers.calls import current_call
from chartrier.runtime.database.connections import Transaction
from chartrier.runtime.messages.fields import xml_text
from chartrier.runtime.operations.work import Procedure
from chartrier.runtime.service import Runtime
from chartrier.v1 import approval_pb2 as pb
from chartrier.v1.approval_pb2_grpc import ApprovalServiceServicer
from chartrier.v1.operation_pb2 import (
    OPERATION_KIND_RECORD_DECISION,
    OPERATION_KIND_REQUEST_DESTRUCTION,
    OPERATION_KIND_WITHDRAW_REQUEST,
)
from chartrier.v1.permission_pb2 import ROLE_APPROVE, ROLE_ELIMINATE

from ..approval.decisions import check_decision, record_decision, require_granted
from ..approval.documents import export_document
from ..approval.drafting import request_destruction
from ..approval.lists import page_of_lines
from ..approval.requests import list_requests, request_message
from ..approval.seals import check_requests
from ..approval.sight import Sight
from ..approval.withdrawal import withdraw_request
from ..settings import EliminationSettings
from ..verdicts.selections import analysis_subject, check_selection

Context = grpc.ServicerContext


class ApprovalServicer(ApprovalServiceServicer):
    def __init__(self, runtime: Runtime[EliminationSettings]) -> None:
        self._runtime, self._database = runtime, runtime.database
        register = runtime.operations.register
        draft, decide = partial(request_destruction, runtime), partial(record_decision, runtime)
        register(
            OPERATION_KIND_REQUEST_DESTRUCTION,
            Procedure(pb.RequestDestructionRequest, draft, ROLE_ELIMINATE),
        )
        register(
            OPERATION_KIND_RECORD_DECISION,
            Procedure(
                pb.RecordDecisionRequest, decide, ROLE_APPROVE, one_at_a_time=True, urgent=True
            ),
        )
        register(
            OPERATION_KIND_WITHDRAW_REQUEST,
            Procedure(
                pb.WithdrawRequestRequest,
                withdraw_request,
                ROLE_ELIMINATE,
                one_at_a_time=True,
                urgent=True,
            ),
        )
        runtime.operations.records_checks.append(check_requests)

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
        with self._reading() as (tx, sight):
            found = sight.find(tx, request.destruction_request_id)
            require_granted(tx, current_call(), found, request)
        # This seals the list's digest, and what was decided on it, into the logbook's chain.
        subjects = {
            "destruction_request_id": found.id,
            "digest": found.digest,
            "party": pb.Party.Name(request.party).removeprefix("PARTY_"),
            "decision": "APPROVED" if request.approved else "REFUSED",
        }
        if request.refused_unit_ids:
            subjects["refused_units"] = str(len(set(map(as_uuid, request.refused_unit_ids))))
        operation = self._runtime.operations.start(
            current_call(),
            OPERATION_KIND_RECORD_DECISION,
            request,
            request_id=request.request_id,
            subjects=subjects,
        )
        return pb.RecordDecisionResponse(operation=operation)

    def WithdrawRequest(
        self, request: pb.WithdrawRequestRequest, _: Context
    ) -> pb.WithdrawRequestResponse:
        with self._reading() as (tx, sight):
            found = sight.find(tx, request.destruction_request_id)
        operation = self._runtime.operations.start(
            current_call(),
            OPERATION_KIND_WITHDRAW_REQUEST,
            request,
            request_id=request.request_id,
            subjects={"destruction_request_id": found.id},
        )
        return pb.WithdrawRequestResponse(operation=operation)

    def GetDestructionRequest(
        self, request: pb.GetDestructionRequestRequest, _: Context
    ) -> pb.GetDestructionRequestResponse:
        with self._reading() as (tx, sight):
            message = request_message(tx, sight.find(tx, request.id))
        return pb.GetDestructionRequestResponse(destruction_request=message)

    def ListDestructionRequests(
        self, request: pb.ListDestructionRequestsRequest, _: Context
    ) -> pb.ListDestructionRequestsResponse:
        with self._reading() as (tx, sight):
            return list_requests(tx, current_call(), request, partial(sight.shows, tx))

    def ListRequestedUnits(
        self, request: pb.ListRequestedUnitsRequest, _: Context
    ) -> pb.ListRequestedUnitsResponse:
        with self._reading() as (tx, sight):
            page = page_of_lines(tx, current_call().tenant, request)
            sight.find(tx, request.destruction_request_id, [line.unit_id for line in page.units])
            return page

    def ExportDocument(
        self, request: pb.ExportDocumentRequest, _: Context
    ) -> Iterator[pb.ExportDocumentResponse]:
        return export_document(self._database, Sight(self._runtime.peers, current_call()), request)

    @contextmanager
    def _reading(self) -> Iterator[tuple[Transaction, Sight]]:
        sight = Sight(self._runtime.peers, current_call())
        with self._database.snapshot() as tx:
            yield tx, sight


def _check_texts(request: Message, **lengths: int) -> None:
    for field, length in lengths.items():
        if len(xml_text(getattr(request, field), field)) > length:
            raise invalid(field, f"It may have {length:,} characters at most.")
