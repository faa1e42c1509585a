"""A refused unit goes only under a later, approved request, whatever has changed in between."""

from chartrier.client.connection import Connection
from chartrier.ids import split, unpack
from chartrier.internal.v1.disposal_pb2 import AdvanceFenceRequest, ReadChildrenFirstRequest
from chartrier.internal.v1.disposal_pb2_grpc import DisposalServiceStub
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import ANY_ID, Database, Transaction, uuid_array
from chartrier.v1.selection_pb2 import Selection, Subtree

from ..lock import Claim
from ..verdicts.selections import disposal_for
from .standings import Standing, standings_of

_IDS_A_QUERY = 10_000


class Refusals:
    """Those that bind an elimination now, given the request that it runs under, if any."""

    def __init__(self, tx: Transaction, tenant: int, under: str = "") -> None:
        self._tenant = tenant
        standings = standings_of(tx, tenant)
        approval = standings.get(under, Standing())
        self._pending = [key for key, each in standings.items() if each.state == "PENDING"]
        self._whole_lists = [key for key in self._pending if standings[key].is_contested]
        self._in_part: dict[str, str] = {}
        for key, standing in standings.items():
            for act in standing.decisions:
                if act.refuses and not approval.overrules(standing, act):
                    self._whole_lists.append(key)
                elif act.refuses_lines and not approval.overrules(standing, act):
                    self._in_part[act.id] = key

    @property
    def any_binds(self) -> bool:
        return bool(self._whole_lists or self._in_part)

    def among(self, tx: Transaction, packed: bytes) -> set[bytes]:
        refused = self._listed(tx, packed, self._whole_lists)
        for run in split(packed, _IDS_A_QUERY) if self._in_part else ():
            rows = tx.execute(
                f"""SELECT uuid_send(unit_id) FROM refused_lines
                    WHERE tenant = %s AND request_id = ANY(%s) AND unit_id = {ANY_ID}
                      AND operation_id = ANY(%s)""",
                [
                    *(self._tenant, list(self._in_part.values())),
                    *(uuid_array(unpack(run)), list(self._in_part)),
                ],
            )
            refused.update(unit for (unit,) in rows)
        return refused

    def awaiting_decision(self, tx: Transaction, packed: bytes) -> set[bytes]:
        """Those on a pending request, which blocks nothing."""
        return self._listed(tx, packed, self._pending)

    def _listed(self, tx: Transaction, packed: bytes, request_ids: list[str]) -> set[bytes]:
        found: set[bytes] = set()
        for run in split(packed, _IDS_A_QUERY) if request_ids else ():
            # The concatenation keeps the planner from trying each request for each unit.
            rows = tx.execute(
                f"""SELECT uuid_send(unit_id) FROM listed_units
                    WHERE tenant = %s AND unit_id = {ANY_ID} AND request_id || '' = ANY(%s)""",
                [self._tenant, uuid_array(unpack(run)), request_ids],
            )
            found.update(unit for (unit,) in rows)
        return found


def refused_under(database: Database, peers: Connection, call: Call, unit_id: str) -> list[str]:
    """Of a unit and the descendants that the caller sees."""
    with database.snapshot() as tx:
        refusals = Refusals(tx, call.tenant)
    asked = ReadChildrenFirstRequest(selection=Selection(subtrees=[Subtree(unit_id=unit_id)]))
    runs = disposal_for(peers, call).ReadChildrenFirst(asked) if refusals.any_binds else ()
    packed = b"".join(run.packed_unit_ids for run in runs)
    with database.snapshot() as tx:
        return unpack(b"".join(sorted(refusals.among(tx, packed))))


def recall_purges(database: Database, peers: Connection, tenant: int) -> None:
    """Shuts out the purges that were judged before a refusal came. Their units are judged again.

    Access hears of it even if there are none, so that it leaves behind the copies that lack it.
    """
    with database.transaction() as tx:
        unfinished = tx.execute(
            """SELECT id FROM operations
               WHERE tenant = %s AND kind = 'ELIMINATION' AND state <> 'COMPLETED'""",
            [tenant],
        ).fetchall()
    peers.stub(DisposalServiceStub, "access").AdvanceFence(AdvanceFenceRequest(token=0))
    for (operation_id,) in unfinished:
        Claim(peers, database.transaction, tenant, operation_id, "ELIMINATION").fence_out()
