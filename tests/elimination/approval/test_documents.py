import csv

import grpc
import pytest
from lxml import etree, html

from chartrier.client import Client
from chartrier.errors import CallError
from chartrier.v1.selection_pb2 import Selection
from tests.elimination.procedure import approve, document, get_request, request_destruction
from tests.seda.official import needs_official_files, schema_errors
from tests.support.archive import Archive
from tests.support.units import due, file, unit

AWKWARD = '=1+1; <script>alert("é")</script> & {{ 7 * 7 }}'


@pytest.fixture(scope="module")
def story(connection, tenants):
    """Of the four units listed, one was then held, and with it stayed the group that it shares."""
    archive = Archive(Client(connection, tenant=next(tenants))).set_up()
    shared = file("a.txt", b"x" * 1500)
    archive.ingest(
        unit(AWKWARD, due(2010), file("b.txt", b"1234\n"), StartDate="1999-03-04"),
        unit("Copy", due(2010), shared),
        unit("Held", due(2010), shared),
    )
    archive.ingest(unit("Theirs", due(2010)), agency="B")
    request = request_destruction(
        archive, archival_agency="AD-44", control_authority="SIAF", reason="<b>Old</b>"
    )
    approve(archive, request)
    with pytest.raises(CallError) as too_soon:
        document(archive, request, "CERTIFICATE")
    assert too_soon.value.code is grpc.StatusCode.FAILED_PRECONDITION
    archive.hold("Held")
    archive.eliminate(Selection(), destruction_request_id=request)
    return archive, request


def rows(page, table):
    found = html.fromstring(page).xpath(f"(//table)[{table}]/tbody/tr")
    return [[next(cell.itertext(), "").strip() for cell in row] for row in found]


def ids_in(message):
    return [element.text for element in etree.fromstring(message).iter("{*}UnitIdentifier")]


def test_the_printable_list_goes_by_agency_and_keeps_text_as_text(story):
    page = document(*story, "LIST", language="fr")

    assert rows(page, 1) == [
        ["Agency A (A)", "3", "2", "1,5\u00a0ko"],
        ["Agency B (B)", "1", "0", "0\u00a0o"],
        ["Total", "4", "2", "1,5\u00a0ko"],
    ]
    assert rows(page, 2)[0] == [AWKWARD, "04/03/1999", "APP-10", "01/01/2010", "1", "5\u00a0o"]
    tree = html.fromstring(page)
    assert tree.findtext(".//h1") == "Bordereau d’élimination"
    assert not tree.xpath("//script | //b | //*[@src or @href]")
    for text in (get_request(*story).digest, "Letter 12", "carol", "SIAF", "<b>Old</b>"):
        assert text in tree.text_content()


def test_the_certificate_lists_only_the_units_and_objects_that_went(story):
    page = document(*story, "CERTIFICATE")

    assert [row[0] for row in rows(page, 2)] == [AWKWARD, "Copy"]
    assert rows(page, 1)[-1] == ["Total", "3", "1", "5\u00a0B"]
    assert get_request(*story).destructions[0].operation_id in page.decode()


def test_the_csv_keeps_a_formula_as_text(story):
    text = document(*story, "CSV", originating_agency="A").decode("utf-8-sig")

    table = list(csv.DictReader(text.splitlines(), delimiter=";"))
    assert [row["Title"] for row in table] == [f"'{AWKWARD}", "Copy", "Held"]
    assert (table[0]["Rule"], table[0]["Due"], table[0]["Bytes"]) == ("APP-10", "2010-01-01", "5")


def test_each_message_names_the_units_that_concern_its_addressee(story):
    archive, _ = story
    ours = [archive.id(title) for title in (AWKWARD, "Copy", "Held")]

    assert ids_in(document(*story, "AGENCY_REQUEST", originating_agency="A")) == ours
    assert ids_in(document(*story, "AUTHORITY_REQUEST")) == [*ours, archive.id("Theirs")]
    assert ids_in(document(*story, "NOTIFICATION", originating_agency="A")) == ours[:2]


@pytest.mark.parametrize(
    ("kind", "options", "field"),
    [
        ("NOTIFICATION", {}, "originating_agency"),
        ("LIST", {"originating_agency": "C"}, "originating_agency"),
        ("LIST", {"language": "de"}, "language"),
        ("AUTHORITY_REQUEST", {"seda_version": "1.0"}, "seda_version"),
        ("UNSPECIFIED", {}, "kind"),
    ],
)
def test_an_export_that_cannot_be_made_names_the_field_at_fault(story, kind, options, field):
    with pytest.raises(CallError) as refusal:
        document(*story, kind, **options)
    assert refusal.value.field == field


@needs_official_files
@pytest.mark.parametrize("version", ["2.0", "2.1", "2.2", "2.3"])
def test_the_messages_are_valid_against_the_official_schemas(story, version):
    for kind in ("AGENCY_REQUEST", "AUTHORITY_REQUEST", "NOTIFICATION"):
        message = document(*story, kind, originating_agency="A", seda_version=version)
        assert f"seda:v{version}".encode() in message
        assert schema_errors(message) == []
