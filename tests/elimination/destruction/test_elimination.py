import grpc
import pytest

from chartrier.errors import CallError
from chartrier.v1.operation_pb2 import OUTCOME_KO, OUTCOME_OK, OUTCOME_WARNING
from chartrier.v1.selection_pb2 import Selection
from tests.elimination.procedure import group_report, preview
from tests.elimination.stalls import lock_state
from tests.support.archive import codes
from tests.support.units import due, file, rule, under, unit


def test_children_go_before_their_parents_whatever_the_batches(archive, sql):
    ladder = unit("Left", unit("Middle", under("Right"), unit("Leaf", file())))
    archive.ingest(unit("Top", due(2010), ladder, unit("Right")))

    elimination = archive.done(archive.start_elimination())

    assert elimination.outcome == OUTCOME_OK
    assert list(archive.report(elimination).values()) == ["DELETED"] * 5
    assert archive.titles() == set()
    assert archive.register() == {"A": (0, 0, 0, 0)}
    assert not lock_state(archive).held
    left = "SELECT FROM elimination.batches WHERE operation_id = %s"
    assert sql.execute(left, [elimination.id]).rowcount == 0


def test_each_unit_is_reported_once_as_the_preview_foretold(archive):
    held = unit("Held", rule("HOL-OPEN"))
    archive.ingest(
        unit("Series", due(2010), unit("Folder", held, unit("Due"))), unit("Later", due(2090))
    )

    foretold = preview(archive)
    elimination = archive.done(archive.start_elimination())

    assert archive.report(elimination) == {
        "Series": "NON_DESTROYABLE_HAS_CHILD_UNITS",
        "Folder": "NON_DESTROYABLE_HAS_CHILD_UNITS",
        "Held": "GLOBAL_STATUS_CONFLICT",
        "Due": "DELETED",
        "Later": "GLOBAL_STATUS_KEEP",
    }
    assert (elimination.outcome, codes(elimination)) == (OUTCOME_WARNING, {"UNITS_NOT_DELETED"})
    assert (foretold.selected, foretold.to_delete) == (5, 1)
    assert dict(foretold.kept) == {"has_children": 2, "conflict": 1, "keep": 1}
    assert dict(foretold.kept).items() <= dict(elimination.counts).items()
    verdicts = {e.unit_id: e.verdict for e in archive.client.report(elimination.id)}
    assert verdicts[archive.id("Held")].reasons[0].hold_rule_ids == ["HOL-OPEN"]


def test_a_child_outside_the_selection_keeps_its_parent(archive):
    archive.ingest(unit("Folder", due(2010), unit("Invoice")))

    assert preview(archive, "Folder").to_delete == 0
    assert archive.eliminate("Folder") == {"Folder": "NON_DESTROYABLE_HAS_CHILD_UNITS"}


def test_each_group_is_reported_once_with_its_final_status(archive, platform):
    across_batches, with_a_keeper = file("a.txt", b"Going.\n"), file("b.txt", b"Staying.\n")
    archive.ingest(
        *(unit(f"Copy {n}", due(2010), across_batches) for n in range(3)),
        *(unit(f"Loan {n}", due(2010), with_a_keeper) for n in range(3)),
        unit("Keeper", with_a_keeper),
        unit("Untouched", file("c.txt", b"Elsewhere.\n")),
    )
    groups = {title: each.object_group_id for title, each in archive.units().items()}

    elimination = archive.done(archive.start_elimination())

    expected = [(groups["Copy 0"], "DELETED"), (groups["Keeper"], "PARTIAL_DETACHMENT")]
    assert group_report(archive, elimination) == sorted(expected)
    assert (elimination.counts["objects_deleted"], elimination.counts["bytes_deleted"]) == (1, 7)
    stored = {p.read_bytes() for p in (platform.folder / "store").rglob("*") if p.is_file()}
    assert b"Going.\n" not in stored
    assert b"Staying.\n" in stored


def test_an_earlier_analysis_selects_units_but_is_never_trusted(archive):
    archive.ingest(*(unit(title, due(2010)) for title in ("Due", "Held since", "Excluded")))
    analysis = archive.analyse()
    archive.hold("Held since")

    chosen = Selection(analysis_id=analysis.id, excluded_unit_ids=[archive.id("Excluded")])

    assert archive.eliminate(chosen) == {"Due": "DELETED", "Held since": "GLOBAL_STATUS_CONFLICT"}


@pytest.mark.parametrize(
    ("selection", "options", "outcome", "code"),
    [
        (Selection(all=True), {"date": "2999-01-01"}, OUTCOME_KO, "CHECK_ELIMINATION_DATE"),
        (Selection(unit_ids=["nobody"]), {}, OUTCOME_KO, "CHECK_SELECTION"),
        (Selection(all=True), {"threshold": 1}, OUTCOME_KO, "CHECK_DISTRIBUTION_THRESHOLD"),
        (Selection(all=True), {"date": "2009-12-31"}, OUTCOME_WARNING, "UNITS_NOT_DELETED"),
        (Selection(text="absent"), {}, OUTCOME_WARNING, "NOTHING_SELECTED"),
    ],
)
def test_an_elimination_that_does_nothing_says_why(archive, selection, options, outcome, code):
    archive.ingest(unit("Folder", due(2010), unit("Invoice")))

    foretold = preview(archive, selection, **options)
    elimination = archive.done(archive.start_elimination(selection, **options), check=False)

    assert (elimination.outcome, codes(elimination)) == (outcome, {code})
    assert (foretold.to_delete, codes(foretold)) == (0, {code} if outcome == OUTCOME_KO else set())
    assert archive.titles() == {"Folder", "Invoice"}
    assert not lock_state(archive).held


def test_a_repeated_request_is_the_same_operation_even_once_its_units_are_gone(archive):
    archive.ingest(unit("Invoice", due(2010)))
    first = archive.done(archive.start_elimination("Invoice", request_id="once"))

    assert archive.start_elimination("Invoice", request_id="once") == first


def test_a_contract_must_allow_writing_and_cannot_orphan_what_it_hides(archive):
    archive.ingest(unit("Folder", due(2010), unit("Seen"), unit("Hidden")))
    with pytest.raises(CallError) as refusal:
        archive.under_contract().start_elimination()
    assert refusal.value.code is grpc.StatusCode.PERMISSION_DENIED

    clerk = archive.under_contract(WritingPermission=True, ExcludedRootUnits=[archive.id("Hidden")])

    assert preview(clerk).to_delete == 1
    assert clerk.eliminate() == {"Folder": "NON_DESTROYABLE_HAS_CHILD_UNITS", "Seen": "DELETED"}
