"""Destruction requests as they are kept: who asked, on which analysis, and where each stands."""

import builtins
from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass, fields, replace
from datetime import date, datetime
from itertools import islice

from chartrier.errors import CallError, not_found
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Transaction, one
from chartrier.runtime.messages.paging import Page
from chartrier.v1 import approval_pb2 as pb

from .standings import Standing, standings_of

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
    contract_terms: builtins.bytes | None

    def insert(self, tx: Transaction) -> None:
        values = astuple(self)
        slots = ", ".join(["%s"] * len(values))
        tx.execute(f"INSERT INTO destruction_requests ({_COLUMNS}) VALUES ({slots})", values)


_COLUMNS = ", ".join(field.name for field in fields(DestructionRequest))


def find_request(tx: Transaction, call: Call, request_id: str) -> DestructionRequest:
    """Whatever shows it to the caller goes through `Sight`."""
    standings = standings_of(tx, call.tenant, request_id) if request_id else {}
    for found in _made_under_contract(tx, call, standings):
        return found
    raise no_such_request(call, request_id)


def no_such_request(call: Call, request_id: str) -> CallError:
    return not_found(f'There is no destruction request "{request_id}" in tenant {call.tenant}.')


def list_requests(
    tx: Transaction,
    call: Call,
    asked: pb.ListDestructionRequestsRequest,
    is_shown: Callable[[DestructionRequest], bool],
) -> pb.ListDestructionRequestsResponse:
    page = Page(asked)
    last = page.after(str)
    wanted = {
        key: standing
        for key, standing in standings_of(tx, call.tenant).items()
        if asked.state in (0, _state_number(standing.state)) and (last is None or key < last)
    }
    found = islice(filter(is_shown, _made_under_contract(tx, call, wanted)), page.limit)
    shown, token = page.cut(list(found), lambda each: each.id)
    return pb.ListDestructionRequestsResponse(
        destruction_requests=[request_message(tx, each) for each in shown], next_page_token=token
    )


def is_same_caller(name: str, other: str) -> bool:
    return name.strip().casefold() == other.strip().casefold()


def copy_state(tx: Transaction, request: DestructionRequest, state: str) -> None:
    """For those who read the table. Nothing here goes by it."""
    tx.execute(
        "UPDATE destruction_requests SET state = %s WHERE tenant = %s AND id = %s",
        [state, request.tenant, request.id],
    )


def _state_number(state: str) -> pb.ApprovalState.ValueType:
    return pb.ApprovalState.Value(f"APPROVAL_STATE_{state}")


def request_message(tx: Transaction, request: DestructionRequest) -> pb.DestructionRequest:
    message = pb.DestructionRequest(
        id=request.id,
        state=_state_number(request.state),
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
        other_agencies=_others_with_a_say(tx, request),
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
        """SELECT agency, approved, caller, reference, operation_id, create_time, (
                   SELECT count(*) FROM refused_lines r
                   WHERE (r.tenant, r.request_id) = (d.tenant, d.request_id)
                     AND r.operation_id = d.operation_id AND d.agency IN ('', (
                         SELECT agency FROM listed_units u WHERE u.unit_id = r.unit_id
                         AND (u.tenant, u.request_id) = (r.tenant, r.request_id))))
           FROM decisions d WHERE tenant = %s AND request_id = %s ORDER BY create_time""",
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
            refused_units=refused,
        )
        for agency, approved, caller, reference, operation_id, time, refused in rows
    ]


def _others_with_a_say(tx: Transaction, request: DestructionRequest) -> list[pb.AgencyShare]:
    query = "SELECT other_agencies FROM destruction_requests WHERE tenant = %s AND id = %s"
    (others,) = one(tx.execute(query, [request.tenant, request.id]))
    return [pb.AgencyShare(originating_agency=key, name=name, units=n) for key, name, n in others]


def _destructions_under(tx: Transaction, request: DestructionRequest) -> list[pb.Destruction]:
    rows = tx.execute(
        """SELECT o.id, o.caller, o.end_time, units,
                  'VERSIONING_' || (o.subjects ->> 'versioning')
           FROM (SELECT elimination_id, count(*) AS units FROM listed_units
                 WHERE tenant = %(tenant)s AND request_id = %(id)s AND elimination_id IS NOT NULL
                 GROUP BY elimination_id) d
           JOIN operations o ON o.tenant = %(tenant)s AND o.id = elimination_id ORDER BY o.id""",
        {"tenant": request.tenant, "id": request.id},
    )
    return [
        pb.Destruction(operation_id=key, caller=caller, end_time=time, units=n, versioning=kept)
        for key, caller, time, n, kept in rows
    ]


def _made_under_contract(
    tx: Transaction, call: Call, standings: Mapping[str, Standing]
) -> list[DestructionRequest]:
    """Newest first. A list quotes titles, so a contract shows only those made under it."""
    rows = tx.execute(
        f"""SELECT {_COLUMNS} FROM destruction_requests
            WHERE tenant = %s AND %s IN ('', contract_id) AND id = ANY(%s)
            ORDER BY id COLLATE "C" DESC""",
        [call.tenant, call.contract_id, list(standings)],
    )
    stored = (DestructionRequest(*row) for row in rows)
    return [replace(request, state=standings[request.id].state) for request in stored]
