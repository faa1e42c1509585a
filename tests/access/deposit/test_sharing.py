"""Sharing another agency's object group never opens it."""

import pytest

from chartrier.v1 import access_pb2 as pb
from tests.access.search.test_contracts import FUTURE, PAST, exported, readable
from tests.elimination.procedure import add_object
from tests.support.errors import fails
from tests.support.units import due, file, rule, sharing, unit

OPEN, CLOSED = rule("ACC-25", PAST), rule("ACC-25", FUTURE)


def borrow(archive, title, *parts):
    group_id = archive.units()[title].object_group_id
    archive.ingest(unit("Borrowed", sharing(group_id), *parts), agency="B")


@pytest.fixture(scope="module")
def borrowed(module_archive):
    module_archive.ingest(unit("Closed", CLOSED, file("dossier.txt", b"Medical file.\n")))
    borrow(module_archive, "Closed", OPEN)
    add_object(module_archive, "Closed")
    return module_archive


@pytest.mark.parametrize(
    "terms",
    [
        lambda archive: {"OriginatingAgencies": ["B"]},
        lambda archive: {"RootUnits": [archive.id("Borrowed")]},
        lambda archive: {"ExcludedRootUnits": [archive.id("Closed")]},
        lambda archive: {"RuleCategoryToFilter": ["AccessRule"]},
        lambda archive: {"ObjectRuleCategoryToFilter": ["AccessRule"]},
    ],
    ids=["agency", "root", "excluded root", "unit rule", "object rule"],
)
def test_what_a_contract_keeps_closed_is_closed_through_another_agencys_unit(borrowed, terms):
    reader = borrowed.under_contract(**terms(borrowed))
    access, unit_id = reader.client.access, borrowed.id("Borrowed")

    assert not reader.get("Borrowed").objects
    with fails("NOT_FOUND"):
        list(access.ReadObject(pb.ReadObjectRequest(unit_id=unit_id)))
    dip = exported(reader, pb.EXPORT_FORMAT_DIP)
    assert [word for word in ("Borrowed", "Medical", "dossier") if word in dip] == ["Borrowed"]
    assert len(access.ListUnitEvents(pb.ListUnitEventsRequest(unit_id=unit_id)).events) == 1


def test_a_contract_that_shows_the_owners_unit_shows_the_objects_through_both(borrowed):
    both = borrowed.under_contract(OriginatingAgencies=["A", "B"])

    assert readable(both) == readable(borrowed) == {"Closed", "Borrowed"}


def test_one_open_unit_of_the_owner_is_enough(archive):
    shared = file()
    archive.ingest(unit("Closed", CLOSED, shared), unit("Open", OPEN, shared))
    borrow(archive, "Closed", OPEN)

    room = archive.under_contract(ObjectRuleCategoryToFilter=["AccessRule"])

    assert readable(room) == {"Open", "Borrowed"}


def test_the_sharing_units_own_rule_counts_too(archive):
    archive.ingest(unit("Open", OPEN, file()))
    borrow(archive, "Open", CLOSED)

    assert readable(archive.under_contract(ObjectRuleCategoryToFilter=["AccessRule"])) == {"Open"}


def test_once_the_owner_has_no_unit_left_the_sharing_unit_decides(archive):
    archive.ingest(unit("Closed", CLOSED, due(2010), file()))
    borrow(archive, "Closed")
    borrower = archive.under_contract(OriginatingAgencies=["B"])
    assert readable(borrower) == set()

    archive.eliminate("Closed")

    assert readable(borrower) == {"Borrowed"}
