"""What units can be sorted by."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple
from uuid import UUID

import sqlalchemy as sa

from chartrier.errors import invalid
from chartrier.runtime.database.queries import TENANT, Test, Value, holds, rows_of

from ..archive.field_keys import FIELD_NUMBERS, KEY_LENGTH
from ..archive.rows import of_card, of_description, of_policy
from ..tables import cards, field_keys, policies, units
from .conditions.documents import content_field
from .conditions.field_types import names_a_date, scale_of
from .conditions.leaves import TEXT, Field
from .conditions.scales import DATES, IN_UTC, NUMBERS, STORED_NUMBER
from .criteria import Stretch
from .plans import Selected

_MOST_KEYS = 5


class Run(NamedTuple):
    """Rows that an index has in the order of a key's value, and then of their ids."""

    rows: Stretch
    value: Value
    is_null: bool = False


@dataclass(frozen=True, eq=False)
class Key:
    value: Value
    """On a row of `units`."""
    shape: Any
    """Its type in a page token."""
    on_cards: Value | None = None
    runs: tuple[Run, ...] = ()
    """Together they hold every unit, those with no value last."""
    is_descending: bool = False


ID = Key(units.c.id, UUID, cards.c.unit_id)
DUE_DATE = sa.func.nullif(policies.c.appraisal_end, date.max, type_=sa.Date)


def _of_cards(column: sa.Column[Any], shape: Any) -> Key:
    def run(test: Test, *, is_null: bool) -> Run:
        return Run(Stretch(cards.c.unit_id, (cards.c.tenant == TENANT) & test), column, is_null)

    runs = (run(column.is_not(None), is_null=False), run(column.is_(None), is_null=True))
    return Key(of_card(column), shape, column, runs if column.nullable else runs[:1])


_NAMED = {
    "title": _of_cards(cards.c.sort_title, str),
    "start_date": _of_cards(cards.c.start_date, date),
    "end_date": _of_cards(cards.c.end_date, date),
    "due_date": Key(of_policy(DUE_DATE), date),
    "depth": Key(units.c.depth, int),
    "originating_agency": Key(sa.func.nullif(units.c.agency, "", type_=sa.Text).collate("C"), str),
    "kind": Key(units.c.kind.collate("C"), str),
    "id": ID,
}


def keys_in(selected: Selected, order_by: str) -> list[Key]:
    """The last is the id."""
    keys: list[Key] = []
    terms = order_by.split(",") if order_by.strip() else []
    if len(terms) > _MOST_KEYS:
        raise invalid("order_by", f"An order has {_MOST_KEYS} keys at most.")
    for term in terms:
        name, _, direction = " ".join(term.split()).partition(" ")
        if not name or direction not in ("", "asc", "desc"):
            raise invalid("order_by", f'"{term.strip()}" is no order. {_advice()}')
        keys += (replace(key, is_descending=direction == "desc") for key in _keys(selected, name))
    keys.append(replace(ID, is_descending=bool(keys) and keys[-1].is_descending))
    return keys[: [key.shape for key in keys].index(UUID) + 1]


def _advice() -> str:
    return f'Use {", ".join(_NAMED)}, relevance or the path of a field, with " desc" or not.'


def _keys(selected: Selected, name: str) -> Iterator[Key]:
    if name in _NAMED or name in ("Title", "Title.#text"):
        yield _NAMED.get(name, _NAMED["title"])
    elif name == "relevance":
        yield from _relevance(selected)
    else:
        field = content_field(selected.view, name, "order_by", advice=_advice())
        if len(field.names) == 1 and field.names[0] in FIELD_NUMBERS:
            yield _indexed(FIELD_NUMBERS[field.names[0]])
        else:
            yield from _least_value(field)


def _relevance(selected: Selected) -> Iterator[Key]:
    if not (wanted := selected.asked.wanted):
        raise invalid("order_by", "Relevance needs `selection.text`, or a condition on words.")
    places: dict[str, list[Test]] = {}
    for each in wanted:
        places.setdefault(each.word, []).append(each.is_there)
    missing = [sa.case((sa.or_(*tests), 0), else_=1) for tests in places.values()]
    lengths = list({each.text_name: each.text_length for each in wanted}.values())
    for terms in (missing, lengths):
        total = sum(terms[1:], start=terms[0])
        yield Key(of_card(total), int, total)


def _indexed(number: int) -> Key:
    keys = field_keys.c
    is_least = sa.and_(keys.tenant == TENANT, keys.field == number, keys.is_least)
    value = rows_of(field_keys, keys.key).where(keys.unit_id == units.c.id, holds(is_least))
    without = sa.and_(units.c.tenant == TENANT, value.scalar_subquery().is_(None))
    runs = (
        Run(Stretch(keys.unit_id, is_least), keys.key),
        Run(Stretch(units.c.id, without), sa.cast(sa.null(), sa.Text), is_null=True),
    )
    return Key(value.scalar_subquery(), str, runs=runs)


def _least_value(field: Field) -> Iterator[Key]:
    """An extension has no type, so unless it is named as a date, its numbers come first."""

    def least(value: Value, shape: Any) -> Key:
        return Key(of_description(field.over_texts(sa.func.min(value)).scalar_subquery()), shape)

    scale = DATES if not field.kind and names_a_date(field.names[-1]) else scale_of(field.kind)
    if scale is DATES:
        yield least(sa.cast(sa.func.lower(IN_UTC), sa.Text).collate("C"), str)
    if scale is NUMBERS or not (scale or field.kind):
        yield least(sa.func.lower(STORED_NUMBER, type_=sa.Numeric), Decimal)
    if scale is None:
        yield least(_folded(sa.func.left(TEXT, KEY_LENGTH)), str)


def _folded(text: Value) -> Value:
    """As near to `fold` as PostgreSQL comes."""
    decomposed = sa.func.normalize(text, sa.literal_column("NFKD"))
    folded: Value = sa.func.lower(sa.func.regexp_replace(decomposed, "[\u0300-\u036f]", "", "g"))
    for old, new in (("œ", "oe"), ("Œ", "oe"), ("æ", "ae"), ("Æ", "ae"), ("ß", "ss"), ("’", "'")):
        folded = sa.func.replace(folded, old, new, type_=sa.Text)
    return folded
