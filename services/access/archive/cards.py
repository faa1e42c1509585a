"""A unit's card: what search reads of its description, written in the same transaction."""

from collections.abc import Collection, Mapping
from datetime import date
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

from chartrier.folding import fold
from chartrier.runtime.database.connections import ANY_ID, Transaction, uuid_array
from chartrier.runtime.database.loads import Load, load_of
from chartrier.seda.dates import date_span
from chartrier.seda.description import title_of
from chartrier.seda.records import text_of

from .field_keys import KEY_COLUMNS, KEY_LENGTH, KeyRow, keys_of
from .stems import length_of, stems_of

PERIOD_CLASSES = range(12)
"""A period of class n lasts fewer than 4**n days."""
FACET_COLUMNS = "level, start_year, end_year"

# A unit with no StartDate or EndDate is dated by the first of these that it has.
_OTHER_DATES = ("CreatedDate", "TransactedDate", "SentDate", "ReceivedDate", "RegisteredDate")
_DAY_BITS = 22

Facets = tuple[str, int, int]
"""The values of `FACET_COLUMNS`."""


class Card(NamedTuple):
    unit_id: str
    tenant: int
    ingest_id: str
    level: str
    start_date: date | None
    end_date: date | None
    period: int | None
    sort_title: str
    stems: str
    length: int
    """In words."""

    @property
    def facets(self) -> Facets:
        start, end = self.start_date, self.end_date
        return _shared((self.level, start.year if start else 0, end.year if end else 0))


@lru_cache(maxsize=50_000)
def _shared(facets: Facets) -> Facets:
    """A deposit keeps those of all its units in memory."""
    return facets


def card_of(tenant: int, unit_id: str, ingest_id: str, content: Mapping[str, Any]) -> Card:
    start = date_span(text_of(content.get("StartDate")))
    end = date_span(text_of(content.get("EndDate")))
    if not (start or end):
        start = next((date_span(text_of(content[n])) for n in _OTHER_DATES if n in content), None)
    first = last = period = None
    if known := start or end:
        first, last = known[0], (end or known)[1]
        days = max(last.toordinal() - first.toordinal(), 0)
        period = period_key((days.bit_length() + 1) // 2, first.toordinal())
    level, title = text_of(content.get("DescriptionLevel")), fold(title_of(content)[:KEY_LENGTH])
    stems = stems_of(tenant, content)
    return Card(
        unit_id, tenant, ingest_id, level, first, last, period, title, stems, length_of(stems)
    )


def period_key(length_class: int, first_day: int) -> int:
    """Periods of like length that overlap a day all start shortly before it, so lie together."""
    return length_class << _DAY_BITS | first_day


class Filing:
    """The cards and the field keys of some descriptions, to be written together."""

    def __init__(self, tenant: int) -> None:
        self._tenant = tenant
        self.cards: list[Card] = []
        self.keys: list[KeyRow] = []

    def add(self, unit_id: str, ingest_id: str, content: Mapping[str, Any]) -> Facets:
        self.cards.append(card := card_of(self._tenant, unit_id, ingest_id, content))
        self.keys += keys_of(self._tenant, unit_id, content)
        return card.facets

    def loads(self, tx: Transaction) -> list[Load]:
        # In the order of their index, where neighbours then share a page.
        self.keys.sort(key=itemgetter(3))
        return [
            load_of(tx, f"cards ({', '.join(Card._fields)})", self.cards),
            load_of(tx, f"field_keys ({', '.join(KEY_COLUMNS)})", self.keys),
        ]

    def write(self, tx: Transaction) -> None:
        for load in self.loads(tx):
            load.write(tx)


def remove_cards(tx: Transaction, tenant: int, unit_ids: Collection[str]) -> None:
    these = f"unit_id = {ANY_ID % '%(ids)s'} AND (tenant = %(tenant)s) IS TRUE"
    tx.execute(
        f"WITH keys AS (DELETE FROM field_keys WHERE {these}) DELETE FROM cards WHERE {these}",
        {"tenant": tenant, "ids": uuid_array(unit_ids)},
    )
