"""Past a few thousand units, pages and subtrees are found in other ways, with the same results."""

import pytest

from chartrier.client import pages
from chartrier.errors import CallError
from chartrier.services.access.archive.policies import RUN_SIZE
from chartrier.v1.access_pb2 import CountUnitsRequest, SearchUnitsRequest
from chartrier.v1.selection_pb2 import Condition, Selection, Subtree
from tests.support.units import due, under, unit

SIZE = 2700


def series(name):
    items = (unit(f"{name} {n}", Tag="rare" if n % 900 == 899 else "usual") for n in range(SIZE))
    return unit(name, *items)


def titles_of(name):
    return [name, *(f"{name} {n}" for n in range(SIZE))]


@pytest.fixture(scope="module")
def large(module_archive):
    module_archive.ingest(unit("Older"), unit("Plan"))
    module_archive.ingest(series("First"), series("Second"), series("Third"))
    module_archive.move("Older", to="Third 5")
    module_archive.move("Second", to="Plan")
    return module_archive


def listed(archive, selection):
    request = SearchUnitsRequest(selection=selection, page_size=1000)
    found = [
        u.title for page in pages(archive.client.access.SearchUnits, request) for u in page.units
    ]
    assert archive.client.access.CountUnits(CountUnitsRequest(selection=selection)).total == len(
        found
    )
    return found


def test_a_large_subtree_comes_whole_and_in_the_order_of_its_manifest(large):
    assert listed(large, large.subtree("First")) == titles_of("First")


def test_a_large_subtree_is_found_far_from_its_top(large):
    assert listed(large, large.subtree("Plan")) == ["Plan", *titles_of("Second")]


def test_a_large_subtree_includes_an_older_unit_that_was_moved_into_it(large):
    assert listed(large, large.subtree("Third")) == ["Older", *titles_of("Third")]


def test_a_rare_word_is_found_past_the_first_few_thousand_units(large):
    rare = [f"{name} {n}" for name in ("First", "Second", "Third") for n in (899, 1799, 2699)]
    but_first = [Subtree(unit_id=large.id("First"))]

    assert listed(large, Selection(text="rare")) == rare
    assert listed(large, Selection(text="rare", excluded_subtrees=but_first)) == rare[3:]


def test_a_contract_confines_and_hides_large_subtrees(large):
    confined = large.under_contract(RootUnits=[large.id("Plan")])
    hiding = large.under_contract(ExcludedRootUnits=[large.id("First"), large.id("Third")])

    for seen in (confined, hiding):
        assert listed(seen, Selection(all=True)) == ["Plan", *titles_of("Second")]


def test_a_contract_with_large_subtrees_shows_the_same_through_any_selection(large):
    seen = large.under_contract(
        RootUnits=[large.id("Third"), large.id("Second")], ExcludedRootUnits=[large.id("Plan")]
    )
    third = next(seen.client.units(Selection(unit_ids=[large.id("Third")])))
    many = [each.id for each in large.client.units(large.subtree("Third"))]

    assert listed(seen, Selection(where=Condition(root=True))) == ["Third"]
    assert listed(seen, Selection(text="rare")) == ["Third 899", "Third 1799", "Third 2699"]
    assert listed(seen, Selection(ingest_ids=[third.ingest_id])) == titles_of("Third")
    assert listed(seen, Selection(unit_ids=many)) == ["Older", *titles_of("Third")]
    assert third.child_count == SIZE


def test_one_hidden_unit_among_thousands_is_not_found(large):
    seen = large.under_contract(RootUnits=[large.id("First")])
    ids = [each.id for each in large.client.units(large.subtree("First"))]

    with pytest.raises(CallError, match=large.id("Second 7")):
        listed(seen, Selection(unit_ids=[*ids, large.id("Second 7")]))


def test_a_transfer_of_more_than_one_run_is_stored_whole(archive):
    """The first item's second parent is the last unit, and the last run has a policy of its own."""
    items = (unit(f"Item {n}") for n in range(RUN_SIZE))
    archive.ingest(
        unit("Series", due(2010), unit("Early", under("Late")), *items), unit("Late", due(2030))
    )

    assert archive.register()["A"][0] == RUN_SIZE + 3
    assert not archive.audit().findings
