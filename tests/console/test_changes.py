import json
from uuid import uuid4

from google.protobuf.json_format import MessageToDict

from chartrier.v1.referential_pb2 import GetTenantSettingsRequest
from chartrier.v1.tenant_pb2 import APPROVAL_MODE_ALWAYS
from tests.support.units import due, file, package, rule, unit

HEADING = "RuleId,RuleType,RuleValue,RuleDescription,RuleDuration,RuleMeasurement\n"


def page_of(title, archive, visitor):
    return visitor.get(f"/units/{archive.id(title)}")


def test_a_unit_s_rules_are_tried_then_changed(archive, visitor):
    archive.ingest(unit("Folder", due(2010), unit("Letter")))
    before = archive.rules("Letter")
    edit = {"block": "APP-10", "add": "APP-5", "add_start": "2020-01-01"}
    form = page_of("Letter", archive, visitor).follow("Edit rules")

    refused = form.submit("Save", edit)
    assert (refused.status, "FinalAction" in refused.text) == (422, True)
    tried = refused.submit("Dry run", {"property:FinalAction": "Keep"})
    assert "The dry run passed" in tried.text
    assert archive.rules("Letter") == before

    saved = tried.submit("Save")
    assert archive.rules("Letter") == {("APP-5", "2025-01-01"), ("FinalAction", "Keep")}
    assert saved.all("//ol[@class='history']/li/a") == ["Edited", "Ingested"]

    saved.follow("Edit rules").submit("Save", {"start:APP-5": "2021-01-01"}, unblock="APP-10")
    assert archive.rules("Letter") >= {("APP-5", "2026-01-01"), ("APP-10", "2010-01-01")}


def test_an_edit_does_not_overwrite_one_made_since_the_form_was_opened(archive, visitor):
    archive.ingest(unit("Letter", due(2010)))
    form = page_of("Letter", archive, visitor).follow("Edit rules")
    archive.edit("Letter", content={"Description": "Seen since"})

    refused = form.submit("Save", remove="APP-10")

    assert (refused.status, refused.submit("Save").status) == (409, 409)
    assert ("APP-10", "2010-01-01") in archive.rules("Letter")


def test_a_description_is_edited_without_losing_what_the_form_cannot_show(archive, visitor):
    titles = ["Plan", {"@xml:lang": "en", "#text": "Scheme"}]
    archive.ingest(unit("Plan", Title=titles, StartDate="1914", EndDate="1918"), kind="filing-plan")
    form = page_of("Plan", archive, visitor).follow("Edit the description")

    saved = form.submit("Save", Description="Two\r\nlines", StartDate="1/8/1914", EndDate="")

    content = MessageToDict(archive.get("Plan").unit.content)
    assert content == {"Title": titles, "Description": ["Two\nlines"], "StartDate": "1914-08-01"}
    assert saved.follow("Edit the description").submit("Save").status == 400


def test_a_whole_result_is_edited_at_once(archive, visitor):
    archive.ingest(unit("Letter 1"), unit("Letter 2"), unit("Map"))
    actions = visitor.get("/search?q=letter").follow("Select the whole result")

    done = actions.follow("Edit rules").follow("Access").submit("Save", add="ACC-25")

    assert done.rows == ["Letter 1 Changed", "Letter 2 Changed"]
    assert ("ACC-25", "") in archive.rules("Letter 2") - archive.rules("Map")


def test_a_hold_is_placed_stops_a_move_and_is_lifted(archive, visitor):
    archive.ingest(unit("Inbox", unit("Letter")), unit("Lawsuits"))
    placing = page_of("Letter", archive, visitor).follow("Place a hold")

    def move():
        form = page_of("Letter", archive, visitor).follow("Move").submit("Search", find="lawsuit")
        assert "Lawsuits" in form.text
        return form.submit("Move", join=archive.id("Lawsuits"), leave=archive.id("Inbox"))

    held = placing.submit("Place the hold", rule="HOL-OPEN", reason="Court", prevent_moves="yes")
    assert archive.get("Letter").unit.management.rules[0].hold.reason == "Court"
    assert "Refused: nothing was changed" in move().text

    held.follow("Lift a hold").submit("Lift the hold", reason="Settled")
    assert move().all("//ol[@class='breadcrumb']/li") == ["Lawsuits"]
    assert not archive.get("Letter").unit.on_hold


def test_moving_a_unit_with_its_descendants_warns_that_the_branch_would_be_flattened(
    archive, visitor
):
    archive.ingest(unit("Inbox", unit("Letter")))

    alone, whole = (
        visitor.get(f"/selection/move?{name}={archive.id('Inbox')}&find={uuid4()}").text
        for name in ("unit", "under")
    )

    assert "select its top unit alone" in whole and "select its top unit alone" not in alone
    assert "No unit matches" in alone


def test_an_import_gives_its_errors_by_line_and_a_dry_run_changes_nothing(visitor):
    good = f"{HEADING}APP-1,AppraisalRule,Durée courte,,1,YEAR\n"
    form = visitor.get("/referential/rules")

    refused = form.submit("Import", file=f"{good}APP-2,AppraisalRule,Long,,1,CENTURY\n".encode())
    assert refused.rows[0].startswith(
        'Error Line 3 RuleMeasurement sent.csv Value missing or not valid "CENTURY"'
    )
    tried = refused.submit("Dry run", file=good.encode())
    assert "The dry run passed" in tried.text and "No entry" in tried.text

    imported = tried.submit("Import", file=good.replace(",", ";").encode("cp1252"))
    assert imported.rows == ["APP-1 Durée courte Appraisal 1 year"]
    longer = imported.submit("Import", file=good.replace(",1,", ",2,").encode())
    versions = longer.follow("Versions")
    assert versions.rows[-1] == "APP-1 Changed RuleDuration 1 → 2"
    assert b"APP-1" in versions.follow("Export").data


def test_contracts_profiles_and_the_approval_setting_are_administered(client, visitor):
    contract = [{"Identifier": "AC", "Name": "Room", "RuleCategoryToFilter": ["AccessRule"]}]
    profile = [{"Identifier": "PR", "Name": "Letters", "Format": "RNG"}]
    schema = b'<element name="a" xmlns="http://relaxng.org/ns/structure/1.0"><text/></element>'

    page = visitor.get("/referential/access_contracts")
    page = page.submit("Import", file=json.dumps(contract).encode()).submit("Activate")
    assert "AC Room Active" in page.text and "Units shown once expired Access" in page.text
    page = page.follow("Archive profiles").submit("Import", file=json.dumps(profile).encode())
    assert "Schema sent.csv" in page.submit("Attach the schema", file=schema).text

    page.follow("Settings").submit("Save", approval="ALWAYS")
    settings = client.referential.GetTenantSettings(GetTenantSettingsRequest()).settings
    assert settings.approval == APPROVAL_MODE_ALWAYS


def test_a_transfer_is_refused_with_its_findings_or_stored(archive, visitor):
    letter = unit("Letter", rule("ACC-25"), file())

    refused = visitor.get("/transfers").submit("Send", file=package(letter, agency="NOBODY"))
    assert "CHECK_HEADER.CHECK_AGENT" in refused.text
    assert b">KO<" in refused.follow("See the operation").follow("Download the reply").data
    assert "Choose a file" in refused.submit("Send").text
    tried = refused.submit("Dry run", file=package(letter))
    assert "The dry run passed" in tried.text and not archive.titles()

    assert tried.submit("Send", file=package(letter)).follow("See the units").hits == ["Letter"]


def test_the_logbook_merges_the_services_filters_and_verifies(archive, visitor):
    archive.ingest(unit("Letter", file()), agency="NOBODY", check=False)
    archive.analyse()
    kinds = "//tbody/tr/td[1]/a"

    logbook = visitor.get("/logbook")

    assert logbook.all(kinds)[:3] == [
        "Analysis",
        "Ingest of a transfer",
        "Import of ingest contracts",
    ]
    assert logbook.submit("Filter", show="KO").all(kinds) == ["Ingest of a transfer"]
    assert logbook.submit("Verify the logbook").all("//span[@class='badge OK']") == ["Intact"] * 4
