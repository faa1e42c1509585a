"""How options spell a field, a range, a rule or a condition.

No part may be empty: a shell variable left empty must not widen a selection.
"""

import json
import re
from typing import Any

from google.protobuf import json_format

from chartrier.cli.display.terminal import CommandError
from chartrier.cli.display.words import enum_value
from chartrier.v1.retention_pb2 import RuleCategory
from chartrier.v1.selection_pb2 import Condition, FieldCondition, Range, ValueType

_COMPARISON = re.compile(r"([<>]=?)(.*)", re.DOTALL)
_INTERVAL = re.compile(r"(.*?)(<?)\.\.(<?)(.*)", re.DOTALL)
_RANGED_FIELD = re.compile(r"([^<>=]+?)(?::(text|number|date))?(?:=|(?=[<>]))(.*)", re.DOTALL)
# After a dot, `@` begins the name of an attribute.
_IN_A_LANGUAGE = re.compile(r"(|.*[^.])@([^@.]*)")
# For these, an empty text is a value like any other.
_MAY_BE_EMPTY = ("equals", "language")


def halves(flag: str, text: str, example: str) -> tuple[str, str]:
    """`NAME=VALUE`."""
    name, _, value = text.partition("=")
    if not (name.strip() and value.strip()):
        raise CommandError(f'{flag}: "{text}" lacks a name or a value. Write it as {example}.')
    return name, value


def field_test(flag: str, name: str, **test: Any) -> FieldCondition:
    """`name` is `Title`, or `Title@fr` for its values in one language."""
    if not (found := _IN_A_LANGUAGE.fullmatch(name)):
        return FieldCondition(path=name, **test)
    path, language = found.groups()
    if not language.strip():
        raise CommandError(f'{flag}: "{name}" has no language. Write it as Title@fr.')
    return FieldCondition(path=path, language=language, **test)


def range_of(flag: str, text: str) -> Range:
    """`3`, `>=3`, `<5`, `3..5`, or `3<..<5`, which leaves its bounds out."""
    ends: dict[str, Any]
    if found := _INTERVAL.fullmatch(text):
        least, after, before, most = found.groups()
        ends = {"min": least, "max": most}
        ends |= {"min_excluded": bool(after), "max_excluded": bool(before)}
    elif found := _COMPARISON.fullmatch(text):
        sign, bound = found.groups()
        end = "min" if sign.startswith(">") else "max"
        ends = {end: bound, f"{end}_excluded": "=" not in sign}
    else:
        ends = {"min": text, "max": text}
    bounds = {end: ends.pop(end).strip() for end in ("min", "max") if end in ends}
    if not all(bounds.values()):
        raise CommandError(f'{flag}: "{text}" lacks a bound. Write it as 3..5, ">=3" or "<5".')
    return Range(**bounds, **ends)


def field_range(flag: str, text: str) -> FieldCondition:
    """`CreatedDate=1914..1918`, `CreatedDate<1918`, or with a type, `Amount:number>=10`."""
    if not (found := _RANGED_FIELD.fullmatch(text)):
        example = 'CreatedDate=1914..1918 or "CreatedDate<1918"'
        raise CommandError(f'{flag}: "{text}" lacks a field or a range. Write it as {example}.')
    name, kind, bounds = found.groups()
    within = range_of(flag, bounds)
    if kind:
        within.type = enum_value(ValueType.DESCRIPTOR, kind, flag)
    return field_test(flag, name.strip(), range=within)


def category_and_rule(flag: str, text: str) -> tuple[RuleCategory.ValueType, str]:
    """`appraisal:APP-1`, or `appraisal` alone."""
    name, colon, rule_id = text.partition(":")
    if colon and not rule_id.strip():
        raise CommandError(f'{flag}: "{text}" has no rule. Write it as appraisal:APP-1.')
    return enum_value(RuleCategory.DESCRIPTOR, name, flag), rule_id


def json_condition(flag: str, text: str) -> Condition:
    def refuse_empty_values(fields: dict[str, Any]) -> dict[str, Any]:
        """Protobuf takes an empty bound or rule id for one left out, which selects more."""
        for name, value in fields.items():
            if value is None or (value == "" and name not in _MAY_BE_EMPTY):
                raise CommandError(f'{flag}: "{name}" is empty. Give it a value, or leave it out.')
        return fields

    try:
        condition = json_format.Parse(text, Condition())
    except json_format.ParseError as error:
        raise CommandError(f"{flag}: {error}") from None
    json.loads(text, object_hook=refuse_empty_values)
    return condition
