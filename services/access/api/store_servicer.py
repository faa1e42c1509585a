"""`StoreService`, with the adoption of the store, and `CustodyService` for the other services."""

from grpc import ServicerContext as Context

from chartrier.internal.v1 import custody_pb2
from chartrier.internal.v1.custody_pb2_grpc import CustodyServiceServicer, StandstillServiceStub
from chartrier.runtime.callers.calls import current_call
from chartrier.runtime.database.connections import one
from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.operations.work import Procedure, Refused, Work
from chartrier.runtime.service import Runtime
from chartrier.v1 import store_pb2 as pb
from chartrier.v1.operation_pb2 import OPERATION_KIND_ADOPT_STORE
from chartrier.v1.permission_pb2 import ROLE_OPERATE
from chartrier.v1.store_pb2_grpc import StoreServiceServicer

from ..settings import AccessSettings
from ..store.custody import Custody
from ..store.tenure import Server
from ..store.versioning import WARNINGS, versioning_of

_OUTDATED = Finding(
    "STORE_CUSTODY",
    "The database has been restarted or restored since this adoption was asked for. If it is the "
    "archive now, ask again.",
)


class StoreServicer(StoreServiceServicer, CustodyServiceServicer):
    def __init__(self, runtime: Runtime[AccessSettings], custody: Custody) -> None:
        self._runtime, self._custody = runtime, custody
        adoption = Procedure(pb.AdoptStoreRequest, self._adopt, ROLE_OPERATE)
        runtime.operations.register(OPERATION_KIND_ADOPT_STORE, adoption)

    def GetCustody(
        self, request: custody_pb2.GetCustodyRequest, _: Context
    ) -> custody_pb2.GetCustodyResponse:
        return custody_pb2.GetCustodyResponse(store=self._custody.standing())

    def GetStore(self, request: pb.GetStoreRequest, _: Context) -> pb.GetStoreResponse:
        store = self._custody.standing()
        store.versioning = versioning_of(self._runtime.settings.store_url).state()
        store.versioning_warning = WARNINGS.get(store.versioning, "")
        return pb.GetStoreResponse(store=store)

    def AdoptStore(self, request: pb.AdoptStoreRequest, _: Context) -> pb.AdoptStoreResponse:
        """The server is noted, or a backup taken before the operation ran would adopt by itself."""
        subjects = {"store_id": self._custody.standing().id}
        with self._runtime.database.transaction() as tx:
            subjects["server"] = Server.of(tx).name
        operation = self._runtime.operations.start(
            current_call(),
            OPERATION_KIND_ADOPT_STORE,
            request,
            request_id=request.request_id,
            subjects=subjects,
        )
        return pb.AdoptStoreResponse(operation=operation)

    def _adopt(self, work: Work[pb.AdoptStoreRequest]) -> None:
        work.checkpoint()
        with work.transaction() as tx:
            query = "SELECT subjects ->> 'server' FROM operations WHERE tenant = %s AND id = %s"
            (server,) = one(tx.execute(query, [work.tenant, work.id]))
            if server != Server.of(tx).name:
                raise Refused(_OUTDATED)
        self._refuse_links()
        elimination = self._runtime.peers.on(work.tenant).stub(StandstillServiceStub, "elimination")
        answer = elimination.PauseEliminations(custody_pb2.PauseEliminationsRequest())
        work.counts["eliminations_paused"] = answer.paused
        work.checkpoint()
        if not self._custody.adopt(server):
            raise Refused(_OUTDATED)

    def _refuse_links(self) -> None:
        """The copy of a folder has its own mark, but its links lead to the original's files."""
        folder = self._runtime.store.folder
        for path in (*folder.glob("[0-9]*"), *folder.glob("[0-9]*/*")) if folder else ():
            if path.is_symlink():
                message = (
                    f"{path} is a link, so another archive may hold the same files. Put the "
                    "folder itself there, then ask again."
                )
                raise Refused(Finding("STORE_CUSTODY", message))
