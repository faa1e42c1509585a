"""A hold is its owner's, though others place the same rule above it."""

import pytest

from chartrier.retention.rules import Category
from chartrier.v1.access_pb2 import ListHoldsRequest
from chartrier.v1.operation_pb2 import OUTCOME_KO, OUTCOME_OK, OUTCOME_WARNING
from chartrier.v1.selection_pb2 import Selection
from tests.support.archive import codes
from tests.support.units import blocks, due, prevents, rule, unit


@pytest.fixture
def archive(archive):
    files = (unit("Taxed"), unit("Blocking", blocks("HOL-OPEN")), unit("Plain"))
    archive.ingest(unit("Series", due(2010), unit("Box", *files)))
    archive.hold("Taxed", terms={"owner": "Tax office"})
    archive.hold("Series", terms={"owner": "Legal"}, cover_descendants=True)
    return archive


def holders(archive):
    listed = archive.client.access.ListHolds(ListHoldsRequest(selection={"all": True}))
    return {hold.unit.title for hold in listed.holds}


@pytest.mark.parametrize("whole_tenant", [False, True])
def test_lifting_under_a_unit_leaves_and_names_the_holds_of_others(archive, whole_tenant):
    lifted = archive.lift(Selection(all=True) if whole_tenant else archive.subtree("Series"))

    (kept,) = lifted.findings
    assert (lifted.outcome, kept.code, lifted.counts["holds_kept"]) == (
        OUTCOME_WARNING,
        "HOLD_KEPT",
        1,
    )
    assert (archive.title(kept.place.unit_id), kept.place.value) == ("Taxed", "Tax office")
    assert holders(archive) == {"Taxed"}


def test_the_same_lift_made_twice_takes_no_more(archive):
    archive.lift(archive.subtree("Series"))

    again = archive.lift(archive.subtree("Series"), check=False)

    assert (again.outcome, codes(again)) == (OUTCOME_KO, {"NO_SUCH_HOLD", "HOLD_KEPT"})
    assert holders(archive) == {"Taxed"}


def test_an_owner_can_be_named_however_it_is_spelt(archive):
    archive.lift(archive.subtree("Box"), owner=" LEGAL")

    assert holders(archive) == {"Series", "Taxed"}


def test_the_caller_can_ask_for_every_owner(archive, cli):
    done = cli(
        "hold", "lift", "--under", archive.id("Series"), "--rule", "HOL-OPEN", "--every-owner"
    )

    assert (done.returncode, holders(archive)) == (0, set())


def test_a_unit_named_by_its_id_is_meant(archive):
    assert archive.lift("Series", "Taxed").outcome == OUTCOME_OK
    assert holders(archive) == {"Blocking"}


def test_a_covered_descendant_stays_held_once_its_own_hold_is_lifted(archive):
    own = rule("HOL-OPEN", owner="Police")
    archive.ingest(unit("Top", due(2010), unit("Aloof", own, prevents(Category.HOLD))))

    placed = archive.hold("Top", terms={"owner": "Judge"}, cover_descendants=True)
    archive.lift("Aloof")

    assert (placed.outcome, codes(placed)) == (OUTCOME_OK, {"HOLD_EXTENDED"})
    assert archive.eliminate("Aloof") == {"Aloof": "GLOBAL_STATUS_CONFLICT"}
