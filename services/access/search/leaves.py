"""SQL on the values that a description `d` has at a path. A leaf is a text, or has a "#text"."""

import re
from typing import Any

import orjson

from .view import View

# An extension's namespace, in braces, may hold dots of its own.
_NAME = re.compile(r"(?:@?\{[^}]*\})?[^.]+")
_DEEPEST_PATH = 50


def names_in(path: str) -> list[str]:
    """Empty if it is not a path."""
    names = _NAME.findall(path)
    return names if ".".join(names) == path and len(names) <= _DEEPEST_PATH else []


def any_leaf(view: View, names: list[str], test: str = "", **variables: Any) -> str:
    """`test` is in the SQL/JSON path language, with `{0}` for the leaf's text."""
    path = _path(names)
    if test:
        on_text, on_object = test.format("@"), test.format('@."#text"')
        path += f" ? (({on_text}) || ({on_object}))"
    arguments = f"{view.literal(path)}, {view.literal(orjson.dumps(variables).decode())}"
    return f"jsonb_path_exists(d.content, {arguments})"


def any_text(view: View, names: list[str], test: str) -> str:
    """`test` is in SQL, on the leaf's `text`. It can say more than `any_leaf`, and takes longer."""
    leaves = f"jsonb_path_query(d.content, {view.literal(_path(names) + '[*]')})"
    text = "coalesce(leaf ->> '#text', leaf #>> '{}') COLLATE \"C\""
    texts = f"(SELECT {text} FROM {leaves} leaf OFFSET 0) texts(text)"
    return f"EXISTS (SELECT FROM {texts} WHERE {test})"


def _path(names: list[str]) -> str:
    """A lax path looks into lists by itself."""
    return "".join(["lax $", *(f".{orjson.dumps(name).decode()}" for name in names)])
