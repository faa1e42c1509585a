"""The API's values as a person reads and types them."""

from typing import Any

import typer
from google.protobuf.timestamp_pb2 import Timestamp

from chartrier.v1 import retention_pb2 as pb

_CONTROLS = dict.fromkeys((*range(9), *range(11, 32), *range(127, 160)), "�")


def plain(value: object) -> str:
    """Text from the archive must not drive the terminal."""
    return str(value).translate(_CONTROLS)


def bare(enum: Any, number: int) -> str:
    """An enum value without its type's prefix; empty if it is unspecified."""
    prefix = enum.Name(0).removesuffix("UNSPECIFIED")
    return str(enum.Name(number).removeprefix(prefix)) if number else ""


def word(enum: Any, number: int) -> str:
    """An enum value as an option takes it: `place-hold`."""
    return bare(enum, number).lower().replace("_", "-")


def enum_value(descriptor: Any, text: str, option: str) -> Any:
    """The number that a word stands for, with or without its prefix, or SEDA's `Rule` after it."""
    prefix = descriptor.values[0].name.removesuffix("UNSPECIFIED")
    numbers = {value.name.removeprefix(prefix): value.number for value in descriptor.values[1:]}
    name = text.upper().replace("-", "_").removeprefix(prefix).removesuffix("RULE")
    if name not in numbers:
        choices = ", ".join(each.lower().replace("_", "-") for each in numbers)
        raise typer.BadParameter(f'"{text}" is not one of: {choices}.', param_hint=f"'{option}'")
    return numbers[name]


def moment(time: Timestamp) -> str:
    return f"{time.ToDatetime():%Y-%m-%d %H:%M:%S}"


def units_in_words(count: int) -> str:
    return f"{count:,} unit{'' if count == 1 else 's'}"


def verdict_in_words(verdict: pb.Verdict) -> str:
    parts = [_reason_in_words(reason) for reason in verdict.reasons]
    if verdict.non_destroyable_agencies:
        parts.insert(0, f"kept by {', '.join(verdict.non_destroyable_agencies)}")
    if verdict.destroyable_agencies:
        parts.insert(0, f"due for {', '.join(verdict.destroyable_agencies)}")
    return "; ".join(parts)


def _reason_in_words(reason: pb.Reason) -> str:
    match reason.type:
        case pb.REASON_TYPE_FINAL_ACTION_INCONSISTENCY:
            return f"both Keep and Destroy apply for {', '.join(reason.agencies_in_conflict)}"
        case pb.REASON_TYPE_KEEP_ACCESS_SP:
            return "its own agency is overruled by another"
        case pb.REASON_TYPE_ACCESS_LINK_INCONSISTENCY:
            return "agencies that disagree reach it through one parent"
        case _:
            return f"on hold ({', '.join(reason.hold_rule_ids)})"
