"""The stored units and groups that an ingest contract lets a transfer name.

What lies outside it is never looked at, so no answer can tell a producer whether it exists.
"""

from collections.abc import Collection
from typing import NamedTuple

from chartrier.ids import as_uuid
from chartrier.internal.v1.deposit_pb2 import DepositTerms
from chartrier.runtime.database.connections import uuid_array
from chartrier.seda.description import as_seda_spells

from ..search.fields import equals_one_of
from ..search.leaves import names_in
from ..search.view import UNITS, Place, View, among


class StoredUnit(NamedTuple):
    id: str
    kind: str
    policy_id: str
    depth: int
    group_id: str | None


class Reach:
    def __init__(self, view: View, terms: DepositTerms) -> None:
        self._view, self._terms = view, terms
        self._is_inside = "true"
        if terms.attachment_forbidden or terms.contract_refused:
            self._is_inside = "false"
        elif roots := terms.attachment_root_ids:
            self._is_inside = view.at(Place(frozenset(filter(None, map(as_uuid, roots)))))

    def units(self, name: str, value: str) -> list[StoredUnit]:
        """Two at most, by a field or by `#id`."""
        if name == "#id":
            return self._read(among([unit_id])) if (unit_id := as_uuid(value)) else []
        # An extension may bear the name of a field of SEDA in another case, and comes first.
        for names in map(names_in, dict.fromkeys([name, as_seda_spells(name)])):
            if names and (matches := self._read(equals_one_of(self._view, names, [value]))):
                return matches
        return []

    def groups(self, named: Collection[str]) -> set[str]:
        """Those that a unit within reach uses."""
        ids = uuid_array(set(filter(None, map(as_uuid, named))))
        rows = self._view.tx.execute(
            f"""SELECT g.id FROM unnest('{ids}'::uuid[]) g(id)
                WHERE EXISTS (SELECT FROM (SELECT * FROM units WHERE group_id = g.id OFFSET 0) u
                              WHERE u.tenant = {self._view.tenant} AND {self._is_inside})"""
        )
        return {group_id for (group_id,) in rows}

    def refusal(self, absence: str) -> str | None:
        """Why something was not found. None if ingest has refused the contract, and said so."""
        terms = self._terms
        if terms.contract_refused:
            return None
        if terms.attachment_forbidden:
            return f'Contract "{terms.contract_id}" allows no attachment to what is stored.'
        if roots := ", ".join(terms.attachment_root_ids):
            where = f'where contract "{terms.contract_id}" allows attachments: at or under {roots}'
            return f"{absence} {where}."
        return f"{absence}."

    def _read(self, condition: str) -> list[StoredUnit]:
        rows = self._view.tx.execute(
            f"""WITH matches AS MATERIALIZED (
                    SELECT u.id, u.kind, u.policy_id, u.depth, u.group_id FROM {UNITS}
                    WHERE u.tenant = {self._view.tenant} AND {condition})
                SELECT * FROM matches u WHERE {self._is_inside} LIMIT 2"""
        )
        return [StoredUnit(*row) for row in rows]
