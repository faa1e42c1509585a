"""Rows that lack the row to which they belong."""

from collections.abc import Iterator
from typing import NamedTuple

import sqlalchemy as sa

from chartrier.runtime.database.connections import Transaction
from chartrier.runtime.database.queries import Query, any_row, in_tenant
from chartrier.runtime.messages.findings import Finding

from .. import tables
from ..tables import object_groups, objects, units

_MOST_OF_A_KIND = 1000


class _Tie(NamedTuple):
    column: sa.Column[str]
    owner: sa.Column[str]
    message: str
    code: str = "AUDIT.GRAPH"
    named_by: sa.Column[str] | None = None
    """If not by the column itself."""


_TIES = (
    _Tie(units.c.id, tables.descriptions.c.unit_id, "Unit {} has no description."),
    _Tie(tables.descriptions.c.unit_id, units.c.id, "The description of {} has no unit."),
    _Tie(tables.unit_events.c.unit_id, units.c.id, "The lifecycle of {} has no unit."),
    _Tie(tables.links.c.child_id, units.c.id, "A link leads to {}, which is no unit."),
    _Tie(object_groups.c.id, units.c.group_id, "No unit uses the object group {}."),
    _Tie(objects.c.group_id, object_groups.c.id, "Object {} has no group.", named_by=objects.c.id),
    _Tie(tables.policies.c.id, units.c.policy_id, "No unit has the policy {}."),
    _Tie(tables.cards.c.unit_id, units.c.id, "The card of {} has no unit.", "AUDIT.SEARCH"),
    _Tie(tables.field_keys.c.unit_id, units.c.id, "A key of {} has no unit.", "AUDIT.SEARCH"),
    _Tie(tables.ancestry.c.family_id, units.c.family_id, "Family {} has no unit.", "AUDIT.SEARCH"),
)


def stray_rows(tx: Transaction, tenant: int) -> Iterator[Finding]:
    for column, owner, message, code, named_by in _TIES:
        is_owned = any_row(in_tenant(owner.table).where(owner == column))
        strays = in_tenant(column.table, column if named_by is None else named_by).where(~is_owned)
        for (stray_id,) in Query(strays.distinct().limit(_MOST_OF_A_KIND)).run(tx, tenant):
            yield Finding(code, message.format(stray_id), value=stray_id)
