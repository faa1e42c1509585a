"""Units are found by their objects, and object groups by their units."""

import pytest

from tests.access.search.asking import all_of, broken_down, groups, none_of, on, passing
from tests.elimination.procedure import add_object
from tests.support.errors import fails
from tests.support.units import due, file, unit

MASTER, COPY = on("usage", equals="BinaryMaster"), on("usage", equals="Dissemination")
LARGE = on("size", range={"min": "100"})


@pytest.fixture(scope="module")
def scans(module_archive):
    shared = file("map.txt")
    module_archive.ingest(
        unit("Deed", file("deed.txt", b"Text.\n" * 50), file("copy.txt", usage="Dissemination")),
        unit("Map", shared),
        unit("Same map", shared),
        unit("Letter", file("letter.txt")),
        unit("Folder"),
    )
    add_object(module_archive, "Letter")
    return module_archive


@pytest.mark.parametrize(
    ("condition", "titles"),
    [
        (COPY, {"Deed"}),
        (LARGE, {"Deed"}),
        (on("filename", wildcard="m*.txt"), {"Map", "Same map"}),
        (on("filename", words={"text": "LETTER"}), {"Letter"}),
        (on("format_id", equals="x-fmt/111"), {"Deed", "Map", "Same map", "Letter"}),
        (on("physical", equals="true"), {"Letter"}),
        (on("metadata.PhysicalId", equals="Box 1"), {"Letter"}),
    ],
)
def test_a_unit_is_found_by_one_of_its_objects(scans, condition, titles):
    assert passing(scans, {"object": condition}) == titles


def test_one_object_must_pass_the_whole_condition(scans):
    assert passing(scans, {"object": all_of(COPY, LARGE)}) == set()
    assert passing(scans, all_of({"object": COPY}, {"object": LARGE})) == {"Deed"}


def test_an_object_that_is_no_master_differs_from_no_object_that_is_one(scans):
    assert passing(scans, {"object": none_of(MASTER)}) == {"Deed", "Letter"}
    assert passing(scans, none_of({"object": MASTER})) == {"Folder"}


def test_units_are_counted_by_the_usages_of_their_objects(scans):
    usages = [("BinaryMaster", 4), ("Dissemination", 1), ("PhysicalMaster", 1)]

    assert broken_down(scans, object="usage") == usages


def test_a_group_comes_with_all_its_units_selected_or_not(scans):
    (group,) = groups(scans, scans.select("Map", "Folder")).groups

    assert group.id == scans.units()["Map"].object_group_id
    assert group.unit_ids == sorted(map(scans.id, ["Map", "Same map"]))
    assert (group.originating_agency, [each.filename for each in group.objects]) == (
        "A",
        ["map.txt"],
    )


def test_groups_come_once_each_by_token_or_by_offset(scans):
    ids = sorted({each.object_group_id for each in scans.units().values()} - {""})

    first = groups(scans, page_size=2, with_total=True)
    last = groups(scans, page_size=2, with_total=True, page_token=first.next_page_token)

    assert [group.id for group in (*first.groups, *last.groups)] == ids
    assert (first.total_size, last.next_page_token) == (3, "")
    assert [group.id for group in groups(scans, offset=1).groups] == ids[1:]


def test_a_group_is_found_until_its_last_unit_goes(archive):
    shared = file()
    archive.ingest(unit("One", due(2010), shared), unit("Other", due(2010), shared))

    archive.eliminate("One")
    assert [group.unit_ids for group in groups(archive).groups] == [[archive.id("Other")]]

    archive.eliminate("Other")
    assert not groups(archive).groups


@pytest.mark.parametrize(
    ("condition", "at_fault"),
    [
        ({}, "object"),
        (all_of(), "object.all_of"),
        (on("weight", exists=True), "object.field.path"),
        (on("metadata.FileInfo.LastModifed", exists=True), "object.field.path"),
        (on("size", range={"min": "large"}), "object.field.range.min"),
        (none_of(on("usage", equals="Master")), "object.none_of.conditions[0].field.equals"),
    ],
)
def test_a_condition_that_no_object_could_pass_is_refused(scans, condition, at_fault):
    with fails("INVALID_ARGUMENT", f"selection.where.{at_fault}"):
        passing(scans, {"object": condition})


@pytest.mark.parametrize("offset", [-1, 100_001])
def test_an_offset_past_its_limits_is_refused(scans, offset):
    with fails("INVALID_ARGUMENT", "offset"):
        groups(scans, offset=offset)
