"""`StandstillService`: no elimination goes on by itself once the store has been adopted."""

import grpc

from chartrier.internal.v1 import custody_pb2 as pb
from chartrier.internal.v1.custody_pb2_grpc import StandstillServiceServicer
from chartrier.runtime.database.connections import Database, one
from chartrier.runtime.operations.custody import pause

_ELIMINATIONS = "kind = 'ELIMINATION'"
_WHY = (
    "This elimination was under way when an operator had the database adopt the object store. "
    "Place again any hold that a restore has lost. Then resume this operation."
)


class StandstillServicer(StandstillServiceServicer):
    def __init__(self, database: Database) -> None:
        self._database = database

    def PauseEliminations(
        self, request: pb.PauseEliminationsRequest, _: grpc.ServicerContext
    ) -> pb.PauseEliminationsResponse:
        with self._database.transaction() as tx:
            pause(tx, _WHY, _ELIMINATIONS, [])
            query = f"SELECT count(*) FROM operations WHERE state = 'PAUSED' AND {_ELIMINATIONS}"
            return pb.PauseEliminationsResponse(paused=one(tx.execute(query))[0])
