"""A request's documents: the list and the certificate to print, CSV, and the SEDA messages."""

from collections.abc import Iterator
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import IO

import jinja2

from chartrier.errors import invalid, wrong_state
from chartrier.runtime.database.connections import Database, Transaction
from chartrier.seda import destruction
from chartrier.seda.records import Header
from chartrier.seda.vocabulary import LATEST, Version
from chartrier.tabular.writer import csv_lines
from chartrier.v1 import approval_pb2 as pb
from chartrier.v1.store_pb2 import Versioning

from .. import wording
from . import lists
from .requests import request_message
from .sight import Sight

_CHUNK_BYTES = 2**20
_HTML, _XML = ("html", "text/html; charset=utf-8"), ("xml", "application/xml")
_FORMATS = {
    pb.DOCUMENT_KIND_LIST: _HTML,
    pb.DOCUMENT_KIND_CSV: ("csv", "text/csv; charset=utf-8"),
    pb.DOCUMENT_KIND_AGENCY_REQUEST: _XML,
    pb.DOCUMENT_KIND_AUTHORITY_REQUEST: _XML,
    pb.DOCUMENT_KIND_CERTIFICATE: _HTML,
    pb.DOCUMENT_KIND_NOTIFICATION: _XML,
}
_AFTERWARDS = (pb.DOCUMENT_KIND_CERTIFICATE, pb.DOCUMENT_KIND_NOTIFICATION)
_CSV_COLUMNS = {
    "originating_agency": "originating_agency",
    "unit": "unit_id",
    "title": "title",
    "start_date": "start_date",
    "end_date": "end_date",
    "rules": "rule_ids",
    "due": "due_date",
    "objects": "objects",
    "bytes": "bytes",
}
_PAGES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def export_document(
    database: Database, sight: Sight, asked: pb.ExportDocumentRequest
) -> Iterator[pb.ExportDocumentResponse]:
    """Written whole from one snapshot, then sent: no transaction waits on a slow reader."""
    if asked.kind not in _FORMATS:
        raise invalid("kind", "Name one of the six documents.")
    extension, mime_type = _FORMATS[asked.kind]
    with SpooledTemporaryFile(16 * _CHUNK_BYTES) as out:
        with database.snapshot() as tx:
            document = _Document(tx, sight, asked)
            document.write(out)
        out.seek(0)
        yield pb.ExportDocumentResponse(
            filename=f"{document.name}.{extension}",
            mime_type=mime_type,
            chunk=out.read(_CHUNK_BYTES),
        )
        while chunk := out.read(_CHUNK_BYTES):
            yield pb.ExportDocumentResponse(chunk=chunk)


class _Document:
    def __init__(self, tx: Transaction, sight: Sight, asked: pb.ExportDocumentRequest) -> None:
        self._asked, self._words = asked, wording.words_in(asked.language)
        found = sight.find(tx, asked.destruction_request_id)
        request = request_message(tx, found)
        self._request, self._afterwards = request, asked.kind in _AFTERWARDS
        kind = pb.DocumentKind.Name(asked.kind).removeprefix("DOCUMENT_KIND_")
        self.name = f"{request.id}-{kind.lower().replace('_', '-')}"

        self._shares = {share.originating_agency: share for share in request.agencies}
        if agency := asked.originating_agency:
            if agency not in self._shares:
                raise invalid("originating_agency", f'The list has no unit of "{agency}".')
            self._shares = {agency: self._shares[agency]}
        volumes = lists.volumes_by_agency(tx, found.tenant, request.id, destroyed=self._afterwards)
        self._volumes = {agency: volumes[agency] for agency in self._shares if agency in volumes}
        if not self._volumes:
            whose = f" of {agency}" if agency else ""
            raise wrong_state(f"No unit{whose} has been destroyed under this request yet.")
        self._lines = partial(
            lists.lines_of, tx, found.tenant, request.id, destroyed=self._afterwards
        )

    def write(self, out: IO[bytes]) -> None:
        request = self._request
        reason = request.reason or self._words["document"]["default_reason"]
        match self._asked.kind:
            case pb.DOCUMENT_KIND_LIST | pb.DOCUMENT_KIND_CERTIFICATE:
                for text in self._page():
                    out.write(text.encode())
            case pb.DOCUMENT_KIND_CSV:
                for line in self._table():
                    out.write(line)
            case pb.DOCUMENT_KIND_AGENCY_REQUEST:
                agency = self._addressee()
                destruction.write_originating_agency_request(
                    out,
                    self._header(agency),
                    agency=agency,
                    reason=reason,
                    unit_ids=self._ids(agency),
                )
            case pb.DOCUMENT_KIND_AUTHORITY_REQUEST:
                destruction.write_control_authority_request(
                    out,
                    self._header(self._asked.originating_agency),
                    authority=request.control_authority,
                    reason=reason,
                    unit_ids=self._ids(*self._volumes),
                )
            case _:
                agency = self._addressee()
                destruction.write_destruction_notification(
                    out,
                    self._header(agency),
                    agency=agency,
                    approval_id=request.id,
                    unit_ids=self._ids(agency),
                )

    def _page(self) -> Iterator[str]:
        words, request = self._words, self._request
        page = _PAGES.get_template("certificate.html" if self._afterwards else "list.html")
        return page.generate(
            request=request,
            state=pb.ApprovalState.Name(request.state).removeprefix("APPROVAL_STATE_"),
            shares=self._shares,
            versioning=sorted(
                {
                    Versioning.Name(each.versioning).removeprefix("VERSIONING_")
                    for each in request.destructions
                    if each.versioning
                }
            ),
            volumes=self._volumes,
            total=lists.Volume.total(self._volumes.values()),
            decisions={decision.originating_agency: decision for decision in request.decisions},
            lines=self._lines,
            language=words["language"],
            words=words["document"],
            number=partial(wording.number, words),
            size=partial(wording.size, words),
            day=partial(wording.day, words),
        )

    def _table(self) -> Iterator[bytes]:
        headings = [self._words["document"][heading] for heading in _CSV_COLUMNS]
        lines = (line for agency in self._volumes for line in self._lines(agency))
        cells = (line._asdict() | {"rule_ids": ", ".join(line.rule_ids)} for line in lines)
        return csv_lines(headings, ([row[name] for name in _CSV_COLUMNS.values()] for row in cells))

    def _ids(self, *agencies: str) -> Iterator[str]:
        return (line.unit_id for agency in agencies for line in self._lines(agency))

    def _addressee(self) -> str:
        agencies = [agency for agency in self._volumes if agency]
        if not agencies:
            raise wrong_state("There are only holding units here, and they have no agency.")
        if len(agencies) > 1:
            raise invalid("originating_agency", f"Name one of: {', '.join(agencies)}.")
        return agencies[0]

    def _header(self, agency: str) -> Header:
        """A request reads the same each time that it is exported. A notification is dated now."""
        request, wanted = self._request, self._asked.seda_version
        versions = {version.value: version for version in Version}
        if wanted and wanted not in versions:
            raise invalid("seda_version", f'"{wanted}" is not one of {", ".join(versions)}.')
        return Header(
            message_id=f"{self.name}-{agency}" if agency else self.name,
            date="" if self._afterwards else f"{request.create_time.ToDatetime():%FT%TZ}",
            archival_agency=request.archival_agency,
            comments=(f"SHA-256 {request.digest}",),
            version=versions.get(wanted, LATEST),
        )
