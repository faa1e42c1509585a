"""What goes with a row of `units`, for the queries that read one."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import aggregate_order_by

from chartrier.runtime.database.queries import Value, look_up

from ..tables import cards, descriptions, policies, units

MANAGEMENT: Value = sa.cast(units.c.management, sa.Text)


def of_description(value: Value) -> Value:
    return look_up(descriptions, value, descriptions.c.unit_id == units.c.id)


def of_card(value: Value) -> Value:
    return look_up(cards, value, cards.c.unit_id == units.c.id)


def of_policy(value: Value) -> Value:
    return look_up(policies, value, policies.c.id == units.c.policy_id)


def packed_ids(unit_id: Value, order: Value | None = None) -> sa.Function[bytes]:
    """An aggregate of ids, as `ids.pack` gives them."""
    joint: Value = sa.literal_column("''")
    ordered = joint if order is None else aggregate_order_by(joint, order)
    return sa.func.string_agg(sa.func.uuid_send(unit_id), ordered)


TITLE = of_description(descriptions.c.title)

WHOLE_UNITS = units.outerjoin(
    policies, sa.and_(policies.c.tenant == units.c.tenant, policies.c.id == units.c.policy_id)
).outerjoin(
    descriptions,
    sa.and_(descriptions.c.tenant == units.c.tenant, descriptions.c.unit_id == units.c.id),
)
"""To read several such columns of units that are named. A join that nothing reads is left out."""
