"""What we write, against the official schemas."""

from dataclasses import replace

import pytest

from chartrier.retention.notation import management_from_json
from chartrier.seda.destruction import (
    write_control_authority_request,
    write_destruction_notification,
    write_originating_agency_request,
)
from chartrier.seda.records import DataObject, Group, Header, Link, ManagementMetadata, Unit
from chartrier.seda.reply import Event, StoredObject, StoredUnit, write_transfer_reply
from chartrier.seda.transfer import write_transfer
from chartrier.seda.vocabulary import Version
from tests.seda.manifests import as_transfer, read, write_delivery, written
from tests.seda.official import accepted_manifests, needs_official_files, schema_errors

pytestmark = needs_official_files
every_version = pytest.mark.parametrize("version", Version)

AWKWARD = 'R&D <"été"> ]]> \x00'


def header(version):
    return Header(AWKWARD, "", AWKWARD, AWKWARD, AWKWARD, (AWKWARD,), version)


def delivery_of(reading):
    return written(
        write_delivery,
        Header("DIP-1"),
        requester="reader",
        units=[each for each in reading.units.values() if not each.update],
        links=reading.all(Link),
        objects=reading.all(Group, DataObject),
    )


def described(unit):
    return unit.content, unit.management, unit.extras


@every_version
def test_a_transfer_is_valid(version):
    rules = {"Rules": [{"Rule": "A", "StartDate": "2001-01-01"}, {"Rule": "B"}]}
    both = {"PreventInheritance": True, "RefNonRuleId": ["C"], "FinalAction": "Keep"}
    management = management_from_json({"AppraisalRule": rules | both, "NeedAuthorization": True})
    content = {"EndDate": "2001-01-01", "Title": [AWKWARD], "DescriptionLevel": "Item"}
    document = written(
        write_transfer,
        header(version),
        ManagementMetadata("" if version is Version.V2_0 else "HR", management=management),
        objects=[
            DataObject("O1", "G1", uri="Content/a", digest="ab", size=2, filename=AWKWARD),
            DataObject("O2", None, attachment=b"hello", digest="ab", size=5, format_id="fmt/1"),
            DataObject("O3", "G1", physical=True, physical_id=AWKWARD),
        ],
        units=[Unit(name, content, management, group_ids=("G1",)) for name in "ABC"],
        links=[Link("A", "B"), Link("C", "B")],
    )

    assert schema_errors(document) == []


@every_version
@pytest.mark.parametrize("outcome", ["OK", "KO"])
def test_a_reply_is_valid(version, outcome):
    document = written(
        write_transfer_reply,
        Header(version=version),
        reply_id="ingest-1",
        outcome=outcome,
        events=[Event("CHECK_SEDA", "KO", AWKWARD, AWKWARD), Event("CHECK_DIGEST", "KO", " ")],
        objects=[
            StoredObject("O1", "1", "G1", "2", "BinaryMaster_1"),
            StoredObject("O2", "3", None, "4", "PhysicalMaster_1", physical=True),
            StoredObject("O3", "5", "G1", "2", "Thumbnail_1"),
        ],
        units=[StoredUnit("U1", "6")],
    )

    assert schema_errors(document) == []


@every_version
@pytest.mark.parametrize(
    ("writer", "options"),
    [
        (write_originating_agency_request, {"agency": AWKWARD, "reason": AWKWARD}),
        (write_control_authority_request, {"authority": AWKWARD, "reason": ""}),
        (write_destruction_notification, {"agency": "", "approval_id": AWKWARD}),
    ],
)
def test_the_messages_of_a_destruction_are_valid(version, writer, options):
    assert schema_errors(written(writer, header(version), unit_ids=["1", "2"], **options)) == []


def test_a_real_manifest_is_rewritten_without_loss_and_no_less_valid():
    for document, name in accepted_manifests().items():
        first = read(document)
        rewritten = first.rewritten()
        second = read(rewritten)

        assert not second.reader.faults.refused, name
        assert second.links == first.links, name
        for unit in first.units.values():
            again = second.units[unit.id]
            assert replace(again, line=unit.line, position=unit.position) == unit, name
        assert schema_errors(document) or not schema_errors(rewritten), name


def test_a_real_manifest_comes_back_in_a_delivery_that_is_no_less_valid():
    for document, name in accepted_manifests().items():
        source = read(document)
        if all(unit.update for unit in source.units.values()):
            continue
        delivery = delivery_of(source)
        delivered = read(as_transfer(delivery))

        for unit in source.units.values():
            if not unit.update:
                assert described(delivered.units[f"unit-{unit.id}"]) == described(unit), name
        for before, after in zip(source.all(DataObject), delivered.all(DataObject), strict=True):
            kept = {key: value for key, value in before.metadata.items() if "GroupId" not in key}
            kept.pop("DataObjectGroupReferenceId", None)
            assert kept.items() <= after.metadata.items(), name
        assert schema_errors(document) or not schema_errors(delivery), name
