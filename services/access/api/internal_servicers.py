"""What access serves to the three other services."""

from collections.abc import Iterator

from grpc import ServicerContext as Context

from chartrier.ids import as_uuid
from chartrier.internal.v1 import deposit_pb2, disposal_pb2, publication_pb2
from chartrier.internal.v1.deposit_pb2_grpc import DepositServiceServicer
from chartrier.internal.v1.disposal_pb2_grpc import DisposalServiceServicer
from chartrier.internal.v1.publication_pb2_grpc import PublicationServiceServicer
from chartrier.runtime.callers.calls import current_call
from chartrier.runtime.service import Runtime

from ..archive.answers import answers_after
from ..archive.fence import advance_fence
from ..changes.publication import publish
from ..deposit import storing
from ..disposal import cases, purge
from ..search.selection import select
from ..search.verdicts import record_verdicts
from ..search.view import viewing
from ..settings import AccessSettings
from ..store.custodian import Custodian
from ..store.removals import remove_objects
from ..store.versioning import WARNINGS, versioning_of


class DepositServicer(DepositServiceServicer):
    def __init__(self, runtime: Runtime[AccessSettings], custodian: Custodian) -> None:
        self._custodian = custodian
        self._database, self._levels = runtime.database, runtime.settings.classification_levels

    def Deposit(
        self, requests: Iterator[deposit_pb2.DepositRequest], _: Context
    ) -> deposit_pb2.DepositResponse:
        with self._custodian.changing():
            return storing.deposit(self._database, current_call().tenant, requests, self._levels)

    def AbortDeposit(
        self, request: deposit_pb2.AbortDepositRequest, _: Context
    ) -> deposit_pb2.AbortDepositResponse:
        with self._database.transaction() as tx:
            accepted = storing.abort_deposit(tx, current_call().tenant, request.ingest_id)
        return deposit_pb2.AbortDepositResponse(accepted=accepted)

    def GetDeposit(
        self, request: deposit_pb2.GetDepositRequest, _: Context
    ) -> deposit_pb2.GetDepositResponse:
        with self._database.transaction() as tx:
            accepted = storing.accepted_deposit(tx, current_call().tenant, request.ingest_id)
        return deposit_pb2.GetDepositResponse(accepted=accepted)


class PublicationServicer(PublicationServiceServicer):
    def __init__(self, runtime: Runtime[AccessSettings], custodian: Custodian) -> None:
        self._database, self._custodian = runtime.database, custodian

    def Publish(
        self, request: publication_pb2.PublishRequest, _: Context
    ) -> publication_pb2.PublishResponse:
        with self._custodian.changing(), self._database.transaction() as tx:
            return publish(tx, current_call().tenant, request)

    def FindUnits(
        self, request: publication_pb2.FindUnitsRequest, _: Context
    ) -> publication_pb2.FindUnitsResponse:
        with viewing(self._database, current_call()) as view:
            found = view.find([unit_id for unit_id in map(as_uuid, request.ids) if unit_id])
        given = [text for text in request.ids if as_uuid(text) in found]
        return publication_pb2.FindUnitsResponse(found_ids=given)


class DisposalServicer(DisposalServiceServicer):
    def __init__(self, runtime: Runtime[AccessSettings], custodian: Custodian) -> None:
        self._database, self._store, self._custodian = runtime.database, runtime.store, custodian
        self._versioning = versioning_of(runtime.settings.store_url)

    def CheckSelection(
        self, request: disposal_pb2.CheckSelectionRequest, _: Context
    ) -> disposal_pb2.CheckSelectionResponse:
        with viewing(self._database, current_call()) as view:
            if request.for_deletion:
                view.require_writing()
            select(view, request.selection)
        return disposal_pb2.CheckSelectionResponse()

    def ReadCases(
        self, request: disposal_pb2.ReadCasesRequest, _: Context
    ) -> Iterator[disposal_pb2.ReadCasesResponse]:
        with viewing(self._database, current_call()) as view:
            yield from cases.read_cases(view, request)

    def ReadChildrenFirst(
        self, request: disposal_pb2.ReadChildrenFirstRequest, _: Context
    ) -> Iterator[disposal_pb2.ReadChildrenFirstResponse]:
        with viewing(self._database, current_call()) as view:
            yield from cases.read_children_first(view, request)

    def RecordVerdicts(
        self, requests: Iterator[disposal_pb2.RecordVerdictsRequest], _: Context
    ) -> disposal_pb2.RecordVerdictsResponse:
        with self._database.transaction() as tx:
            record_verdicts(tx, current_call(), requests)
        return disposal_pb2.RecordVerdictsResponse()

    def AdvanceFence(
        self, request: disposal_pb2.AdvanceFenceRequest, _: Context
    ) -> disposal_pb2.AdvanceFenceResponse:
        with self._custodian.changing(), self._database.transaction() as tx:
            return disposal_pb2.AdvanceFenceResponse(token=advance_fence(tx, request.token))

    def Purge(self, request: disposal_pb2.PurgeRequest, _: Context) -> disposal_pb2.PurgeResponse:
        self._custodian.custody.require_custody()
        with self._custodian.changing(), self._database.transaction() as tx:
            return purge.purge(tx, current_call(), request)

    def ReadPurges(
        self, request: disposal_pb2.ReadPurgesRequest, _: Context
    ) -> Iterator[disposal_pb2.ReadPurgesResponse]:
        position = 0
        while True:
            with self._database.transaction() as tx:
                rows = answers_after(tx, current_call().tenant, request.operation_id, position)
            if not rows:
                return
            position = rows[-1][0]
            for _position, key, raw in rows:
                answer = disposal_pb2.PurgeResponse.FromString(raw)
                yield disposal_pb2.ReadPurgesResponse(key=key, answer=answer)

    def RemoveObjects(
        self, request: disposal_pb2.RemoveObjectsRequest, _: Context
    ) -> disposal_pb2.RemoveObjectsResponse:
        tenant = current_call().tenant
        remaining = remove_objects(self._database, self._store, tenant, request.operation_id)
        versioning = self._versioning.state() if remaining else self._versioning.afresh()
        return disposal_pb2.RemoveObjectsResponse(
            remaining=remaining,
            versioning=versioning,
            versioning_warning=WARNINGS.get(versioning, ""),
        )
