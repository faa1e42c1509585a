"""What the units above give to those below, where a policy alone cannot tell.

A policy records no origin, and a unit's own hold hides an inherited one of the same rule. Here a
unit is sheltered while a path that does not block the protection leads down to it, and it is bound
at least as much, by whatever declaration. So copying a protection to drop the copy gets nowhere.
"""

from collections.abc import Collection
from typing import NamedTuple

import sqlalchemy as sa

from chartrier.retention.graph import parents_first
from chartrier.retention.management import NEED_AUTHORIZATION, DeclaredRule, Management
from chartrier.retention.policy import Policy
from chartrier.retention.rules import Category
from chartrier.retention.weakening import is_as_strong
from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.operations.work import Refused

from ..archive.declarations import management_of
from ..archive.graph import PARENTS, among, ancestors, descendants
from ..archive.policies import read_policies
from ..archive.rows import MANAGEMENT
from ..search.view import View
from ..tables import units

_HAS_HOLDS = units.c.management.has_key(Category.HOLD.value)


class _Protection(NamedTuple):
    hold: DeclaredRule | None
    """None for `NeedAuthorization`."""
    hidden_origin: str
    """The declaring unit, if the contract hides it. Equal holds of visible units are as one."""


_Protections = frozenset[_Protection]


class Shelter:
    """Made before a change to some units, to see afterwards what they and those below have lost."""

    def __init__(self, view: View, tops: Collection[str]) -> None:
        self.view, self._tops = view, tops
        self._declared = self._declared_above() if tops else {}
        self._before = self._in_force() if self._declared else {}

    def holds_left(self) -> dict[str, set[str]]:
        """Rule ids, by unit. Raises `Refused` if what was lost comes from a hidden unit."""
        if not self._declared:
            return {}
        for key, own in self._declared_above().items():
            as_visible = {_Protection(each.hold, "") for each in own if each.hold}
            self._declared[key] = self._declared.get(key, frozenset()) | as_visible
        after = self._in_force()
        lost = {key: had - after[key] for key, had in self._before.items() if key in after}
        forbidden = {key: each for key, gone in lost.items() for each in gone if each.hidden_origin}
        if forbidden:
            unit_id = min(self.view.visible(forbidden), default="")
            hold = forbidden[unit_id or min(forbidden)].hold
            message = (
                f"This would undo {f'the hold {hold.rule_id}' if hold else NEED_AUTHORIZATION}, "
                "which is declared on a unit that the access contract hides. Only somebody who "
                "sees that unit may do so."
            )
            raise Refused(Finding("HIDDEN_PROTECTION", message, unit_id=unit_id))
        return {key: {p.hold.rule_id for p in gone if p.hold} for key, gone in lost.items() if gone}

    def _declared_above(self) -> dict[str, _Protections]:
        """Whatever is lost is lost at a changed unit, so it is declared there or above."""
        view, declared = self.view, {}
        protects = _HAS_HOLDS | units.c.management.has_key(NEED_AUTHORIZATION)
        query = sa.select(units.c.id, MANAGEMENT).where(among(ancestors(self._tops)), protects)
        rows = view.run(query).fetchall()
        shown, rules = view.visible(row[0] for row in rows), view.published.rules
        for unit_id, text in rows:
            management, origin = management_of(text), "" if unit_id in shown else unit_id
            holds = (rule for rule in management.rules if rule.category is Category.HOLD)
            own = {_Protection(h, origin) for h in holds if not h.has_expired(rules, view.today)}
            if origin and management.value_of(None, NEED_AUTHORIZATION) == "true":
                own.add(_Protection(None, origin))
            if own:
                declared[unit_id] = frozenset(own)
        return declared

    def _in_force(self) -> dict[str, _Protections]:
        view = self.view
        query = sa.select(units.c.id, units.c.policy_id, PARENTS, sa.case((_HAS_HOLDS, MANAGEMENT)))
        rows = view.run(query.where(among(ancestors(descendants(self._tops)))))
        found = {key: (policy_id, above.split(), own) for key, policy_id, above, own in rows}
        reaching: dict[str, _Protections] = {}
        for key in parents_first({key: unit[1] for key, unit in found.items()}):
            _, parents, own = found[key]
            above = frozenset[_Protection]().union(*(reaching[parent] for parent in parents))
            if own:
                above = frozenset(each for each in above if _passes(management_of(own), each))
            reaching[key] = above | self._declared.get(key, frozenset())
        cases = {(found[key][0], above) for key, above in reaching.items()}
        policies = read_policies(view.tx, view.tenant, (key for key, above in cases if above))
        binding = {
            (key, above): frozenset(each for each in above if self._binds(policies[key], each))
            for key, above in cases
        }
        return {key: binding[found[key][0], above] for key, above in reaching.items()}

    def _binds(self, policy: Policy, protection: _Protection) -> bool:
        if protection.hold is None:
            return policy.needs_authorization
        rules = self.view.published.rules
        active = policy.active_holds(rules, self.view.today)
        return any(is_as_strong(hold, protection.hold, rules) for hold in active)


def _passes(management: Management, protection: _Protection) -> bool:
    return protection.hold is None or not management.blocks(protection.hold)
