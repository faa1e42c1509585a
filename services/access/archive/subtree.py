"""How a change of rules or of links reaches the descendants."""

import sys
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from chartrier.retention.graph import parents_first
from chartrier.retention.rules import Rules
from chartrier.runtime.database.connections import ANY_ID, IDS, Transaction, read_ahead, uuid_array
from chartrier.runtime.database.queries import Query, for_each, ids_named, in_tenant
from chartrier.runtime.database.runs import in_runs, write_behind

from ..tables import units
from .families import FamilyMaker, drop_unused_families
from .graph import PARENTS, descendants
from .policies import RUN_SIZE, PolicyMaker, PolicyRow, drop_unused
from .rows import MANAGEMENT

_BELOW = descendants(ids_named("tops")).subquery()
_FIELDS = (units.c.id, units.c.kind, units.c.agency, MANAGEMENT, PARENTS, units.c.policy_id)
_MEMBERS = Query(
    for_each(
        _BELOW,
        in_tenant(units, *_FIELDS, units.c.depth, units.c.family_id, units.c.is_deep).where(
            units.c.id == _BELOW.c.id
        ),
    )
)


@dataclass(slots=True)
class Member:
    kind: str
    agency: str
    management: str | None
    parents: tuple[str, ...]
    policy_id: str
    depth: int
    family_id: str | None
    is_deep: bool


class Subtree:
    """Some units and all their descendants, parents first. Raises CycleError on a cycle."""

    def __init__(self, tx: Transaction, tenant: int, tops: Collection[str]) -> None:
        self._tx, self._tenant = tx, tenant
        found: dict[str, Member] = {}
        siblings: dict[str, tuple[str, ...]] = {}
        with tx.cursor("subtree") as cursor:
            _MEMBERS.run(cursor, tenant, tops=uuid_array(tops))
            for rows in read_ahead(cursor, RUN_SIZE):
                for unit_id, kind, agency, management, above, *derived in rows:
                    if (parents := siblings.get(above)) is None:
                        parents = siblings[above] = tuple(above.split())
                    found[unit_id] = Member(
                        sys.intern(kind), sys.intern(agency), management, parents, *derived
                    )
        self._parents = {parent for parents in siblings.values() for parent in parents}
        order = parents_first({unit_id: member.parents for unit_id, member in found.items()})
        self.members = {unit_id: found[unit_id] for unit_id in order}

    def __iter__(self) -> Iterator[tuple[str, Member]]:
        return iter(self.members.items())

    def refresh(self, rules: Rules) -> dict[str, str]:
        """Computes each policy again and stores it. Returns the former policy of those that differ.

        The caller drops those with `drop_former`, once it no longer needs them.
        """
        outside = self._tx.execute(
            f"SELECT id, policy_id, depth FROM units WHERE tenant = %s AND id = {ANY_ID}",
            [self._tenant, uuid_array(self._parents.difference(self.members))],
        )
        stored = {unit_id: (policy_id, depth) for unit_id, policy_id, depth in outside}
        maker = PolicyMaker(self._tx, self._tenant, rules, stored)
        former: dict[str, str] = {}

        def changed() -> Iterator[str]:
            for unit_id, unit in self:
                is_parent = unit_id in self._parents
                made, depth = maker.policy_and_depth(
                    unit_id, unit.kind, unit.agency, unit.management, unit.parents, is_parent
                )
                if made != unit.policy_id:
                    former[unit_id] = unit.policy_id
                if made != unit.policy_id or depth != unit.depth:
                    unit.policy_id, unit.depth = made, depth
                    yield unit_id

        def write(run: tuple[list[str], Collection[PolicyRow]]) -> None:
            unit_ids, policies = run
            self._rewrite(unit_ids)
            maker.spool(policies)
            maker.store()

        write_behind(((run, maker.take_rows()) for run in in_runs(changed(), RUN_SIZE)), write)
        return former

    def rehouse(self) -> None:
        """After a change of links, works out each family again and stores it."""
        maker = FamilyMaker(self._tx, self._tenant, self._parents.difference(self.members))
        left, moved = set(), {}
        for unit_id, unit in self:
            family = maker.family(unit_id, unit.parents, unit_id in self._parents)
            if family[:2] != (unit.family_id, unit.is_deep):
                left.add(unit.family_id)
                unit.family_id, unit.is_deep = family[:2]
                moved[unit_id] = family
        for run in in_runs(maker.take_own(), RUN_SIZE):
            maker.replace(run)
        maker.store_shared()
        self._tx.execute(
            f"""UPDATE units u SET family_id = new.family_id, is_deep = new.is_deep
                FROM unnest({IDS}, {IDS}, (SELECT %s::bool[])) new(id, family_id, is_deep)
                WHERE u.tenant = %s AND u.id = new.id""",
            [
                uuid_array(moved),
                uuid_array(family.id or "NULL" for family in moved.values()),
                [family.is_deep for family in moved.values()],
                self._tenant,
            ],
        )
        drop_unused_families(self._tx, self._tenant, left)

    def drop_former(self, former: dict[str, str]) -> None:
        drop_unused(self._tx, self._tenant, set(former.values()))

    def _rewrite(self, unit_ids: list[str]) -> None:
        members = [self.members[unit_id] for unit_id in unit_ids]
        self._tx.execute(
            f"""UPDATE units u SET policy_id = new.policy_id, depth = new.depth
                FROM unnest({IDS}, {IDS}, (SELECT %s::int[])) new(id, policy_id, depth)
                WHERE u.tenant = %s AND u.id = new.id""",
            [
                uuid_array(unit_ids),
                uuid_array([unit.policy_id for unit in members]),
                f"{{{','.join([str(unit.depth) for unit in members])}}}",
                self._tenant,
            ],
        )
