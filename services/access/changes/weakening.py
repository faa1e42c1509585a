"""Tells the caller what a change takes away from the units that it reaches."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from chartrier.retention.weakening import Weakening, weakening
from chartrier.runtime.database.runs import in_runs
from chartrier.runtime.messages.findings import Finding, Severity
from chartrier.runtime.operations.work import Work
from chartrier.v1.access_pb2 import LiftHoldRequest

from ..archive.policies import RUN_SIZE, read_policies
from ..archive.subtree import Subtree
from ..search.view import View
from .shelter import Shelter

_NOTHING = Weakening((), False, False)


def tell_of_weakening(
    work: Work[Any], shelter: Shelter, subtree: Subtree, former: dict[str, str]
) -> None:
    """`former` gives the policy that each unit had, where it has changed.

    Units that the contract hides are in no count, and share one warning that names none.
    """
    view, warn = shelter.view, not isinstance(work.request, LiftHoldRequest)
    losses = _losses(view, subtree, former)
    for unit_id, rule_ids in shelter.holds_left().items():
        lost = losses.get(unit_id, _NOTHING)
        losses[unit_id] = lost._replace(holds_left=tuple(sorted({*lost.holds_left, *rule_ids})))
    by_loss = defaultdict(list)
    for unit_id, lost in losses.items():
        by_loss[lost].append(unit_id)
    for lost, unit_ids in by_loss.items():
        shown = view.visible(unit_ids)
        names = ("units_leaving_hold", "units_losing_authorization", "units_falling_due")
        for name, applies in zip(names, lost, strict=True):
            if applies and shown:
                work.counts[name] += len(shown)
        for unit_id in dict.fromkeys(u if u in shown else "" for u in unit_ids) if warn else ():
            work.findings.add(*_warnings(lost, unit_id))


def _losses(view: View, subtree: Subtree, former: dict[str, str]) -> dict[str, Weakening]:
    by_change = defaultdict(list)
    for unit_id, policy_id in former.items():
        by_change[policy_id, subtree.members[unit_id].policy_id].append(unit_id)
    rules, losses = view.published.rules, dict[str, Weakening]()
    for run in in_runs(by_change, RUN_SIZE):
        policies = read_policies(view.tx, view.tenant, (each for pair in run for each in pair))
        for before, after in run:
            lost = weakening(view.today, policies[before], rules, policies[after], rules)
            if lost != _NOTHING:
                losses |= dict.fromkeys(by_change[before, after], lost)
    return losses


def _warnings(lost: Weakening, unit_id: str) -> Iterator[Finding]:
    if lost.holds_left:
        message = f"The unit comes out from under the hold {', '.join(lost.holds_left)}."
        yield Finding("HOLD_LEFT", message, Severity.WARNING, unit_id=unit_id)
    if lost.loses_authorization:
        message = "The unit no longer needs an authorisation to be destroyed."
        yield Finding("AUTHORIZATION_LOST", message, Severity.WARNING, unit_id=unit_id)
