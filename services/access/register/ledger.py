"""The accession register: each agency's own holdings, by ingest and by operation."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from chartrier.runtime.database.connections import Transaction
from chartrier.runtime.database.queries import TENANT, in_tenant
from chartrier.runtime.messages.paging import Page
from chartrier.v1 import register_pb2 as pb

from ..archive.structs import struct_of
from ..search.view import View
from ..tables import deposits, register_lines


class Volume(NamedTuple):
    units: int = 0
    object_groups: int = 0
    objects: int = 0
    bytes: int = 0


def volume_message(figures: Iterable[int]) -> pb.Volume:
    return pb.Volume(**Volume(*map(int, figures))._asdict())


def record_line(
    tx: Transaction, tenant: int, ingest_id: str, operation_id: str, change: Volume
) -> None:
    """An elimination's batches add up on one line."""
    tx.execute(
        """INSERT INTO register_lines AS l
               (tenant, ingest_id, operation_id, units, groups, objects, bytes)
           VALUES (%s, %s, %s, %s, %s, %s, %s)
           ON CONFLICT (tenant, ingest_id, operation_id) DO UPDATE SET
               units = l.units + excluded.units, groups = l.groups + excluded.groups,
               objects = l.objects + excluded.objects, bytes = l.bytes + excluded.bytes""",
        [tenant, ingest_id, operation_id, *change],
    )


def forget_emptied(tx: Transaction, tenant: int, ingest_ids: Iterable[str]) -> None:
    """What a transfer said of itself is free text, so it goes with the last of its holdings."""
    tx.execute(
        """UPDATE deposits d SET metadata = NULL
           WHERE tenant = %s AND ingest_id = ANY(%s) AND metadata IS NOT NULL AND 0 = (
               SELECT sum(units + groups + objects) FROM register_lines
               WHERE tenant = d.tenant AND ingest_id = d.ingest_id)""",
        [tenant, list(ingest_ids)],
    )


def agencies_with_holdings(tx: Transaction, tenant: int) -> set[str]:
    rows = tx.execute(
        """SELECT agency FROM register_lines JOIN deposits USING (tenant, ingest_id)
           WHERE tenant = %s GROUP BY agency HAVING sum(units + groups + objects) > 0""",
        [tenant],
    )
    return {agency for (agency,) in rows}


def list_holdings(view: View, request: pb.ListHoldingsRequest) -> pb.ListHoldingsResponse:
    page = Page(request)
    line, agency = register_lines.c, deposits.c.agency
    totals = [sa.func.sum(column) for column in line["units", "groups", "objects", "bytes"]]
    ingested = (total.filter(line.operation_id == line.ingest_id) for total in totals)
    its_deposit = (deposits.c.tenant == line.tenant) & (deposits.c.ingest_id == line.ingest_id)
    rows = view.run(
        sa.select(agency, *totals, *ingested)
        .join_from(register_lines, deposits, its_deposit)
        .where(line.tenant == TENANT, view.shows_register_of(agency))
        .where(agency > (page.after(str) or ""))
        .group_by(agency)
        .order_by(agency)
        .limit(page.limit)
    ).fetchall()
    shown, token = page.cut(rows, lambda row: row[0])
    holdings = [
        pb.Holdings(
            originating_agency=row[0],
            **Volume(*map(int, row[1:5]))._asdict(),
            ingested=volume_message(row[5:]),
            deleted=_difference(row[5:], row[1:5]),
        )
        for row in shown
    ]
    return pb.ListHoldingsResponse(holdings=holdings, next_page_token=token)


def list_accessions(view: View, request: pb.ListAccessionsRequest) -> pb.ListAccessionsResponse:
    page, deposit, agency = Page(request), deposits.c, request.originating_agency
    columns = deposit["ingest_id", "agency", "submission_agency", "contract_id", "time", "metadata"]
    rows = view.run(
        in_tenant(deposits, *columns)
        .where(deposit.agency == agency if agency else deposit.agency != "")
        .where(view.shows_register_of(deposit.agency), deposit.ingest_id > (page.after(str) or ""))
        .order_by(deposit.ingest_id)
        .limit(page.limit)
    ).fetchall()
    shown, token = page.cut(rows, lambda row: row[0])
    lines = defaultdict(list)
    for ingest_id, *line in view.tx.execute(
        """SELECT ingest_id, operation_id, time, units, groups, objects, bytes FROM register_lines
           WHERE tenant = %s AND ingest_id = ANY(%s) ORDER BY operation_id <> ingest_id, time""",
        [view.tenant, [row[0] for row in shown]],
    ):
        lines[ingest_id].append(line)
    response = pb.ListAccessionsResponse(next_page_token=token)
    for ingest_id, agency, submission_agency, contract_id, time, metadata in shown:
        changes = [line[2:] for line in lines[ingest_id]]
        remaining = [sum(column) for column in zip(*changes, strict=True)]
        response.accessions.add(
            ingest_id=ingest_id,
            originating_agency=agency,
            submission_agency=submission_agency,
            ingest_contract_id=contract_id,
            time=time,
            metadata=struct_of(metadata),
            ingested=volume_message(changes[0]),
            deleted=_difference(changes[0], remaining),
            remaining=volume_message(remaining),
            lines=[
                pb.RegisterLine(operation_id=line[0], time=line[1], change=volume_message(line[2:]))
                for line in lines[ingest_id]
            ],
        )
    return response


def _difference(ingested: Sequence[int], remaining: Sequence[int]) -> pb.Volume:
    return volume_message(came - stays for came, stays in zip(ingested, remaining, strict=True))
