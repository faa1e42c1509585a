"""Eliminations on real processes, raced and crashed. `make torture` adds the marked ones."""

import os
from random import Random

import pytest

from tests.proof.history import (
    DECISIONS,
    KILLS,
    MISHAPS,
    MOMENTS,
    PROTECTIONS,
    WEAKENINGS,
    Event,
    History,
)
from tests.proof.promises import check_promises, traces

# Nine units in batches of three: the moves, the fence, the selection, three rounds of reading and
# purging, then the fence again, the answers and the objects.
STEPS = ("ListWaitingMoves", "AdvanceFence", "ReadChildrenFirst", *("ReadCases", "Purge") * 3)
STEPS += ("AdvanceFence", "ReadPurges", "RemoveObjects")
FIRST_PURGE, SECOND_PURGE = 4, 6

SAMPLE = 2
FIRST_SEED = int(os.environ.get("TORTURE_SEED", "0"))
HISTORIES = int(os.environ.get("TORTURE_HISTORIES", "200"))


def play(rig, seed, *events, before=()):
    history = History(rig, Random(seed), events)
    history.prepare(*before)
    check_promises(history, history.play())
    return history


def test_an_undisturbed_elimination_takes_these_steps_and_leaves_no_marker(rig):
    history = History(rig, Random(1), [])
    markers, tenant = history.records.selected, history.archive.client.tenant
    before = {str(place).rpartition(".")[2][:12] for place in traces(rig, tenant, markers)}
    assert {"descriptions", "objects", "policies", "unit_events", "units"} < before

    check_promises(history, history.play())

    assert tuple(history.calls) == STEPS
    assert history.archive.titles() == set()


def test_the_planners_statistics_quote_no_unit(rig):
    history = History(rig, Random(1), [])
    query = """ANALYZE; SELECT tablename, attname FROM pg_stats
               WHERE concat(most_common_vals, histogram_bounds, most_common_elems) LIKE '%{}%'"""

    assert rig.query(query.format(history.archive.id(min(history.records.selected))[:8]))
    assert rig.query(query.format("zq")) == []


@pytest.mark.parametrize("protection", PROTECTIONS)
def test_what_is_acknowledged_between_a_judgement_and_its_purge_is_honoured(rig, protection):
    # Three times over, so that a unit of the batch in flight is among those protected.
    history = play(rig, 3, *[Event(FIRST_PURGE, "before", protection)] * 3)

    assert history.records.protected


def test_a_refusal_between_a_judgement_and_its_purge_is_honoured(rig):
    history = play(rig, 3, Event(FIRST_PURGE, "before", "refuse"), before=["request"])

    assert history.archive.titles() >= history.records.approvals.requests[0].lines.keys()


@pytest.mark.parametrize("what", ["lose the reply", "deliver after a cancel", "stall", "pause"])
def test_a_purge_that_is_lost_late_or_stalled_leaves_one_true_report(rig, what):
    history = play(rig, 2, Event(SECOND_PURGE, "before", what))

    assert bool(history.archive.titles()) == (what == "deliver after a cancel")


@pytest.mark.parametrize("kill", ["kill the worker", "kill access", "kill postgres"])
def test_an_elimination_killed_as_a_purge_commits_is_finished(rig, kill):
    assert play(rig, 4, Event(SECOND_PURGE, "after", kill)).archive.titles() == set()


@pytest.mark.torture
@pytest.mark.parametrize("protection", PROTECTIONS)
@pytest.mark.parametrize("step", range(len(STEPS)))
def test_a_protection_at_every_boundary(rig, step, protection):
    play(rig, step, Event(step, "before", protection))


@pytest.mark.torture
@pytest.mark.parametrize("fault", [*KILLS, "stall", "restore"])
@pytest.mark.parametrize("step", range(len(STEPS)))
def test_a_crash_at_every_step(rig, step, fault):
    play(rig, step, Event(step, MOMENTS[(step + len(fault)) % 3], fault))


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(seed, id=f"seed {seed}", marks=() if seed < SAMPLE else pytest.mark.torture)
        for seed in range(FIRST_SEED, FIRST_SEED + HISTORIES)
    ],
)
def test_a_random_history(rig, seed):
    random = Random(seed)
    happenings = [
        *random.choices(PROTECTIONS, k=random.randint(0, 2)),
        *random.choices([*DECISIONS, *WEAKENINGS], k=random.randint(0, 2)),
        *random.sample([*KILLS, *MISHAPS], random.randint(0, 1)),
        *random.sample(MISHAPS, random.randint(0, 1)),
        *["restore"] * (random.random() < 0.08),
    ]
    events = (Event(random.randrange(11), random.choice(MOMENTS), what) for what in happenings)

    play(rig, seed, *events, before=random_prelude(random))


def random_prelude(random):
    """Protections, requests and decisions; then the elimination's terms; then late changes."""

    def some(steps, most):
        return random.choices(steps, k=random.randint(0, most))

    steps = some(["hold", "keep", "lengthen", "mark", "require approval", "move"], 2)
    for _ in range(random.randint(0, 3)):
        steps += ["request", *some([*DECISIONS, "approve"], 2), *some(WEAKENINGS, 1)]
    steps += ["choose", *some(["confirm"], 1), *some(WEAKENINGS, 2)]
    return steps + some(["queue a hold", "queue a move"], 1)
