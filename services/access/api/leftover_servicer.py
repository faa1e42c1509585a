"""Files that an ingest wrote again after an elimination had removed them."""

from grpc import ServicerContext as Context

from chartrier.ids import as_uuid
from chartrier.internal.v1 import leftovers_pb2 as pb
from chartrier.internal.v1.leftovers_pb2_grpc import LeftoverServiceServicer
from chartrier.runtime.callers.calls import current_call
from chartrier.runtime.database.runs import in_runs
from chartrier.runtime.service import Runtime
from chartrier.runtime.store.objects import ingest_prefix

from ..settings import AccessSettings
from ..store.inventory import known_ids

_BATCH_SIZE = 1000


class LeftoverServicer(LeftoverServiceServicer):
    def __init__(self, runtime: Runtime[AccessSettings]) -> None:
        self._database, self._store = runtime.database, runtime.store

    def RemoveLeftovers(
        self, request: pb.RemoveLeftoversRequest, _: Context
    ) -> pb.RemoveLeftoversResponse:
        """A deposit's objects all come in its one commit, so one that is absent now is gone."""
        tenant = current_call().tenant
        if self._was_accepted(tenant, request.ingest_id):
            listing = (
                key for key, _ in self._store.sizes(ingest_prefix(tenant, request.ingest_id))
            )
            for keys in in_runs(listing, _BATCH_SIZE):
                if gone := self._without_object(tenant, keys):
                    self._store.remove(gone)
        return pb.RemoveLeftoversResponse()

    def _was_accepted(self, tenant: int, ingest_id: str) -> bool:
        query = "SELECT FROM deposits WHERE tenant = %s AND ingest_id = %s AND answer IS NOT NULL"
        with self._database.transaction() as tx:
            return tx.execute(query, [tenant, ingest_id]).rowcount == 1

    def _without_object(self, tenant: int, keys: list[str]) -> list[str]:
        """A file that no ingest can have named is left for the audit to report."""
        by_id = {found: key for key in keys if (found := as_uuid(key.rpartition("/")[2]))}
        held = known_ids(self._database, tenant, "objects", "id", list(by_id))
        return [key for object_id, key in by_id.items() if object_id not in held]
