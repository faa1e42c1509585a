"""Criteria on a description's values, with the index that leads to them if there is one."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import sqlalchemy as sa

from chartrier.runtime.database.queries import (
    TENANT,
    Test,
    holds,
    in_tenant,
    look_up,
    one_of,
    rows_of,
    texts,
)

from ...archive.cards import PERIOD_CLASSES, period_key
from ...archive.field_keys import DATES, FIELD_NUMBERS, KEY_LENGTH, moment_key
from ...archive.stems import OVERFLOW, is_read
from ...archive.words import stems_in
from ...tables import cards, descriptions, field_keys, tallies
from ..criteria import Criterion, Lead, Rank, on_card, on_column, on_description
from .leaves import Field
from .ranges import Bounds
from .text import in_word_index
from .values import ValueTest

_key = field_keys.c.key
_MOST_WORDS = 32
_MOST_PERIODS = 50
# A key is in UTC, and is where its value starts, which may then last for a year.
_ZONES, _LONGEST_VALUE = timedelta(days=1), timedelta(days=367)


def on_content(tenant: int, field: Field, test: ValueTest) -> Criterion:
    name = field.names[0] if len(field.names) == 1 else ""
    if name == "DescriptionLevel" and test.values and field.language is None:
        return on_column(lambda table: one_of(table.c.level, texts(test.values)), tallies, cards)
    lead = None
    if name in FIELD_NUMBERS:
        if keys := (_date_keys if name in DATES else _text_keys)(test):
            near, sure = keys
            passes = look_up(
                descriptions, test.test, descriptions.c.unit_id == field_keys.c.unit_id
            )
            found = in_tenant(field_keys, field_keys.c.unit_id).where(
                field_keys.c.field == FIELD_NUMBERS[name],
                near,
                holds(sure | passes if field.language is None else passes),
            )
            lead = Lead(Rank.STREAM, found)
    elif test.values and all(map(is_read, field.names)):
        lead = _by_words(tenant, test)
    return replace(on_description(test.test, lead), is_timed=test.is_timed)


def _text_keys(test: ValueTest) -> tuple[Test, Test] | None:
    """The keys of the values that may pass, and of those among them that surely do."""
    if test.values and all(test.values):
        keys = texts({value[:KEY_LENGTH] for value in test.values})
        return one_of(_key, keys), sa.func.length(_key) < KEY_LENGTH
    if prefix := test.prefix:
        is_sure = sa.true() if len(prefix) <= KEY_LENGTH and not test.is_timed else sa.false()
        return _between(prefix[:KEY_LENGTH], _last_starting(prefix)), is_sure
    if test.texts and test.texts.low:
        low, high = (bound and bound.value[:KEY_LENGTH] for bound in test.texts)
        if high is None:
            return _key >= low, _key > low
        return _between(low, _last_starting(high)), (_key > low) & (_key < high)
    if test.texts and test.texts.high:
        high = test.texts.high.value[:KEY_LENGTH]
        return _key <= _last_starting(high), _key < high
    return None


def _last_starting(prefix: str) -> str:
    return prefix.ljust(KEY_LENGTH, "\U0010ffff")[:KEY_LENGTH]


def _date_keys(test: ValueTest) -> tuple[Test, Test] | None:
    if not 0 < len(test.periods) <= _MOST_PERIODS:
        return None
    near, sure = [], []
    for low, high in test.periods:
        first, last = low and low.value, high and high.value
        if test.is_equality and first and last and last - first > _ZONES / 2:
            # A day, a month or a year has the same key in any zone.
            near.append(_between(moment_key(first), moment_key(first)))
            continue
        near.append(_between(_shifted(first, -_ZONES), _shifted(last, _ZONES)))
        sure.append(_between(_shifted(first, _ZONES), _shifted(last, -_ZONES - _LONGEST_VALUE)))
    # A value equals a date only if it is as precise, which its key does not say.
    return sa.or_(*near), sa.false() if test.is_equality else sa.or_(*sure)


def _shifted(moment: datetime | None, by: timedelta) -> str | None:
    try:
        return None if moment is None else moment_key(moment + by)
    except OverflowError:
        return "" if by < timedelta(0) else "~"


def _between(low: str | None, high: str | None) -> Test:
    return sa.and_(_key >= (low or ""), _key <= ("~" if high is None else high))


def _by_words(tenant: int, test: ValueTest) -> Lead | None:
    """The index of words finds the few descriptions that are worth opening."""
    most = max(_MOST_WORDS // len(test.values), 1)
    words = [sorted(stems_in(value).split(), key=len)[-most:] for value in test.values]
    if not all(words):
        return None
    query = " | ".join([*(f"({' & '.join(each)})" for each in words), OVERFLOW])
    passes = look_up(descriptions, test.test, descriptions.c.unit_id == cards.c.unit_id)
    found = rows_of(cards, cards.c.unit_id).where(in_word_index(tenant, query), holds(passes))
    return Lead(Rank.BITMAP, found)


def overlapping(bounds: Bounds) -> Criterion:
    """The unit's dates overlap these days."""
    first = (bounds.low.value if bounds.low else date.min).toordinal()
    last = (bounds.high.value if bounds.high else date.max).toordinal()
    stretches = (
        sa.and_(
            cards.c.tenant == TENANT,
            cards.c.period.between(period_key(n, max(first - 4**n, 0)), period_key(n, last)),
            cards.c.end_date >= date.fromordinal(first),
        )
        for n in PERIOD_CLASSES
    )
    test = bounds.overlapping(cards.c.start_date, cards.c.end_date)
    return on_card(test, sa.and_(sa.or_(*stretches), holds(test)))
