"""What a contract hides shows through no relative, count, part or object group."""

import pytest

from tests.access.search.asking import (
    ACCESS,
    broken_down,
    counted,
    groups,
    none_of,
    on,
    ordered,
    page,
    pairs,
    passing,
    these,
    with_parts,
    words,
)
from tests.elimination.procedure import add_object
from tests.support.errors import fails
from tests.support.units import blocks, due, file, rule, under, unit

OPEN, CLOSED = rule("ACC-0", "2000-01-01"), rule("ACC-25", "2090-01-01")


@pytest.fixture(scope="module")
def whole(module_archive):
    archive, shared = module_archive, file("shared.txt")
    item = unit("Item", blocks("ACC-25"), shared, Tag="public")
    secret = unit("Secret", CLOSED, shared, item, Tag="classified", Informer="Dupont")
    archive.ingest(unit("Fonds", OPEN, due(2010), secret))
    annex = unit("Annex", CLOSED, due(2015), under("Item"), file("annex.txt"))
    archive.hidden_ingest = archive.ingest(annex)
    archive.hidden_edit = archive.edit("Secret", content={"Description": "Wiretap"})
    archive.hidden_analysis = archive.analyse("Secret", "Annex")
    add_object(archive, "Item")
    return archive


@pytest.fixture(scope="module")
def public(whole):
    """It sees Fonds and Item, but neither Secret between them nor Annex below."""
    return whole.under_contract(
        RuleCategoryToFilter=["AccessRule"], DataObjectVersion=["BinaryMaster"]
    )


def test_a_hidden_unit_is_nobodys_relative(whole, public):
    for way, relatives in (("below", {"Item", "Annex"}), ("above", {"Fonds"})):
        for secret in (
            on("Tag", equals="classified"),
            words("", "wiretap"),
            these(whole, "Secret"),
        ):
            assert passing(whole, {way: {"of": secret}}) == relatives
            assert passing(public, {way: {"of": secret}}) == set()


def test_a_negation_tells_nothing_of_a_hidden_relative(public):
    secret = on("Tag", equals="classified")

    assert passing(public, none_of({"below": {"of": secret}})) == {"Fonds", "Item"}
    assert passing(public, {"above": {"of": none_of({"root": True})}}) == set()


def test_units_stay_related_through_a_hidden_one(public):
    item = with_parts(public, "Item", "ANCESTORS")

    assert (item.depth, item.ancestor_ids) == (2, [public.id("Fonds")])
    assert passing(public, {"below": {"of": these(public, "Fonds")}}) == {"Item"}


def test_what_is_hidden_is_as_unknown_as_what_does_not_exist(whole, public):
    for hidden in (these(whole, "Secret"), {"ingest_ids": {"values": [whole.hidden_ingest.id]}}):
        assert passing(public, hidden) == set()
        with fails("NOT_FOUND"):
            passing(public, none_of(hidden))
    assert passing(public, {"operation_ids": {"values": [whole.hidden_edit.id]}}) == set()
    with fails("NOT_FOUND"):
        passing(public, {"verdict": {"analysis_id": whole.hidden_analysis.id, "status": 2}})


def test_an_extension_that_only_hidden_units_have_is_no_field(whole, public):
    assert broken_down(whole, field="Informer") == [("Dupont", 1)]
    with fails("INVALID_ARGUMENT", saying="Informer"):
        broken_down(public, field="Informer")
    with fails("INVALID_ARGUMENT", saying="Informer"):
        ordered(public, "Informer")


def test_no_count_includes_a_hidden_unit(public):
    named = [{"name": "Secret", "condition": on("Tag", equals="classified")}]

    assert pairs(counted(public, facets=["FACET_DUE_YEAR"]).facets[0]) == [("2010", 2)]
    assert broken_down(public, field="Tag") == [("public", 1)]
    assert broken_down(public, rule=ACCESS) == [("ACC-0", 2)]
    assert broken_down(public, declared="AccessRule.Rules.Rule") == [("ACC-0", 1)]
    assert broken_down(public, object="filename") == [("shared.txt", 1)]
    assert broken_down(public, conditions={"conditions": named}) == [("Secret", 0)]
    assert [each.title for each in page(public, offset=1).units] == ["Item"]


def test_a_group_names_only_the_units_and_objects_that_may_be_seen(public):
    found = groups(public, with_total=True)

    assert found.total_size == 1
    assert found.groups[0].unit_ids == [public.id("Item")]
    assert [each.usage for each in found.groups[0].objects] == ["BinaryMaster"]


def test_a_hidden_object_shows_in_no_condition_nor_in_its_units_history(whole, public):
    _, addition = with_parts(whole, "Item", "OPERATIONS").operation_ids
    traces = [
        {"object": on("usage", equals="PhysicalMaster")},
        {"operation_ids": {"values": [addition]}},
        {"changes": {"min": "1"}},
    ]

    assert [passing(whole, each) for each in traces] == [{"Secret", "Item"}] * 3
    assert [passing(public, each) for each in traces] == [set()] * 3
    assert addition not in with_parts(public, "Item", "OPERATIONS").operation_ids
