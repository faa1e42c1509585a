"""Reads a JSON file as documents that know their lines, or says what slip prevents it."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from chartrier.tabular.decoding import decode
from chartrier.tabular.faults import Unreadable

_DOCUMENT_LIMIT = 100_000
_TOKEN = re.compile(r'("(?:[^"\\]++|\\.)*+")(\s*+:)?|[\[\]{}]')
_SLIPS = {
    ("//", "/*", "#"): "it has a comment",
    ("```",): "it has a Markdown fence",
    ("'", "“", "”", "«"): 'a text is not in straight double quotes (")',
}


@dataclass(frozen=True)
class Document:
    fields: dict[str, Any]
    line: int = 0
    lines: dict[str, int] = field(default_factory=dict)
    """By field, as the file spells it."""


def read_document(content: bytes) -> Document:
    text, parsed = _parse(content)
    if not isinstance(parsed, dict):
        raise Unreadable("The file is not an object. Write its fields between { and }.")
    (place,) = _places(text, depth=0)
    return Document(parsed, *place)


def read_documents(content: bytes, plural: str) -> list[Document]:
    """The objects of an array, or one that stands alone."""
    text, parsed = _parse(content)
    objects = parsed if isinstance(parsed, list) else [parsed]
    if not objects or not all(isinstance(each, dict) for each in objects):
        raise Unreadable(f'The file is not a list of {plural}. Write it as [{{"Name": "…"}}].')
    if len(objects) > _DOCUMENT_LIMIT:
        raise Unreadable(f"The file has more than {_DOCUMENT_LIMIT:,} {plural}. Split it.")
    places = _places(text, depth=int(objects is parsed))
    return [Document(fields, *place) for fields, place in zip(objects, places, strict=True)]


def _parse(content: bytes) -> tuple[str, Any]:
    text = decode(content, "JSON")
    if text.lstrip().startswith("<"):
        raise Unreadable("The file is XML or HTML. Send JSON.")
    try:
        return text, json.loads(text)
    except json.JSONDecodeError as error:
        message = (
            f"The file is not JSON: {_cause(error)}, at column {error.colno}. Correct it there."
        )
        raise Unreadable(message, error.lineno) from None
    except (RecursionError, ValueError):
        raise Unreadable("The JSON is nested too deeply, or has a number too long.") from None


def _cause(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if before.endswith(",") and rest.startswith(("]", "}")):
        return "a comma stands before the closing bracket"
    for starts, cause in _SLIPS.items():
        if rest.startswith(starts):
            return cause
    return error.msg.removesuffix(" at").removesuffix(" starting")


def _places(text: str, depth: int) -> Iterator[tuple[int, dict[str, int]]]:
    """The line of each object at that depth, and those of its keys. The text is valid JSON.

    A key that is repeated, at any depth, is refused here: `json` would keep the last in silence.
    """
    opened: list[tuple[int, dict[str, int]]] = []
    line, position = 1, 0
    for token in _TOKEN.finditer(text):
        line, position = line + text.count("\n", position, token.start()), token.start()
        if token[0] in "[{":
            opened.append((line, {}))
        elif token[0] in "]}":
            closed = opened.pop()
            if len(opened) == depth:
                yield closed
        elif token[2]:
            if (key := json.loads(token[1])) in opened[-1][1]:
                raise Unreadable(f"{key} is stated twice in one object. Keep one.", line, key)
            opened[-1][1][key] = line
