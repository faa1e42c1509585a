"""A management block that a person wrote, in the notation of `retention.notation`."""

from typing import Any

from chartrier.json_files import values
from chartrier.json_files.values import (
    TEXT,
    Misfit,
    Reader,
    choice,
    fields,
    flag,
    listed,
    several,
    text,
)
from chartrier.retention.management import FINAL_ACTION, FINAL_ACTIONS, PROPERTY_NAMES, Management
from chartrier.retention.notation import BOOLEAN_PROPERTIES, management_from_json
from chartrier.retention.rules import Category


def read_management(value: object, day: Reader = values.day) -> Management:
    """Checks names and kinds of value. What a category then requires is left to the caller."""
    readers = {category.value: _block(category, day) for category in Category}
    return management_from_json(fields(value, readers | _properties(None, day)))


def _block(category: Category, day: Reader) -> Reader:
    of_rule: dict[str, Reader] = {"Rule": _rule_id, "StartDate": day}
    if category is Category.HOLD:
        of_rule |= {
            "HoldEndDate": day,
            "HoldOwner": text,
            "HoldReassessingDate": day,
            "HoldReason": text,
            "PreventRearrangement": flag,
        }
    of_block: dict[str, Reader] = {
        "Rules": lambda value: [_named(fields(rule, of_rule)) for rule in listed(value)],
        "PreventInheritance": flag,
        "RefNonRuleId": several(TEXT).read,
        **_properties(category, day),
    }

    def read(value: object) -> dict[str, Any]:
        block = fields(value, of_block | of_rule)
        # A category's only rule may be written in the block itself.
        if only := {name: block.pop(name) for name in of_rule if name in block}:
            block.setdefault("Rules", []).append(_named(only))
        return block

    return read


def _rule_id(value: object) -> str:
    if not (rule_id := text(value)):
        raise Misfit(value, "names no rule. Give the id of one from the referential.")
    return rule_id


def _named(rule: dict[str, Any]) -> dict[str, Any]:
    if "Rule" not in rule:
        raise Misfit(rule, 'names no rule. Write it as {"Rule": "APP-1"}.')
    return rule


def _properties(category: Category | None, day: Reader) -> dict[str, Reader]:
    def reader(name: str) -> Reader:
        if category and name == FINAL_ACTION:
            return choice("a final action", {each: each for each in FINAL_ACTIONS[category]}).read
        return flag if name in BOOLEAN_PROPERTIES else day if name.endswith("Date") else text

    return {name: reader(name) for name in PROPERTY_NAMES.get(category, ())}
