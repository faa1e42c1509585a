import pytest

from chartrier.v1.access_pb2 import MoveUnitsRequest
from chartrier.v1.operation_pb2 import OUTCOME_KO, OUTCOME_OK, OUTCOME_WARNING
from tests.support.archive import codes
from tests.support.errors import fails
from tests.support.units import due, rule, under, unit

NOBODY = "00000000-0000-0000-0000-000000000000"


def parents(archive):
    return {t: {archive.title(p) for p in u.parent_ids} for t, u in archive.units().items()}


@pytest.fixture
def two_series(archive):
    archive.ingest(
        unit("Short", due(2010), unit("File", unit("Item")), unit("Other")), unit("Long", due(2090))
    )
    return archive


def test_a_moved_unit_and_its_descendants_take_the_rules_of_their_new_place(two_series):
    moved = two_series.move("File", source="Short", to="Long")

    assert moved.outcome == OUTCOME_OK
    assert two_series.report(moved) == {"File": "UPDATED"}
    assert two_series.rules("Item") == {("APP-10", "2090-01-01"), ("FinalAction", "Destroy")}
    two_series.audit()


def test_a_unit_can_gain_a_parent_or_lose_its_last(two_series):
    two_series.move("File", to="Long")
    two_series.move("Other", source="Short")

    assert parents(two_series)["File"] == {"Short", "Long"}
    assert two_series.rules("Other") == {("FinalAction", "Keep")}


@pytest.mark.parametrize("target", ["Item", "File"])
def test_a_move_that_would_make_a_cycle_moves_nothing(two_series, target):
    before = parents(two_series)

    refused = two_series.move("File", "Other", source="Short", to=target, check=False)

    assert (refused.outcome, codes(refused)) == (OUTCOME_KO, {"RECLASSIFICATION.CYCLE"})
    assert parents(two_series) == before


@pytest.mark.parametrize("unknown", ["unit", "parent"])
def test_an_unknown_unit_is_a_refusal_on_record(two_series, unknown):
    request = MoveUnitsRequest(
        selection={"unit_ids": [NOBODY if unknown == "unit" else two_series.id("File")]},
        add_parent_ids=[NOBODY if unknown == "parent" else two_series.id("Long")],
    )

    refused = two_series.client.wait(two_series.client.access.MoveUnits(request).operation)

    assert (refused.outcome, codes(refused)) == (OUTCOME_KO, {"NOT_FOUND"})


def test_removing_a_parent_that_is_none_is_refused(two_series):
    refused = two_series.move("Item", source="Short", to="Long", check=False)

    assert codes(refused) == {"RECLASSIFICATION.NOT_A_PARENT"}


def test_a_move_that_names_no_parent_is_malformed(two_series):
    with fails("INVALID_ARGUMENT", "add_parent_ids"):
        two_series.move("File")


def test_the_kinds_of_unit_keep_their_order(archive):
    archive.ingest(unit("Scheme"), unit("Second scheme"), kind="holding-scheme")
    archive.ingest(unit("Plan", under("Scheme")), kind="filing-plan")
    archive.ingest(unit("File"))

    for child, parent in [("Plan", "File"), ("Second scheme", "Plan"), ("Scheme", "File")]:
        refused = archive.move(child, to=parent, check=False)
        assert (refused.outcome, refused.findings[0].code) == (
            OUTCOME_KO,
            "RECLASSIFICATION.UNIT_KIND",
        )
    assert archive.move("File", to="Scheme").outcome == OUTCOME_OK
    assert archive.move("Plan", to="Second scheme").outcome == OUTCOME_WARNING


def test_an_inherited_hold_that_prevents_rearrangement_stops_the_move(two_series):
    two_series.hold("Short", terms={"prevent_rearrangement": True})

    refused = two_series.move("Item", to="Long", check=False)

    assert codes(refused) == {"RECLASSIFICATION.HOLD"}


def test_a_hold_that_has_ended_no_longer_stops_a_move(archive):
    ended = rule("HOL-1", "2000-01-01", prevent_rearrangement=True)
    archive.ingest(unit("Old", ended, unit("File")), unit("New"))

    assert archive.move("File", source="Old", to="New").outcome == OUTCOME_OK


def test_coming_out_from_under_a_hold_is_a_warning_for_each_unit(two_series):
    two_series.hold("Short")

    moved = two_series.move("File", source="Short", to="Long")

    assert moved.outcome == OUTCOME_WARNING
    assert {two_series.title(f.place.unit_id) for f in moved.findings} == {"File", "Item"}


def test_a_dry_run_moves_nothing(two_series):
    before = parents(two_series)

    tried = two_series.move("File", source="Short", to="Long", dry_run=True)

    assert two_series.report(tried) == {"File": "UPDATED"}
    assert parents(two_series) == before
