"""A change says what it takes away, and takes nothing that a hidden unit has put there."""

import pytest

from chartrier.v1.operation_pb2 import OUTCOME_KO, OUTCOME_OK, OUTCOME_WARNING
from tests.elimination.procedure import set_settings
from tests.support.archive import change_rule, codes, set_authorization
from tests.support.units import due, needs_authorization, rule, unit

HOLD = {"category": "RULE_CATEGORY_HOLD", "rule_id": "HOL-OPEN"}
NAMES = ("units_leaving_hold", "units_losing_authorization", "units_falling_due")


def taken(operation):
    return tuple(operation.counts.get(name, 0) for name in NAMES)


@pytest.fixture
def archive(archive):
    protections = (rule("HOL-OPEN"), needs_authorization())
    box = unit("Box", unit("File", unit("Page")), unit("Sibling"))
    archive.ingest(unit("Series", due(2010), *protections, box), unit("Out", due(2010)))
    return archive


@pytest.mark.parametrize("dry_run", [True, False])
@pytest.mark.parametrize(
    ("change", "counts", "warnings"),
    [
        ({"management": set_authorization("false")}, (0, 2, 0), {"AUTHORIZATION_LOST"}),
        ({"management": {"block_rules": [HOLD]}}, (2, 0, 2), {"HOLD_LEFT"}),
        ({"source": "Box", "to": "Out"}, (2, 2, 2), {"HOLD_LEFT", "AUTHORIZATION_LOST"}),
    ],
)
def test_an_edit_or_a_move_counts_and_warns(archive, dry_run, change, counts, warnings):
    act = archive.move if "to" in change else archive.edit

    done = act("File", dry_run=dry_run, **change)

    assert (done.outcome, taken(done), codes(done)) == (OUTCOME_WARNING, counts, warnings)
    assert {archive.title(finding.place.unit_id) for finding in done.findings} == {"File", "Page"}


def test_falling_due_is_only_counted_and_a_lift_is_meant_to_free(archive):
    archive.ingest(unit("Recent", due(2900)))

    shortened = archive.edit("Recent", management=change_rule("APP-10", start_date="1990-01-01"))
    lifted = archive.lift("Series", dry_run=True)

    assert (shortened.outcome, taken(shortened)) == (OUTCOME_OK, (0, 0, 1))
    assert (lifted.outcome, taken(lifted)) == (OUTCOME_OK, (5, 0, 5))


def test_a_hold_that_is_made_longer_is_not_left(archive):
    archive.hold("Out", rule="HOL-1")

    later = archive.edit("Out", management=change_rule("HOL-1", start_date="2900-01-01"))
    sooner = archive.edit("Out", management=change_rule("HOL-1", start_date="2800-01-01"))

    assert (codes(later), codes(sooner)) == (set(), {"HOLD_LEFT"})


@pytest.mark.parametrize(
    "change",
    [{"management": {"prevent_inheritance": [HOLD["category"]]}}, {"source": "Box", "to": "Out"}],
)
def test_a_units_own_hold_does_not_hide_the_loss_of_another_owners(archive, change):
    archive.hold("File", terms={"owner": "Police"})

    done = (archive.move if "to" in change else archive.edit)("File", **change)

    assert ("HOLD_LEFT" in codes(done), taken(done)[0]) == (True, 2)


def test_a_move_between_two_units_under_one_hold_leaves_none(archive):
    archive.hold("Box", "Out", rule="HOL-OTHER")
    archive.lift("Series")

    assert taken(archive.move("File", source="Box", to="Out"))[0] == 0


def test_a_referential_change_counts_and_warns(archive):
    archive.hold("Out", rule="HOL-1")
    set_settings(archive, approval="APPROVAL_MODE_ALWAYS")

    shortened = archive.import_rules({"HOL-1": "0,DAY"})
    foretold = set_settings(archive, dry_run=True, approval="APPROVAL_MODE_NEVER")
    steps = [set_settings(archive, approval=f"APPROVAL_MODE_{m}") for m in ("WHEN_NEEDED", "NEVER")]

    assert (taken(shortened), "HOLD_LEFT" in codes(shortened)) == ((1, 0, 1), True)
    assert [taken(each)[1] for each in (foretold, *steps)] == [6, 1, 5]
    assert all("AUTHORIZATION_LOST" in codes(each) for each in (foretold, *steps))


@pytest.fixture
def clerk(archive):
    roots = [archive.id("Box"), archive.id("Out")]
    return archive.under_contract(WritingPermission=True, RootUnits=roots)


def is_turned_away(operation):
    return (operation.outcome, codes(operation), any(taken(operation))) == (
        OUTCOME_KO,
        {"HIDDEN_PROTECTION"},
        False,
    )


@pytest.mark.parametrize("dry_run", [True, False])
def test_what_a_hidden_unit_declares_cannot_be_undone(archive, clerk, dry_run):
    before, options = archive.rules("Page"), {"check": False, "dry_run": dry_run}
    shorter = {"add_rules": [HOLD | {"hold": {"end_date": "2900-01-01"}}]}

    attempts = [
        clerk.edit("File", management=set_authorization("false"), **options),
        clerk.edit("Box", management={"block_rules": [HOLD]}, **options),
        clerk.edit("Page", management={"prevent_inheritance": [HOLD["category"]]}, **options),
        clerk.edit("File", management=shorter, **options),
        clerk.move("File", source="Box", to="Out", **options),
    ]

    assert [is_turned_away(each) for each in attempts] == [True] * 5
    assert archive.rules("Page") == before
    assert archive.id("Series") not in str(attempts)


def test_nor_by_copying_it_first(clerk):
    clerk.edit("File", management=set_authorization("true"))
    clerk.hold("File")

    assert is_turned_away(clerk.edit("File", management=set_authorization("false"), check=False))
    assert is_turned_away(clerk.edit("File", management={"block_rules": [HOLD]}, check=False))
    assert is_turned_away(clerk.move("File", source="Box", to="Out", check=False))


def test_what_keeps_it_in_force_is_allowed(clerk):
    clerk.hold("File")
    clerk.hold("File", rule="HOL-OTHER")

    done = [
        clerk.lift("File"),
        clerk.lift("File", rule="HOL-OTHER"),
        clerk.move("File", source="Box", to="Sibling"),
    ]

    assert {each.outcome for each in done} == {OUTCOME_OK}
