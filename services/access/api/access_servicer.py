"""`AccessService`."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

from grpc import ServicerContext as Context

from chartrier.errors import invalid
from chartrier.runtime.callers.calls import current_call
from chartrier.runtime.database.connections import Transaction
from chartrier.runtime.messages.fields import limit_of
from chartrier.runtime.operations.work import Procedure
from chartrier.runtime.service import Runtime
from chartrier.v1 import access_pb2 as pb
from chartrier.v1 import operation_pb2 as operation
from chartrier.v1.access_pb2_grpc import AccessServiceServicer
from chartrier.v1.permission_pb2 import ROLE_ADMINISTER, ROLE_EDIT

from ..audit.records import audit_archive
from ..changes import analyses, edits, holds, lifts, moves
from ..changes.pending_changes import lock_acceptance
from ..exports.dip import Dip
from ..exports.export import Export
from ..exports.spreadsheet import Spreadsheet
from ..search import objects
from ..search.facets import count_units
from ..search.groups import search_groups
from ..search.lifecycle import list_events
from ..search.pages import read_units, search
from ..search.selection import refuse_unknown_fields, select
from ..search.unit_parts import add_parts
from ..search.unit_rules import list_unit_rules, rules_of
from ..search.view import View, viewing
from ..settings import AccessSettings
from ..store.custodian import Custodian


class AccessServicer(AccessServiceServicer):
    def __init__(self, runtime: Runtime[AccessSettings], custodian: Custodian) -> None:
        self._database, self._store = runtime.database, runtime.store
        self._operations, self._custodian = runtime.operations, custodian
        settings = runtime.settings
        changes: dict[operation.OperationKind.ValueType, tuple[Any, Any]] = {
            operation.OPERATION_KIND_EDIT: (
                pb.EditUnitsRequest,
                partial(edits.edit_units, settings),
            ),
            operation.OPERATION_KIND_PLACE_HOLD: (
                pb.PlaceHoldRequest,
                partial(holds.place_hold, settings),
            ),
            operation.OPERATION_KIND_LIFT_HOLD: (
                pb.LiftHoldRequest,
                partial(lifts.lift_hold, settings),
            ),
            operation.OPERATION_KIND_MOVE: (
                pb.MoveUnitsRequest,
                partial(moves.move_units, runtime),
            ),
        }
        for kind, (request_type, run) in changes.items():
            procedure = Procedure(request_type, run, ROLE_EDIT, one_at_a_time=True, urgent=True)
            self._operations.register(kind, procedure)
        self._operations.register(
            operation.OPERATION_KIND_REMOVE_ANALYSES,
            Procedure(pb.RemoveAnalysesRequest, analyses.remove_analyses, ROLE_ADMINISTER),
        )
        self._operations.register(
            operation.OPERATION_KIND_AUDIT,
            Procedure(pb.AuditArchiveRequest, partial(audit_archive, runtime), ROLE_ADMINISTER),
        )

    def SearchUnits(self, request: pb.SearchUnitsRequest, _: Context) -> pb.SearchUnitsResponse:
        with self._viewing() as view:
            return search(view, request)

    def CountUnits(self, request: pb.CountUnitsRequest, _: Context) -> pb.CountUnitsResponse:
        with self._viewing() as view:
            return count_units(view, request)

    def SearchObjectGroups(
        self, request: pb.SearchObjectGroupsRequest, _: Context
    ) -> pb.SearchObjectGroupsResponse:
        with self._viewing() as view:
            return search_groups(view, request)

    def GetUnit(self, request: pb.GetUnitRequest, _: Context) -> pb.GetUnitResponse:
        with self._viewing() as view:
            ids = view.require_units([request.id], "id")
            (unit,) = read_units(view, ids)
            add_parts(view, [unit], request.parts)
            found = objects.objects_of(view, ids) if unit.object_group_id else []
            return pb.GetUnitResponse(
                unit=unit, rules=next(rules_of(view, ids)), objects=[o.message() for o in found]
            )

    def ListUnitRules(
        self, request: pb.ListUnitRulesRequest, _: Context
    ) -> pb.ListUnitRulesResponse:
        with self._viewing() as view:
            return list_unit_rules(view, request)

    def ListUnitEvents(
        self, request: pb.ListUnitEventsRequest, _: Context
    ) -> pb.ListUnitEventsResponse:
        with self._viewing() as view:
            return list_events(view, request)

    def ReadObject(
        self, request: pb.ReadObjectRequest, _: Context
    ) -> Iterator[pb.ReadObjectResponse]:
        return objects.read_object(self._database, self._store, current_call(), request)

    def ExportUnits(
        self, request: pb.ExportUnitsRequest, _: Context
    ) -> Iterator[pb.ExportUnitsResponse]:
        if request.format not in (pb.EXPORT_FORMAT_DIP, pb.EXPORT_FORMAT_CSV):
            raise invalid("format", "Choose DIP or CSV.")
        with self._viewing() as view:
            selected = select(view, request.selection)
            export = Export(self._database, selected)
            file = (
                Dip(export, selected, self._store, request.usages)
                if request.format == pb.EXPORT_FORMAT_DIP
                else Spreadsheet(export, selected)
            )
        return (pb.ExportUnitsResponse(chunk=chunk) for chunk in file.chunks())

    def EditUnits(self, request: pb.EditUnitsRequest, _: Context) -> pb.EditUnitsResponse:
        started = self._change(operation.OPERATION_KIND_EDIT, request, edits.check_edit)
        return pb.EditUnitsResponse(operation=started)

    def PlaceHold(self, request: pb.PlaceHoldRequest, _: Context) -> pb.PlaceHoldResponse:
        kind = operation.OPERATION_KIND_PLACE_HOLD
        started = self._change(kind, request, holds.check_placing, rule_id=request.rule_id)
        return pb.PlaceHoldResponse(operation=started)

    def LiftHold(self, request: pb.LiftHoldRequest, _: Context) -> pb.LiftHoldResponse:
        kind = operation.OPERATION_KIND_LIFT_HOLD
        started = self._change(kind, request, lifts.check_lifting, rule_id=request.rule_id)
        return pb.LiftHoldResponse(operation=started)

    def ListHolds(self, request: pb.ListHoldsRequest, _: Context) -> pb.ListHoldsResponse:
        with self._viewing() as view:
            return holds.list_holds(view, request)

    def MoveUnits(self, request: pb.MoveUnitsRequest, _: Context) -> pb.MoveUnitsResponse:
        started = self._change(operation.OPERATION_KIND_MOVE, request, moves.check_move)
        return pb.MoveUnitsResponse(operation=started)

    def RemoveAnalyses(
        self, request: pb.RemoveAnalysesRequest, _: Context
    ) -> pb.RemoveAnalysesResponse:
        analyses.check_removal(request)
        kind = operation.OPERATION_KIND_REMOVE_ANALYSES
        started = self._operations.start(
            current_call(), kind, request, request_id=request.request_id, dry_run=request.dry_run
        )
        return pb.RemoveAnalysesResponse(operation=started)

    def ListDownloads(
        self, request: pb.ListDownloadsRequest, _: Context
    ) -> pb.ListDownloadsResponse:
        with self._database.transaction() as tx:
            return objects.list_downloads(tx, current_call(), request)

    def AuditArchive(self, request: pb.AuditArchiveRequest, _: Context) -> pb.AuditArchiveResponse:
        started = self._operations.start(
            current_call(), operation.OPERATION_KIND_AUDIT, request, request_id=request.request_id
        )
        return pb.AuditArchiveResponse(operation=started)

    def _viewing(self) -> AbstractContextManager[View]:
        return viewing(self._database, current_call())

    def _change(
        self,
        kind: operation.OperationKind.ValueType,
        request: Any,
        check: Callable[[View, Any], object],
        **subjects: str,
    ) -> operation.Operation:
        """A repeated request is not checked again: its own effect may have made its etag stale."""
        call = current_call()

        def prepare(tx: Transaction, _: str) -> None:
            limit_of(request.threshold, 0)
            lock_acceptance(tx, call.tenant, shared=True)
            check(View(tx, call), request)
            refuse_unknown_fields(request, "request")

        with self._custodian.changing():
            return self._operations.start(
                call,
                kind,
                request,
                request_id=request.request_id,
                dry_run=request.dry_run,
                subjects=subjects,
                prepare=prepare,
            )
