"""The accession register: each agency's holdings, their detail, and the symbolic ones."""

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from chartrier.client import pages as every_page
from chartrier.console.drawings.columns import draw_columns
from chartrier.console.forms import field, form_page
from chartrier.console.visit import client
from chartrier.v1 import register_pb2 as pb
from chartrier.v1.operation_pb2 import Operation

pages = Blueprint("register", __name__)

_PAGE_SIZE = 25
_COMPUTATIONS = 30


@pages.route("/register", methods=["GET", "POST"])
def register() -> ResponseReturnValue:
    def start() -> Operation:
        asked = pb.ComputeSymbolicHoldingsRequest(request_id=field("request_id"))
        return client().register.ComputeSymbolicHoldings(asked).operation

    # Newest first, and a computation gives all its lines the same time.
    listing = pb.ListSymbolicHoldingsRequest(page_size=1000)
    symbolic = client().register.ListSymbolicHoldings(listing).holdings
    latest = [each for each in symbolic if each.time == symbolic[0].time]
    return form_page(
        "register.html",
        start,
        lambda _: url_for(".register"),
        holdings=_holdings(),
        symbolic=latest,
    )


@pages.get("/register/detail")
def detail() -> str:
    agency = request.args.get("agency", "")
    accessions = pb.ListAccessionsRequest(
        originating_agency=agency, page_size=_PAGE_SIZE, page_token=request.args.get("page", "")
    )
    since, until = (request.args.get(name, "") for name in ("since", "until"))
    history = pb.ListSymbolicHoldingsRequest(
        originating_agency=agency,
        since=since,
        until=until,
        page_size=1000 if since else _COMPUTATIONS,
    )
    symbolic = client().register.ListSymbolicHoldings(history).holdings if agency else []
    drawn = symbolic[:: len(symbolic) // (_COMPUTATIONS + 1) + 1][::-1]
    day = "%d/%m/%y" if since else "%d/%m"
    by_day = {f"{each.time.ToDatetime():{day}}": {"": each.volume.units} for each in drawn}
    return render_template(
        "register_detail.html",
        agency=agency,
        holdings=next((each for each in _holdings() if each.originating_agency == agency), None),
        listed=client().register.ListAccessions(accessions),
        symbolic=symbolic,
        chart=draw_columns(by_day, str, "") if len(by_day) > 1 else None,
    )


def _holdings() -> list[pb.Holdings]:
    listed = every_page(client().register.ListHoldings, pb.ListHoldingsRequest(page_size=1000))
    return [each for page in listed for each in page.holdings]
