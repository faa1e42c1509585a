"""Between SEDA's rule blocks and `retention.Management`."""

import re
from datetime import date
from typing import Any, NamedTuple

from lxml import etree
from lxml.etree import _Element as Element

from chartrier.retention.management import NEED_AUTHORIZATION, DeclaredRule, Management
from chartrier.retention.notation import management_from_json
from chartrier.retention.rules import Category
from chartrier.seda.dates import date_span
from chartrier.seda.faults import CHECK_SEDA, Severity
from chartrier.seda.grammar import Shape
from chartrier.seda.mapping import Mapper
from chartrier.seda.records import Json, UpdateOperation, text_of
from chartrier.seda.stray_rules import resembles_a_rule
from chartrier.seda.values import BLANKS, is_true

_REMEMBERED_BLOCKS = 4096
_REMEMBERED_LENGTH = 4096
_START_DAY = re.compile(r"StartDate>([0-8]\d{3}-\d\d-\d\d)", re.ASCII)
"""Before the year 9000, so that one which exists needs no other check."""


class Block(NamedTuple):
    management: Management
    update: UpdateOperation | None
    rest: Json


class BlockReader:
    """Reads `Management` and `ManagementMetadata`.

    Most units repeat a few blocks, with start dates of their own. So a sound block is remembered
    by its text less those dates, and the next one like it only has its dates read.
    """

    def __init__(self, mapper: Mapper) -> None:
        self._mapper = mapper
        self._known: dict[str, Block] = {}

    def read(self, element: Element, shape: Shape) -> Block:
        pieces = _START_DAY.split(etree.tostring(element, encoding="unicode", with_tail=False))
        pattern, days = "\0".join(pieces[::2]), pieces[1::2]
        if (alike := self._known.get(pattern)) and (block := _starting_on(alike, days)):
            return block
        mapper = self._mapper
        before = mapper.faults.total, len(mapper.ids)
        block = self._read(element, shape)
        is_sound = before == (mapper.faults.total, len(mapper.ids))
        starts = [str(rule.start_date) for rule in block.management.rules if rule.start_date]
        if is_sound and not block.rest and days in (starts, []):
            if len(self._known) >= _REMEMBERED_BLOCKS:
                self._known.clear()
            if len(pattern) <= _REMEMBERED_LENGTH:
                self._known[pattern] = block
        return block

    def _read(self, element: Element, shape: Shape) -> Block:
        mapper = self._mapper
        mapper.limits_dates = True
        rest: Json = mapper.value(element, shape)
        mapper.limits_dates = False
        document: Json = {}
        for child in element:
            name = mapper.key(child)
            is_extension = name not in shape.slots or child.tag == name
            if is_extension and resembles_a_rule(child):
                cause = "It would apply no rule. Correct its spelling, its namespace or its place."
                mapper.fault(child, cause)
            elif is_extension:
                cause = "It is kept as an extension, and applies no rule. Check its spelling."
                warning = mapper.located(child, CHECK_SEDA, cause, severity=Severity.WARNING)
                mapper.faults.add(warning)
            elif name in _CATEGORIES and rest.pop(name, None) is not None:
                document[name] = self._category(child, shape.slots[name].shape)
        if NEED_AUTHORIZATION in rest:
            document[NEED_AUTHORIZATION] = is_true(text_of(rest.pop(NEED_AUTHORIZATION)))
        update = rest.pop("UpdateOperation", None) if "UpdateOperation" in shape.slots else None
        return Block(management_from_json(document), _update(update), rest)

    def _category(self, element: Element, shape: Shape) -> Json:
        """A date belongs to the rule before it, which the mapping to JSON does not keep."""
        block: Json = {"Rules": [], "RefNonRuleId": []}
        rule: Json = {}
        for child in element:
            slot = shape.slots.get(self._mapper.key(child))
            text = (child.text or "").strip(BLANKS)
            if slot is None:
                continue
            if slot.name == "Rule":
                rule = {"Rule": text}
                if text:
                    block["Rules"].append(rule)
            elif slot.name == "RefNonRuleId":
                block[slot.name] += [text] if text else []
            elif text:
                (rule if slot.is_list else block)[slot.name] = _typed(slot.shape.name, text)
        return block


_CATEGORIES = frozenset(Category)


def _starting_on(block: Block, days: list[str]) -> Block | None:
    """The block with these start dates, in SEDA's order. None if one of them does not exist."""
    if not days:
        return block
    old, starts = block.management, map(date.fromisoformat, days)
    try:
        rules = [
            DeclaredRule(category, rule_id, start and next(starts), hold)
            for category, rule_id, start, hold in old.rules
        ]
    except ValueError:
        return None
    return Block(
        Management(tuple(rules), old.properties, old.blocked, old.prevented), block.update, {}
    )


def _typed(kind: str, text: str) -> Any:
    if kind in ("boolean", "flag"):
        return is_true(text)
    if kind == "day":
        span = date_span(text)
        return span[0].isoformat() if span else None
    return text


def _update(operation: Json | None) -> UpdateOperation | None:
    if operation is None:
        return None
    if key := operation.get("ArchiveUnitIdentifierKey"):
        name, value = text_of(key.get("MetadataName")), text_of(key.get("MetadataValue"))
        return UpdateOperation(key=name, value=value)
    return UpdateOperation(text_of(operation.get("SystemId")))
