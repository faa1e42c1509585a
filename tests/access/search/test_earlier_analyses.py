"""A unit keeps its verdicts in every analysis, until that analysis is removed."""

import pytest

from chartrier.v1 import access_pb2 as pb
from chartrier.v1.operation_pb2 import OUTCOME_KO, OUTCOME_OK
from chartrier.v1.retention_pb2 import VERDICT_STATUS_CONFLICT, VERDICT_STATUS_DESTROY
from chartrier.v1.selection_pb2 import Selection
from tests.access.search.asking import passing, with_parts
from tests.support.archive import ask, codes
from tests.support.backlog import Backlog
from tests.support.errors import fails
from tests.support.units import due, unit


@pytest.fixture
def archive(archive):
    archive.ingest(unit("Old", due(2010)), unit("Recent", due(2020)), unit("Kept"))
    archive.early = archive.analyse(date="2015-01-01").id
    archive.hold("Old")
    archive.late = archive.analyse().id
    return archive


def remove(archive, *analysis_ids, **options):
    request = pb.RemoveAnalysesRequest(analysis_ids=analysis_ids, **options)
    return archive.client.wait(archive.client.access.RemoveAnalyses(request).operation)


def verdicts(archive, title):
    recorded = with_parts(archive, title, "VERDICTS").verdicts
    return [(each.analysis_id, each.verdict.status) for each in recorded]


def kept(archive):
    return [analysis_id for analysis_id, _ in verdicts(archive, "Old")]


def destroyable(**analysis):
    return {"verdict": {"status": VERDICT_STATUS_DESTROY, **analysis}}


def test_a_unit_comes_with_its_verdicts_oldest_first(archive):
    both = [(archive.early, VERDICT_STATUS_DESTROY), (archive.late, VERDICT_STATUS_CONFLICT)]

    assert verdicts(archive, "Old") == both
    assert verdicts(archive, "Kept") == []
    assert not with_parts(archive, "Old").verdicts


def test_a_verdict_is_looked_for_in_one_analysis_or_in_any(archive):
    early = destroyable(analysis_id=archive.early)
    held = destroyable(any_analysis=True, reason="REASON_TYPE_BLOCKED_BY_HOLD_RULE")

    assert passing(archive, early) == passing(archive, early, analysis_id=archive.late) == {"Old"}
    assert passing(archive, destroyable(), analysis_id=archive.late) == {"Recent"}
    assert passing(archive, destroyable(any_analysis=True)) == {"Old", "Recent"}
    assert passing(archive, held) == set()
    with fails("INVALID_ARGUMENT", "selection.where.verdict", saying="analysis_id"):
        passing(archive, destroyable())
    with fails("NOT_FOUND", "selection.where.verdict.analysis_id"):
        passing(archive, destroyable(analysis_id="no-such-analysis"))


def test_a_removed_analysis_leaves_only_its_operation(archive):
    removal = remove(archive, archive.early)

    assert (removal.outcome, dict(removal.counts)) == (OUTCOME_OK, {"analyses": 1, "verdicts": 1})
    assert kept(archive) == [archive.late]
    assert passing(archive, destroyable(any_analysis=True)) == {"Recent"}
    with fails("NOT_FOUND", "selection.analysis_id"):
        archive.titles(Selection(analysis_id=archive.early))
    assert list(archive.client.watch(archive.early))[-1].outcome == OUTCOME_OK


def test_a_dry_run_counts_and_removes_nothing(archive):
    rehearsal = remove(archive, archive.early, archive.late, dry_run=True)

    assert dict(rehearsal.counts) == {"analyses": 2, "verdicts": 3}
    assert kept(archive) == [archive.early, archive.late]


def test_analyses_are_removed_by_their_age(archive):
    remove(archive, archive.late, before="2000-01-01")
    assert kept(archive) == [archive.early]

    remove(archive, before="2999-01-01")
    assert kept(archive) == []


def test_one_unknown_analysis_keeps_them_all(archive):
    refused = remove(archive, archive.early, "no-such-analysis")

    assert (refused.outcome, codes(refused)) == (OUTCOME_KO, {"NO_SUCH_ANALYSIS"})
    assert kept(archive) == [archive.early, archive.late]


@pytest.mark.parametrize(
    "by",
    [
        lambda analysis_id: {"analysis_id": analysis_id},
        lambda analysis_id: {"where": {"below": {"of": destroyable(analysis_id=analysis_id)}}},
        lambda _: {"where": destroyable(any_analysis=True)},
    ],
    ids=["selection", "condition", "any analysis"],
)
def test_an_analysis_stays_while_a_paused_hold_selects_by_it(archive, sql, by):
    hold = pb.PlaceHoldRequest(selection=by(archive.early), rule_id="HOL-OTHER")
    with Backlog(archive, sql.execute):
        paused = ask(archive.client, "Pause", archive.client.access.PlaceHold(hold).operation)
    archive.client.wait(paused)

    refused = remove(archive, archive.early, archive.late)

    assert (refused.outcome, codes(refused)) == (OUTCOME_KO, {"ANALYSIS_IN_USE"})
    assert kept(archive) == [archive.early, archive.late]
    archive.client.wait(ask(archive.client, "Resume", paused))
    assert remove(archive, archive.early).outcome == OUTCOME_OK


def test_a_removal_must_name_an_analysis_or_a_day(archive):
    with fails("INVALID_ARGUMENT", "analysis_ids"):
        remove(archive)
    with fails("INVALID_ARGUMENT", "before"):
        remove(archive, before="31/12/2020")
