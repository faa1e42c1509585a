import io
from datetime import date

import pytest

from chartrier.retention.management import DeclaredRule, HoldTerms
from chartrier.retention.notation import management_to_json
from chartrier.retention.rules import Category
from chartrier.seda.manifest import ManifestReader
from chartrier.seda.records import DataObject, Group, Header, Unit, UpdateOperation
from chartrier.seda.vocabulary import Version
from tests.seda.manifests import AGENCY, accepted, binary, manifest, reference, unit, uses


def content_of(xml, version="2.1"):
    return accepted(manifest(unit(content=xml), version=version)).units["U1"].content


def management_of(xml, version="2.1"):
    return accepted(manifest(unit(management=xml), version=version)).units["U1"].management


@pytest.mark.parametrize("version", Version)
def test_every_version_gives_the_same_records(version):
    reading = accepted(manifest(unit(content="<SystemId>7</SystemId>"), version=version))

    assert reading.records[-1] == Header(
        "M1", "2020-01-01T00:00:00", "IC-1", "AD", "HR", (), version
    )
    assert reading.metadata.originating_agency == "HR"
    assert reading.units["U1"].content == {
        "DescriptionLevel": "Item",
        "Title": ["Minutes"],
        "SystemId": ["7"],
    }


@pytest.mark.parametrize(
    ("declared", "codec"),
    [
        ("UTF-8", "utf-8-sig"),
        ("ISO-8859-15", "iso8859-15"),
        ("windows-1252", "cp1252"),
        ("UTF-16", "utf-16"),
        ("UTF-16BE", "utf-16-be"),
        ("UTF-32", "utf-32"),
        ("macintosh", "mac-roman"),
        ("GB18030", "gb18030"),
        ("UTF-16", "utf-8"),
        ("ISO-8859-1", "utf-8-sig"),
    ],
)
def test_any_declared_encoding_is_read(declared, codec):
    document = f'<?xml version="1.0" encoding="{declared}"?>' + manifest(unit(title="Œuvre à 3 €"))

    assert accepted(document.encode(codec)).units["U1"].content["Title"] == ["Œuvre à 3 €"]


def test_a_namespace_prefix_changes_nothing():
    plain = manifest(unit(content="<Colour>red</Colour>"))
    prefixed = plain.replace("<", "<s:").replace("<s:/", "</s:").replace("xmlns=", "xmlns:s=")

    assert accepted(prefixed).records == accepted(plain).records


def test_comments_and_cdata_inside_a_text_do_not_cut_it():
    title = " a<!-- b --> <![CDATA[<c>]]> <?pi?>&amp; d\u00a0\n"

    assert accepted(manifest(unit(title=title))).units["U1"].content["Title"] == ["a <c> & d\u00a0"]


def test_a_stream_that_gives_a_few_bytes_at_a_time_reads_the_same():
    class Trickle(io.BytesIO):
        def read(self, _size):
            return super().read(3)

    child = unit("B", "<Tag>a &amp; &lt; b</Tag>\n", title="Été")
    document = manifest(unit("A", inside=f"\n {child}\n {uses('G')}\n"), grouped(binary())).encode()

    assert list(ManifestReader(Trickle(document))) == accepted(document).records


def test_attributes_and_nested_blocks_are_kept():
    content = content_of(
        '<Title xml:lang="en">Minutes</Title>'
        '<Keyword id="k"><KeywordContent>tax</KeywordContent></Keyword>'
        "<Writer><BirthPlace><City>Lyon</City><Address>1 rue</Address></BirthPlace></Writer>"
        "<Gps><GpsAltitude>036</GpsAltitude></Gps>"
    )

    assert content["Title"] == ["Minutes", {"@xml:lang": "en", "#text": "Minutes"}]
    assert content["Keyword"] == [{"@id": "k", "KeywordContent": "tax"}]
    assert content["Writer"] == [{"BirthPlace": {"City": "Lyon", "Address": "1 rue"}}]
    assert content["Gps"] == {"GpsAltitude": "036"}


def test_extensions_are_lists_under_their_own_names():
    content = content_of(
        '<Box size="2"><Shelf>4</Shelf></Box><x:Title xmlns:x="urn:x">t</x:Title>'
        '<Title xmlns="">u</Title>'
    )

    assert content["Box"] == [{"@size": "2", "Shelf": ["4"]}]
    assert content["{urn:x}Title"] == ["t"]
    assert content["{}Title"] == ["u"]


@pytest.mark.parametrize("version", Version)
def test_another_versions_element_has_the_same_json_as_an_extension(version):
    signing = "<SigningInformation><SigningRole>Signature</SigningRole></SigningInformation>"

    assert content_of(signing, version)["SigningInformation"] == {"SigningRole": ["Signature"]}


def test_an_extension_named_like_another_versions_element_loses_nothing():
    twice = "<DateLitteral>spring</DateLitteral><DateLitteral><An>II</An></DateLitteral>"

    assert content_of("<Signature>J. Moulin</Signature>", "2.3")["Signature"] == ["J. Moulin"]
    assert content_of(twice)["DateLitteral"] == ["spring", {"An": ["II"]}]


def test_a_nil_element_is_one_left_out():
    rule = '<AccessRule><Rule>A</Rule><StartDate xsi:nil="1"/></AccessRule>'

    assert "EndDate" not in content_of('<EndDate xsi:nil="true"/>')
    assert management_of(rule).rules == (DeclaredRule(Category.ACCESS, "A"),)


def test_a_start_date_belongs_to_the_rule_before_it_and_drops_its_zone():
    management = management_of(
        "<AppraisalRule><Rule>A</Rule><Rule> B </Rule><StartDate>2001-02-03+14:00</StartDate>"
        "<RefNonRuleId>C</RefNonRuleId><FinalAction>Destroy</FinalAction></AppraisalRule>"
        "<AccessRule><PreventInheritance>1</PreventInheritance></AccessRule>"
        "<ReuseRule><PreventInheritance>0</PreventInheritance></ReuseRule>"
        "<NeedAuthorization>0</NeedAuthorization>"
    )

    assert management_to_json(management) == {
        "AppraisalRule": {
            "Rules": [{"Rule": "A"}, {"Rule": "B", "StartDate": "2001-02-03"}],
            "RefNonRuleId": ["C"],
            "FinalAction": "Destroy",
        },
        "AccessRule": {"PreventInheritance": True},
        "NeedAuthorization": False,
    }


@pytest.mark.parametrize("version", Version)
def test_a_hold_is_honoured_in_every_version(version):
    hold = (
        "<HoldRule><Rule>H</Rule><HoldEndDate>2030-01-01</HoldEndDate><HoldOwner>Court</HoldOwner>"
        "<PreventRearrangement>true</PreventRearrangement><Rule>I</Rule></HoldRule>"
    )
    terms = HoldTerms(date(2030, 1, 1), "Court", prevent_rearrangement=True)

    assert management_of(hold, version).rules == (
        DeclaredRule(Category.HOLD, "H", None, terms),
        DeclaredRule(Category.HOLD, "I"),
    )


def test_the_transfers_own_block_is_read():
    rule = "<AccessRule><Rule>A</Rule></AccessRule>"
    block = f"<ArchivalProfile>P</ArchivalProfile><ServiceLevel>gold</ServiceLevel>{AGENCY}{rule}"
    metadata = accepted(manifest(unit(), metadata=block)).metadata

    assert (metadata.archival_profile, metadata.extras) == ("P", {"ServiceLevel": "gold"})
    assert metadata.management.rule_ids == {"A"}


def test_links_come_from_nesting_and_from_references_but_not_at_the_top():
    units = (
        unit("A", inside=unit("B") + reference("r", "\n C ")) + unit(" C ") + reference("s", "A")
    )
    reading = accepted(manifest(units))

    assert reading.links == {("A", "B"), ("A", "C")}
    assert list(reading.units) == ["A", "B", "C"]


def test_a_placeholder_names_a_stored_unit_and_its_content_is_ignored():
    by_id = "<UpdateOperation><SystemId> 42 </SystemId></UpdateOperation>"
    by_key = (
        "<UpdateOperation><ArchiveUnitIdentifierKey><MetadataName>Title</MetadataName>"
        "<MetadataValue>Plan</MetadataValue></ArchiveUnitIdentifierKey></UpdateOperation>"
    )
    late = "<EndDate>9999-01-01</EndDate>"
    document = manifest(unit("A", late, management=by_id, title="") + unit("B", management=by_key))
    units = accepted(document).units

    assert units["A"].update == UpdateOperation(system_id="42")
    assert units["B"].update == UpdateOperation(key="Title", value="Plan")


def grouped(inside):
    return f'<DataObjectGroup id="G">{inside}</DataObjectGroup>'


DECLARING = "<DataObjectGroupId>G</DataObjectGroupId>"
JOINING = "<DataObjectGroupReferenceId>G</DataObjectGroupReferenceId>"


@pytest.mark.parametrize(
    "objects",
    [
        grouped(binary("O1") + binary("O2")),
        grouped(binary("O1", DECLARING)) + binary("O2", JOINING),
        grouped(binary("O1", "<DataObjectGroupId>other</DataObjectGroupId>") + binary("O2")),
        binary("O1", DECLARING) + binary("O2", JOINING),
        binary("O1", JOINING) + binary("O2", DECLARING),
    ],
)
def test_a_group_is_the_same_however_it_is_declared(objects):
    reading = accepted(manifest(unit(inside=uses("G")), objects))

    assert [group.id for group in reading.all(Group)] == ["G"]
    assert [each.group_id for each in reading.all(DataObject)] == ["G", "G"]
    assert reading.units["U1"].group_ids == ("G",)


def test_a_unit_may_name_an_object_or_a_stored_group():
    stored = "<DataObjectGroupExistingReferenceId>9</DataObjectGroupExistingReferenceId>"
    units = unit("A", inside=uses("O1")) + unit(
        "B", inside=f"<DataObjectGroup>{stored}</DataObjectGroup>"
    )
    first, second = accepted(manifest(units, binary())).all(Unit)

    assert (first.group_ids, first.object_ids) == ((), ("O1",))
    assert second.stored_group_ids == ("9",)


def test_an_object_keeps_its_technical_metadata_and_its_attachment():
    use = "<DataObjectUse>Thumbnail</DataObjectUse><DataObjectNumber>2</DataObjectNumber>"
    technical = (
        "<Size>5</Size><FormatIdentification><FormatId>fmt/1</FormatId></FormatIdentification>"
        "<Metadata><Image><Width>3</Width></Image></Metadata>"
    )
    objects = binary("O1", use, technical, source="<Attachment>aGVs\n bG8=</Attachment>")
    (found,) = accepted(manifest(unit(), objects, version="2.3")).all(DataObject)

    assert (found.attachment, found.size, found.format_id) == (b"hello", 5, "fmt/1")
    assert (found.version, found.group_id, found.algorithm) == ("Thumbnail_2", None, "MD5")
    assert found.metadata["Metadata"] == {"Image": {"Width": ["3"]}}
    assert "aGVs" not in str(found.metadata)


def test_empty_values_that_have_their_own_checks_reach_the_caller():
    physical = '<PhysicalDataObject id="P"><PhysicalId/></PhysicalDataObject>'
    objects = binary(source="<Uri/>", digest="") + physical
    agency = "<OriginatingAgencyIdentifier/>"
    reading = accepted(manifest(unit(), objects, version="2.3", metadata=agency, agreement=""))
    file, paper = reading.all(DataObject)

    assert (file.uri, file.digest, paper.physical_id, paper.uri) == ("", "", "", None)
    assert (reading.reader.header.agreement, reading.metadata.originating_agency) == ("", "")


def dated_block(days):
    """A rule of each category, each starting on one of these days."""
    after = {
        Category.STORAGE: "<FinalAction>Copy</FinalAction>",
        Category.APPRAISAL: "<Rule>UNDATED</Rule><FinalAction>Keep</FinalAction>",
        Category.CLASSIFICATION: (
            "<ClassificationLevel>Secret</ClassificationLevel>"
            "<ClassificationOwner>HR</ClassificationOwner>"
        ),
        Category.HOLD: "<HoldEndDate>2030-01-01</HoldEndDate>",
    }
    return "".join(
        f"<{name}><Rule>R</Rule><StartDate>{day}</StartDate>{after.get(name, '')}</{name}>"
        for name, day in zip(Category, days, strict=True)
    )


@pytest.mark.parametrize("form", ["{}", "{}+02:00", " {} "])
def test_blocks_that_differ_only_by_their_start_dates_are_each_read_as_if_alone(form):
    same = [form.format("2000-01-01")] * 7
    distinct = [form.format(f"201{n}-02-0{n + 1}") for n in range(7)]
    blocks = [dated_block(days) for days in (same, distinct, [*same[:3], *distinct[3:]], same)]
    units = "".join(unit(f"U{n}", management=block) for n, block in enumerate(blocks))

    read = accepted(manifest(units)).units.values()

    assert [each.management for each in read] == list(map(management_of, blocks))


@pytest.mark.parametrize("day", ["2001-02-29", "2000-13-01", "0000-01-01", "9000-01-01"])
def test_a_bad_start_date_is_refused_even_after_a_sound_block_like_it(day):
    sound, bad = dated_block(["2000-01-01"] * 7), dated_block(["2000-01-01"] * 6 + [day])
    reader = ManifestReader(
        io.BytesIO(manifest(unit("U1", management=sound) + unit("U2", management=bad)).encode())
    )

    list(reader)

    assert [(fault.unit_id, fault.value) for fault in reader.faults] == [("U2", day)]
