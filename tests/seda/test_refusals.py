import io

import pytest

from chartrier.seda.faults import CHECK_CONTAINER, CHECK_SEDA, CHECK_UNIT_SCHEMA, Severity
from chartrier.seda.manifest import Limits, ManifestReader
from tests.seda.manifests import accepted, binary, manifest, only_fault, read, reference, unit, uses

TWO_CITIES = "<Writer><BirthPlace><City>a</City><Region/><City>b</City></BirthPlace></Writer>"


@pytest.mark.parametrize(
    ("document", "said"),
    [
        (b"", "not well-formed"),
        (b"%PDF-1.4", "not well-formed"),
        (manifest(unit())[:-30], "not well-formed"),
        (manifest(unit(title="&nbsp;")), "nbsp"),
        (manifest(unit(content="<x:Box/>")), "prefix x"),
        (manifest(unit(title="é")).encode("latin-1"), "not well-formed"),
        ('<?xml version="1.0" encoding="none"?>' + manifest(), "encoding"),
        ('<?xml version="1.0" encoding="zip"?>' + manifest(), "encoding"),
        ('<?xml version="1.0" encoding="US-ASCII"?>' + manifest(unit(title="é")), "line 6"),
        ("<html/>", "Send an ArchiveTransfer"),
        (manifest(version="9.99"), "v9.99"),
        ("<!DOCTYPE ArchiveTransfer>" + manifest(), "DOCTYPE"),
        ('<!DOCTYPE a [<!ENTITY e "x">]>' + manifest(unit(title="&e;")), "DOCTYPE"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_what_is_not_a_manifest_is_refused(document, said):
    fault = only_fault(document)

    assert fault.code == CHECK_SEDA
    assert said in fault.message


def test_an_external_entity_is_not_read(tmp_path):
    (tmp_path / "note").write_text("private words")
    doctype = f'<!DOCTYPE a [<!ENTITY e SYSTEM "{(tmp_path / "note").as_uri()}">]>'
    reading = read(doctype + manifest(unit(title="&e;")))

    assert reading.records == []
    assert "DOCTYPE" in reading.faults[0].message


@pytest.mark.parametrize(
    ("units", "field", "said"),
    [
        (unit(content="<EndDate>2001-02-30</EndDate>"), "Content.EndDate", "2016-02-29"),
        (unit(content="<Tag> </Tag>"), "Content.Tag", "empty"),
        (unit(content="<Tag>a</Tag><Title>b</Title>"), "Content.Title", "out of order"),
        (unit(content="<Status>a</Status><Status>b</Status>"), "Content.Status", "only once"),
        (unit(content=TWO_CITIES), "Content.Writer.BirthPlace.City", "only once"),
        (unit(content="<Box/><Tag>a</Tag>"), "Content.Tag", "follows Box"),
        (unit(content="<Gps><GpsAltitud/></Gps>"), "Content.Gps.GpsAltitud", "Write GpsAltitude"),
        (unit(content='<Tag on="1">a</Tag>'), "Content.Tag.@on", "Remove it"),
        (unit(content="loose"), "Content", '"loose"'),
        (unit(inside="loose"), "ArchiveUnit", '"loose"'),
        (unit(title="a <b>b</b>"), "Content.Title", "no element"),
        (unit(management="<AppraisalRule/>"), "Management.AppraisalRule", "FinalAction"),
        (unit(inside="<Management/>"), "Management", "out of order"),
        (unit() + unit(), "ArchiveUnit", "already used"),
        (unit(inside=reference("r", "U9")), "ArchiveUnitRefId", '"U9"'),
        (unit(inside=uses("U1")), "DataObjectReference.DataObjectGroupReferenceId", "a group"),
        ('<ArchiveUnit id="U1"/>', "ArchiveUnit", "Content"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_fault_of_structure_says_where_and_what(units, field, said):
    fault = only_fault(manifest(units))

    assert (fault.code, fault.line, fault.unit_id, fault.field) == (CHECK_SEDA, 6, "U1", field)
    assert said in fault.message


def test_lines_are_right_far_into_a_long_manifest():
    faulty = unit("B", "<SentDate>soon</SentDate>", title="")
    faults = read(manifest(unit("A") + "\n" * 70_000 + faulty)).faults

    assert [fault.line for fault in faults] == [70_006, 70_006]


def test_an_object_cannot_join_what_is_not_a_group():
    joining = "<DataObjectGroupReferenceId>{}</DataObjectGroupReferenceId>"

    assert only_fault(manifest(unit(), binary(before=joining.format("G9")))).value == "G9"
    assert only_fault(manifest(unit(), binary(before=joining.format("U1")))).value == "U1"


def test_a_nil_rule_does_not_hand_its_date_to_the_rule_before_it():
    rules = '<Rule>A</Rule><Rule xsi:nil="true"/><StartDate>2001-01-01</StartDate>'
    reading = read(manifest(unit(management=f"<AccessRule>{rules}</AccessRule>")))

    assert reading.reader.faults.refused
    assert reading.units["U1"].management.rules[0].start_date is None


def period(start, end):
    return unit(content=f"<StartDate>{start}</StartDate><EndDate>{end}</EndDate>")


def access_from(day):
    return f"<AccessRule><Rule>A</Rule><StartDate>{day}</StartDate></AccessRule>"


@pytest.mark.parametrize(
    ("units", "field"),
    [
        (unit(title=" \u00a0"), "Content.Title"),
        (period("1915", "1914-12"), "Content.EndDate"),
        (period("2001-01-01T10:00:00Z", "2001-01-01T11:00:00+02:00"), "Content.EndDate"),
        (period("1914", "9000"), "Content.EndDate"),
        (unit(management=access_from("12000-01-01")), "Management.AccessRule.StartDate"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_unit_needs_a_title_and_dates_that_make_sense(units, field):
    fault = only_fault(manifest(units))

    assert (fault.code, fault.unit_id, fault.field) == (CHECK_UNIT_SCHEMA, "U1", field)


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("1914-08", "1914"),
        ("2001-01-01T10:00:00", "2001-01-01"),
        ("2001-01-02T01:00:00+09:00", "2001-01-01T20:00:00Z"),
        ("-0052", "8999-12-31"),
        ("--07-14", "1789"),
    ],
)
def test_a_period_is_accepted_if_it_can_be_read_in_order(start, end):
    assert accepted(manifest(period(start, end))).units["U1"].content["EndDate"] == end


def test_an_extension_of_management_is_kept_with_a_warning_on_each_unit_that_quotes_nothing():
    extension = "<Embargo>secret</Embargo>"
    reading = read(manifest(unit("A", management=extension) + unit("B", management=extension)))

    assert [(each.severity, each.unit_id, each.field) for each in reading.faults] == [
        (Severity.WARNING, "A", "Management.Embargo"),
        (Severity.WARNING, "B", "Management.Embargo"),
    ]
    assert "secret" not in repr(reading.faults)
    assert not reading.reader.faults.refused
    assert reading.units["A"].extras == {"Management": {"Embargo": ["secret"]}}


def test_a_reference_to_a_reference_is_ignored_with_a_warning():
    reading = read(
        manifest(unit("A", inside=reference("r", "s")) + unit("B") + reference("s", "B"))
    )

    assert [fault.severity for fault in reading.faults] == [Severity.WARNING]
    assert reading.links == set()


def test_faults_are_capped_and_counted_and_warnings_hide_no_refusal():
    warned = "".join(unit(f"U{n}", management="<Odd/>") for n in range(10))
    faults = read(manifest(warned + unit("last", "<Tag/>")), Limits(faults=3)).reader.faults

    assert (len(faults), faults.total, faults.refused) == (4, 11, True)


def test_the_header_is_known_even_if_the_manifest_breaks_off():
    reading = read(manifest(unit() + "<"))

    assert (reading.reader.header.message_id, reading.reader.complete) == ("M1", False)


class Endless(io.RawIOBase):
    """A manifest whose middle never ends."""

    def __init__(self, marker, piece):
        document = manifest(unit(inside="INSIDE", title="TITLE"), "OBJECTS")
        self._pending = document[: document.index(marker)].replace("OBJECTS", "")
        self._piece, self._number = piece, 0

    def read(self, size):
        while len(self._pending) < size:
            self._number += 1
            assert self._number < 100_000, "the reader did not stop"
            self._pending += self._piece.format(self._number)
        piece, self._pending = self._pending[:size], self._pending[size:]
        return piece.encode()


@pytest.mark.parametrize(
    ("marker", "piece", "said"),
    [
        ("INSIDE", unit("N{}"), "500 units"),
        ("INSIDE", reference("r{}", "U1"), "2,000 ids"),
        ("INSIDE", unit("N{}").removesuffix("</ArchiveUnit>"), "40 levels"),
        ("TITLE", "words ", "20,000 bytes"),
        ("TITLE", "<!-- words -->", "20,000 bytes"),
        ("INSIDE", "<Box/>", "20,000 bytes"),
        ("OBJECTS", "<BinaryDataObject>" + "x" * 99, "30,000 bytes"),
    ],
    ids=lambda value: value[:16],
)
def test_past_a_limit_reading_stops_and_names_it(marker, piece, said):
    limits = Limits(units=500, ids=2000, depth=40, description_bytes=20_000, object_bytes=30_000)
    reader = ManifestReader(Endless(marker, piece), limits)
    list(reader)

    assert [(fault.code, said in fault.message) for fault in reader.faults] == [
        (CHECK_CONTAINER, True)
    ]


def nested(depth):
    openings = (unit(f"U{n}").removesuffix("</ArchiveUnit>") for n in range(depth))
    return manifest("".join(openings) + "</ArchiveUnit>" * depth)


def test_units_may_nest_deeper_than_python_recurses():
    assert len(accepted(nested(1990)).links) == 1989


def test_nesting_past_what_the_parser_builds_points_to_references():
    fault = only_fault(nested(5000), Limits(depth=10_000))

    assert fault.code == CHECK_CONTAINER
    assert "ArchiveUnitRefId" in fault.message


def test_an_extension_may_not_nest_without_end():
    fault = only_fault(manifest(unit(content="<a>" * 1500 + "</a>" * 1500)))

    assert (fault.code, fault.unit_id) == (CHECK_CONTAINER, "U1")
