import io
from itertools import pairwise

import pytest
from lxml import etree

from chartrier.retention.notation import management_from_json, management_to_json
from chartrier.seda.destruction import (
    write_control_authority_request,
    write_destruction_notification,
)
from chartrier.seda.records import (
    DataObject,
    Header,
    Link,
    ManagementMetadata,
    Unit,
    UpdateOperation,
)
from chartrier.seda.reply import Event, StoredObject, StoredUnit, write_transfer_reply
from chartrier.seda.transfer import write_transfer
from chartrier.seda.vocabulary import Version
from tests.seda.manifests import accepted, as_transfer, write_delivery, written

TITLE = {"Title": ["Minutes"]}
SIGNATURE = {
    "Signer": [{"Corpname": "HR", "SigningTime": "2001-01-01T00:00:00"}],
    "Validator": {"Corpname": "HR", "ValidationTime": "2001-01-01T00:00:00"},
    "ReferencedObject": {
        "SignedObjectId": "unit-1",
        "SignedObjectDigest": {"@algorithm": "MD5", "#text": "ab"},
    },
}


def transfer(**records):
    return written(write_transfer, Header("M1"), ManagementMetadata("HR"), **records)


def delivery(*units, **records):
    return written(write_delivery, Header("D1"), requester="reader", units=units, **records)


def texts(document, name):
    return [element.text for element in etree.fromstring(document).iter("{*}" + name)]


def test_a_chain_of_five_thousand_units_is_written_and_read():
    names = [f"U{n}" for n in range(5000)]
    links = [Link(*pair) for pair in pairwise(names)]
    document = transfer(units=(Unit(name, TITLE) for name in names), links=links)

    assert accepted(document).links == set(pairwise(names))


def test_a_transfer_is_written_while_its_units_are_still_coming():
    out, written_so_far = io.BytesIO(), []

    def units():
        yield from (Unit(f"U{n}", TITLE) for n in range(3000))
        written_so_far.append(out.tell())

    write_transfer(out, Header(), ManagementMetadata(), units=units())

    assert written_so_far[0] > out.tell() / 2


def test_placeholders_and_stored_groups_are_written():
    units = [
        Unit("A", {}, update=UpdateOperation(system_id="42")),
        Unit("B", {}, update=UpdateOperation(key="#id", value="43")),
        Unit("C", TITLE, stored_group_ids=("44",)),
    ]
    again = accepted(transfer(units=units)).units.values()

    assert [(each.update, each.stored_group_ids) for each in again] == [
        (each.update, each.stored_group_ids) for each in units
    ]


def test_prevention_stands_for_the_rules_that_are_also_blocked():
    both = management_from_json({"AccessRule": {"PreventInheritance": True, "RefNonRuleId": ["A"]}})
    management = accepted(transfer(units=[Unit("U", TITLE, both)])).units["U"].management

    assert management_to_json(management) == {"AccessRule": {"PreventInheritance": True}}


def test_an_empty_file_is_written_with_no_size():
    document = transfer(objects=[DataObject("O", uri="Content/a", digest="ab", size=0)])

    assert accepted(document).all(DataObject)[0].size is None


def test_characters_that_xml_cannot_hold_are_replaced():
    document = transfer(units=[Unit("U", {"Title": "a\x00\ud800</Title>\rb"})])

    assert accepted(document).units["U"].content["Title"] == ["a\ufffd\ufffd</Title>\rb"]


def test_a_key_cannot_bring_in_markup():
    with pytest.raises(ValueError, match="XML name"):
        transfer(units=[Unit("U", {"a><b": ["x"]})])


def reply(version, outcome):
    return written(
        write_transfer_reply,
        version and Header("M1", version=version),
        reply_id="ingest-1",
        outcome=outcome,
        events=[Event("CHECK_DIGEST", outcome, "a < b")],
        objects=[StoredObject("O1", "1", "G1", "2", "BinaryMaster_1")],
        units=[StoredUnit("U1", "3")],
    )


def test_a_reply_gives_each_id_its_system_id():
    document = reply(Version.V2_1, "WARNING")
    names = (
        "MessageRequestIdentifier",
        "DataObjectSystemId",
        "DataObjectGroupSystemId",
        "SystemId",
    )

    assert [texts(document, name) for name in names] == [["M1"], ["1"], ["2"], ["3"]]
    assert etree.fromstring(document).xpath("//@id") == ["G1", "O1", "U1"]
    assert texts(document, "OutcomeDetail") == ["CHECK_DIGEST.WARNING"]


def test_a_reply_in_the_oldest_version_says_the_same_in_comments():
    assert texts(reply(Version.V2_0, "OK"), "Comment") == [
        "CHECK_DIGEST.OK: a < b",
        "DataObjectGroup G1 = 2",
        "DataObject O1 = 1",
        "ArchiveUnit U1 = 3",
    ]


def test_an_unreadable_request_gets_a_refusal_that_grants_nothing():
    document = reply(None, "KO")

    assert texts(document, "OutcomeDetailMessage") == ["a < b"]
    assert texts(document, "GrantDate") == texts(document, "SystemId") == []


def test_a_delivery_shows_nothing_of_what_lies_outside_it():
    document = delivery(
        Unit("1", TITLE, group_ids=("hidden",)),
        Unit("2", TITLE, group_ids=("3",)),
        links=[Link("hidden", "1"), Link("1", "2"), Link("2", "hidden")],
        objects=[DataObject("4", "3", uri="Content/4", digest="ab")],
    )
    reading = accepted(as_transfer(document))

    assert b"hidden" not in document
    assert texts(document, "UnitIdentifier") == ["1"]
    assert reading.links == {("unit-1", "unit-2")}
    assert reading.units["unit-2"].group_ids == ("group-3",)


def test_a_delivery_takes_the_version_that_has_its_elements():
    def version_for(content):
        return accepted(as_transfer(delivery(Unit("1", TITLE | content)))).reader.header.version

    assert version_for({"Box": ["4"]}) == "2.3"
    assert version_for({"Signature": [SIGNATURE]}) == "2.2"
    assert version_for({"OriginatingAgency": {"Identifier": ""}}) == "2.1"
    assert version_for({"DescriptionLevel": "Item", "@restrictionValue": "x"}) == "2.0"


def test_a_delivery_that_no_version_can_carry_still_loses_nothing():
    contents = [
        TITLE | {"Signature": [SIGNATURE], "Gps": {}},
        TITLE | {"SigningInformation": {"SigningRole": ["Signature"]}, "Gps": {}},
    ]
    document = delivery(Unit("1", contents[0]), Unit("2", contents[1]))

    assert [each.content for each in accepted(as_transfer(document)).units.values()] == contents


def test_descriptions_from_two_transfers_may_bear_the_same_inner_id():
    content = TITLE | {"Keyword": [{"@id": "k", "KeywordContent": "tax"}]}

    assert len(accepted(as_transfer(delivery(Unit("1", content), Unit("2", content)))).units) == 2


def test_a_request_for_approval_names_its_units_and_its_addressee():
    header = Header("R1", "2024-05-06T07:00:00Z", archival_agency="AD")
    document = written(
        write_control_authority_request, header, authority="CST", reason="due", unit_ids=iter("12")
    )

    assert texts(document, "UnitIdentifier") == ["1", "2"]
    assert texts(document, "Identifier") == ["AD", "AD", "CST"]
    assert texts(document, "RequestDate") == ["2024-05-06"]


def test_no_notice_is_written_for_no_unit():
    out = io.BytesIO()
    with pytest.raises(ValueError, match="at least one unit"):
        write_destruction_notification(out, Header(), agency="HR", approval_id="A", unit_ids=[])

    assert out.getvalue() == b""
