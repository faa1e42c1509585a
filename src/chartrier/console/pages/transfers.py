"""Sending a transfer, and fetching its reply."""

import io

from flask import Blueprint, Response
from flask.typing import ResponseReturnValue

from chartrier.client import upload
from chartrier.console.forms import field, form_page, request_terms, uploaded
from chartrier.console.pages.downloads import download
from chartrier.console.visit import client
from chartrier.v1.operation_pb2 import ListOperationsRequest, Operation

pages = Blueprint("transfers", __name__)

_RECENT = 10


@pages.route("/transfers", methods=["GET", "POST"])
def transfers() -> ResponseReturnValue:
    def start() -> Operation:
        package = uploaded().stream
        size = package.seek(0, io.SEEK_END)
        package.seek(0)
        header = upload.header_of(field("kind"), size=size, **request_terms())
        return client().ingest.IngestStream(upload.requests_of(header, package, None)).operation

    def recent() -> list[Operation]:
        """Read by the page, so that it includes a transfer that has just been refused."""
        listing = ListOperationsRequest(page_size=_RECENT)
        return list(client().operations("ingest").ListOperations(listing).operations)

    return form_page("transfers.html", start, recent=recent)


@pages.get("/transfers/<operation_id>/reply")
def reply(operation_id: str) -> Response:
    return download(f"{operation_id}-reply.xml", client().reply(operation_id))
