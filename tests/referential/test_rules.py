"""The rules: their checks, their versions, and what a change does to the archive."""

import pytest

from chartrier.services.referential.rule_table import COLUMNS, rule_from_row, rule_record
from chartrier.tabular.reader import Row
from tests.referential.desk import HEADING, SAMPLES, about, places, rules, years
from tests.support.errors import fails
from tests.support.units import blocks, due, rule, then, unit

SAMPLE = (SAMPLES / "rules.csv").read_bytes()


def read(category, duration, measurement):
    cells = ("R", category, "Label", "", duration, measurement)
    return rule_from_row(Row(2, dict(zip(COLUMNS, cells, strict=True))))


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (("appraisalrule", "0", "Year"), ("AppraisalRule", "0", "YEAR")),
        (("ACCESS RULE", "999", "années"), ("AccessRule", "999", "YEAR")),
        (("ReuseRule", "11 988", "Mois"), ("ReuseRule", "11988", "MONTH")),
        (("StorageRule", "349999", "jours"), ("StorageRule", "349999", "DAY")),
        (("StorageRule", "10,0", "ans"), ("StorageRule", "10", "YEAR")),
        (("HoldRule", "UNLIMITED", "day"), ("HoldRule", "unlimited", "YEAR")),
        (("HoldRule", "", ""), ("HoldRule", "", "")),
    ],
)
def test_a_duration_is_read_however_it_is_spelt(written, meant):
    found, faults = read(*written)
    record = rule_record(found)

    assert faults == []
    assert (record["RuleType"], record["RuleDuration"], record["RuleMeasurement"]) == meant


@pytest.mark.parametrize(
    ("written", "fields"),
    [
        (("AccessRule", "1000", "YEAR"), ["RuleDuration"]),
        (("AccessRule", "11989", "MONTH"), ["RuleDuration"]),
        (("AccessRule", "350000", "DAY"), ["RuleDuration"]),
        (("AccessRule", "9" * 5000, "DAY"), ["RuleDuration"]),
        (("AccessRule", "-1", "DAY"), ["RuleDuration"]),
        (("AccessRule", "1.5", "YEAR"), ["RuleDuration"]),
        (("AccessRule", "1.000", "DAY"), ["RuleDuration"]),
        (("AccessRule", "1,000", "DAY"), ["RuleDuration"]),
        (("AccessRule", "", ""), ["RuleDuration", "RuleMeasurement"]),
        (("HoldRule", "1", ""), ["RuleMeasurement"]),
        (("HoldRule", "", "YEAR"), ["RuleDuration"]),
    ],
)
def test_a_duration_that_is_doubtful_or_out_of_range_is_a_fault(written, fields):
    assert [fault.field for fault in read(*written)[1]] == fields


def test_one_report_has_every_fault_and_the_rules_in_use_and_nothing_changes(archive, desk):
    archive.ingest(unit("Invoices", due(2010), rule("ACC-25"), rule("REU-10")))
    before = desk.export("PART_RULES")

    refused = desk.do(
        "ImportRules",
        rules(
            "REU-10,ReuseRule,Rule REU-10,,10,CENTURY",
            "É 1,Appraisal,,,5,YEAR",
            "ACC-25,AccessRule,Rule ACC-25,,30,YEAR",
            "X,AccessRule,One,,1,YEAR",
            "X,AccessRule,Two,,1,YEAR",
            "Y;AccessRule;Three;;1;YEAR",
        ),
        ends="KO",
    )

    assert places(refused) == [
        (2, "RuleMeasurement", "CENTURY"),
        (3, "RuleId", "É 1"),
        (3, "RuleType", "Appraisal"),
        (3, "RuleValue", ""),
        (6, "RuleId", "X"),
        (7, "", "Y;AccessRule;Three;;1;YEAR"),
        (0, "", "APP-10"),
        (4, "", "ACC-25"),
    ]
    assert (
        refused.findings[0].message
        == '"CENTURY" does not measure a duration. Use DAY, MONTH or YEAR.'
    )
    assert {("RULE_IN_USE", "APP-10"), ("RULE_IN_USE_CHANGED", "ACC-25")} <= about(refused)
    assert (desk.export("PART_RULES"), desk.versions()) == (before, [1])


def test_a_file_without_rules_never_empties_the_referential(desk):
    desk.do("ImportRules", SAMPLE)

    for content in (b"", HEADING, b"%PDF-1.4"):
        assert about(desk.do("ImportRules", content, ends="KO")) == {("UNREADABLE_FILE", "")}
    assert len(desk.ids("ListRules")) == 7


def test_a_misspelt_description_column_is_not_dropped_in_silence(desk):
    misspelt = SAMPLE.replace(b"RuleDescription", b"RuleDescriptoin")

    assert places(desk.do("ImportRules", misspelt, ends="WARNING")) == [(0, "RuleDescriptoin", "")]


def test_a_rule_in_use_keeps_its_place_its_category_and_its_lack_of_duration(
    archive, desk, platform, tenant
):
    archive.ingest(unit("Invoices", due(2010), blocks("ACC-25"), rule("HOL-OPEN")))

    refused = desk.do(
        "UpdateRules",
        removed_ids=["ACC-25", "DIS-25"],
        changed=[
            {"id": "APP-10", "category": "RULE_CATEGORY_REUSE"},
            {"id": "HOL-OPEN", "duration": years(1)},
        ],
        ends="KO",
    )
    archive.import_rules({"APP-10": None}, check=False)

    assert about(refused) == {("RULE_IN_USE", each) for each in ("ACC-25", "APP-10", "HOL-OPEN")}
    assert {"APP-10", "DIS-25"} <= set(desk.ids("ListRules"))
    assert len(list(platform.folder.glob(f"store/{tenant}/referential/rules/*"))) == 1
    desk.do("UpdateRules", removed_ids=["DIS-25"])
    assert desk.versions() == [2, 1]


def test_end_dates_and_verdicts_follow_a_new_duration_at_once(archive, desk):
    archive.ingest(unit("Permits", due(2010), unit("Permit 1")))
    assert set(archive.verdicts()) == {"Permits", "Permit 1"}

    done = desk.do(
        "UpdateRules", changed=[{"id": "APP-10", "duration": years(500)}], ends="WARNING"
    )

    assert done.counts["units_redated"] == 2
    assert ("APP-10", "2500-01-01") in archive.rules("Permit 1")
    assert archive.verdicts() == {}


def test_rewording_warns_only_for_a_rule_in_use(archive, desk):
    archive.ingest(unit("Invoices", due(2010)))
    changed = [{"id": "APP-10", "label": "New"}, {"id": "APP-5", "label": "New"}]

    done = desk.do("UpdateRules", changed=changed, ends="WARNING")

    assert about(done) == {("RULE_IN_USE_CHANGED", "APP-10")}


def test_a_dry_run_shows_what_a_mistyped_duration_would_destroy(archive, desk):
    desk.do("UpdateRules", changed=[{"id": "APP-10", "duration": years(500)}])
    archive.ingest(
        unit("Old", rule("APP-10", "2000-01-01"), then("Destroy"), unit("Old 1")),
        unit("Kept", rule("APP-10", "2000-01-01"), then("Keep")),
        unit("Other", rule("ACC-25", "2000-01-01")),
    )
    mistyped = desk.export("PART_RULES").replace(b";500;", b";5;").replace(b"APP-0", b"APP-00")

    preview = desk.do("ImportRules", mistyped, dry_run=True, ends="WARNING")

    assert (preview.counts["units_redated"], preview.counts["units_falling_due"]) == (3, 2)
    assert about(preview) == {
        ("UNITS_FALLING_DUE", ""),
        ("RULE_IN_USE_CHANGED", "APP-10"),
        ("WOULD_CHANGE", "APP-10"),
        ("WOULD_REMOVE", "APP-0"),
        ("WOULD_ADD", "APP-00"),
    }
    assert (desk.duration("APP-10"), desk.versions()) == (500, [2, 1])
    assert ("APP-10", "2500-01-01") in archive.rules("Old 1")


def test_single_rules_pass_the_checks_of_an_import(desk):
    desk.do("ImportRules", SAMPLE)
    new = {"id": "N", "category": "RULE_CATEGORY_ACCESS", "label": "New", "duration": years(0)}

    refused = desk.do(
        "UpdateRules",
        added=[new | {"id": "APP-1"}, new | {"id": "L", "duration": years(1000)}, new],
        changed=[{"id": "GONE", "label": "x"}, {"id": "ACC-1", "label": "a\x01"}],
        removed_ids=["N"],
        ends="KO",
    )

    assert about(refused) == {
        ("DUPLICATE_ID", "APP-1"),
        ("INVALID_FIELD", "1000"),
        ("UNKNOWN_REFERENCE", "GONE"),
        ("INVALID_FIELD", ""),
        ("DUPLICATE_ID", "N"),
        ("UNKNOWN_REFERENCE", "N"),
    }


def test_a_mask_changes_its_fields_whole_and_no_others(desk):
    desk.do("ImportRules", SAMPLE)

    given = {"id": "APP-1", "label": "Ignored", "duration": {"unlimited": True}}
    desk.do("UpdateRules", changed=[given], update_mask={"paths": ["duration", "description"]})

    found = desk.call("GetRule", id="APP-1").rule
    assert (found.label, found.description) == ("Pièces comptables", "")
    assert (found.duration.unlimited, found.duration.amount) == (True, 0)


def test_search_is_blind_to_case_and_accents_and_takes_text_as_text(desk, other_desk):
    desk.do("ImportRules", SAMPLE)

    assert desk.ids("ListRules", query="PIECE") == ["ACC-2", "APP-1"]
    assert desk.ids("ListRules", query="pièce l'exercice") == ["APP-1"]
    assert desk.ids("ListRules", query="piece", category="RULE_CATEGORY_ACCESS") == ["ACC-2"]
    assert desk.ids("ListRules", query="%") == []
    assert other_desk.ids("ListRules") == []


def test_a_list_stays_with_the_version_of_its_first_page(desk):
    desk.do("ImportRules", SAMPLE)
    first = desk.call("ListRules", page_size=6)
    desk.do("UpdateRules", removed_ids=["STO-1"])

    assert desk.ids("ListRules", page_size=6, page_token=first.next_page_token) == ["STO-1"]


def test_every_version_is_kept_with_its_file_and_can_be_compared_and_put_back(desk):
    source = SAMPLE.decode().encode("cp1252")
    desk.do("ImportRules", source)
    desk.do("UpdateRules", changed=[{"id": "APP-1", "duration": years(5)}], removed_ids=["STO-1"])

    second, first = desk.listed("ListVersions", part="PART_RULES", page_size=1)
    changed, removed = desk.listed("CompareVersions", part="PART_RULES", page_size=1)
    assert (first.source_name, first.entries, second.changed, second.removed) == ("sent", 7, 1, 1)
    assert [(f.name, f.before, f.after) for f in changed.fields] == [("RuleDuration", "10", "5")]
    assert removed.id == "STO-1"
    assert desk.export("PART_RULES", version=1, source=True) == source
    with fails("NOT_FOUND", "source"):
        desk.export("PART_RULES", source=True)

    desk.do("ImportRules", desk.export("PART_RULES", version=1))
    assert desk.listed("CompareVersions", part="PART_RULES", from_version=1) == []


def test_a_damaged_source_file_is_never_served(desk, platform, tenant):
    desk.do("ImportRules", SAMPLE)
    (stored,) = platform.folder.glob(f"store/{tenant}/referential/rules/*")
    stored.write_bytes(SAMPLE.replace(b"10", b"01"))

    with fails("DATA_LOSS"):
        desk.export("PART_RULES", source=True)


def test_an_export_imports_again_unchanged_even_with_cells_like_formulas(desk, other_desk):
    texts = ["=1+1", "'=1+1", '="007"', "-5 ; 'a'", ' a\r\n"b" ', "@x"]
    hold = {"category": "RULE_CATEGORY_HOLD"}
    added = [hold | {"id": f"+{n}", "label": t, "description": t} for n, t in enumerate(texts)]
    desk.do("UpdateRules", added=added)

    other_desk.do("ImportRules", desk.export("PART_RULES"))

    assert other_desk.listed("ListRules") == desk.listed("ListRules")
    assert [each.label for each in desk.listed("ListRules")][:4] == texts[:4]
