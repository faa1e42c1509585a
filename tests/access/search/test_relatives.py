"""Units are found by their place in the tree, and by what has happened to them."""

import pytest

from tests.access.search.asking import none_of, on, page, passing, these, with_parts
from tests.support.errors import fails
from tests.support.units import under, unit

NO_UNIT = "00000000-0000-7000-8000-000000000000"


@pytest.fixture(scope="module")
def tree(module_archive):
    archive = module_archive
    file = unit("File", unit("Item", under("Fonds")), unit("Note"))
    archive.first = archive.ingest(unit("Fonds", unit("Series", file)), unit("Apart"))
    archive.second = archive.ingest(unit("Annex", under("Series")), agency="B")
    archive.edited = archive.edit("Note", "Apart", content={"Tag": "seen"})
    archive.held = archive.hold("Note")
    return archive


def test_descendants_are_as_far_as_their_shortest_path(tree):
    fonds = on("Title", equals="Fonds")

    assert passing(tree, {"below": {"of": fonds}}) == {"Series", "File", "Item", "Note", "Annex"}
    assert passing(tree, {"below": {"of": fonds, "max_depth": 1}}) == {"Series", "Item"}


def test_ancestors_are_found_through_every_parent(tree):
    item = these(tree, "Item")

    assert passing(tree, {"above": {"of": item}}) == {"Fonds", "Series", "File"}
    assert passing(tree, {"above": {"of": item, "max_depth": 1}}) == {"Fonds", "File"}


def test_relatives_of_relatives_give_the_siblings(tree):
    parents = {"above": {"of": these(tree, "Note"), "max_depth": 1}}

    assert passing(tree, {"below": {"of": parents, "max_depth": 1}}) == {"Item", "Note"}


def test_a_relative_need_not_be_selected_itself(tree):
    below_series = {"below": {"of": these(tree, "Series")}}

    assert passing(tree, below_series, ingest_ids=[tree.second.id]) == {"Annex"}


def test_depth_follows_the_longest_path(tree):
    assert [tree.units()[title].depth for title in ("Fonds", "Annex", "Item")] == [0, 2, 3]
    assert passing(tree, {"depth": {"min": "2", "min_excluded": True}}) == {"Item", "Note"}


def test_a_move_changes_depths_and_ancestors_at_once(archive):
    archive.ingest(unit("Old", unit("Series", unit("File", unit("Item")))), unit("New"))

    archive.move("File", source="Series", to="New")

    item = with_parts(archive, "Item", "ANCESTORS")
    assert (item.depth, item.ancestor_ids) == (2, sorted(map(archive.id, ["New", "File"])))
    assert passing(archive, {"below": {"of": these(archive, "Old")}}) == {"Series"}


def test_an_agency_has_rights_over_what_hangs_under_its_units(tree):
    assert "Annex" in passing(tree, {"agency_with_rights": "A"})
    assert passing(tree, {"agency_with_rights": "B"}) == {"Annex"}


def test_an_operation_finds_the_units_that_it_created_or_changed(tree):
    operations = {"values": [tree.second.id, tree.edited.id]}

    assert passing(tree, {"operation_ids": operations}) == {"Annex", "Note", "Apart"}
    assert passing(tree, {"ingest_ids": operations}) == {"Annex"}


def test_units_are_found_by_how_often_they_have_changed(tree):
    assert passing(tree, {"changes": {"min": "1"}}) == {"Note", "Apart"}
    assert passing(tree, {"changes": {"min": "2", "max": "2"}}) == {"Note"}
    assert passing(tree, {"changes": {"max": "0"}}) == tree.titles() - {"Note", "Apart"}


def test_ancestors_and_operations_come_only_on_request(tree):
    bare, whole = with_parts(tree, "Note"), with_parts(tree, "Note", "ANCESTORS", "OPERATIONS")

    assert (bare.ancestor_ids, bare.operation_ids) == ([], [])
    assert whole.ancestor_ids == sorted(map(tree.id, ["Fonds", "Series", "File"]))
    assert whole.operation_ids == [tree.first.id, tree.edited.id, tree.held.id]


@pytest.mark.parametrize(
    ("test", "given", "code"),
    [
        ("unit_ids", {"values": [NO_UNIT]}, "NOT_FOUND"),
        ("unit_ids", {"values": ["not an id"]}, "NOT_FOUND"),
        ("ingest_ids", {"values": ["no-such-ingest"]}, "NOT_FOUND"),
        ("operation_ids", {"values": ["no-such-operation"]}, "NOT_FOUND"),
        ("agency_with_rights", "Misspelt", "INVALID_ARGUMENT"),
    ],
)
def test_what_is_unknown_selects_nothing_and_cannot_be_negated(tree, test, given, code):
    assert passing(tree, {test: given}) == set()
    with fails(code, f"selection.where.none_of.conditions[0].{test}"):
        passing(tree, none_of({test: given}))
    with fails(code, f"selection.where.none_of.conditions[0].below.of.{test}"):
        passing(tree, none_of({"below": {"of": {test: given}}}))


@pytest.mark.parametrize(
    ("condition", "at_fault"),
    [
        ({"below": {}}, "below.of"),
        ({"above": {"of": {"root": True}, "max_depth": -1}}, "above.max_depth"),
        ({"unit_ids": {}}, "unit_ids"),
        ({"unit_ids": {"values": [NO_UNIT] * 10_001}}, "unit_ids"),
        ({"ingest_ids": {}}, "ingest_ids"),
        ({"operation_ids": {}}, "operation_ids"),
        ({"agency_with_rights": ""}, "agency_with_rights"),
    ],
)
def test_a_condition_that_is_empty_or_too_large_is_refused(tree, condition, at_fault):
    with fails("INVALID_ARGUMENT", f"selection.where.{at_fault}"):
        passing(tree, condition)


def test_relatives_count_towards_the_limit_of_nesting(tree):
    condition = these(tree, "Item")
    for way in ["above", "below"] * 7 + ["above"]:
        condition = {way: {"of": condition}}

    assert passing(tree, condition) == {"Fonds", "Series", "File"}
    with fails("INVALID_ARGUMENT", "selection.where", saying="16"):
        passing(tree, {"below": {"of": condition}})


def test_subtrees_of_different_depths_add_up(tree):
    nearest = {"unit_id": tree.id("Fonds"), "max_depth": 2, "descendants_only": True}
    subtrees = [nearest, {"unit_id": tree.id("Apart")}]

    assert passing(tree, None, subtrees=subtrees) == {"Series", "File", "Item", "Annex", "Apart"}


def test_an_unknown_part_is_refused(tree):
    with fails("INVALID_ARGUMENT", "parts"):
        page(tree, parts=[99])
