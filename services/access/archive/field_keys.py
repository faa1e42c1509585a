"""The fields whose values are indexed, and the key under which each value is found and sorted."""

from collections.abc import Iterator, Mapping
from datetime import datetime, time
from functools import lru_cache
from typing import Any

from chartrier.seda.dates import DATES_REMEMBERED, date_span, instant_of, moment_of

IDENTIFIERS = (
    "FilePlanPosition",
    "SystemId",
    "OriginatingSystemId",
    "ArchivalAgencyArchiveUnitIdentifier",
    "OriginatingAgencyArchiveUnitIdentifier",
    "TransferringAgencyArchiveUnitIdentifier",
)
DATES = (
    "CreatedDate",
    "TransactedDate",
    "AcquiredDate",
    "SentDate",
    "ReceivedDate",
    "RegisteredDate",
    "StartDate",
    "EndDate",
)
FIELD_NUMBERS = {name: number for number, name in enumerate(("Title", *IDENTIFIERS, *DATES))}
"""They are stored, so a new field goes at the end."""

KEY_LENGTH = 100
BEFORE_OUR_ERA = "0000"


def keys_of(content: Mapping[str, Any]) -> Iterator[tuple[int, str, bool]]:
    """Each is a field's number, a key, and whether it is the least that the field has here."""
    for name, value in content.items():
        if (number := FIELD_NUMBERS.get(name)) is None:
            continue
        keys = set()
        for item in value if isinstance(value, list) else (value,):
            if isinstance(text := item.get("#text") if isinstance(item, dict) else item, str):
                keys.add(_date_key(text) if name in DATES else text[:KEY_LENGTH])
        for rank, key in enumerate(sorted(filter(None, keys))):
            yield number, key, rank == 0


def moment_key(moment: datetime) -> str:
    return moment.date().isoformat() if moment.time() == time.min else moment.isoformat()


@lru_cache(maxsize=DATES_REMEMBERED)
def _date_key(text: str) -> str:
    """Its first moment, in UTC if it is a time with a zone. Empty for a date with no place."""
    moment, days = moment_of(text), date_span(text)
    if moment is None or days is None:
        return BEFORE_OUR_ERA if moment and moment.year < 0 else ""
    try:
        return moment_key(instant_of(moment)) if moment.time else days[0].isoformat()
    except OverflowError:
        return days[0].isoformat()
