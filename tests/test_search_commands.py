"""The options of docs/searching.md, run as a user runs them."""

import json
import re
import shlex
from functools import partial
from pathlib import Path

import pytest

from chartrier.client import Client
from chartrier.retention.rules import Category
from chartrier.v1.unit_pb2 import UNIT_PART_ANCESTORS
from tests.support.archive import EVERYTHING, Archive
from tests.support.commands import run_command
from tests.support.units import blocks, due, file, prevents, rule, under, unit

MANUAL = (Path(__file__).parents[1] / "docs" / "searching.md").read_text("utf-8")
PDF = b"%PDF-1.4\n%%EOF\n"


def ok(done):
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def messages(done):
    return [json.loads(line) for line in ok(done).splitlines()]


def titles(done):
    return [each["title"] for each in messages(done)]


@pytest.fixture(scope="module")
def town(connection, tenants):
    archive = Archive(Client(connection, tenant=next(tenants))).set_up()
    water = unit(
        "Water",
        due(2010),
        file("water.pdf", PDF),
        file("water.txt", b"Water.\n" * 100, "TextContent"),
        Description="Factures d'eau du lavoir",
        OriginatingSystemId="RH-01-A",
        CreatedDate="1914-08-01",
        Tag=["paid", "water"],
        Montant="900",
    )
    gas = unit(
        "Gas",
        due(2020, "Keep"),
        blocks("ACC-25"),
        file("gas.txt"),
        Description=[{"@xml:lang": "fr", "#text": "Facture de gaz"}],
        OriginatingSystemId="RH-02-B",
        CreatedDate="1916-03-01",
        Tag=["paid"],
        Montant="1200",
    )
    minutes = unit(
        "Minutes",
        prevents(Category.ACCESS),
        Description="Compte rendu du conseil",
        OriginatingSystemId="CM-3",
        CreatedDate="1918-11-11",
    )
    archive.ingest(
        unit("Town", rule("ACC-25", "2000-01-01"), unit("Bills", water, gas), minutes),
        unit("Annex", rule("ACC-25", "2005-01-01")),
        unit("Shared", under("Water"), under("Gas"), under("Annex")),
    )
    return archive


@pytest.fixture
def units(town, platform):
    """Runs `chartrier units …` on the town, in which `{Title}` stands for that unit's id."""
    ids = {title: found.id for title, found in town.units().items()}
    run = partial(
        run_command, CHARTRIER_ENDPOINT=platform.endpoint, CHARTRIER_TENANT=str(town.client.tenant)
    )
    return lambda line: run("units", *shlex.split(re.sub(r"\{(\w+)\}", lambda m: ids[m[1]], line)))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--words 'Description=lavoir facture'", "Water"),
        ("--words Title=facture", ""),
        ("--words facture", "Water Gas"),
        ("--words Description@fr=facture", "Gas"),
        ("--words lavoire --words eau", "Water"),
        ("--words consail --typos 1", "Minutes"),
        ("--any-word 'Description=gaz conseil'", "Gas Minutes"),
        ("--phrase 'compte rendu'", "Minutes"),
        ("--phrase 'compte conseil'", ""),
        ("--phrase 'compte conseil' --gap 2", "Minutes"),
        ("--beginning 'Description=compte ren'", "Minutes"),
        ("--field 'Description@fr=Facture de gaz'", "Gas"),
        ("--prefix OriginatingSystemId=RH-", "Water Gas"),
        ("--wildcard 'OriginatingSystemId=*-??-B'", "Gas"),
        ("--regex 'OriginatingSystemId=[A-Z]+-[0-9]'", "Minutes"),
        ("--range CreatedDate=1914..1916", "Water Gas"),
        ("--range 'CreatedDate=1914<..<1918'", "Gas"),
        ("--range 'CreatedDate=1914<..1918'", "Gas Minutes"),
        ("--range CreatedDate=1918", "Minutes"),
        ("--range 'CreatedDate<1916'", "Water"),
        ("--range 'CreatedDate<=1916'", "Water Gas"),
        ("--range 'Montant:number>=1000'", "Gas"),
        ("--range 'Montant:text>=5'", "Water"),
        ("--dates '>1916'", "Minutes"),
        ("--has Description --lacks Tag", "Minutes"),
        ("--above {Water}", "Town Bills"),
        ("--above {Water} --above {Minutes} --within 1", "Town Bills"),
        ("--below {Bills}", "Water Gas Shared"),
        ("--below {Bills} --within 1", "Water Gas"),
        ("--at-depth 0", "Town Annex"),
        ("--at-depth '>=2'", "Water Gas Shared"),
        ("--with-rule appraisal", "Water Gas Shared"),
        ("--declaring access:ACC-25", "Town Annex"),
        ("--inheriting access", "Bills Water Shared"),
        ("--blocking access:ACC-25", "Gas"),
        ("--blocking access", "Minutes"),
        ("--contradictory-rules access:ACC-25", "Shared"),
        ("--contradictory-actions appraisal", "Shared"),
        ("--object-format fmt/18", "Water"),
        ("--object-usage TextContent --object-usage BinaryMaster", "Water Gas"),
        ("--object-size '>500'", "Water"),
        ("--object-size '>500' --object-usage BinaryMaster", ""),
    ],
)
def test_an_option_selects_what_it_says(units, options, expected):
    assert set(titles(units(f"list {options} --json"))) == set(expected.split())


@pytest.mark.parametrize(
    "slip",
    [
        "--words Title=",
        "--words =facture",
        "--words Title@=facture",
        "--prefix Title=",
        "--regex Title",
        "--range CreatedDate",
        "--range CreatedDate=1914..",
        "--range 'Title=<..Z'",
        "--range 'CreatedDate>='",
        "--dates ..1918",
        "--declaring appraisal:",
        "--blocking long",
        "--contradictory-actions appraisal:APP-10",
        "--object-size ''",
        "--typos 1",
        "--gap 1 --words facture",
        "--within 1",
        "--within 0 --below {Town}",
    ],
)
def test_a_part_that_is_left_empty_is_refused_by_name_and_widens_nothing(units, slip):
    refused = units(f"list --all {slip}")

    assert (refused.returncode in (1, 2), refused.stdout) == (True, "")
    assert slip.split()[0] in refused.stderr
    assert "Traceback" not in refused.stderr


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--has Tag --order-by 'due-date desc'", "Gas Water"),
        ("--all --order-by 'depth desc, title' --limit 4", "Shared Gas Water Bills"),
        ("--all --order-by originating-agency,title --offset 2 --limit 2", "Gas Minutes"),
        ("--has CreatedDate --order-by 'CreatedDate desc' --offset 1", "Gas Water"),
        ("--any-word 'facture gaz' --order-by relevance", "Gas Water"),
    ],
)
def test_a_list_comes_in_the_order_asked_from_its_offset(units, options, expected):
    assert titles(units(f"list {options} --json")) == expected.split()


def test_an_offset_is_passed_over_once_however_many_pages_follow(archive, cli):
    archive.ingest(*(unit(f"{number:04}") for number in range(1010)))

    listed = cli("units", "list", "--all", "--order-by", "title", "--offset", 5, "--json")

    assert titles(listed) == [f"{number:04}" for number in range(5, 1010)]


def test_a_unit_is_shown_with_its_due_date_and_final_action(units):
    listed, shown = ok(units("list --all")), ok(units("get {Shared}"))

    assert re.search(r"Water .* 2010-01-01 +Destroy", listed)
    assert re.search(r"Due +2020-01-01 *\nThen +Destroy and Keep *\nDepth +3", shown)


def test_a_unit_comes_with_its_ancestors_verdicts_and_operations_on_request(archive, cli):
    ingest = archive.ingest(unit("Series", due(2010), unit("File")))
    edit, analysis = archive.edit("File", content={"Tag": ["paid"]}), archive.analyse()
    parts = ("--with", "ancestors", "--with", "verdicts", "--with", "operations")

    (found,) = messages(cli("units", "list", "--operation", edit.id, *parts, "--json"))
    listed = ok(cli("units", "list", "--operation", edit.id, "--with", "verdicts"))
    shown = ok(cli("units", "get", archive.id("File"), *parts))

    assert found["ancestorIds"] == [archive.id("Series")]
    assert found["operationIds"] == [ingest.id, edit.id]
    assert f"DESTROY in {analysis.id}" in listed
    assert re.search(rf"Ancestors +{archive.id('Series')}", shown)
    assert re.search(rf"Operations +{ingest.id}\s+{edit.id}", shown)


def test_counts_come_by_facet_by_any_field_and_by_named_condition(units):
    facets = "--by field:Tag --by due-year --by rule:appraisal --by end-year:access"
    facets += " --by declared:AppraisalRule.FinalAction --by object:usage"
    facets += " --by extra:ArchiveUnitProfile"
    conditions = """--by-condition 'roots={"root": true}' --by-condition 'held={"onHold": true}'"""

    (answer,) = messages(units(f"count --all {facets} {conditions} --json"))

    assert [
        {each["value"]: int(each.get("units", 0)) for each in table.get("counts", ())}
        for table in (*answer["facets"], *answer["breakdowns"])
    ] == [
        {"2010": 1, "2020": 2},
        {"paid": 2, "water": 1},
        {"APP-10": 3},
        {"2025": 3, "2030": 2},
        {"Destroy": 1, "Keep": 1},
        {"BinaryMaster": 2, "TextContent": 1},
        {},
        {"roots": 2, "held": 0},
    ]


def test_a_table_of_counts_says_when_it_is_cut_short(units):
    shown = ok(units("count --all --by final-action --by field:Tag --top 1"))

    assert re.search(r"^7 units\n\nFinal action +Units", shown)
    assert re.search(r"field:Tag +Units\npaid +2\nThere are more values", shown)


@pytest.mark.parametrize("facet", ["colour:Tag", "field:", "rule:long"])
def test_an_unknown_facet_is_refused_with_the_choices(units, facet):
    refused = units(f"count --all --by {facet}")

    assert (refused.returncode, "is not one of" in refused.stderr) == (2, True)


def test_the_groups_of_the_selected_units_are_listed_with_all_their_objects(town, units):
    (group,) = messages(units("groups --object-usage TextContent --json"))
    every = messages(units("groups --all --json"))

    assert group["unitIds"] == [town.id("Water")]
    assert {each["filename"] for each in group["objects"]} == {"water.pdf", "water.txt"}
    assert messages(units("groups --all --offset 1 --json")) == every[1:] != []
    assert messages(units("groups --all --limit 1 --json")) == every[:1]
    assert re.search(r"BinaryMaster_1 +water\.pdf +fmt/18", ok(units("groups --all")))


def test_the_python_client_takes_an_offset_and_parts_and_lists_groups(town):
    (last,) = town.client.units(EVERYTHING, "title", offset=6, parts=[UNIT_PART_ANCESTORS])

    assert (last.title, {*map(town.title, last.ancestor_ids)}) == ("Water", {"Town", "Bills"})
    assert len(list(town.client.object_groups(EVERYTHING))) == 2


def test_an_analysis_is_removed_by_its_id_or_by_its_age(archive, cli):
    archive.ingest(unit("File", due(2010)))
    first, second = archive.analyse(), archive.analyse()

    def kept():
        (found,) = messages(cli("units", "list", "--all", "--with", "verdicts", "--json"))
        return [each["analysisId"] for each in found.get("verdicts", ())]

    assert "--before" in cli("analyses", "remove").stderr
    ok(cli("analyses", "remove", first.id, "--dry-run"))
    assert kept() == [first.id, second.id]

    assert "analyses: 1, verdicts: 1" in ok(cli("analyses", "remove", first.id))
    again = cli("analyses", "remove", first.id, second.id)
    assert (again.returncode, "NO_SUCH_ANALYSIS" in again.stdout) == (1, True)
    assert kept() == [second.id]

    ok(cli("analyses", "remove", "--before", "2999-01-01"))
    assert kept() == []


def test_the_searches_that_the_manual_shows_are_accepted(units):
    whole = re.findall(r"^chartrier units (.*)", MANUAL, re.MULTILINE)
    conditions = re.findall(r"`(--(?:[a-z-]+) \"?[\w.:]+[=>][^`]*)`", MANUAL)

    for line in (*whole, f"list {' '.join(each for each in conditions if 'JSON' not in each)}"):
        ok(units(line))
    assert len(whole) == 2
    assert len(conditions) > 8
