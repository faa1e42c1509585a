"""The list of units that a destruction request freezes."""

import hashlib
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple
from uuid import UUID

import orjson

from chartrier.ids import split, unpack
from chartrier.runtime.database.connections import ANY_ID, Transaction, lock, uuid_array
from chartrier.runtime.messages.paging import Page
from chartrier.runtime.messages.retention import iso
from chartrier.v1 import approval_pb2 as pb

from ..verdicts.sifting import Signed

_IDS_A_QUERY = 10_000


class Volume(NamedTuple):
    units: int
    objects: int
    bytes: int

    @classmethod
    def total(cls, volumes: Collection["Volume"]) -> "Volume":
        return cls(*map(sum, zip(*volumes, strict=True)))


class Line(NamedTuple):
    unit_id: str
    originating_agency: str
    rule_ids: list[str]
    objects: int
    bytes: int
    gone: bool
    elimination_id: str
    other_agencies: list[str]
    refused: bool
    due_date: str
    title: str
    start_date: str
    end_date: str


_LINES = """SELECT unit_id, agency, rule_ids, {volume}, gone, coalesce(elimination_id, ''),
                   other_agencies, EXISTS (
                       SELECT FROM refused_lines r WHERE r.unit_id = u.unit_id
                       AND (r.tenant, r.request_id) = (u.tenant, u.request_id) OFFSET 0),
                   due_date, salted_description
            FROM listed_units u WHERE tenant = %s AND request_id = %s"""
_LISTED = "objects, bytes"
_DESTROYED = "objects * group_destroyed::int, bytes * group_destroyed::int"


def lines_of(
    tx: Transaction, tenant: int, request_id: str, agency: str, *, destroyed: bool
) -> Iterator[Line]:
    """An agency's lines; or only the units, and the objects, that went under this request."""
    with tx.cursor("lines") as rows:
        rows.itersize = 5000
        rows.execute(
            f"""{_LINES.format(volume=_DESTROYED if destroyed else _LISTED)}
                AND agency = %s AND (elimination_id IS NOT NULL OR NOT %s) ORDER BY unit_id""",
            [tenant, request_id, agency, destroyed],
        )
        yield from map(_line, rows)


def page_of_lines(
    tx: Transaction, tenant: int, request: pb.ListRequestedUnitsRequest
) -> pb.ListRequestedUnitsResponse:
    page = Page(request)
    last = page.after(tuple[str, UUID])
    after = "AND (agency, unit_id) > (%s, %s)" if last else ""
    rows = tx.execute(
        f"{_LINES.format(volume=_LISTED)} {after} ORDER BY agency, unit_id LIMIT %s",
        [tenant, request.destruction_request_id, *(last or ()), page.limit],
    )
    lines, token = page.cut(list(map(_line, rows)), lambda x: (x.originating_agency, x.unit_id))
    units = [pb.RequestedUnit(**line._asdict()) for line in lines]
    return pb.ListRequestedUnitsResponse(units=units, next_page_token=token)


def _line(row: Sequence[Any]) -> Line:
    *facts, due_date, salted = row
    return Line._make([*facts, iso(due_date), *(orjson.loads(salted)[1:] if salted else [""] * 3)])


def volumes_by_agency(
    tx: Transaction, tenant: int, request_id: str, *, destroyed: bool = False
) -> dict[str, Volume]:
    """An object group counts once, for the first of its units."""
    rows = tx.execute(
        f"""SELECT agency, count(*), sum(objects * counts::int)::bigint,
                   sum(bytes * counts::int)::bigint
            FROM (SELECT agency, {_DESTROYED if destroyed else _LISTED},
                         row_number() OVER (PARTITION BY group_id ORDER BY unit_id) = 1
                  FROM listed_units WHERE tenant = %s AND request_id = %s
                  AND (elimination_id IS NOT NULL OR NOT %s)) line (agency, objects, bytes, counts)
            GROUP BY agency ORDER BY agency""",
        [tenant, request_id, destroyed],
    )
    return {agency: Volume(*volume) for agency, *volume in rows}


def other_agencies(tx: Transaction, tenant: int, request_id: str) -> list[tuple[str, int]]:
    """Those with a say in units that are not theirs, and in how many."""
    return tx.execute(
        """SELECT unnest(other_agencies), count(*) FROM listed_units
           WHERE tenant = %s AND request_id = %s GROUP BY 1 ORDER BY 1""",
        [tenant, request_id],
    ).fetchall()


def lock_lists(tx: Transaction, tenant: int) -> None:
    """Whatever writes to a tenant's lists, or decides on one, takes its turn."""
    lock(tx, f"destruction lists {tenant}")


def digest_of(tx: Transaction, tenant: int, request_id: str) -> str:
    """Erasing a description leaves it as it was. What it covers is part of the stored format."""
    digest = hashlib.sha256()
    with tx.cursor("lines") as lines:
        lines.itersize = 5000
        lines.execute(
            """SELECT unit_id, agency, rule_ids, due_date, group_id, objects, bytes,
                      coalesce(encode(sha256(salted_description), 'hex'), description_digest)
               FROM listed_units WHERE tenant = %s AND request_id = %s ORDER BY unit_id""",
            [tenant, request_id],
        )
        for line in lines:
            digest.update(orjson.dumps(line, option=orjson.OPT_APPEND_NEWLINE))
    return digest.hexdigest()


def signed_lines(
    tx: Transaction, tenant: int, request_id: str, packed: bytes
) -> dict[bytes, tuple[Signed, int]]:
    """For those of these units that are on the list, their appraisal and objects then."""
    return {
        unit: (Signed(tuple(rule_ids), due_date), objects)
        for run in split(packed, _IDS_A_QUERY)
        for unit, rule_ids, due_date, objects in tx.execute(
            f"""SELECT uuid_send(unit_id), rule_ids, due_date, objects FROM listed_units
                WHERE tenant = %s AND request_id = %s AND unit_id = {ANY_ID}""",
            [tenant, request_id, uuid_array(unpack(run))],
        )
    }
