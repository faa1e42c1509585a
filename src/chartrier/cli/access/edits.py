"""`chartrier units edit` and `chartrier units move`."""

import json
from typing import Annotated, Any

import typer
from google.protobuf.struct_pb2 import Struct

from chartrier.cli.display.terminal import CommandError
from chartrier.cli.display.words import enum_value
from chartrier.cli.options.common import BuiltBy, Change, Repeated, Threshold, command, option
from chartrier.cli.options.connection import Connected
from chartrier.cli.options.final_actions import FinalAction, StorageAction, final_actions
from chartrier.cli.options.selection import Selected
from chartrier.v1 import access_pb2 as pb
from chartrier.v1.retention_pb2 import (
    RULE_CATEGORY_CLASSIFICATION,
    RuleCategory,
    RuleReference,
)


def _option(name: str, metavar: str, summary: str) -> Any:
    return option(name, metavar, summary, "Management")


def _content(
    values: Annotated[
        Repeated,
        option("--set", "FIELD=TEXT", "Replace a field; repeat it for a list.", "Content"),
    ] = None,
    unset: Annotated[Repeated, option("--unset", "FIELD", "Remove a field.", "Content")] = None,
    content: Annotated[
        str, option("--content", "JSON", "Fields to replace, nested ones too.", "Content")
    ] = "{}",
) -> Struct:
    try:
        fields = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise CommandError(f"--content is not JSON: {error}.") from None
    if not isinstance(fields, dict):
        raise CommandError('--content must be an object, such as {"Title": "Invoices"}.')
    lists: dict[str, list[str]] = {}
    for pair in values or ():
        name, text = _halves("--set", pair, "=", "Title=Invoices")
        lists.setdefault(name, []).append(text)
    patch = Struct()
    try:
        patch.update(fields | lists | dict.fromkeys(unset or ()))
    except (ValueError, TypeError, OverflowError, RecursionError, SystemError):
        message = "--content holds half a character, a huge number, or fields nested too deep."
        raise CommandError(message) from None
    return patch


def _management(
    add: Annotated[
        Repeated, _option("--add-rule", "CATEGORY:RULE[@START]", "As appraisal:APP-1@2020-01-01.")
    ] = None,
    remove: Annotated[Repeated, _option("--remove-rule", "CATEGORY:RULE", "Remove it.")] = None,
    replace: Annotated[
        Repeated, _option("--replace-rule", "CATEGORY:RULE=NEW", "Swap it, keeping its start date.")
    ] = None,
    start: Annotated[
        Repeated, _option("--start-date", "CATEGORY:RULE=DAY", "With no DAY, remove the date.")
    ] = None,
    final_action: FinalAction = None,
    storage_action: StorageAction = None,
    block: Annotated[Repeated, _option("--block", "CATEGORY:RULE", "Do not inherit it.")] = None,
    unblock: Annotated[Repeated, _option("--unblock", "CATEGORY:RULE", "Inherit it again.")] = None,
    prevent: Annotated[
        Repeated, _option("--prevent-inheritance", "CATEGORY", "Inherit nothing in it.")
    ] = None,
    allow: Annotated[
        Repeated, _option("--allow-inheritance", "CATEGORY", "Inherit in it again.")
    ] = None,
    clear: Annotated[
        Repeated, _option("--clear", "CATEGORY", "First remove all that the unit says in it.")
    ] = None,
    classification: Annotated[
        Repeated, _option("--classification", "NAME=VALUE", "As ClassificationLevel=Secret.")
    ] = None,
    need_authorization: Annotated[
        str, _option("--need-authorization", "true|false|unset", "Whether it needs an approval.")
    ] = "",
) -> pb.ManagementEdit:
    edit = pb.ManagementEdit(
        clear_categories=_categories("--clear", clear),
        remove_rules=[_rule("--remove-rule", text) for text in remove or ()],
        unblock_rules=[_rule("--unblock", text) for text in unblock or ()],
        block_rules=[_rule("--block", text) for text in block or ()],
        allow_inheritance=_categories("--allow-inheritance", allow),
        prevent_inheritance=_categories("--prevent-inheritance", prevent),
    )
    for text in add or ():
        named, _, day = text.partition("@")
        rule = _rule("--add-rule", named)
        edit.add_rules.add(category=rule.category, rule_id=rule.rule_id, start_date=day)
    for flag, texts, field, example in (
        ("--start-date", start, "start_date", "appraisal:APP-1=2020-01-01"),
        ("--replace-rule", replace, "new_rule_id", "appraisal:APP-1=APP-2"),
    ):
        for text in texts or ():
            named, value = _halves(flag, text, "=", example)
            rule = _rule(flag, named)
            edit.change_rules.add(category=rule.category, rule_id=rule.rule_id, **{field: value})
    edit.set_properties.extend(final_actions(final_action, storage_action))
    for text in classification or ():
        name, value = _halves("--classification", text, "=", "ClassificationLevel=Secret")
        edit.set_properties.add(category=RULE_CATEGORY_CLASSIFICATION, name=name, value=value)
    if need_authorization:
        value = "" if need_authorization == "unset" else need_authorization
        edit.set_properties.add(name="NeedAuthorization", value=value)
    return edit


def _halves(flag: str, text: str, separator: str, example: str) -> tuple[str, str]:
    left, found, right = text.partition(separator)
    if not found:
        raise CommandError(f'{flag}: "{text}" has no "{separator}". Write it as {example}.')
    return left, right


def _categories(flag: str, names: Repeated) -> list[RuleCategory.ValueType]:
    return [enum_value(RuleCategory.DESCRIPTOR, name, flag) for name in names or ()]


def _rule(flag: str, text: str) -> RuleReference:
    name, rule_id = _halves(flag, text, ":", "appraisal:APP-1")
    return RuleReference(category=enum_value(RuleCategory.DESCRIPTOR, name, flag), rule_id=rule_id)


@command
def edit(
    terminal: Connected,
    selection: Selected,
    change: Change,
    content: Annotated[Struct, BuiltBy(_content)],
    management: Annotated[pb.ManagementEdit, BuiltBy(_management)],
    etag: Annotated[str, typer.Option(help="Only if this one unit has not changed since.")] = "",
    threshold: Threshold = 0,
) -> None:
    """Change the description or the rules of every selected unit, or of none."""
    request = pb.EditUnitsRequest(
        selection=selection,
        content=content,
        management=management,
        threshold=threshold,
        etag=etag,
        **change,
    )
    terminal.finish(terminal.client.access.EditUnits(request).operation)


@command
def move(
    terminal: Connected,
    selection: Selected,
    change: Change,
    old: Annotated[Repeated, option("--from", "ID", "A parent to remove.")] = None,
    new: Annotated[Repeated, option("--to", "ID", "A parent to add.")] = None,
    threshold: Threshold = 0,
) -> None:
    """Remove and add parents of the selected units, whole or not at all."""
    request = pb.MoveUnitsRequest(
        selection=selection,
        remove_parent_ids=old,
        add_parent_ids=new,
        threshold=threshold,
        **change,
    )
    terminal.finish(terminal.client.access.MoveUnits(request).operation)
