"""The stored units and groups that an ingest contract lets a transfer name.

What lies outside it is never looked at, so no answer can tell a producer whether it exists.
"""

from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

import sqlalchemy as sa

from chartrier.ids import as_uuid
from chartrier.internal.v1.deposit_pb2 import DepositTerms
from chartrier.runtime.database.queries import TENANT, any_row, each_of, holds, ids, rows_of
from chartrier.seda.description import as_seda_spells

from ..search.conditions.indexed import on_content
from ..search.conditions.leaves import Field, names_in
from ..search.conditions.values import equals_one_of
from ..search.criteria import Criterion, all_of, named
from ..search.places import under
from ..search.plans import Selected
from ..search.view import View
from ..tables import descriptions, units


class StoredUnit(NamedTuple):
    id: str
    kind: str
    policy_id: str
    depth: int
    group_id: str | None


class Reach:
    def __init__(self, view: View, terms: DepositTerms) -> None:
        self._view, self._terms = view, terms

    @cached_property
    def _inside(self) -> Criterion:
        view, terms = self._view, self._terms
        if terms.attachment_forbidden or terms.contract_refused:
            return named(())
        if roots := terms.attachment_root_ids:
            return under(view.tx, view.tenant, set(filter(None, map(as_uuid, roots))))
        return all_of([])

    def units(self, name: str, value: str) -> list[StoredUnit]:
        """Two at most, by a field or by `#id`."""
        if name == "#id":
            return self._read(named([unit_id])) if (unit_id := as_uuid(value)) else []
        # An extension may bear the name of a field of SEDA in another case, and comes first.
        for names in filter(None, map(names_in, dict.fromkeys([name, as_seda_spells(name)]))):
            field = Field(descriptions.c.content, names)
            has_it = on_content(self._view.tenant, field, equals_one_of(field, [value]))
            if matches := self._read(has_it):
                return matches
        return []

    def groups(self, given: Collection[str]) -> set[str]:
        """Those that a unit within reach uses."""
        if not (group_ids := set(filter(None, map(as_uuid, given)))):
            return set()
        group = each_of(ids(group_ids)).subquery()
        users = rows_of(units).where(
            units.c.group_id == group.c.id, holds((units.c.tenant == TENANT) & self._inside.each)
        )
        return {group_id for (group_id,) in self._view.run(sa.select(group).where(any_row(users)))}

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

    def _read(self, criterion: Criterion) -> list[StoredUnit]:
        selected = Selected(self._view, all_of([criterion, self._inside]))
        query = selected.query(*units.c[StoredUnit._fields]).limit(2)
        return [StoredUnit(*row) for row in self._view.run(query)]
