"""What a unit declares is told apart from what it inherits."""

import pytest

from chartrier.retention.rules import Category
from tests.access.search.asking import ACCESS, APPRAISAL, broken_down, counted, on, pairs, passing
from tests.support.errors import fails
from tests.support.units import blocks, due, needs_authorization, prevents, rule, then, under, unit


@pytest.fixture(scope="module")
def ruled(module_archive):
    module_archive.ingest(
        unit(
            "Series",
            due(2010),
            rule("ACC-25", "2000-01-01"),
            needs_authorization(),
            unit("File"),
            unit("Open", blocks("ACC-25"), needs_authorization("false")),
            unit("Kept", prevents(Category.APPRAISAL), then("Keep")),
        ),
        unit("Later", due(2020, "Keep"), rule("HOL-OPEN", owner="Legal affairs")),
        unit("Both", under("Series"), under("Later")),
        unit("Forever", rule("APP-UNLIMITED", "2000-01-01"), due(2010, "Keep")),
        unit("Bare"),
    )
    return module_archive


@pytest.mark.parametrize(
    ("path", "test", "titles"),
    [
        ("AppraisalRule", {"exists": True}, {"Series", "Kept", "Later", "Forever"}),
        ("AppraisalRule.FinalAction", {"equals": "Keep"}, {"Kept", "Later", "Forever"}),
        ("AppraisalRule.PreventInheritance", {"exists": True}, {"Kept"}),
        ("AppraisalRule.PreventInheritance", {"equals": "false"}, set()),
        ("AppraisalRule.Rules.StartDate", {"range": {"min": "2010"}}, {"Later"}),
        ("AppraisalRule.Rules.EndDate", {"range": {"min": "2011"}}, {"Later"}),
        ("AccessRule.Rules.Rule", {"equals": "ACC-25"}, {"Series"}),
        ("AccessRule.Rules.StartDate", {"equals": "2000-01-01Z"}, {"Series"}),
        ("AccessRule.RefNonRuleId", {"prefix": "ACC"}, {"Open"}),
        ("HoldRule.Rules.HoldOwner", {"words": {"text": "legal"}}, {"Later"}),
        ("NeedAuthorization", {"equals": "false"}, {"Open"}),
    ],
)
def test_a_declared_path_reads_nothing_that_is_inherited(ruled, path, test, titles):
    assert passing(ruled, on(path, "declared", **test)) == titles


@pytest.mark.parametrize(
    ("terms", "titles"),
    [
        ({"category": ACCESS, "inherited": True}, {"File", "Kept", "Both"}),
        ({"category": ACCESS, "inherited": False}, {"Series"}),
        ({"category": APPRAISAL, "contradictory_rules": True}, {"Both"}),
        ({"category": APPRAISAL, "rule_id": "APP-UNLIMITED", "contradictory_rules": True}, set()),
        ({"category": APPRAISAL, "end_date": {"min": "2011"}}, {"Later", "Both"}),
        (
            {"category": APPRAISAL, "end_date": {"max": "2010"}, "inherited": True},
            {"File", "Open", "Both"},
        ),
    ],
)
def test_a_rule_is_found_by_where_it_comes_from_and_when_it_ends(ruled, terms, titles):
    assert passing(ruled, {"rule": terms}) == titles


def test_the_need_for_an_authorization_is_inherited(ruled):
    assert passing(ruled, {"needs_authorization": True}) == {"Series", "File", "Kept", "Both"}


def test_a_unit_says_when_it_falls_due_and_what_then(ruled):
    said = {title: (u.due_date, u.final_actions) for title, u in ruled.units().items()}

    assert said["File"] == ("2010-01-01", ["Destroy"])
    assert said["Both"] == ("2020-01-01", ["Destroy", "Keep"])
    assert said["Forever"] == said["Bare"] == ("", ["Keep"])


def test_units_are_counted_by_due_year_final_action_and_rule(ruled):
    years, actions = counted(ruled, facets=["FACET_DUE_YEAR", "FACET_FINAL_ACTION"]).facets

    assert pairs(years) == [("2010", 3), ("2020", 2)]
    assert pairs(actions) == [("Destroy", 4), ("Keep", 5)]
    assert broken_down(ruled, rule=APPRAISAL) == [("APP-10", 6), ("APP-UNLIMITED", 1)]
    assert broken_down(ruled, end_year=ACCESS) == [("2025", 4)]
    assert broken_down(ruled, declared="AppraisalRule.FinalAction") == [("Keep", 3), ("Destroy", 1)]


def test_a_new_duration_changes_the_end_dates_that_are_searched(archive):
    archive.ingest(unit("Series", due(2010), unit("File")))

    archive.import_rules({"APP-10": "50,YEAR"})

    declared = on("AppraisalRule.Rules.EndDate", "declared", equals="2050-01-01")
    applying = {"rule": {"category": APPRAISAL, "end_date": {"min": "2050"}}}
    assert passing(archive, declared) == {"Series"}
    assert passing(archive, applying) == {"Series", "File"}
    assert archive.units()["File"].due_date == "2050-01-01"


@pytest.mark.parametrize(
    ("condition", "at_fault"),
    [
        (on("ApraisalRule", "declared", exists=True), "declared.path"),
        (on("AccessRule.FinalAction", "declared", exists=True), "declared.path"),
        (on("AccessRule", "declared", equals="ACC-25"), "declared.path"),
        (on("AppraisalRule.FinalAction", "declared", equals="Shred"), "declared.equals"),
        (on("NeedAuthorization", "declared", equals="yes"), "declared.equals"),
        (on("AccessRule.Rules.EndDate", "declared", range={"max": "soon"}), "declared.range.max"),
        (on("ArchiveUnitProfil", "extra", exists=True), "extra.path"),
        ({"rule": {"category": ACCESS, "end_date": {"min": "soon"}}}, "rule.end_date.min"),
    ],
)
def test_a_misspelt_path_or_value_is_refused(ruled, condition, at_fault):
    with fails("INVALID_ARGUMENT", f"selection.where.{at_fault}"):
        passing(ruled, condition)
