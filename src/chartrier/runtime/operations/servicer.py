"""`OperationService`, which each of the four services serves for its own operations."""

from collections.abc import Iterator
from typing import Any

import grpc

from chartrier.errors import not_found, wrong_state
from chartrier.runtime.callers.calls import Call, current_call
from chartrier.runtime.database.connections import Database, Transaction
from chartrier.runtime.database.statements import statements
from chartrier.runtime.logbook import chain, entries, interventions
from chartrier.runtime.messages.findings import FINDINGS_KEPT
from chartrier.runtime.messages.paging import Page
from chartrier.runtime.operations.registry import Operations, kind_name
from chartrier.v1 import operation_pb2 as pb
from chartrier.v1.operation_pb2_grpc import OperationServiceServicer
from chartrier.v1.permission_pb2 import ROLE_ADMINISTER, ROLE_OPERATE, ROLE_READ

Context = grpc.ServicerContext
_POLL_SECONDS = 0.1


def visible_to(call: Call) -> tuple[str, list[Any]]:
    """A condition on `operations`. Reports name units, so a contract must hide others' reports."""
    if call.contract_id:
        if ROLE_READ in call.roles:
            return "tenant = %s AND contract_id = %s", [call.tenant, call.contract_id]
    elif ROLE_OPERATE in call.roles or (
        call.without_contract and call.roles & {ROLE_ADMINISTER, ROLE_READ}
    ):
        return "tenant = %s", [call.tenant]
    return "tenant = %s AND caller = %s", [call.tenant, call.caller]


def find_operation(tx: Transaction, call: Call, operation_id: str) -> pb.Operation:
    """The operation, if the caller may see it."""
    if not (operation := entries.read_operation(tx, call.tenant, operation_id, visible_to(call))):
        raise not_found(f'There is no operation "{operation_id}" in tenant {call.tenant}.', "id")
    return operation


class OperationServicer(OperationServiceServicer):
    def __init__(self, operations: Operations, database: Database) -> None:
        self._operations, self._database = operations, database

    def GetOperation(self, request: pb.GetOperationRequest, _: Context) -> pb.GetOperationResponse:
        return pb.GetOperationResponse(operation=self._find(request.id))

    def ListOperations(
        self, request: pb.ListOperationsRequest, _: Context
    ) -> pb.ListOperationsResponse:
        page = Page(request)
        condition, values = visible_to(current_call())
        filters = {
            "id < %s": page.after(str),
            "kind = ANY(%s)": [_bare(pb.OperationKind, kind) for kind in request.kinds],
            "state = %s": request.state and _bare(pb.OperationState, request.state),
            "outcome = %s": request.outcome and _bare(pb.Outcome, request.outcome),
        }
        wanted = {test: value for test, value in filters.items() if value}
        with self._database.transaction() as tx:
            rows = tx.execute(
                f"""SELECT {entries.COLUMNS} FROM operations
                    WHERE {" AND ".join([condition, *wanted])} ORDER BY id DESC LIMIT %s""",
                [*values, *wanted.values(), page.limit],
            ).fetchall()
        shown, token = page.cut(rows, lambda row: row[0])
        operations = map(entries.operation_from_row, shown)
        return pb.ListOperationsResponse(operations=operations, next_page_token=token)

    def WatchOperation(
        self, request: pb.WatchOperationRequest, context: Context
    ) -> Iterator[pb.WatchOperationResponse]:
        shown = None
        while context.is_active():
            next_end = self._operations.next_end_of(request.id)
            if (operation := self._find(request.id)) != shown:
                yield pb.WatchOperationResponse(operation=(shown := operation))
                if operation.state != pb.OPERATION_STATE_RUNNING:
                    return
            next_end.wait(_POLL_SECONDS)

    def PauseOperation(
        self, request: pb.PauseOperationRequest, _: Context
    ) -> pb.PauseOperationResponse:
        return pb.PauseOperationResponse(operation=self._wish(request.id, "PAUSE"))

    def ResumeOperation(
        self, request: pb.ResumeOperationRequest, _: Context
    ) -> pb.ResumeOperationResponse:
        return pb.ResumeOperationResponse(operation=self._wish(request.id, None))

    def CancelOperation(
        self, request: pb.CancelOperationRequest, _: Context
    ) -> pb.CancelOperationResponse:
        return pb.CancelOperationResponse(operation=self._wish(request.id, "CANCEL"))

    def StreamReport(
        self, request: pb.StreamReportRequest, _: Context
    ) -> Iterator[pb.StreamReportResponse]:
        self._require_completed(request.id)
        sent = 0
        while True:
            # No transaction stays open while a slow reader takes its pages.
            with self._database.transaction() as tx:
                pages = entries.report_pages(tx, current_call().tenant, request.id, sent)
            if not pages:
                return
            yield from map(pb.StreamReportResponse.FromString, pages)
            sent += len(pages)

    def EraseFindings(
        self, request: pb.EraseFindingsRequest, _: Context
    ) -> pb.EraseFindingsResponse:
        self._require_completed(request.id)
        call = current_call()
        with self._database.transaction() as tx:
            entries.erase_findings(tx, call.tenant, request.id)
            self._operations.record(tx, call, interventions.ERASURE, {"operation_id": request.id})
        return pb.EraseFindingsResponse(operation=self._find(request.id))

    def VerifyLogbook(
        self, request: pb.VerifyLogbookRequest, _: Context
    ) -> pb.VerifyLogbookResponse:
        tenant = current_call().tenant
        with self._database.snapshot() as tx:
            head, faults = chain.verify(tx, tenant, request.known_heads)
            for check in self._operations.records_checks:
                faults += check(tx, tenant)
        findings = [fault.to_proto() for fault in faults[:FINDINGS_KEPT]]
        return pb.VerifyLogbookResponse(head=head, findings=findings)

    def _find(self, operation_id: str) -> pb.Operation:
        with statements(self._database) as tx:
            return find_operation(tx, current_call(), operation_id)

    def _require_completed(self, operation_id: str) -> None:
        if self._find(operation_id).state != pb.OPERATION_STATE_COMPLETED:
            raise wrong_state(f"Operation {operation_id} has not completed yet.")

    def _wish(self, operation_id: str, wish: str | None) -> pb.Operation:
        call = current_call()
        with self._database.transaction() as tx:
            kind = kind_name(find_operation(tx, call, operation_id).kind)
            if procedure := self._operations.procedures.get(kind):
                call.require(procedure.role, ROLE_OPERATE)
            self._operations.wish(tx, call.tenant, operation_id, wish)
            interventions.note(tx, call, operation_id, wish or "RESUME")
            return find_operation(tx, call, operation_id)


def _bare(enum: Any, number: int) -> str:
    """The name without its prefix, as it is stored. A number from a later release matches none."""
    value = enum.DESCRIPTOR.values_by_number.get(number)
    prefix = enum.Name(0).removesuffix("UNSPECIFIED")
    return str(value.name.removeprefix(prefix)) if value else str(number)
