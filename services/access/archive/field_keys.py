"""The fields whose values are indexed, and the key under which each value is found and sorted."""

from collections.abc import Mapping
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

KEY_COLUMNS = ("tenant", "unit_id", "field", "key", "is_least")
KeyRow = tuple[int, str, int, str, bool]


def keys_of(tenant: int, unit_id: str, content: Mapping[str, Any]) -> list[KeyRow]:
    rows = []
    for name, value in content.items():
        if (number := FIELD_NUMBERS.get(name)) is None:
            continue
        keys = []
        for item in value if type(value) is list else (value,):
            text = item.get("#text") if type(item) is dict else item
            if type(text) is str and (
                key := _date_key(text) if name in DATES else text[:KEY_LENGTH]
            ):
                keys.append(key)
        for key in (keys := sorted(set(keys)) if len(keys) > 1 else keys):
            rows.append((tenant, unit_id, number, key, key is keys[0]))
    return rows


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
