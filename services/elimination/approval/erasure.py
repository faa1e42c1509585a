"""What a purge does to the lists that name its units, even if its worker never hears of it."""

from chartrier.client.connection import Connection
from chartrier.ids import unpack
from chartrier.internal.v1.disposal_pb2 import PurgeResponse, ReadPurgesRequest
from chartrier.internal.v1.disposal_pb2_grpc import DisposalServiceStub
from chartrier.runtime.database.connections import ANY_ID, Database, Transaction, uuid_array

from .lists import lock_lists
from .standings import standings_of


def note_purge(
    tx: Transaction, tenant: int, operation_id: str, request_id: str, answer: PurgeResponse
) -> None:
    """Erases destroyed units' descriptions from every list but an approved one. Repeatable.

    A list that is drawn up after this finds no such unit to describe: see `drafting`.
    """
    any_list = "SELECT FROM destruction_requests WHERE tenant = %s LIMIT 1"
    if not answer.deleted_unit_ids or not tx.execute(any_list, [tenant]).rowcount:
        return
    lock_lists(tx, tenant)
    approved = [key for key, each in standings_of(tx, tenant).items() if each.state == "APPROVED"]
    tx.execute(
        f"""UPDATE listed_units SET gone = true,
                elimination_id = CASE WHEN request_id = %s THEN %s END,
                salted_description = CASE WHEN request_id = ANY(%s) THEN salted_description END
            WHERE tenant = %s AND unit_id = {ANY_ID} AND NOT gone""",
        [request_id, operation_id, approved, tenant, uuid_array(unpack(answer.deleted_unit_ids))],
    )
    if not (request_id and answer.deleted_group_ids):
        return
    # The concatenation keeps the planner from reading the request's whole list for each purge.
    tx.execute(
        f"""UPDATE listed_units SET group_destroyed = true
            WHERE tenant = %s AND group_id = {ANY_ID}
              AND request_id || '' = %s AND NOT group_destroyed""",
        [tenant, uuid_array(unpack(answer.deleted_group_ids)), request_id],
    )


class UnheardPurges:
    """An elimination may pause or fail between a purge and its note, and stay so for long."""

    def __init__(self, database: Database, peers: Connection) -> None:
        self._database, self._peers = database, peers
        self._noted: set[tuple[int, str, str, int]] = set()

    def note(self) -> None:
        """Once for each time that it stops."""
        with self._database.transaction() as tx:
            stopped = tx.execute(
                """SELECT tenant, id, coalesce(subjects ->> 'destruction_request_id', ''), attempt
                   FROM operations o WHERE state = 'PAUSED' AND kind = 'ELIMINATION'
                   AND EXISTS (SELECT FROM destruction_requests WHERE tenant = o.tenant)"""
            ).fetchall()
        self._noted.intersection_update(stopped)
        for elimination in set(stopped) - self._noted:
            tenant, operation_id, request_id, _ = elimination
            access = self._peers.on(tenant).stub(DisposalServiceStub, "access")
            for purge in access.ReadPurges(ReadPurgesRequest(operation_id=operation_id)):
                with self._database.transaction() as tx:
                    note_purge(tx, tenant, operation_id, request_id, purge.answer)
            self._noted.add(elimination)
