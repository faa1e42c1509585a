"""Stored documents, as messages."""

from collections.abc import Mapping
from typing import Any

from google.protobuf.struct_pb2 import NULL_VALUE, Struct, Value
from orjson import dumps

# Protobuf parsers stop at 100 levels, and a level of JSON takes up to five.
_STRUCT_DEPTH = 85


def struct_of(document: Mapping[str, Any] | None) -> Struct | None:
    """What nests too deep for protobuf comes as JSON text."""
    if not document:
        return None
    root = Value()
    _fill(root, document, 0)
    return root.struct_value


def _fill(target: Value, value: Any, depth: int) -> None:
    if isinstance(value, str):
        target.string_value = value
    elif isinstance(value, bool):
        target.bool_value = value
    elif isinstance(value, dict) and depth < _STRUCT_DEPTH:
        target.struct_value.SetInParent()
        for name, item in value.items():
            _fill(target.struct_value.fields[name], item, depth + 3)
    elif isinstance(value, list) and depth < _STRUCT_DEPTH:
        target.list_value.SetInParent()
        for item in value:
            _fill(target.list_value.values.add(), item, depth + 2)
    elif value is None:
        target.null_value = NULL_VALUE
    else:
        target.string_value = dumps(value).decode()
