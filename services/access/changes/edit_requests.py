"""Reads an edit from its request, and refuses one that could suit no unit."""

from collections.abc import Iterable
from datetime import date
from typing import Any

import orjson
from google.protobuf.json_format import MessageToDict

from chartrier.errors import invalid
from chartrier.retention.checks import rule_breaches
from chartrier.retention.editing import Edit, RuleChange
from chartrier.retention.management import (
    FINAL_ACTION,
    FINAL_ACTIONS,
    BlockedRule,
    DeclaredRule,
)
from chartrier.retention.rules import Category, Rules
from chartrier.runtime.messages.fields import day_of
from chartrier.runtime.messages.retention import (
    category_from,
    declared_rule_from,
    iso,
    property_from,
    reference_from,
)
from chartrier.seda.description import content_faults, normalise_content
from chartrier.seda.grammar import loosest_shapes
from chartrier.v1 import access_pb2 as pb
from chartrier.v1.retention_pb2 import RuleReference

from ..search.conditions.documents import content_field
from ..search.selection import refuse_unknown_fields
from ..search.view import View

_PATCH_BYTES = 2**20


def content_patch(view: View, request: pb.EditUnitsRequest) -> dict[str, Any]:
    """The fields to replace, in their stored form. One to remove is None."""
    try:
        given = MessageToDict(request.content)
    except ValueError as error:
        raise invalid("content", str(error)) from None
    patch = {name: value or None for name, value in normalise_content(_whole(given)).items()}
    if len(orjson.dumps(patch)) > _PATCH_BYTES:
        raise invalid("content", f"An edit writes {_PATCH_BYTES:,} bytes at most.")
    for name in patch:
        if "." in name.rpartition("}")[2]:
            raise invalid(f"content.{name}", "Give the whole block, as an object.")
        content_field(view, name, f"content.{name}", any_node=True)
        if patch[name] is None and not _asks_removal(name, given[name]):
            raise invalid(f"content.{name}", "It is empty. Give a value, or null to remove it.")
    written = {"Title": ["any"]} | {name: value for name, value in patch.items() if value}
    if "Title" in patch and not patch["Title"]:
        del written["Title"]
    for fault in content_faults(written):
        raise invalid(f"content.{fault.field}".rstrip("."), fault.cause)
    return patch


def _asks_removal(name: str, value: Any) -> bool:
    """A null does, and so does a list of no values for a field that repeats."""
    slot = loosest_shapes()["Content"].slots.get(name)
    return value is None or (value == [] and (slot is None or slot.is_list))


def _whole(value: Any) -> Any:
    """JSON's 1914 reaches us as 1914.0."""
    if isinstance(value, dict):
        return {name: _whole(item) for name, item in value.items()}
    if isinstance(value, list):
        return list(map(_whole, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value


def management_edit(message: pb.ManagementEdit, rules: Rules) -> Edit:
    def categories(name: str) -> frozenset[Category]:
        return frozenset(category_from(n, f"management.{name}") for n in getattr(message, name))

    def references(name: str) -> tuple[BlockedRule, ...]:
        given: Iterable[RuleReference] = getattr(message, name)
        named = tuple(reference_from(rule, f"management.{name}") for rule in given)
        for rule in named:
            require_rule(DeclaredRule(*rule), rules, f"management.{name}")
        return named

    refuse_unknown_fields(message, "management")
    edit = Edit(
        categories("clear_categories"),
        references("remove_rules"),
        tuple(_change(change, rules) for change in message.change_rules),
        tuple(declared_rule_from(rule, "management.add_rules") for rule in message.add_rules),
        tuple(property_from(each, "management.set_properties") for each in message.set_properties),
        references("unblock_rules"),
        references("block_rules"),
        categories("allow_inheritance"),
        categories("prevent_inheritance"),
    )
    for rule, given in zip(edit.add, message.add_rules, strict=True):
        require_rule(rule, rules, "management.add_rules")
        if given.end_date not in ("", iso(rule.end_date(rules))):
            cause = "It follows from the rule and its start date, and cannot be set. Leave it out."
            raise invalid("management.add_rules.end_date", cause)
    _refuse_idle_changes(edit)
    stated: dict[tuple[Category | None, str], str] = {}
    for category, name, value in edit.properties:
        if stated.setdefault((category, name), value) != value:
            raise invalid("management.set_properties", f"{name} is given two values. Keep one.")
        if category and name == FINAL_ACTION and value not in ("", *FINAL_ACTIONS[category]):
            cause = f'"{value}" is not a final action. Use {" or ".join(FINAL_ACTIONS[category])}.'
            raise invalid("management.set_properties.value", cause)
    return edit


def _refuse_idle_changes(edit: Edit) -> None:
    """Changes are made in turn, so one could come too late, or be undone by the next."""
    gone = {rule.rule_id for rule in edit.remove}
    starts: dict[str, date | None] = {}
    for change in edit.change:
        name, field = change.rule_id, "management.change_rules"
        if name in gone or change.category in edit.clear:
            cause = f'An earlier part of this edit removes or replaces "{name}". Keep one of them.'
            raise invalid(field, cause)
        day = change.start_date
        if change.sets_start_date and starts.setdefault(name, day) != day:
            raise invalid(field, f'"{name}" is given two start dates. Keep one.')
        if change.new_rule_id not in ("", name):
            gone = (gone | {name}) - {change.new_rule_id}


def _change(change: pb.RuleChange, rules: Rules) -> RuleChange:
    field = "management.change_rules"
    category = category_from(change.category, f"{field}.category")
    start_date = day_of(change.start_date, f"{field}.start_date")
    if not (change.new_rule_id or change.HasField("start_date")):
        raise invalid(field, "Give a new rule, a start date or both.")
    require_rule(DeclaredRule(category, change.rule_id), rules, field)
    becomes = DeclaredRule(category, change.new_rule_id or change.rule_id, start_date)
    require_rule(becomes, rules, field)
    sets_date = change.HasField("start_date")
    return RuleChange(category, change.rule_id, change.new_rule_id, sets_date, start_date)


def require_rule(rule: DeclaredRule, rules: Rules, field: str) -> None:
    for breach in rule_breaches(rule, rules):
        raise invalid(field, breach.message)
