"""What an edit or a transfer says is applied or refused, and never passed over."""

import json

import pytest

from chartrier.v1.access_pb2 import ManagementEdit
from chartrier.v1.operation_pb2 import OUTCOME_KO
from tests.access.changes.test_edits import ACC_25, APP_10, APPRAISAL, final_action
from tests.seda import manifests
from tests.support.errors import fails
from tests.support.units import due, unit

SHARING = "DataObjectGroupExistingReferenceId"
HOLD = "<HoldRule><Rule>HOL-OPEN</Rule></HoldRule>"


@pytest.fixture(scope="module")
def described(module_archive):
    module_archive.ingest(unit("File", due(2010), DescriptionLevel="File", EndDate="1950"))
    return module_archive


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("DescriptionLevel", empty) for empty in ("", " ", [""], [], [None], {"#text": ""})),
        *(("EndDate", ""), ("Status", ""), ("Version", ""), ("Gps", {})),
    ],
)
def test_an_empty_value_removes_no_field(described, name, value):
    with fails("INVALID_ARGUMENT", f"content.{name}", saying="empty"):
        described.edit("File", content={name: value})


def test_a_null_removes_a_field_and_so_does_a_list_of_no_values(archive):
    archive.ingest(unit("File", DescriptionLevel="File", Tag="old", Boxes="2"))

    archive.edit("File", content={"DescriptionLevel": None, "Tag": [], "Boxes": []})

    assert list(archive.units()["File"].content) == ["Title"]


LATER = APP_10 | {"start_date": "2090-01-01"}


@pytest.mark.parametrize(
    ("management", "at_fault"),
    [
        (
            {"set_properties": [final_action(a)["set_properties"][0] for a in ("Keep", "Destroy")]},
            "set_properties",
        ),
        (
            {"add_rules": [ACC_25 | {"start_date": "2000-01-01", "end_date": "2090-01-01"}]},
            "add_rules.end_date",
        ),
        ({"change_rules": [APP_10 | {"new_rule_id": "APP-5"}, LATER]}, "change_rules"),
        ({"change_rules": [LATER, APP_10 | {"start_date": "2000-01-01"}]}, "change_rules"),
        ({"remove_rules": [APP_10], "change_rules": [LATER]}, "change_rules"),
        ({"clear_categories": [APPRAISAL], "change_rules": [LATER]}, "change_rules"),
    ],
)
def test_an_edit_is_refused_if_a_part_of_it_could_have_no_effect(described, management, at_fault):
    with fails("INVALID_ARGUMENT", f"management.{at_fault}"):
        described.edit("File", management=management)


def test_a_rule_can_be_redated_then_swapped_and_one_that_was_read_can_be_added(archive):
    archive.ingest(unit("File", due(2010)))
    as_read = ACC_25 | {"start_date": "2000-01-01", "end_date": "2025-01-01"}
    changes = [LATER, APP_10 | {"new_rule_id": "APP-5"}]

    archive.edit("File", management={"change_rules": changes, "add_rules": [as_read]})

    assert archive.rules("File") > {("APP-5", "2095-01-01"), ("ACC-25", "2025-01-01")}


def test_a_change_of_rules_from_a_later_release_is_refused(described):
    field_99_set_to_true = b"\x98\x06\x01"
    management = ManagementEdit.FromString(field_99_set_to_true)

    with fails("INVALID_ARGUMENT", "management"):
        described.edit("File", content={"Description": "Held"}, management=management)


@pytest.mark.parametrize(
    ("misplaced", "at_fault"),
    [
        ({"content": HOLD}, "Content.HoldRule"),
        ({"content": "<NeedAuthorization>true</NeedAuthorization>"}, "Content.NeedAuthorization"),
        ({"content": '<finalAction xmlns="">Keep</finalAction>'}, "Content.finalAction"),
        ({"content": f"<Management>{HOLD}</Management>"}, "Content.Management"),
        ({"inside": HOLD}, "HoldRule"),
        ({"inside": f'<Management xmlns="">{HOLD}</Management>'}, "Management"),
        ({"management": "<Holdrule><Rule>H</Rule></Holdrule>"}, "Management.Holdrule"),
        (
            {"management": "<NeedAuthorisation>1</NeedAuthorisation>"},
            "Management.NeedAuthorisation",
        ),
        ({"management": '<HoldRule xmlns="urn:x"/>'}, "Management.{urn:x}HoldRule"),
        ({"inside": f"<{SHARING}>G</{SHARING}>"}, SHARING),
    ],
)
def test_a_misplaced_or_misspelt_rule_is_not_taken_for_an_extension(misplaced, at_fault):
    fault = manifests.only_fault(manifests.manifest(manifests.unit(**misplaced)))

    assert (fault.severity, fault.unit_id, fault.field) == ("KO", "U1", at_fault)


@pytest.mark.parametrize(
    ("part", "field"),
    [
        ("IngestContracts", "DefaultRule"),
        ("AccessContracts", "RuleCategoryToFiltre"),
    ],
)
def test_a_misspelt_field_about_rules_refuses_its_contract(archive, part, field):
    contract = {"Identifier": "NEW", "Name": "New", "Status": "ACTIVE", field: []}

    refused = archive.import_file(part, json.dumps([contract]), check=False)

    assert (refused.outcome, refused.findings[0].place.field) == (OUTCOME_KO, field)


def test_an_extension_that_only_resembles_a_rule_is_kept():
    content = '<Management>Finance</Management><x:AccessRule xmlns:x="urn:x">Staff</x:AccessRule>'

    reading = manifests.accepted(manifests.manifest(manifests.unit(content=content)))

    assert reading.units["U1"].content.keys() > {"Management", "{urn:x}AccessRule"}
