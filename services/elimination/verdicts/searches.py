"""An operation keeps its request until it ends. What it searches for must not outlive a unit."""

from typing import Any

from chartrier.runtime.database.connections import Database, Transaction
from chartrier.runtime.messages.fields import searches_descriptions
from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.operations.work import Refused, Work
from chartrier.v1.approval_pb2 import RequestDestructionRequest
from chartrier.v1.elimination_pb2 import AnalyseRequest, EliminateRequest

_REQUESTS: dict[str, type[AnalyseRequest | EliminateRequest | RequestDestructionRequest]] = {
    "ANALYSIS": AnalyseRequest,
    "ELIMINATION": EliminateRequest,
    "REQUEST_DESTRUCTION": RequestDestructionRequest,
}
_ERASED = Finding(
    "REQUEST_ERASED",
    "An elimination ran before this operation could end, and may have destroyed what it searched "
    "for, so its request was erased. Ask again.",
)


def forget_search(tx: Transaction, work: Work[EliminateRequest]) -> None:
    """Only where batches are frozen: without them, what is left could stand for a whole list."""
    if searches_descriptions(work.request.selection):
        rest = EliminateRequest()
        rest.CopyFrom(work.request)
        rest.ClearField("selection")
        tx.execute(
            "UPDATE operations SET request = %s WHERE tenant = %s AND id = %s",
            [rest.SerializeToString(), work.tenant, work.id],
        )


def erase_stopped_searches(database: Database) -> None:
    """Erases each stopped search that an elimination of its tenant has overtaken.

    Once units are gone nothing can tell whether it matched them, so it is taken to have.
    """
    with database.transaction() as tx:
        overtaken = tx.execute(
            """SELECT tenant, id, kind, request FROM operations o
               WHERE state <> 'COMPLETED' AND (state = 'PAUSED' OR wish = 'PAUSE')
                 AND kind = ANY(%s) AND request <> ''
                 AND (EXISTS (SELECT FROM batches WHERE tenant = o.tenant)
                      OR EXISTS (SELECT FROM operations
                                 WHERE tenant = o.tenant AND kind = 'ELIMINATION'
                                   AND end_time > o.create_time AND counts ? 'units'))""",
            [list(_REQUESTS)],
        ).fetchall()
    for tenant, operation_id, kind, stored in overtaken:
        if searches_descriptions(_REQUESTS[kind].FromString(stored).selection):
            with database.transaction() as tx:
                # It may have been resumed since, and have frozen its selection or ended.
                tx.execute(
                    """UPDATE operations SET request = ''
                       WHERE tenant = %s AND id = %s AND request = %s""",
                    [tenant, operation_id, stored],
                )


def refuse_if_erased(work: Work[Any]) -> None:
    if not work.request.ByteSize():
        raise Refused(_ERASED)
