"""Families: the ancestors that siblings share, stored once, so that a subtree test is a look-up.

A family is named by its parents, and `ancestry` lists them and all above them. So that a long chain
does not store the square of its length, a unit with too many ancestors is deep, and so is all below
it. A deep unit's family leaves out its deep parents, and the rest is found by following links.
"""

import hashlib
import uuid
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from chartrier.runtime.database.connections import (
    ANY_ID,
    IDS,
    Transaction,
    copy_rows,
    tell_planner,
    uuid_array,
)

MOST_ANCESTORS = 24

AncestryRow = tuple[str, str, bool]
"""A family, one of its ancestors, and whether its units are deep."""


class Family(NamedTuple):
    id: str | None
    """None with no parent, or with only deep ones."""
    is_deep: bool
    ancestors: tuple[str, ...]

    def rows(self) -> Iterator[AncestryRow]:
        return ((str(self.id), ancestor, self.is_deep) for ancestor in self.ancestors)


_ROOTS = Family(None, False, ())
_ALL_DEEP = Family(None, True, ())


def family_of(parents: Mapping[str, Family]) -> Family:
    """That of a unit with these parents, each of which comes with its own."""
    shallow = sorted(parent for parent, family in parents.items() if not family.is_deep)
    if not shallow:
        return _ALL_DEEP if parents else _ROOTS
    ancestors = tuple(sorted(set(shallow).union(*(parents[each].ancestors for each in shallow))))
    is_deep = len(shallow) < len(parents) or len(ancestors) > MOST_ANCESTORS
    if len(parents) == 1 and not is_deep:
        return Family(shallow[0], False, ancestors)
    digest = hashlib.sha256(f"{is_deep} {' '.join(shallow)}".encode()).digest()
    return Family(str(uuid.UUID(bytes=digest[:16])), is_deep, ancestors)


def read_families(tx: Transaction, tenant: int, unit_ids: Collection[str]) -> dict[str, Family]:
    """By unit."""
    if not unit_ids:
        return {}
    rows = tx.execute(
        f"""SELECT id, family_id, is_deep, array_to_string(ARRAY(
                SELECT ancestor_id FROM ancestry
                WHERE family_id = u.family_id AND tenant = u.tenant ORDER BY 1), ' ')
            FROM units u WHERE tenant = %s AND id = {ANY_ID}""",
        [tenant, uuid_array(unit_ids)],
    )
    return {key: Family(name, deep, tuple(above.split())) for key, name, deep, above in rows}


def drop_unused_families(tx: Transaction, tenant: int, family_ids: Iterable[str | None]) -> None:
    """Under the exclusive graph lock."""
    tx.execute(
        f"""DELETE FROM ancestry WHERE tenant = %s AND family_id = ANY(ARRAY(
                SELECT id FROM unnest({IDS}) f(id)
                WHERE (SELECT 1 FROM units WHERE family_id = f.id LIMIT 1) IS NULL))""",
        [tenant, uuid_array(sorted(filter(None, set(family_ids))))],
    )


class FamilyMaker:
    """Works out families parents first, each once."""

    def __init__(self, tx: Transaction, tenant: int, stored_parents: Collection[str]) -> None:
        self._tx, self._tenant = tx, tenant
        self._of_parents = read_families(tx, tenant, stored_parents)
        self._stored_parents = frozenset(self._of_parents)
        self._by_parents: dict[Sequence[str], Family] = {}
        self._made: set[str | None] = {None}
        self._own: list[Family] = []
        self._shared: list[Family] = []

    def family(self, unit_id: str, parents: tuple[str, ...], is_parent: bool) -> Family:
        """Each of the parents is stored, or has been through here."""
        if (found := self._by_parents.get(parents)) is None:
            above = {parent: self._of_parents[parent] for parent in parents}
            found = self._by_parents[parents] = family_of(above)
            if found.id not in self._made:
                self._made.add(found.id)
                is_shared = all(p in self._stored_parents or f.is_deep for p, f in above.items())
                (self._shared if is_shared else self._own).append(found)
        if is_parent:
            self._of_parents[unit_id] = found
        return found

    def take_own(self) -> list[Family]:
        """Those made since the last call that have a parent which went through here."""
        own, self._own = self._own, []
        return own

    def add(self, families: Iterable[Family]) -> None:
        """Stores some of `take_own`, if their parents are new."""
        self._copy(row for family in families for row in family.rows())

    def replace(self, families: Collection[Family]) -> None:
        """Stores some of `take_own`, if their parents have moved. Only what differs is written."""
        stored: set[AncestryRow] = set(
            self._tx.execute(
                f"""SELECT family_id, ancestor_id, is_deep FROM ancestry
                    WHERE tenant = %s AND family_id = {ANY_ID}""",
                [self._tenant, uuid_array(str(family.id) for family in families)],
            )
        )
        wanted = {row for family in families for row in family.rows()}
        losing = defaultdict(list)
        for family_id, ancestor, _ in stored - wanted:
            losing[ancestor].append(family_id)
        self._tx.cursor().executemany(
            f"""DELETE FROM ancestry
                WHERE tenant = %s AND (ancestor_id = %s) IS TRUE AND family_id = {ANY_ID}""",
            [(self._tenant, ancestor, uuid_array(each)) for ancestor, each in losing.items()],
        )
        self._copy(sorted(wanted - stored))

    def store_shared(self) -> None:
        """Those whose parents were all stored, which another deposit may be storing too.

        A deposit calls this once and last, and rows go in order, or two would deadlock.
        """
        if rows := sorted(row for family in self._shared for row in family.rows()):
            families, ancestors, are_deep = zip(*rows, strict=True)
            added = self._tx.execute(
                """INSERT INTO ancestry (tenant, family_id, ancestor_id, is_deep)
                   SELECT %s, * FROM unnest(%s::uuid[], %s::uuid[], %s::bool[])
                   ON CONFLICT DO NOTHING""",
                [self._tenant, uuid_array(families), uuid_array(ancestors), list(are_deep)],
            )
            tell_planner(self._tx, "ancestry", added.rowcount)

    def _copy(self, rows: Iterable[AncestryRow]) -> None:
        target = "ancestry (tenant, family_id, ancestor_id, is_deep)"
        copy_rows(self._tx, target, ((self._tenant, *row) for row in rows))
