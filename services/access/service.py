"""Puts the access service together."""

from chartrier.internal.v1 import (
    appraisal_pb2,
    custody_pb2,
    deposit_pb2,
    disposal_pb2,
    leftovers_pb2,
    publication_pb2,
)
from chartrier.runtime.service import Runtime, Service
from chartrier.v1 import access_pb2, register_pb2, store_pb2

from .api.access_servicer import AccessServicer
from .api.appraisal_servicer import AppraisalServicer
from .api.internal_servicers import DepositServicer, DisposalServicer, PublicationServicer
from .api.leftover_servicer import LeftoverServicer
from .api.register_servicer import RegisterServicer
from .api.store_servicer import StoreServicer
from .register.symbolic import compute_due
from .settings import AccessSettings
from .store.custodian import Custodian
from .store.removals import drain_removals

_REMOVAL_SECONDS = 5
_SYMBOLIC_LOOK_SECONDS = 600


def assemble(runtime: Runtime[AccessSettings]) -> None:
    custodian = Custodian(runtime)
    store = StoreServicer(runtime, custodian.custody)
    runtime.serve(custody_pb2.DESCRIPTOR.services_by_name["CustodyService"], store)
    for contract, servicer in (
        (access_pb2, AccessServicer(runtime, custodian)),
        (register_pb2, RegisterServicer(runtime)),
        (store_pb2, store),
        (deposit_pb2, DepositServicer(runtime, custodian)),
        (leftovers_pb2, LeftoverServicer(runtime)),
        (publication_pb2, PublicationServicer(runtime, custodian)),
        (disposal_pb2, DisposalServicer(runtime, custodian)),
        (appraisal_pb2, AppraisalServicer(runtime)),
    ):
        (service,) = contract.DESCRIPTOR.services_by_name.values()
        runtime.serve(service, servicer)
    database, period = runtime.database, runtime.settings.symbolic_holdings_seconds
    runtime.every(_REMOVAL_SECONDS, lambda: drain_removals(database, runtime.store))
    runtime.every(min(period, _SYMBOLIC_LOOK_SECONDS), lambda: compute_due(database, period))


SERVICE = Service("access", __package__, AccessSettings, assemble)
