"""Stored policies: each once, under the digest of its text, with the columns that search reads."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from psycopg.adapt import PyFormat, Transformer

from chartrier.retention.fingerprint import policy_from_text, policy_id, policy_to_text
from chartrier.retention.management import CLASSIFICATION_LEVEL, FINAL_ACTION, UnitKind
from chartrier.retention.policy import AppliedProperty, Policy, inherit, values_among
from chartrier.retention.rules import Category, Rules
from chartrier.retention.verdict import appraising_agencies
from chartrier.runtime.database.connections import (
    ANY_ID,
    Transaction,
    copy_rows,
    tell_planner,
    uuid_array,
)

from .declarations import management_of

END_COLUMNS = {category: f"{category.name.lower()}_end" for category in Category}
ACTION_COLUMNS = {Category.STORAGE: "storage_actions", Category.APPRAISAL: "appraisal_actions"}
DERIVED_COLUMNS = ", ".join(
    [
        *END_COLUMNS.values(),
        *ACTION_COLUMNS.values(),
        "has_level, several_appraisers, agency, agencies, rule_ids",
    ]
)

RUN_SIZE = 10_000
"""So many units get their policies while as many are being written."""
_MEMO_SIZE = 20_000
_FEW = 50
_KINDS = {kind.value: kind for kind in UnitKind}

PolicyRow = tuple[Any, ...]


def derived_values(policy: Policy, rules: Rules) -> tuple[Any, ...]:
    """The values of `DERIVED_COLUMNS`, with each array as its text."""
    agencies = policy.agencies
    return (
        *map(policy.latest_ends(rules).get, END_COLUMNS),
        *_property_values(policy.properties),
        len(agencies) > 1 and len(appraising_agencies(policy)) > 1,
        policy.agency,
        array_text(agencies),
        array_text(frozenset([rule.rule_id for rule, _ in policy.rules])),
    )


@lru_cache(maxsize=4096)
def _property_values(properties: frozenset[AppliedProperty]) -> tuple[Any, ...]:
    actions = (values_among(properties, category, FINAL_ACTION) for category in ACTION_COLUMNS)
    levels = values_among(properties, Category.CLASSIFICATION, CLASSIFICATION_LEVEL)
    return *map(array_text, actions), bool(levels)


@lru_cache(maxsize=4096)
def array_text(texts: frozenset[str]) -> str:
    """psycopg would write it out again for each row, which takes longer than all the rest."""
    dumper = Transformer().get_dumper([""], PyFormat.TEXT)
    return bytes(dumper.dump(sorted(texts)) or b"").decode()


def read_policies(tx: Transaction, tenant: int, ids: Iterable[str]) -> dict[str, Policy]:
    if not (wanted := set(ids)):
        return {}
    rows = tx.execute(
        f"SELECT id, text FROM policies WHERE tenant = %s AND id = {ANY_ID}",
        [tenant, uuid_array(wanted)],
    )
    return {stored_id: policy_from_text(text) for stored_id, text in rows}


def drop_unused(tx: Transaction, tenant: int, ids: Collection[str]) -> None:
    """Under the exclusive graph lock. A policy quotes holds, so none outlives its last unit."""
    tx.execute(
        f"""DELETE FROM policies p WHERE tenant = %s AND id = {ANY_ID}
           AND NOT EXISTS (SELECT FROM units u
                           WHERE u.tenant = p.tenant AND u.policy_id = p.id OFFSET 0)""",
        [tenant, uuid_array(sorted(ids))],
    )


def _inherited_from(
    known: Mapping[str, tuple[str, int]], parents: Sequence[str]
) -> tuple[tuple[str, ...], int]:
    """The policy ids of a unit's parents, and its depth, from each parent's policy and depth."""
    if len(parents) == 1:
        only, depth = known[parents[0]]
        return (only,), depth + 1
    above = [known[parent] for parent in parents]
    policy_ids = tuple(sorted({each for each, _ in above}))
    return policy_ids, max((depth + 1 for _, depth in above), default=0)


class PolicyMaker:
    """Computes policies parents first, each distinct one once, and stores the new ones."""

    def __init__(
        self, tx: Transaction, tenant: int, rules: Rules, stored: Mapping[str, tuple[str, int]]
    ) -> None:
        """`stored` are the parents that the computation starts from, with policy id and depth."""
        self._tx, self._tenant, self._rules = tx, tenant, rules
        self._known = dict(stored)
        self.of_parents = read_policies(tx, tenant, (each for each, _ in stored.values()))
        self._memo: dict[tuple[Any, ...], str] = {}
        self._rows: dict[str, PolicyRow] = {}
        self._few: list[PolicyRow] = []
        self._is_spooling = False

    def policy_and_depth(
        self,
        unit_id: str,
        kind: str,
        agency: str,
        management: str | None,
        parents: Sequence[str],
        is_parent: bool,
    ) -> tuple[str, int]:
        """Each of the parents is stored, or has been through here."""
        above, depth = _inherited_from(self._known, parents)
        made = self._policy_id(kind, agency, management, above, is_parent)
        if is_parent:
            self._known[unit_id] = (made, depth)
        return made, depth

    def _policy_id(
        self,
        kind: str,
        agency: str,
        management: str | None,
        parents: tuple[str, ...],
        is_parent: bool,
    ) -> str:
        """`parents` are policy ids. Only the policies of parents stay in memory."""
        inputs = (kind, agency, management, parents, is_parent)
        if found := self._memo.get(inputs):
            return found
        above = map(self.of_parents.__getitem__, parents)
        policy = inherit(_KINDS[kind], agency, management_of(management), above)
        text = policy_to_text(policy)
        made = policy_id(text)
        if made not in self.of_parents:
            if made not in self._rows:
                self._rows[made] = (self._tenant, made, text, *derived_values(policy, self._rules))
            if is_parent:
                self.of_parents[made] = policy
        if len(self._memo) >= _MEMO_SIZE:
            self._memo.clear()
        self._memo[inputs] = made
        return made

    def take_rows(self) -> Collection[PolicyRow]:
        """Those of the policies made since the last call. They must be given to `spool`."""
        rows, self._rows = self._rows, {}
        return rows.values()

    def spool(self, rows: Collection[PolicyRow]) -> None:
        """A few wait in memory: a table would cost more than all the rest of a small transfer."""
        if not self._is_spooling:
            self._few += rows
            if len(self._few) <= _FEW:
                return
            rows, self._few = self._few, []
            self._tx.execute("CREATE TEMPORARY TABLE new_policies (LIKE policies) ON COMMIT DROP")
            self._is_spooling = True
        copy_rows(self._tx, f"new_policies (tenant, id, text, {DERIVED_COLUMNS})", rows)

    def store(self) -> None:
        """All that is spooled, in sorted order.

        A deposit calls this once, or two that share new policies would deadlock.
        """
        if rows := sorted(self._few, key=lambda row: row[1]):
            marks = f"({', '.join(['%s'] * len(rows[0]))})"
            self._tx.execute(
                f"""INSERT INTO policies (tenant, id, text, {DERIVED_COLUMNS})
                    VALUES {", ".join([marks] * len(rows))} ON CONFLICT DO NOTHING""",
                [value for row in rows for value in row],
            )
            self._few = []
        if self._is_spooling:
            added = self._tx.execute(
                """INSERT INTO policies SELECT * FROM new_policies ORDER BY id
                   ON CONFLICT DO NOTHING; DROP TABLE new_policies"""
            )
            tell_planner(self._tx, "policies", added.rowcount)
            self._is_spooling = False
