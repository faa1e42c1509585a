"""A description as it is stored, with the columns that follow from it."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from google.protobuf.struct_pb2 import NULL_VALUE, Struct, Value
from orjson import dumps

from chartrier.folding import fold
from chartrier.seda.dates import date_span
from chartrier.seda.description import title_of
from chartrier.seda.records import text_of

from .words import vector_of

DERIVED_COLUMNS = "title, sort_title, level, start_date, end_date, words"

# A unit with no StartDate or EndDate is dated by the first of these that it has.
_OTHER_DATES = ("CreatedDate", "TransactedDate", "SentDate", "ReceivedDate", "RegisteredDate")
_SORT_LENGTH = 100
# Protobuf parsers stop at 100 levels, and a level of JSON takes up to five.
_STRUCT_DEPTH = 85


@lru_cache(maxsize=1024)
def is_indexed(name: str) -> bool:
    """Whether full text looks into a field."""
    return not (name.endswith("Date") or name == "DescriptionLevel" or name.startswith("@"))


def derived_values(content: Mapping[str, Any]) -> tuple[Any, ...]:
    """The values of `DERIVED_COLUMNS`."""
    title = title_of(content)
    start = date_span(text_of(content.get("StartDate")))
    end = date_span(text_of(content.get("EndDate")))
    if not (start or end):
        start = next((date_span(text_of(content[n])) for n in _OTHER_DATES if n in content), None)
    first, last = start or end, end or start
    texts: list[str] = []
    _collect(content, texts)
    return (
        title,
        fold(title[:_SORT_LENGTH]),
        text_of(content.get("DescriptionLevel")) or None,
        first and first[0],
        last and last[1],
        vector_of(" ".join(texts)),
    )


def _collect(fields: Mapping[str, Any], texts: list[str]) -> None:
    for name, value in fields.items():
        if is_indexed(name):
            for item in value if isinstance(value, list) else (value,):
                if isinstance(item, str):
                    texts.append(item)
                elif isinstance(item, dict):
                    _collect(item, texts)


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
