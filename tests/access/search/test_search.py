import pytest
from google.protobuf.json_format import ParseDict

from chartrier.client import pages
from chartrier.retention.rules import Category
from chartrier.v1 import access_pb2 as pb
from chartrier.v1 import unit_pb2
from chartrier.v1.selection_pb2 import Selection
from tests.support.errors import fails
from tests.support.units import due, file, rule, stated, under, unit

APPRAISAL = {"category": "RULE_CATEGORY_APPRAISAL"}
TRICKY = 'Robert\'); DROP TABLE units; -- 100% \\ $x "é"'
SECRET = [
    stated(Category.CLASSIFICATION, "ClassificationLevel", "Secret"),
    stated(Category.CLASSIFICATION, "ClassificationOwner", "A"),
]


@pytest.fixture(scope="module")
def town(module_archive):
    archive = module_archive
    archive.ingest(unit("Town"), kind="holding-scheme")
    archive.first = archive.ingest(
        unit(
            "Finances",
            under("Town"),
            due(2010),
            unit(
                "Factures acquittées",
                unit("Facture 1", file(), DescriptionLevel="Item", CreatedDate="1999-05-04"),
                DescriptionLevel="File",
                StartDate="1914",
                EndDate="1918-11",
                Tag=["paid", "paper"],
                Writer={"FullName": "Service comptable"},
                Boxes="12",
            ),
            unit("Budget", rule("HOL-OPEN"), DescriptionLevel="File", StartDate="2001-03-01"),
        ),
        unit("Personnel", due(2090), rule("ACC-25", "2020-01-01"), Boxes="9", Description=TRICKY),
        unit("Défense", *SECRET, rule("APP-UNLIMITED", "2000-01-01"), due(2010, "Keep")),
        unit("Mixte", under("Finances"), under("Défense")),
    )
    archive.ingest(unit("Écoles", under("Finances"), due(2015)), agency="B")
    return archive


def found(archive, **fields):
    return archive.titles(ParseDict(fields, Selection()))


def field(path, **test):
    return {"field": {"path": path, **test}}


@pytest.mark.parametrize(
    ("condition", "titles"),
    [
        (field("Title", equals="Budget"), {"Budget"}),
        (field("Title", equals="budget"), set()),
        (field("Tag", equals="paper"), {"Factures acquittées"}),
        (field("Writer.FullName", prefix="Service c"), {"Factures acquittées"}),
        (field("DescriptionLevel", one_of={"values": ["Item", "Fonds"]}), {"Facture 1"}),
        (field("Description", equals=TRICKY), {"Personnel"}),
        (field("Description", prefix="%"), set()),
        (field("Boxes", range={"min": "10"}), {"Factures acquittées"}),
        (field("EndDate", range={"max": "1918"}), {"Factures acquittées"}),
        (field("Boxes", exists=True), {"Factures acquittées", "Personnel"}),
        ({"dates": {"min": "1918-11-30", "max": "1999"}}, {"Factures acquittées", "Facture 1"}),
        ({"dates": {"min": "1918-12", "max": "1998"}}, set()),
        ({"kind": "UNIT_KIND_HOLDING_UNIT"}, {"Town"}),
        ({"originating_agency": "B"}, {"Écoles"}),
        ({"on_hold": True}, {"Budget"}),
        ({"has_objects": True}, {"Facture 1"}),
        ({"root": True}, {"Town", "Personnel", "Défense"}),
        ({"rule": {"category": "RULE_CATEGORY_ACCESS"}}, {"Personnel"}),
        ({"rule": APPRAISAL | {"rule_id": "APP-UNLIMITED"}}, {"Défense", "Mixte"}),
        ({"rule": APPRAISAL | {"contradictory_final_actions": True}}, {"Mixte"}),
        (
            {"rule": APPRAISAL | {"latest_end_date": {"min": "2015", "max": "9999"}}},
            {"Écoles", "Personnel"},
        ),
        (
            {"any_of": {"conditions": [{"on_hold": True}, {"has_objects": True}]}},
            {"Budget", "Facture 1"},
        ),
        (
            {"none_of": {"conditions": [{"rule": APPRAISAL | {"final_action": "Destroy"}}]}},
            {"Town", "Défense"},
        ),
    ],
)
def test_a_condition_finds_exactly_its_units(town, condition, titles):
    assert found(town, where=condition) == titles


def test_due_with_destroy_and_not_on_hold_looks_at_inherited_rules(town):
    is_due = {"rule": APPRAISAL | {"final_action": "Destroy", "latest_end_date": {"max": "2010"}}}
    both = {"all_of": {"conditions": [is_due, {"on_hold": False}]}}

    assert found(town, where=both) == {"Finances", "Factures acquittées", "Facture 1"}


def test_full_text_reads_nested_fields_and_ignores_accents_and_endings(town):
    assert found(town, text="FACTURE acquitte") == {"Factures acquittées"}
    assert found(town, text="comptables") == {"Factures acquittées"}
    assert found(town, text="drop table") == {"Personnel"}


def test_ids_and_subtrees_add_up_and_everything_else_narrows(town):
    finances, invoices = (
        {"unit_id": town.id("Finances")},
        {"unit_id": town.id("Factures acquittées")},
    )
    children = {"Factures acquittées", "Budget", "Mixte", "Écoles"}

    assert found(town, subtrees=[finances | {"max_depth": 1}]) == {"Finances", *children}
    assert found(town, subtrees=[finances | {"max_depth": 1, "descendants_only": True}]) == children
    assert found(town, subtrees=[invoices | {"descendants_only": True}]) == {"Facture 1"}
    assert found(
        town,
        unit_ids=[town.id("Personnel").upper()],
        subtrees=[finances],
        ingest_ids=[town.first.id],
        excluded_subtrees=[invoices],
        excluded_unit_ids=[town.id("Mixte")],
    ) == {"Personnel", "Finances", "Budget"}


@pytest.mark.parametrize("order", ["", "title", "title desc", "start_date", "end_date desc"])
def test_small_pages_give_the_same_list_as_one_large_one(town, order):
    request = pb.SearchUnitsRequest(selection={"all": True}, order_by=order, page_size=2)
    paged = [u.title for page in pages(town.client.access.SearchUnits, request) for u in page.units]

    assert paged == [u.title for u in town.client.units(Selection(all=True), order)]
    assert len(paged) == len(set(paged)) == 9


def test_units_with_no_date_come_last_in_both_directions(town):
    up, down = (
        [u.title for u in town.client.units(Selection(all=True), order)]
        for order in ("start_date", "start_date desc")
    )

    assert up.index("Factures acquittées") < up.index("Budget") < up.index("Town")
    assert down.index("Budget") < down.index("Factures acquittées") < down.index("Town")


def test_titles_sort_without_their_accents_and_partial_dates_by_their_first_day(town):
    by_title = [u.title for u in town.client.units(Selection(all=True), "title")]
    by_date = [u.title for u in town.client.units(Selection(all=True), "start_date")]

    assert by_title[:4] == ["Budget", "Défense", "Écoles", "Facture 1"]
    assert by_date[:3] == ["Factures acquittées", "Facture 1", "Budget"]


def test_the_total_counts_past_the_page(town):
    request = pb.SearchUnitsRequest(selection={"all": True}, page_size=2, with_total=True)

    assert town.client.access.SearchUnits(request).total_size == 9


def test_a_hit_carries_its_breadcrumb_its_children_and_its_light(town):
    units = town.units()

    trail = [above.title for above in units["Facture 1"].breadcrumb]
    assert trail == ["Town", "Finances", "Factures acquittées"]
    assert units["Finances"].child_count == 4
    assert units["Finances"].sensitivity == unit_pb2.SENSITIVITY_OPEN
    assert units["Personnel"].sensitivity == unit_pb2.SENSITIVITY_RESTRICTED
    assert units["Mixte"].sensitivity == unit_pb2.SENSITIVITY_CLASSIFIED


def test_facets_count_the_verdicts_and_descriptions_of_an_analysis(town):
    analysis = town.analyse(date="2020-01-01")
    request = pb.CountUnitsRequest(
        selection={"analysis_id": analysis.id}, facets=pb.Facet.values()[1:]
    )

    answer = town.client.access.CountUnits(request)

    counts = {pb.Facet.Name(f.facet): {c.value: c.units for c in f.counts} for f in answer.facets}
    assert answer.total == 6
    assert counts == {
        "FACET_VERDICT_STATUS": {"CONFLICT": 1, "DESTROY": 5},
        "FACET_DESTROYABLE_AGENCY": {"A": 4, "B": 1},
        "FACET_NON_DESTROYABLE_AGENCY": {},
        "FACET_REASON": {"BLOCKED_BY_HOLD_RULE": 1},
        "FACET_DESCRIPTION_LEVEL": {"File": 2, "Item": 1},
        "FACET_START_YEAR": {"1914": 1, "1999": 1, "2001": 1},
        "FACET_END_YEAR": {"1918": 1, "1999": 1, "2001": 1},
        "FACET_ORIGINATING_AGENCY": {"A": 4, "B": 1},
        "FACET_KIND": {"HOLDING_UNIT": 1, "INGEST": 5},
        "FACET_DUE_YEAR": {"2010": 4, "2015": 1},
        "FACET_FINAL_ACTION": {"Destroy": 5},
    }
    held = {"verdict": {"reason": "REASON_TYPE_BLOCKED_BY_HOLD_RULE", "destroyable_agency": "A"}}
    assert found(town, analysis_id=analysis.id, where=held) == {"Budget"}


def nested(depth):
    return {"all_of": {"conditions": [nested(depth - 1)]}} if depth > 1 else {"root": True}


def test_conditions_may_nest_up_to_the_limit(town):
    assert found(town, where=nested(16)) == {"Town", "Personnel", "Défense"}


@pytest.mark.parametrize(
    ("request_fields", "at_fault"),
    [
        ({"selection": {}}, "selection"),
        ({"selection": {"excluded_unit_ids": ["x"]}}, "selection"),
        ({"selection": {"where": {}}}, "selection.where"),
        ({"selection": {"where": {"all_of": {}}}}, "selection.where.all_of"),
        ({"selection": {"where": nested(17)}}, "selection.where"),
        ({"selection": {"where": field("Titel", equals="x")}}, "selection.where.field.path"),
        ({"selection": {"where": field('a"."b..', exists=True)}}, "selection.where.field.path"),
        ({"selection": {"where": field("Title")}}, "selection.where.field"),
        ({"selection": {"where": {"dates": {"min": "01/02/2020"}}}}, "selection.where.dates.min"),
        (
            {"selection": {"where": {"rule": APPRAISAL | {"rule_id": "ACC-25"}}}},
            "selection.where.rule.rule_id",
        ),
        (
            {"selection": {"where": {"verdict": {"destroyable_agency": "A"}}}},
            "selection.where.verdict",
        ),
        ({"selection": {"text": "?!"}}, "selection.text"),
        ({"selection": {"text": "a\0b"}}, "selection.text"),
        ({"selection": {"all": True}, "order_by": "title; DROP"}, "order_by"),
        ({"selection": {"all": True}, "page_token": "bm9uc2Vuc2U="}, "page_token"),
        ({"selection": {"all": True}, "page_size": -1}, "page_size"),
    ],
)
def test_a_bad_request_names_its_field(town, request_fields, at_fault):
    with fails("INVALID_ARGUMENT", at_fault):
        town.client.access.SearchUnits(ParseDict(request_fields, pb.SearchUnitsRequest()))


@pytest.mark.parametrize(
    "fields",
    [
        {"unit_ids": ["'; --"]},
        {"all": True, "excluded_unit_ids": ["00000000-0000-0000-0000-000000000000"]},
        {"ingest_ids": ["ingest-1"]},
        {"analysis_id": "elimination-1"},
    ],
)
def test_an_unknown_id_is_not_found_even_as_an_exclusion(town, fields):
    with fails("NOT_FOUND"):
        found(town, **fields)


def test_another_tenant_sees_none_of_these_units(town, archive):
    assert archive.titles() == set()
    with fails("NOT_FOUND"):
        archive.client.access.GetUnit(pb.GetUnitRequest(id=town.id("Town")))


def test_search_follows_a_changed_duration_at_once(archive):
    archive.ingest(unit("File", due(2010), unit("Item")))
    ended = {"rule": APPRAISAL | {"latest_end_date": {"max": "2020"}}}
    assert found(archive, where=ended) == {"File", "Item"}

    archive.import_rules({"APP-10": "50,YEAR"})

    assert found(archive, where=ended) == set()
