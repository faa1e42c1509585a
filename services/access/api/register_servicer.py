"""`RegisterService`."""

from grpc import ServicerContext as Context

from chartrier.runtime.callers.calls import current_call
from chartrier.runtime.operations.work import Procedure, Work
from chartrier.runtime.service import Runtime
from chartrier.v1 import register_pb2 as pb
from chartrier.v1.operation_pb2 import OPERATION_KIND_COMPUTE_SYMBOLIC_HOLDINGS
from chartrier.v1.permission_pb2 import ROLE_ADMINISTER
from chartrier.v1.register_pb2_grpc import RegisterServiceServicer

from ..register import ledger, symbolic
from ..search.view import viewing
from ..settings import AccessSettings


class RegisterServicer(RegisterServiceServicer):
    def __init__(self, runtime: Runtime[AccessSettings]) -> None:
        self._database, self._operations = runtime.database, runtime.operations
        self._operations.register(
            OPERATION_KIND_COMPUTE_SYMBOLIC_HOLDINGS,
            Procedure(pb.ComputeSymbolicHoldingsRequest, _compute, ROLE_ADMINISTER),
        )

    def ListHoldings(self, request: pb.ListHoldingsRequest, _: Context) -> pb.ListHoldingsResponse:
        with viewing(self._database, current_call()) as view:
            return ledger.list_holdings(view, request)

    def ListAccessions(
        self, request: pb.ListAccessionsRequest, _: Context
    ) -> pb.ListAccessionsResponse:
        with viewing(self._database, current_call()) as view:
            return ledger.list_accessions(view, request)

    def ListSymbolicHoldings(
        self, request: pb.ListSymbolicHoldingsRequest, _: Context
    ) -> pb.ListSymbolicHoldingsResponse:
        with viewing(self._database, current_call()) as view:
            return symbolic.list_history(view, request)

    def ComputeSymbolicHoldings(
        self, request: pb.ComputeSymbolicHoldingsRequest, _: Context
    ) -> pb.ComputeSymbolicHoldingsResponse:
        kind = OPERATION_KIND_COMPUTE_SYMBOLIC_HOLDINGS
        started = self._operations.start(
            current_call(), kind, request, request_id=request.request_id
        )
        return pb.ComputeSymbolicHoldingsResponse(operation=started)


def _compute(work: Work[pb.ComputeSymbolicHoldingsRequest]) -> None:
    work.checkpoint()
    with work.transaction() as tx:
        work.counts["agencies"] = symbolic.compute(tx, work.tenant)
        work.complete(tx)
