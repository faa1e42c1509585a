import pytest
from google.protobuf.json_format import MessageToDict

from chartrier.client import pages
from chartrier.v1.access_pb2 import ListUnitEventsRequest
from chartrier.v1.operation_pb2 import OUTCOME_KO
from chartrier.v1.selection_pb2 import Selection
from tests.support.archive import codes
from tests.support.errors import fails
from tests.support.units import due, rule, unit

APPRAISAL, ACCESS = "RULE_CATEGORY_APPRAISAL", "RULE_CATEGORY_ACCESS"
APP_10 = {"category": APPRAISAL, "rule_id": "APP-10"}
ACC_25 = {"category": ACCESS, "rule_id": "ACC-25"}
DESTROY, KEEP = ("FinalAction", "Destroy"), ("FinalAction", "Keep")


def final_action(value):
    return {"set_properties": [{"category": APPRAISAL, "name": "FinalAction", "value": value}]}


@pytest.fixture
def filed(archive):
    archive.ingest(unit("File", due(2010), rule("ACC-25", "2000-01-01"), unit("Item")))
    return archive


def test_changing_only_the_final_action_keeps_the_rules(filed):
    filed.edit("File", management=final_action("Keep"))

    assert filed.rules("Item") == {("APP-10", "2010-01-01"), ("ACC-25", "2025-01-01"), KEEP}


def test_swapping_the_rule_moves_the_end_date(filed):
    filed.edit("File", management={"change_rules": [APP_10 | {"new_rule_id": "APP-5"}]})

    assert filed.rules("Item") == {("APP-5", "2005-01-01"), ("ACC-25", "2025-01-01"), DESTROY}


def test_a_start_date_can_be_changed_and_removed(filed):
    changes = [APP_10 | {"start_date": "2016-02-29"}, ACC_25 | {"start_date": ""}]

    filed.edit("File", management={"change_rules": changes})

    assert filed.rules("Item") == {("APP-10", "2026-02-28"), ("ACC-25", ""), DESTROY}


@pytest.mark.parametrize(
    ("block", "unblock"),
    [
        ({"block_rules": [ACC_25]}, {"unblock_rules": [ACC_25]}),
        ({"prevent_inheritance": [ACCESS]}, {"allow_inheritance": [ACCESS]}),
    ],
)
def test_a_block_works_on_a_unit_that_has_none_in_that_category_yet(filed, block, unblock):
    filed.edit("Item", management=block)
    assert filed.rules("Item") == {("APP-10", "2010-01-01"), DESTROY}

    filed.edit("Item", management=unblock)
    assert filed.rules("Item") == filed.rules("File")


def test_an_unlimited_rule_can_be_added_and_keeps_the_unit(filed):
    unlimited = {"category": APPRAISAL, "rule_id": "APP-UNLIMITED", "start_date": "2000-01-01"}

    filed.edit("File", management={"add_rules": [unlimited]})

    assert ("APP-UNLIMITED", "") in filed.rules("Item")
    assert filed.verdicts() == {}


def test_classification_and_need_authorization_are_set_inherited_and_removed(filed):
    level = {"category": "RULE_CATEGORY_CLASSIFICATION", "name": "ClassificationLevel"}
    names = [level, level | {"name": "ClassificationOwner"}, {"name": "NeedAuthorization"}]
    values = [name | {"value": v} for name, v in zip(names, ("Secret", "A", "true"), strict=True)]
    before = filed.rules("Item")

    ownerless = filed.edit("File", management={"set_properties": values[:1]}, check=False)
    assert "must state its ClassificationOwner" in ownerless.findings[0].message

    filed.edit("File", management={"set_properties": values})
    assert filed.rules("Item") - before == {(each["name"], each["value"]) for each in values}

    filed.edit("File", management={"set_properties": names})
    assert filed.rules("Item") == before


def test_an_edit_that_takes_a_unit_out_from_under_a_hold_warns(filed):
    filed.hold("File")

    edited = filed.edit("Item", management={"prevent_inheritance": ["RULE_CATEGORY_HOLD"]})

    assert [(f.code, filed.title(f.place.unit_id)) for f in edited.findings] == [
        ("HOLD_LEFT", "Item")
    ]


def test_blocking_appraisal_means_choosing_a_final_action(filed):
    refused = filed.edit("Item", management={"block_rules": [APP_10]}, check=False)
    assert (refused.outcome, codes(refused)) == (OUTCOME_KO, {"UNITS_RULES_COMPUTE"})

    filed.edit("Item", management={"block_rules": [APP_10], **final_action("Keep")})
    assert filed.rules("Item") == {("ACC-25", "2025-01-01"), KEEP}


def test_one_unit_that_would_be_wrong_refuses_the_whole_edit(filed):
    before = filed.units()

    refused = filed.edit(
        content={"Description": "Changed"},
        management={"add_rules": [ACC_25 | {"start_date": "2011-01-01"}]},
        check=False,
    )

    assert [finding.place.unit_id for finding in refused.findings] == [filed.id("File")]
    assert filed.units() == before


def test_a_holding_unit_takes_a_new_title_and_no_rule(archive):
    archive.ingest(unit("Scheme"), kind="holding-scheme")

    refused = archive.edit("Scheme", management={"add_rules": [ACC_25]}, check=False)
    archive.edit("Scheme", content={"Title": "Fonds"})

    assert codes(refused) == {"CHECK_UNIT_SCHEMA"}
    assert archive.titles() == {"Fonds"}


def test_a_description_is_replaced_field_by_field_and_search_follows(archive):
    archive.ingest(unit("Draft", Description="Obsolete", Tag="kept"))

    archive.edit(
        "Draft", content={"Title": "Délibérations", "Description": None, "StartDate": 1914}
    )

    (edited,) = archive.units(Selection(text="deliberation")).values()
    assert MessageToDict(edited.content) == {
        "Title": ["Délibérations"],
        "Tag": ["kept"],
        "StartDate": "1914",
    }
    assert archive.titles(Selection(text="obsolete or draft")) == set()


def test_an_end_date_before_the_units_own_start_date_is_refused(archive):
    archive.ingest(unit("File", StartDate="2001-01-01"))

    refused = archive.edit("File", content={"EndDate": "2000"}, check=False)

    assert (refused.outcome, codes(refused)) == (OUTCOME_KO, {"CHECK_UNIT_SCHEMA"})


def test_a_dry_run_reports_what_would_change_and_changes_nothing(filed):
    before = filed.units()

    tried = filed.edit(management={"remove_rules": [ACC_25]}, dry_run=True)

    assert filed.report(tried) == {"File": "UPDATED", "Item": "UNCHANGED"}
    assert filed.units() == before
    filed.audit()


def test_more_units_than_the_threshold_refuses_the_edit(filed):
    refused = filed.edit(content={"Title": "Same"}, threshold=1, check=False)

    assert codes(refused) == {"CHECK_DISTRIBUTION_THRESHOLD"}
    assert filed.titles() == {"File", "Item"}


def test_an_etag_guards_against_a_change_made_meanwhile_and_a_repeat_is_no_conflict(filed):
    etag = filed.units()["Item"].etag
    first = filed.edit("Item", content={"Description": "Mine"}, etag=etag, request_id="once")

    with fails("ABORTED", "etag"):
        filed.edit("Item", content={"Description": "Theirs"}, etag=etag)
    again = filed.edit("Item", content={"Description": "Mine"}, etag=etag, request_id="once")

    assert again.id == first.id


@pytest.mark.parametrize(
    ("edit", "at_fault"),
    [
        ({}, "content"),
        ({"content": {"Titel": "x"}}, "content.Titel"),
        ({"content": {"Title": None}}, "content.Title"),
        ({"content": {"StartDate": "yesterday"}}, "content.StartDate"),
        ({"content": {"DescriptionLevel": "Box"}}, "content.DescriptionLevel"),
        ({"content": {"Title": "a\x01b"}}, "content.Title"),
        ({"content": {"Title": "x"}, "threshold": -1}, "threshold"),
        ({"content": {"Title": "x"}, "etag": "abc"}, "etag"),
        ({"management": {"add_rules": [APP_10 | {"rule_id": "NOPE"}]}}, "management.add_rules"),
        (
            {"management": {"add_rules": [APP_10 | {"start_date": "2021-02-29"}]}},
            "management.add_rules.start_date",
        ),
        (
            {"management": {"block_rules": [ACC_25 | {"rule_id": "APP-5"}]}},
            "management.block_rules",
        ),
        ({"management": final_action("Burn")}, "management.set_properties.value"),
        (
            {"management": {"set_properties": [{"name": "Colour"}]}},
            "management.set_properties.name",
        ),
    ],
)
def test_an_edit_that_could_suit_no_unit_names_its_field(module_archive, edit, at_fault):
    with fails("INVALID_ARGUMENT", at_fault):
        module_archive.edit(**edit)


def test_lengthening_a_rule_that_is_only_inherited_says_that_it_did_nothing(archive):
    archive.ingest(unit("Series", due(2010), unit("File")))
    later = {"category": "RULE_CATEGORY_APPRAISAL", "rule_id": "APP-10", "start_date": "2090-01-01"}

    on_the_file = archive.edit("File", management={"change_rules": [later]})
    on_both = archive.edit(management={"change_rules": [later]})

    assert [finding.code for finding in on_the_file.findings] == ["RULE_NOT_DECLARED"]
    assert not on_both.findings


def test_a_history_of_long_texts_comes_in_pages_that_any_client_accepts(archive):
    archive.ingest(unit("File"))
    for letter in "abc":
        archive.edit(content={"Description": letter * 900_000})

    request = ListUnitEventsRequest(unit_id=archive.id("File"))
    history = list(pages(archive.client.access.ListUnitEvents, request))

    assert max(page.ByteSize() for page in history) < 4 * 2**20
    assert sum(len(page.events) for page in history) == 4
