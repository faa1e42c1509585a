"""Destruction requests as they are kept: who asked, on which analysis, and where each stands."""

from dataclasses import astuple, dataclass, fields
from datetime import date, datetime
from typing import Any

from chartrier.errors import not_found
from chartrier.runtime.calls import Call
from chartrier.runtime.database import Transaction
from chartrier.runtime.paging import Page
from chartrier.v1 import approval_pb2 as pb

CONTROL_AUTHORITY = ""
"""Stands where an agency would, in a decision."""


@dataclass(frozen=True, slots=True)
class DestructionRequest:
    tenant: int
    id: str
    state: str
    analysis_id: str
    day: date
    requester: str
    contract_id: str
    archival_agency: str
    control_authority: str
    reason: str
    digest: str
    units: int
    objects: int
    bytes: int
    create_time: datetime

    def insert(self, tx: Transaction) -> None:
        values = astuple(self)
        slots = ", ".join(["%s"] * len(values))
        tx.execute(f"INSERT INTO destruction_requests ({_COLUMNS}) VALUES ({slots})", values)


_COLUMNS = ", ".join(field.name for field in fields(DestructionRequest))


def find_request(tx: Transaction, call: Call, request_id: str) -> DestructionRequest:
    if found := _visible(tx, call, "id = %s", [request_id]):
        return found[0]
    raise not_found(f'There is no destruction request "{request_id}" in tenant {call.tenant}.')


def list_requests(
    tx: Transaction, call: Call, request: pb.ListDestructionRequestsRequest
) -> pb.ListDestructionRequestsResponse:
    page = Page(request)
    names = {number: name.rpartition("_")[2] for name, number in pb.ApprovalState.items()}
    state = names.get(request.state, "unknown") if request.state else ""
    condition = "%s IN ('', state) AND (id < %s) IS NOT false ORDER BY id DESC LIMIT %s"
    found = _visible(tx, call, condition, [state, page.after(str), page.limit])
    shown, token = page.cut(found, lambda each: each.id)
    return pb.ListDestructionRequestsResponse(
        destruction_requests=[request_message(tx, each) for each in shown], next_page_token=token
    )


def request_message(tx: Transaction, request: DestructionRequest) -> pb.DestructionRequest:
    message = pb.DestructionRequest(
        id=request.id,
        state=pb.ApprovalState.Value(f"APPROVAL_STATE_{request.state}"),
        analysis_id=request.analysis_id,
        date=str(request.day),
        requester=request.requester,
        archival_agency=request.archival_agency,
        control_authority=request.control_authority,
        reason=request.reason,
        digest=request.digest,
        units=request.units,
        objects=request.objects,
        bytes=request.bytes,
        agencies=shares_of(tx, request),
        decisions=decisions_on(tx, request),
        destructions=_destructions_under(tx, request),
    )
    message.create_time.FromDatetime(request.create_time)
    return message


def shares_of(tx: Transaction, request: DestructionRequest) -> list[pb.AgencyShare]:
    rows = tx.execute(
        """SELECT agency, name, units, objects, bytes FROM listed_agencies
           WHERE tenant = %s AND request_id = %s ORDER BY agency""",
        [request.tenant, request.id],
    )
    return [
        pb.AgencyShare(originating_agency=agency, name=name, units=n, objects=objects, bytes=size)
        for agency, name, n, objects, size in rows
    ]


def decisions_on(tx: Transaction, request: DestructionRequest) -> list[pb.Decision]:
    rows = tx.execute(
        """SELECT agency, approved, caller, reference, operation_id, create_time FROM decisions
           WHERE tenant = %s AND request_id = %s ORDER BY create_time""",
        [request.tenant, request.id],
    )
    return [
        pb.Decision(
            party=pb.PARTY_ORIGINATING_AGENCY if agency else pb.PARTY_CONTROL_AUTHORITY,
            originating_agency=agency,
            approved=approved,
            caller=caller,
            reference=reference,
            operation_id=operation_id,
            create_time=time,
        )
        for agency, approved, caller, reference, operation_id, time in rows
    ]


def _destructions_under(tx: Transaction, request: DestructionRequest) -> list[pb.Destruction]:
    rows = tx.execute(
        """SELECT o.id, o.caller, o.end_time, units
           FROM (SELECT elimination_id, count(*) AS units FROM listed_units
                 WHERE tenant = %(tenant)s AND request_id = %(id)s AND elimination_id IS NOT NULL
                 GROUP BY elimination_id) d
           JOIN operations o ON o.tenant = %(tenant)s AND o.id = elimination_id ORDER BY o.id""",
        {"tenant": request.tenant, "id": request.id},
    )
    return [
        pb.Destruction(operation_id=operation_id, caller=caller, end_time=time, units=units)
        for operation_id, caller, time, units in rows
    ]


def _visible(
    tx: Transaction, call: Call, condition: str, values: list[Any]
) -> list[DestructionRequest]:
    """A list quotes titles, so a caller under a contract sees only those made under it."""
    rows = tx.execute(
        f"""SELECT {_COLUMNS} FROM destruction_requests
            WHERE tenant = %s AND %s IN ('', contract_id) AND state <> 'DRAFT' AND {condition}""",
        [call.tenant, call.contract_id, *values],
    )
    return [DestructionRequest(*row) for row in rows]
