"""Puts the elimination service together."""

from functools import partial

from chartrier.internal.v1 import custody_pb2, lock_pb2
from chartrier.runtime.operations.custody import ask_access, needing_custody, require_held
from chartrier.runtime.operations.work import Procedure
from chartrier.runtime.service import Runtime, Service
from chartrier.v1 import approval_pb2, elimination_pb2, operation_pb2
from chartrier.v1.permission_pb2 import ROLE_ELIMINATE

from .api.approval_servicer import ApprovalServicer
from .api.elimination_servicer import EliminationServicer
from .api.lock_servicer import LockServicer
from .api.standstill_servicer import StandstillServicer
from .approval.erasure import UnheardPurges
from .destruction.elimination import Elimination
from .lock import measure_lock_age
from .settings import EliminationSettings
from .verdicts.analysis import analyse
from .verdicts.searches import erase_stopped_searches

_GAUGE_SECONDS = 5
_ERASURE_SECONDS = 2


def assemble(runtime: Runtime[EliminationSettings]) -> None:
    runtime.operations.register(
        operation_pb2.OPERATION_KIND_ANALYSIS,
        Procedure(elimination_pb2.AnalyseRequest, partial(analyse, runtime), ROLE_ELIMINATE),
    )
    elimination = Procedure(
        elimination_pb2.EliminateRequest,
        lambda work: Elimination(runtime, work).run(),
        ROLE_ELIMINATE,
        on_fatal=lambda work: Elimination(runtime, work).abandon(),
    )
    runtime.operations.register(
        operation_pb2.OPERATION_KIND_ELIMINATION,
        needing_custody(
            elimination, runtime.database, lambda: require_held(ask_access(runtime.peers))
        ),
    )
    runtime.serve(
        custody_pb2.DESCRIPTOR.services_by_name["StandstillService"],
        StandstillServicer(runtime.database),
    )
    for contract, servicer in (
        (elimination_pb2, EliminationServicer),
        (approval_pb2, ApprovalServicer),
        (lock_pb2, LockServicer),
    ):
        (service,) = contract.DESCRIPTOR.services_by_name.values()
        runtime.serve(service, servicer(runtime))
    runtime.every(_GAUGE_SECONDS, partial(measure_lock_age, runtime.database))
    runtime.every(_ERASURE_SECONDS, UnheardPurges(runtime.database, runtime.peers).note)
    runtime.every(_ERASURE_SECONDS, partial(erase_stopped_searches, runtime.database))


SERVICE = Service("elimination", __package__, EliminationSettings, assemble)
