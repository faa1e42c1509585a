"""`AppraisalService`."""

from collections.abc import Iterator

import grpc

from chartrier.internal.v1 import appraisal_pb2 as pb
from chartrier.internal.v1.appraisal_pb2_grpc import AppraisalServiceServicer
from chartrier.runtime.callers.calls import current_call
from chartrier.runtime.service import Runtime

from ..changes.pending_changes import PendingChanges
from ..disposal import appraisal, volumes
from ..search.view import viewing
from ..settings import AccessSettings

Context = grpc.ServicerContext


class AppraisalServicer(AppraisalServiceServicer):
    def __init__(self, runtime: Runtime[AccessSettings]) -> None:
        self._database = runtime.database

    def FindRemainingParents(
        self, requests: Iterator[pb.FindRemainingParentsRequest], _: Context
    ) -> Iterator[pb.FindRemainingParentsResponse]:
        runs = [request.packed_unit_ids for request in requests]
        with viewing(self._database, current_call()) as view:
            for packed in appraisal.remaining_parents(view, runs):
                yield pb.FindRemainingParentsResponse(packed_unit_ids=packed)

    def DescribeUnits(
        self, request: pb.DescribeUnitsRequest, _: Context
    ) -> pb.DescribeUnitsResponse:
        with viewing(self._database, current_call()) as view:
            return appraisal.describe_units(view, request.packed_unit_ids)

    def ReadVolumes(
        self, request: pb.ReadVolumesRequest, _: Context
    ) -> Iterator[pb.ReadVolumesResponse]:
        with viewing(self._database, current_call()) as view:
            yield from volumes.read_volumes(view, request)

    def ReadFamily(
        self, request: pb.ReadFamilyRequest, _: Context
    ) -> Iterator[pb.ReadFamilyResponse]:
        with viewing(self._database, current_call()) as view:
            yield from appraisal.read_family(view, request.unit_id)

    def GetTerms(self, request: pb.GetTermsRequest, _: Context) -> pb.GetTermsResponse:
        with viewing(self._database, current_call()) as view:
            return appraisal.terms_of(view)

    def FindHidden(self, request: pb.FindHiddenRequest, _: Context) -> pb.FindHiddenResponse:
        with viewing(self._database, current_call()) as view:
            return pb.FindHiddenResponse(found=appraisal.hides_any(view, request.packed_unit_ids))

    def ListWaitingMoves(
        self, request: pb.ListWaitingMovesRequest, _: Context
    ) -> pb.ListWaitingMovesResponse:
        with self._database.transaction() as tx:
            moves = PendingChanges(tx, current_call().tenant).running().moves()
        return pb.ListWaitingMovesResponse(operation_ids=moves)
