"""Conditions on the fields of a description, as SQL/JSON paths."""

import re
import unicodedata
from typing import Any

import orjson

from chartrier.errors import invalid
from chartrier.seda.description import is_known_field
from chartrier.v1.selection_pb2 import FieldCondition, Range

from .descriptions import is_indexed
from .view import UNITS, View
from .words import OVERFLOW, all_words_of

# An extension's namespace, in braces, may hold dots of its own.
_NAME = re.compile(r"(?:@?\{[^}]*\})?[^.]+")
_NUMBER = re.compile(r"-?\d{1,15}(\.\d{1,15})?", re.ASCII)
_DEEPEST_PATH = 50
_MOST_VALUES = 1000


def names_in(path: str) -> list[str]:
    """Empty if it is not a path."""
    names = _NAME.findall(path)
    return names if ".".join(names) == path and len(names) <= _DEEPEST_PATH else []


def require_field(view: View, path: str, field: str) -> None:
    """A misspelt field would select nothing, or under `none_of`, everything."""
    if not (names := names_in(path)) or not is_known_field(path):
        having_it = f"FROM {UNITS} WHERE {_passes(view, names)}"
        if not names or not view.shows_any(having_it):
            raise invalid(field, f'"{path}" is not a field of SEDA, nor of any stored unit.')


def field_condition(view: View, condition: FieldCondition, field: str) -> str:
    require_field(view, condition.path, f"{field}.path")
    names = names_in(condition.path)
    match condition.WhichOneof("test"):
        case "equals":
            return equals_one_of(view, names, [condition.equals])
        case "one_of":
            if not 0 < len(condition.one_of.values) <= _MOST_VALUES:
                raise invalid(f"{field}.one_of", f"Give 1 to {_MOST_VALUES:,} values.")
            return equals_one_of(view, names, list(condition.one_of.values))
        case "prefix":
            if not condition.prefix:
                raise invalid(f"{field}.prefix", "It is empty. For any value, use `exists`.")
            return _passes(view, names, "{} starts with $prefix", prefix=condition.prefix)
        case "range":
            return _within(view, names, condition.range, f"{field}.range")
        case "exists":
            return _passes(view, names) if condition.exists else f"NOT {_passes(view, names)}"
    raise invalid(field, "Give one test: equals, one_of, range, exists or prefix.")


def equals_one_of(view: View, names: list[str], values: list[str]) -> str:
    """Accents match whether they are composed or, as macOS writes them, decomposed."""
    forms = {unicodedata.normalize(form, value) for value in values for form in ("NFC", "NFD")}
    test = _passes(view, names, "{} == $values[*]", values=sorted(forms.union(values)))
    words = [all_words_of(value) for value in values]
    if not all(words) or not all(map(is_indexed, names)):
        return test
    # The index of words finds the few descriptions that are worth opening.
    query = " | ".join([*(f"({each})" for each in words), OVERFLOW])
    return f"(d.words @@ {view.literal(query)}::tsquery AND {test})"


def _within(view: View, names: list[str], bounds: Range, field: str) -> str:
    given = {name: text for name, text in (("min", bounds.min), ("max", bounds.max)) if text}
    if not given:
        raise invalid(field, "Give a min, a max or both.")
    if all(map(_NUMBER.fullmatch, given.values())) and not names[-1].endswith("Date"):
        tests = {"min": "{0}.double() >= $min", "max": "{0}.double() <= $max"}
        numbers = {name: float(text) for name, text in given.items()}
        return _passes(view, names, " && ".join(tests[name] for name in given), **numbers)
    tests = {"min": "{0} >= $min", "max": "({0} <= $max || {0} starts with $max)"}
    return _passes(view, names, " && ".join(tests[name] for name in given), **given)


def _passes(view: View, names: list[str], test: str = "", **variables: Any) -> str:
    """A lax path looks into lists by itself. A leaf is a text, or an object with "#text"."""
    path = "".join(["lax $", *(f".{orjson.dumps(name).decode()}" for name in names)])
    if test:
        on_text, on_object = test.format("@"), test.format('@."#text"')
        path += f" ? (({on_text}) || ({on_object}))"
    arguments = f"{view.literal(path)}, {view.literal(orjson.dumps(variables).decode())}"
    return f"jsonb_path_exists(d.content, {arguments})"
