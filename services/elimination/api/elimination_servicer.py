"""`EliminationService`."""

from datetime import date
from functools import partial

import grpc

from chartrier.errors import invalid
from chartrier.runtime.callers.calls import current_call
from chartrier.runtime.messages.fields import day_of, limit_of, today
from chartrier.runtime.service import Runtime
from chartrier.v1 import elimination_pb2 as pb
from chartrier.v1.elimination_pb2_grpc import EliminationServiceServicer
from chartrier.v1.operation_pb2 import (
    OPERATION_KIND_ANALYSIS,
    OPERATION_KIND_ELIMINATION,
)

from ..approval.refusals import refused_under
from ..destruction.mandate import Mandate
from ..destruction.preview import preview
from ..lock import lock_as_seen_by
from ..settings import EliminationSettings
from ..verdicts.forecast import forecast
from ..verdicts.selections import analysis_subject, appraisal_for, check_selection
from ..verdicts.why import explain
from ..wording import words_in

Context = grpc.ServicerContext


class EliminationServicer(EliminationServiceServicer):
    def __init__(self, runtime: Runtime[EliminationSettings]) -> None:
        self._runtime = runtime

    def Analyse(self, request: pb.AnalyseRequest, _: Context) -> pb.AnalyseResponse:
        call, subjects = current_call(), _subjects(request)
        check_selection(self._runtime.peers, call, request.selection)
        operation = self._runtime.operations.start(
            call, OPERATION_KIND_ANALYSIS, request, request_id=request.request_id, subjects=subjects
        )
        return pb.AnalyseResponse(operation=operation)

    def Eliminate(self, request: pb.EliminateRequest, _: Context) -> pb.EliminateResponse:
        call, subjects = current_call(), _subjects(request)
        if request.confirmed_units < 0:
            raise invalid("confirmed_units", f"{request.confirmed_units} is negative.")
        selection = Mandate(self._runtime.database, call, request).selection()
        check_selection(self._runtime.peers, call, selection, for_deletion=True)
        if request.destruction_request_id:
            subjects["destruction_request_id"] = request.destruction_request_id
        if request.HasField("confirmed_units"):
            subjects["confirmed_units"] = str(request.confirmed_units)
        operation = self._runtime.operations.start(
            call,
            OPERATION_KIND_ELIMINATION,
            request,
            request_id=request.request_id,
            subjects=subjects,
        )
        return pb.EliminateResponse(operation=operation)

    def PreviewElimination(
        self, request: pb.PreviewEliminationRequest, _: Context
    ) -> pb.PreviewEliminationResponse:
        asked = request.elimination
        return preview(self._runtime, current_call(), asked, _day(asked.date))

    def ExplainUnit(self, request: pb.ExplainUnitRequest, _: Context) -> pb.ExplainUnitResponse:
        call, day, words = current_call(), _day(request.date), words_in(request.language)
        access = appraisal_for(self._runtime.peers, call)
        refused = partial(refused_under, self._runtime.database, self._runtime.peers, call)
        return explain(access, request.unit_id, day, words, refused)

    def Forecast(self, request: pb.ForecastRequest, _: Context) -> pb.ForecastResponse:
        access = appraisal_for(self._runtime.peers, current_call())
        return forecast(access, request.selection, _day(request.date))

    def GetLock(self, request: pb.GetLockRequest, _: Context) -> pb.GetLockResponse:
        with self._runtime.database.transaction() as tx:
            return lock_as_seen_by(tx, current_call())


def _day(text: str) -> date:
    return day_of(text, "date") or today()


def _subjects(request: pb.AnalyseRequest | pb.EliminateRequest) -> dict[str, str]:
    """Today is fixed here, and not in the request, which must read the same when it is repeated."""
    limit_of(request.threshold, 0)
    return {"date": str(_day(request.date)), **analysis_subject(request.selection)}
