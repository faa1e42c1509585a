import grpc
import pytest

from chartrier.errors import CallError
from chartrier.runtime.messages.fields import today
from chartrier.v1 import retention_pb2 as pb
from chartrier.v1.operation_pb2 import OUTCOME_KO, OUTCOME_OK, OUTCOME_WARNING
from chartrier.v1.selection_pb2 import Selection
from tests.support.archive import codes
from tests.support.units import due, rule, then, under, unit


def test_an_analysis_records_what_is_due_or_in_conflict_and_only_counts_the_rest(archive):
    archive.ingest(
        unit("Due", due(2010)), unit("Later", due(2090)), unit("Held", due(2010), rule("HOL-OPEN"))
    )

    analysis = archive.analyse()

    assert analysis.outcome == OUTCOME_OK
    assert dict(analysis.counts) == {"units": 3, "destroy": 1, "conflict": 1, "keep": 1}
    assert analysis.subjects["date"] == str(today())
    found = archive.units(Selection(analysis_id=analysis.id))
    assert {title: each.verdict.status for title, each in found.items()} == {
        "Due": pb.VERDICT_STATUS_DESTROY,
        "Held": pb.VERDICT_STATUS_CONFLICT,
    }
    assert archive.verdicts("Later", date="2089-12-31") == {}
    assert set(archive.verdicts("Later", date="2090-01-01")) == {"Later"}


def test_units_that_differ_in_one_respect_each_get_their_own_verdict(archive):
    archive.ingest(
        unit("Due", due(2010), rule("ACC-25", "2000-01-01")),
        unit("Due since", due(2020)),
        unit("Later", due(2021)),
        unit("Kept", due(2010, "Keep")),
        unit("Endless", rule("APP-10"), then("Destroy")),
        unit("No rule", then("Destroy")),
        unit("Released", due(2010), rule("HOL-1", "2019-01-01")),
        unit("Held", due(2010), rule("HOL-1", "2019-01-02")),
        unit("Held on", due(2010), rule("HOL-OPEN")),
    )
    archive.ingest(unit("Theirs", due(2010)), agency="B")

    def verdicts(date):
        return {
            title: [
                *verdict.destroyable_agencies,
                *(i for r in verdict.reasons for i in r.hold_rule_ids),
            ]
            for title, verdict in archive.verdicts(date=date).items()
        }

    always = {
        "Due": ["A"],
        "Due since": ["A"],
        "Released": ["A"],
        "Theirs": ["B"],
        "Held on": ["A", "HOL-OPEN"],
    }
    assert verdicts("2020-01-01") == always | {"Held": ["A", "HOL-1"]}
    assert verdicts("9999-12-31") == always | {"Held": ["A"], "Later": ["A"]}


def test_units_with_one_policy_each_name_their_own_parent_in_a_conflict(archive):
    archive.ingest(unit("Kept", due(2010, "Keep")), agency="B")
    archive.ingest(unit("Due", due(2010)))
    archive.ingest(
        unit("Left", under("Kept"), under("Due"), unit("Left child")),
        unit("Right", under("Kept"), under("Due"), unit("Right child")),
    )

    verdicts = archive.verdicts("Left", "Left child", "Right child")

    assert {
        title: [archive.title(r.parent_unit_id) for r in verdict.reasons if r.parent_unit_id]
        for title, verdict in verdicts.items()
    } == {"Left": [], "Left child": ["Left"], "Right child": ["Right"]}


def test_the_threshold_is_the_requests_or_else_the_platforms(archive):
    archive.ingest(*(unit(f"Invoice {n}", due(2010)) for n in range(21)))

    for threshold, outcome in ((0, OUTCOME_KO), (20, OUTCOME_KO), (21, OUTCOME_WARNING)):
        analysis = archive.analyse(threshold=threshold, check=False)
        assert (analysis.outcome, codes(analysis)) == (outcome, {"CHECK_DISTRIBUTION_THRESHOLD"})
        elimination = archive.done(archive.start_elimination(threshold=threshold), check=False)
        assert (elimination.outcome, codes(elimination)) == (outcome, codes(analysis))
        assert len(archive.titles()) == (21 if outcome == OUTCOME_KO else 0)


def test_an_unknown_unit_is_refused_on_record_and_a_malformed_selection_is_not(archive):
    analysis = archive.analyse(Selection(unit_ids=["nobody"]), check=False)
    assert (analysis.outcome, codes(analysis)) == (OUTCOME_KO, {"CHECK_SELECTION"})
    assert "nobody" in analysis.findings[0].message

    with pytest.raises(CallError) as refusal:
        archive.analyse(Selection())
    assert refusal.value.code is grpc.StatusCode.INVALID_ARGUMENT


def test_an_analysis_sees_what_its_contract_sees(archive):
    archive.ingest(unit("Ours", due(2010)))
    archive.ingest(unit("Theirs", due(2010)), agency="B")

    assert archive.under_contract(OriginatingAgencies=["A"]).analyse().counts["units"] == 1
