"""A unit's own management block: its stored text, and the checks that ingest and edits share."""

from collections.abc import Collection, Iterator
from functools import lru_cache

import orjson

from chartrier.retention.checks import breaches
from chartrier.retention.management import (
    CLASSIFICATION_LEVEL,
    NO_MANAGEMENT,
    Management,
    UnitKind,
)
from chartrier.retention.notation import management_from_json, management_to_json
from chartrier.retention.rules import Category, Rules
from chartrier.runtime.messages.findings import Finding


@lru_cache(maxsize=8192)
def management_of(text: str | bytes | None) -> Management:
    return management_from_json(orjson.loads(text)) if text else NO_MANAGEMENT


def text_of(management: Management) -> str | None:
    """None for a unit that declares nothing."""
    return orjson.dumps(management_to_json(management)).decode() if management else None


def declaration_faults(
    management: Management, kind: UnitKind, rules: Rules, levels: Collection[str]
) -> Iterator[Finding]:
    if management and kind is UnitKind.HOLDING_UNIT:
        message = "A holding scheme carries no rules. Remove them, or use a filing plan."
        yield Finding("CHECK_UNIT_SCHEMA", message, field="Management")
        return
    for breach in breaches(management, rules):
        yield Finding("UNITS_RULES_COMPUTE", breach.message, field=breach.field, value=breach.value)
    level = management.value_of(Category.CLASSIFICATION, CLASSIFICATION_LEVEL)
    if levels and level is not None and level not in levels:
        yield Finding(
            "CHECK_CLASSIFICATION_LEVEL",
            f'"{level}" is not a level of this platform. Use {" or ".join(levels)}.',
            field=f"{Category.CLASSIFICATION}.{CLASSIFICATION_LEVEL}",
            value=level,
        )
