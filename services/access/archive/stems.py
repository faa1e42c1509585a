r"""The words of a description, as one text that is both indexed and matched by patterns.

Its tokens stand between spaces. Here, a title in two languages, and then two tags:

    #1 \n<Title> budget 17e . \t<en> budget . \n<Tag> financ . vot . \f \n<Title+> budget 17 . \n

It starts with the tenant. Each field has a line, in which a dot ends each value, and a tab starts
those of each language. After the form feed, a field with compounds or ordinals has a second line,
in which they are taken apart. Fields and languages are named by a digest.
"""

import base64
import hashlib
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any

from .field_keys import IDENTIFIERS
from .words import HAS_PARTS, identifier_stems_in, marked_stems_in, parts_in, stems_in

FIELD, LANGUAGE, SECOND_LINES, VALUE_END = "\n", "\t", "\f", "."
OVERFLOW = "_overflow"
"""Marks a text with more distinct words than the index holds. No word can be spelt so."""

# PostgreSQL's limit on one vector is 1 MB.
_VECTOR_BYTES = 900_000
_ALWAYS_FIT = _VECTOR_BYTES // 8

_Values = list[tuple[str, str]]
"""Each is a language, which may be empty, and a text."""


@lru_cache(maxsize=1024)
def is_read(name: str) -> bool:
    """Whether full text looks into a field."""
    return not (name.endswith("Date") or name == "DescriptionLevel" or name.startswith("@"))


def tenant_token(tenant: int) -> str:
    return f"#{tenant}"


@lru_cache(maxsize=4096)
def field_token(path: str, *, parts: bool = False) -> str:
    return FIELD + _digest(f"{path} {parts}")


@lru_cache(maxsize=256)
def language_token(language: str) -> str:
    return LANGUAGE + _digest(language.lower())


def _digest(text: str) -> str:
    return base64.b64encode(hashlib.sha256(text.encode()).digest()[:6]).decode()


def stems_of(tenant: int, content: Mapping[str, Any]) -> str:
    fields: dict[str, _Values] = {}
    _collect(content, "", fields)
    lines, second_lines = [], []
    for path in sorted(fields):
        values = fields[path]
        line = _line(values, identifier_stems_in if path in IDENTIFIERS else marked_stems_in)
        if HAS_PARTS in line:
            line = line.replace(HAS_PARTS, "")
            second_lines.append(f"{field_token(path, parts=True)} {_line(values, parts_in)}")
        if line:
            lines.append(f"{field_token(path)} {line}")
    text = f"{tenant_token(tenant)} {''.join(lines)}{SECOND_LINES} {''.join(second_lines)}{FIELD}"
    return text if len(text) <= _ALWAYS_FIT else " ".join(_fitting(text.split(" ")))


def length_of(stems: str) -> int:
    """In words, each of which comes once."""
    lines = stems.partition(SECOND_LINES)[0]
    marks = lines.count(VALUE_END) + lines.count(FIELD) + lines.count(LANGUAGE)
    return lines.count(" ") - marks - 1


def line_of(texts: list[str]) -> str:
    """Both lines of a field that has these values, without their names."""
    values = [("", text) for text in texts]
    return f" {_line(values, stems_in)}{_line(values, parts_in)}"


def _collect(block: Mapping[str, Any], above: str, fields: dict[str, _Values]) -> None:
    for name, value in block.items():
        if is_read(name):
            path, language = above + name, ""
            if name == "#text":
                path, language = above[:-1], str(block.get("@xml:lang") or "").lower()
            for item in value if isinstance(value, list) else (value,):
                if isinstance(item, str):
                    fields.setdefault(path, []).append((language, item))
                elif isinstance(item, dict):
                    _collect(item, f"{path}.", fields)


def _line(values: _Values, read: Callable[[str], str]) -> str:
    line = current = ""
    for language, text in sorted(values) if len(values) > 1 else values:
        if stems := read(text):
            if language != current:
                line += f"{language_token(current := language)} "
            line += f"{stems}{VALUE_END} "
    return line


def _fitting(tokens: list[str]) -> Iterator[str]:
    """Once the index is full, a word that has not come yet gives way to the mark."""
    seen, size = {VALUE_END, SECOND_LINES, FIELD}, 0
    for token in tokens:
        if token not in seen and (size := size + len(token.encode()) + 4) <= _VECTOR_BYTES:
            seen.add(token)
        if token in seen:
            yield token
        else:
            yield token[0] if token[0] in (FIELD, LANGUAGE) else OVERFLOW
