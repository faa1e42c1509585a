"""Ingest and access contracts, and the tenant's settings."""

import json

import pytest

from chartrier.json_files.values import day
from chartrier.runtime.messages.fields import today
from chartrier.v1.contract_pb2 import ATTACHMENT_MODE_AUTHORIZED
from chartrier.v1.tenant_pb2 import APPROVAL_MODE_ALWAYS, APPROVAL_MODE_NEVER
from tests.referential.desk import SAMPLES, about, places, years
from tests.support.errors import fails
from tests.support.units import due, unit

TEN_YEARS = {"Rules": [{"Rule": "APP-10", "StartDate": "01/02/2000"}], "FinalAction": "Destroy"}
NO_UNIT = "01890000-0000-7000-8000-000000000001"


def test_a_name_suffices_and_ids_are_generated_around_those_taken(desk):
    done = desk.do(
        "ImportIngestContracts", [{"Name": "a"}, {"Name": "b", "Identifier": "IC-000001"}]
    )
    desk.do("ImportIngestContracts", {"Name": "c"})
    desk.do("ImportAccessContracts", [{"Name": "d"}])

    assert about(done) == {("ID_GENERATED", "IC-000002")}
    assert desk.ids("ListIngestContracts") == ["IC-000001", "IC-000002", "IC-000003"]
    assert desk.ids("ListAccessContracts") == ["AC-000001"]
    contract = desk.call("GetIngestContract", id="IC-000002").contract
    assert (contract.active, contract.master_mandatory, contract.every_format) == (
        False,
        True,
        True,
    )
    assert contract.attachment == ATTACHMENT_MODE_AUTHORIZED


def test_other_spellings_and_encodings_give_the_same_contract(desk, other_desk):
    clean = {"Name": "École", "Status": "ACTIVE", "CreationDate": "2016-12-10"}
    clean |= {"WritingPermission": True, "DataObjectVersion": ["Thumbnail"]}
    loose = {"name": " École ", "STATUS": "active", "CreationDate": "10/12/2016", "#tenant": 1}
    loose |= {"writing_permission": "TRUE", "DataObjectVersion": "thumbnail", "RootUnits": None}

    desk.do("ImportAccessContracts", [clean])
    other_desk.do("ImportAccessContracts", json.dumps(loose, ensure_ascii=False).encode("utf-16"))

    assert other_desk.listed("ListAccessContracts") == desk.listed("ListAccessContracts")


def test_one_bad_entry_refuses_the_file_and_each_fault_has_its_line(desk):
    desk.do("ImportIngestContracts", [{"Identifier": "OLD", "Name": "Old"}])
    content = f"""[
      {{"Name": "Good, with \\"Status\\": [{{ in its name"}},
      {{"Identifier": "OLD",
        "Status": "TOTO", "MasterMandatory": "maybe",
        "CreationDate": "31/02/2020", "Description": "\\u0000",
        "ArchiveProfiles": ["PR-9"], "LinkParentId": "{NO_UNIT}",
        "EveryFormatType": false, "FormatType": ["PDF"],
        "Colour": "blue"}}]"""

    refused = desk.do("ImportIngestContracts", content, ends="KO")

    assert {place[:2] for place in places(refused)} == {
        *((3, "Identifier"), (3, "Name"), (4, "Status"), (4, "MasterMandatory")),
        *((5, "CreationDate"), (5, "Description"), (6, "ArchiveProfiles"), (6, "LinkParentId")),
        *((7, "FormatType"), (8, "Colour")),
    }
    assert desk.ids("ListIngestContracts") == ["OLD"]


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ('[{"Name": "a"\n"Status": "ACTIVE"}]', 2, "not JSON"),
        ('// Contracts\n[{"Name": "a"}]', 1, "a comment"),
        ('```json\n[{"Name": "a"}]\n```', 1, "a Markdown fence"),
        ('[{"Name":\n“a”}]', 2, "straight double quotes"),
        ('[{"Name": "a", "RootUnits": ["x"],\n"RootUnits": []}]', 2, "stated twice"),
        ('[{"Name": "a", "RootUnits": [],\n"rootunits": []}]', 2, "stated twice"),
        ('[{"Name": "a",\n"OriginatingAgencies": ["Z"]}]', 2, 'no agency "Z"'),
        ('[{"Name": "a",\n"ExcludedRootUnits": ["x"]}]', 2, 'no unit "x"'),
        ('[{"Name": "a",\n"RuleCategoryToFilter": ["Access"]}]', 2, "not a category"),
        ('[{"Name": "\\ud800"}]', 1, "control character"),
        ('["Name"]', 0, "not a list of access contracts"),
        ('[{"Name": "a"},]', 1, "comma"),
        ("[]", 0, "not a list of access contracts"),
        ("<Contract/>", 0, "XML"),
        pytest.param("[" * 100_000, 0, "nested too deeply", id="deep"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(desk, content, line, cause):
    (finding,) = desk.do("ImportAccessContracts", content, ends="KO").findings

    assert (finding.place.line, cause in finding.message) == (line, True), finding


@pytest.mark.parametrize(
    "written", ["2016-12-10T23:30:00.123+01:00", "10.12.2016", "2016/12/10", "10/12/2016 08:00"]
)
def test_a_day_is_iso_or_french(written):
    assert day(written) == "2016-12-10"


def test_an_unknown_field_is_a_warning(desk):
    done = desk.do("ImportAccessContracts", [{"Name": "a", "RootUnit": "x"}], ends="WARNING")

    assert places(done)[0] == (4, "RootUnit", "")


def test_the_samples_import_and_their_exports_give_the_same_contracts(desk, other_desk):
    for name in ("Rules", "Agencies"):
        for each in (desk, other_desk):
            each.do(f"Import{name}", (SAMPLES / f"{name.lower()}.csv").read_bytes())
    for side in ("Ingest", "Access"):
        desk.do(f"Import{side}Contracts", (SAMPLES / f"{side.lower()}-contracts.json").read_bytes())
        other_desk.do(f"Import{side}Contracts", desk.export(f"PART_{side.upper()}_CONTRACTS"))

        assert len(contracts := desk.listed(f"List{side}Contracts")) == 2
        assert other_desk.listed(f"List{side}Contracts") == contracts


def test_a_deactivated_ingest_contract_refuses_the_next_transfer(archive, desk):
    desk.do("UpdateIngestContract", contract={"id": "IC"}, update_mask={"paths": ["active"]})

    refused = archive.ingest(unit("Invoices"), check=False)

    assert refused.findings[0].code == "CHECK_HEADER.CHECK_CONTRACT_INGEST"
    contract = desk.call("GetIngestContract", id="IC").contract
    assert (contract.name, contract.history.deactivation_date) == ("Open", today().isoformat())


def test_a_change_to_an_access_contract_is_in_force_at_once(archive, desk):
    archive.ingest(unit("Of A"), agency="A")
    archive.ingest(unit("Of B"), agency="B")
    reader = archive.under_contract(OriginatingAgencies=["A"])
    (contract_id,) = desk.ids("ListAccessContracts")

    desk.do("UpdateAccessContract", contract={"id": contract_id, "agencies": ["B"]})
    assert reader.titles() == {"Of B"}

    desk.do("UpdateAccessContract", contract={"id": contract_id, "agencies": ["Z"]}, ends="KO")
    desk.do("UpdateAccessContract", contract={"id": contract_id}, update_mask={"paths": ["active"]})
    with fails("PERMISSION_DENIED"):
        reader.titles()


def test_a_contract_whose_unit_was_destroyed_can_still_be_deactivated(archive, desk):
    archive.ingest(unit("Invoices", due(2010)))
    archive.under_contract(RootUnits=[archive.id("Invoices").upper()])
    (contract,) = desk.listed("ListAccessContracts")
    assert contract.root_unit_ids == [archive.id("Invoices")]
    assert archive.eliminate("Invoices") == {"Invoices": "DELETED"}

    desk.do("UpdateAccessContract", contract={"id": contract.id}, update_mask={"paths": ["active"]})

    assert not desk.call("GetAccessContract", id=contract.id).contract.active


def test_default_rules_pass_the_checks_of_a_transfer(archive, desk):
    blocks = [
        {"AppraisalRule": TEN_YEARS | {"Rules": [{"Rule": "APP-99"}]}},
        {"AppraisalRule": {"Rules": [{"Rule": "APP-10"}]}},
        {"AccessRule": {"Rules": [{"Rule": "APP-10"}]}},
        {"AppraisalRules": TEN_YEARS},
        {"AccessRule": {"Rules": [{"Rule": "ACC-25", "StartDate": "soon"}]}},
        {"AccessRule": {"Rules": ["ACC-25"]}},
        "APP-10",
    ]
    lines = ",\n".join(json.dumps({"Name": "a", "DefaultRules": block}) for block in blocks)

    refused = desk.do("ImportIngestContracts", f"[{lines}]", ends="KO")

    assert [(line, value) for line, _, value in places(refused)] == list(
        enumerate(["APP-99", "", "APP-10", "AppraisalRules", "soon", "ACC-25", "APP-10"], 1)
    )


def test_default_rules_reach_transfers_and_are_in_use_before_any_does(archive, desk):
    contract = {"Identifier": "D", "Name": "d", "Status": "ACTIVE"}
    desk.do("ImportIngestContracts", [contract | {"DefaultRules": {"AppraisalRule": TEN_YEARS}}])
    access = {"category": "RULE_CATEGORY_ACCESS", "rule_id": "ACC-25", "start_date": "2000-01-01"}
    desk.do("UpdateTenantSettings", settings={"default_rules": {"rules": [access]}})

    dropped = desk.do("UpdateRules", removed_ids=["APP-10", "ACC-25"], ends="KO")
    moved = [{"id": "ACC-25", "category": "RULE_CATEGORY_REUSE"}]
    desk.do("UpdateRules", changed=moved, ends="KO")
    desk.do("UpdateRules", changed=[{"id": "APP-10", "duration": years(20)}], ends="WARNING")
    archive.ingest(unit("Invoices"), contract="D")

    assert about(dropped) == {("RULE_IN_USE", "APP-10"), ("RULE_IN_USE", "ACC-25")}
    assert {("APP-10", "2020-02-01"), ("ACC-25", "2025-01-01")} <= archive.rules("Invoices")


def test_the_approval_policy_reaches_eliminations_and_no_omission_lifts_it(archive, desk):
    archive.ingest(unit("Invoices", due(2010)))
    assert desk.call("GetTenantSettings").settings.approval == APPROVAL_MODE_NEVER

    desk.do("UpdateTenantSettings", settings={"approval": APPROVAL_MODE_ALWAYS})
    desk.do("UpdateTenantSettings", update_mask={"paths": ["*"]}, ends="KO")
    desk.do("UpdateTenantSettings", update_mask={"paths": ["default_rules"]})

    assert desk.call("GetTenantSettings").settings.approval == APPROVAL_MODE_ALWAYS
    archive.done(archive.start_elimination("Invoices"), check=False)
    assert archive.titles() == {"Invoices"}
