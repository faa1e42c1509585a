"""Symbolic holdings: other agencies' units that descend from an agency's own."""

from datetime import datetime

import sqlalchemy as sa

from chartrier.runtime.database.connections import Database, Transaction, lock
from chartrier.runtime.database.queries import in_tenant
from chartrier.runtime.messages.fields import day_of
from chartrier.runtime.messages.paging import Page
from chartrier.v1 import register_pb2 as pb

from ..search.view import View
from ..tables import symbolic_holdings
from .ledger import volume_message


def compute(tx: Transaction, tenant: int) -> int:
    """Adds a line to the history of each agency in the register, and returns how many."""
    return tx.execute(
        """WITH below AS MATERIALIZED (
               SELECT above AS agency, u.group_id
               FROM policies p, unnest(p.agencies) above, units u
               WHERE p.tenant = %(tenant)s AND above <> p.agency
                   AND u.tenant = p.tenant AND u.policy_id = p.id),
           counted AS (
               SELECT agency, count(*) AS units, count(DISTINCT group_id) AS groups
               FROM below GROUP BY agency),
           weighed AS (
               SELECT agency, count(*) AS objects, sum(size) AS bytes
               FROM (SELECT DISTINCT agency, group_id FROM below) g
               JOIN objects o ON o.tenant = %(tenant)s AND o.group_id = g.group_id GROUP BY agency)
           INSERT INTO symbolic_holdings
           SELECT %(tenant)s, statement_timestamp(), agency, coalesce(units, 0),
                  coalesce(groups, 0), coalesce(objects, 0), coalesce(bytes, 0)
           FROM (SELECT DISTINCT agency FROM deposits WHERE tenant = %(tenant)s AND agency <> '') a
           LEFT JOIN counted USING (agency) LEFT JOIN weighed USING (agency)""",
        {"tenant": tenant},
    ).rowcount


def compute_due(database: Database, seconds: float) -> None:
    """For each tenant whose last computation, or else whose first deposit, is that old."""
    due = """SELECT tenant FROM deposits d WHERE agency <> '' AND tenant = coalesce(%s, tenant)
             GROUP BY tenant HAVING clock_timestamp() - make_interval(secs => %s) > coalesce(
                 (SELECT max(time) FROM symbolic_holdings WHERE tenant = d.tenant), min(time))"""
    with database.transaction() as tx:
        tenants = tx.execute(due, [None, seconds]).fetchall()
    for (tenant,) in tenants:
        with database.transaction() as tx:
            lock(tx, f"symbolic holdings {tenant}")
            # Another replica may have been first.
            if tx.execute(due, [tenant, seconds]).rowcount:
                compute(tx, tenant)


def list_history(
    view: View, request: pb.ListSymbolicHoldingsRequest
) -> pb.ListSymbolicHoldingsResponse:
    page, line = Page(request), symbolic_holdings.c
    tests = [view.shows_register_of(line.agency)]
    if request.originating_agency:
        tests.append(line.agency == request.originating_agency)
    if since := day_of(request.since, "since"):
        tests.append(sa.cast(line.time, sa.Date) >= since)
    if until := day_of(request.until, "until"):
        tests.append(sa.cast(line.time, sa.Date) <= until)
    if last := page.after(tuple[datetime, str]):
        tests.append((line.time < last[0]) | ((line.time == last[0]) & (line.agency > last[1])))
    columns = line["time", "agency", "units", "groups", "objects", "bytes"]
    query = in_tenant(symbolic_holdings, *columns).where(*tests)
    rows = view.run(query.order_by(line.time.desc(), line.agency).limit(page.limit)).fetchall()
    shown, token = page.cut(rows, lambda row: row[:2])
    holdings = [
        pb.SymbolicHoldings(time=time, originating_agency=agency, volume=volume_message(figures))
        for time, agency, *figures in shown
    ]
    return pb.ListSymbolicHoldingsResponse(holdings=holdings, next_page_token=token)
