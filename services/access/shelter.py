"""Under a contract, nobody undoes a hold or a need of authorisation that a hidden unit declares."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from chartrier.retention.graph import parents_first
from chartrier.retention.management import NEED_AUTHORIZATION, DeclaredRule
from chartrier.retention.policy import Policy
from chartrier.retention.rules import Category
from chartrier.retention.weakening import is_as_strong
from chartrier.runtime.findings import Finding
from chartrier.runtime.work import Refused

from .declarations import management_of
from .graph import PARENTS, ancestors_sql, descendants_sql
from .policies import read_policies
from .view import View


class _Protection(NamedTuple):
    declared_by: str
    hold: DeclaredRule | None
    """None for `NeedAuthorization`."""


@contextmanager
def keeping_hidden_protections(view: View, tops: Collection[str]) -> Iterator[None]:
    """Around a change to these units, which it refuses if they or their descendants lose one.

    A unit has a protection while it stands below the declaring unit and is bound at least as much,
    by whatever declaration. So copying a protection in order to drop the copy gets nowhere.
    """
    declared = _declared_by_hidden_units(view, tops) if view.hides_units and tops else {}
    before = _in_force(view, tops, declared) if declared else {}
    yield
    after = _in_force(view, tops, declared) if declared else {}
    lost = {unit_id: had - after[unit_id] for unit_id, had in before.items() if unit_id in after}
    if losers := [unit_id for unit_id, protections in lost.items() if protections]:
        unit_id = min(view.visible(losers), default="")
        holds = {each.hold.rule_id for each in lost[unit_id or losers[0]] if each.hold}
        what = f"the hold {', '.join(sorted(holds))}" if holds else NEED_AUTHORIZATION
        message = (
            f"This would undo {what}, which is declared on a unit that the access contract hides. "
            "Only somebody who sees that unit may do so."
        )
        raise Refused(Finding("HIDDEN_PROTECTION", message, unit_id=unit_id))


def _family(view: View, tops: Collection[str]) -> str:
    """What follows `SELECT ...`, for the subtrees and all that is above any of their units."""
    ids = ancestors_sql(view.tenant, f"({descendants_sql(view.tenant, tops)})")
    return f"FROM units u WHERE u.tenant = {view.tenant} AND u.id = ANY(ARRAY({ids}))"


def _declared_by_hidden_units(
    view: View, tops: Collection[str]
) -> dict[str, frozenset[_Protection]]:
    rows = view.tx.execute(
        f"""SELECT id, management::text {_family(view, tops)}
            AND management ?| ARRAY['{Category.HOLD}', '{NEED_AUTHORIZATION}']"""
    ).fetchall()
    shown, rules, declared = view.visible(row[0] for row in rows), view.published.rules, {}
    for unit_id, text in (row for row in rows if row[0] not in shown):
        management = management_of(text)
        holds = (rule for rule in management.rules if rule.category is Category.HOLD)
        own = {_Protection(unit_id, h) for h in holds if not h.has_expired(rules, view.today)}
        if management.value_of(None, NEED_AUTHORIZATION) == "true":
            own.add(_Protection(unit_id, None))
        if own:
            declared[unit_id] = frozenset(own)
    return declared


def _in_force(
    view: View, tops: Collection[str], declared: dict[str, frozenset[_Protection]]
) -> dict[str, frozenset[_Protection]]:
    rows = view.tx.execute(f"SELECT id, policy_id, {PARENTS} {_family(view, tops)}").fetchall()
    parents = {unit_id: above.split() for unit_id, _, above in rows}
    over: dict[str, frozenset[_Protection]] = {}
    for unit_id in parents_first(parents):
        own = declared.get(unit_id, frozenset())
        over[unit_id] = own.union(*(over[parent] for parent in parents[unit_id]))
    cases = {(policy_id, over[unit_id]) for unit_id, policy_id, _ in rows}
    policies = read_policies(view.tx, view.tenant, (key for key, above in cases if above))
    binding = {
        (key, above): frozenset(each for each in above if _binds(view, policies[key], each))
        for key, above in cases
    }
    return {unit_id: binding[policy_id, over[unit_id]] for unit_id, policy_id, _ in rows}


def _binds(view: View, policy: Policy, protection: _Protection) -> bool:
    if protection.hold is None:
        return policy.needs_authorization
    rules = view.published.rules
    active = policy.active_holds(rules, view.today)
    return any(is_as_strong(hold, protection.hold, rules) for hold in active)
