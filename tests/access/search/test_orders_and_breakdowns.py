"""Units are sorted and counted by any field."""

import pytest

from tests.access.search.asking import broken_down, counted, on, ordered, page, pairs
from tests.support.errors import fails
from tests.support.units import due, unit

FIELDS = {
    "Mairie": {"OriginatingSystemId": "a", "Tag": ["zoo", "Été"], "Gps": {"GpsAltitude": "120"}},
    "école": {"OriginatingSystemId": "B", "Tag": ["zoo", "zoo"], "Gps": {"GpsAltitude": "9"}},
    "Budget": {"OriginatingSystemId": "A", "Tag": ["fin"], "Gps": {"GpsAltitude": "-30"}},
}


@pytest.fixture(scope="module")
def town(module_archive):
    module_archive.ingest(
        unit("Mairie", due(2020), DescriptionLevel="File", **FIELDS["Mairie"]),
        unit("Vide", DescriptionLevel="Item", Description="x" * 1200),
        unit("école", due(2010), DescriptionLevel="Item", **FIELDS["école"]),
        unit("Budget", due(2030), DescriptionLevel="File", **FIELDS["Budget"]),
    )
    return module_archive


@pytest.mark.parametrize(
    ("order", "titles"),
    [
        ("Title", "Budget école Mairie Vide"),
        ("id desc", "Budget école Vide Mairie"),
        ("OriginatingSystemId", "Budget école Mairie Vide"),
        ("Tag", "Mairie Budget école Vide"),
        ("Tag desc", "école Budget Mairie Vide"),
        ("Gps.GpsAltitude", "Budget école Mairie Vide"),
        ("due_date desc", "Budget Mairie école Vide"),
        ("DescriptionLevel", "Mairie Budget Vide école"),
        ("DescriptionLevel desc", "école Vide Budget Mairie"),
        ("DescriptionLevel desc, title", "école Vide Budget Mairie"),
        ("DescriptionLevel,title desc", "Mairie Budget Vide école"),
    ],
)
def test_units_come_by_their_least_value_and_last_without_one(town, order, titles):
    assert ordered(town, order) == titles.split()


def test_an_offset_is_passed_over_once_and_the_total_ignores_it(town):
    asked = {"order_by": "title", "offset": 1, "page_size": 2, "with_total": True}

    first = page(town, **asked)
    last = page(town, **asked, page_token=first.next_page_token)

    assert [each.title for each in (*first.units, *last.units)] == ["école", "Mairie", "Vide"]
    assert (first.total_size, last.next_page_token) == (4, "")
    assert not page(town, offset=100_000).units


def test_a_token_goes_with_its_own_order(town):
    token = page(town, order_by="Tag", page_size=1).next_page_token

    with fails("INVALID_ARGUMENT", "page_token"):
        page(town, order_by="Tag desc", page_size=1, page_token=token)


@pytest.mark.parametrize(
    "order",
    ["Titel", "title down", "title,,id", "Writer", "relevance", "title,depth,kind,Tag,due_date,id"],
)
def test_an_order_that_cannot_be_followed_is_refused(town, order):
    with fails("INVALID_ARGUMENT", "order_by"):
        ordered(town, order)


@pytest.mark.parametrize("offset", [-1, 100_001])
def test_an_offset_past_its_limits_is_refused(town, offset):
    with fails("INVALID_ARGUMENT", "offset"):
        page(town, offset=offset)


def test_the_commonest_values_come_first_and_a_unit_counts_once_for_each(town):
    two, three = counted(town, breakdowns=[{"field": "Tag", "size": n} for n in (2, 3)]).breakdowns

    assert (pairs(three), three.truncated) == ([("zoo", 2), ("fin", 1), ("Été", 1)], False)
    assert (pairs(two), two.truncated) == ([("zoo", 2), ("fin", 1)], True)


def test_a_long_value_is_cut(town):
    assert broken_down(town, field="Description") == [("x" * 1000, 1)]


def test_named_conditions_are_counted_within_the_selection_even_if_none_passes(town):
    named = [
        {"name": "On hold", "condition": {"on_hold": True}},
        {"name": "At the zoo", "condition": on("Tag", equals="zoo")},
    ]
    files = {"where": on("DescriptionLevel", equals="File")}

    (counts,) = counted(town, files, breakdowns=[{"conditions": {"conditions": named}}]).breakdowns

    assert pairs(counts) == [("On hold", 0), ("At the zoo", 1)]


@pytest.mark.parametrize(
    ("breakdowns", "at_fault"),
    [
        ([{"field": "Tag"}] * 21, "breakdowns"),
        ([{}], "breakdowns[0]"),
        ([{"field": "Tag"}, {"field": "Tags"}], "breakdowns[1].field"),
        ([{"field": "Writer"}], "breakdowns[0].field"),
        ([{"declared": "AccessRule.Rule"}], "breakdowns[0].declared"),
        ([{"object": "weight"}], "breakdowns[0].object"),
        ([{"rule": "RULE_CATEGORY_UNSPECIFIED"}], "breakdowns[0].rule"),
        ([{"field": "Tag", "size": 1001}], "breakdowns[0].size"),
        ([{"field": "Tag", "size": -1}], "breakdowns[0].size"),
        (
            [{"conditions": {"conditions": [{"name": "Empty"}]}}],
            "breakdowns[0].conditions.conditions[0].condition",
        ),
    ],
)
def test_a_breakdown_that_cannot_be_made_is_refused(town, breakdowns, at_fault):
    with fails("INVALID_ARGUMENT", at_fault):
        counted(town, breakdowns=breakdowns)
