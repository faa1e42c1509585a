"""The values that a JSON document has at a path. A leaf is a text, or has a "#text"."""

import re
from dataclasses import dataclass
from typing import Any

import orjson
import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB, JSONPATH

from chartrier.runtime.database.queries import Select, Test, Value, any_row, apart
from chartrier.seda.values import Kind

TEXT: Value = sa.literal_column("text", sa.Text)
"""That of a leaf, within `any_text` and `over_texts`."""

# An extension's namespace, in braces, may hold dots of its own.
_NAME = re.compile(r"(?:@?\{[^}]*\})?[^.]+")
_DEEPEST_PATH = 50
_LEAF_TEXT: Value = sa.literal_column(
    """CASE WHEN jsonb_typeof(leaf) = 'object' THEN leaf ->> '#text' ELSE leaf #>> '{}' END"""
)


def names_in(path: str) -> list[str]:
    """Empty if it is not a path."""
    names = _NAME.findall(path)
    return names if ".".join(names) == path and len(names) <= _DEEPEST_PATH else []


def json_of(value: Any) -> Value:
    return sa.cast(sa.literal(orjson.dumps(value).decode()), JSONB)


@dataclass(frozen=True, eq=False)
class Field:
    document: Value
    names: list[str]
    kind: Kind | None = None
    """None for an extension, which may hold anything."""
    language: str | None = None
    """Letters, digits and hyphens. Empty for the leaves that have none, and None for all."""

    def any_leaf(self, test: str = "", **variables: Any) -> Test:
        """`test` is in the SQL/JSON path language, with `{0}` for the leaf's text."""
        on_text, on_object = test.format("@"), test.format('@."#text"')
        path = self._path(f" ? (({on_text}) || ({on_object}))" if test else "")
        return sa.func.jsonb_path_exists(self.document, path, json_of(variables), type_=sa.Boolean)

    def any_text(self, test: Test) -> Test:
        """`test` is on `TEXT`. It can say more than `any_leaf`, and takes longer."""
        return any_row(self.over_texts().where(test))

    def over_texts(self, *columns: Any) -> Select:
        leaves = sa.func.jsonb_path_query(self.document, self._path("[*]")).alias("leaf")
        texts = apart(sa.select(_LEAF_TEXT.label("text")).select_from(leaves)).subquery()
        return sa.select(*columns).select_from(texts).correlate_except(texts)

    def _path(self, ending: str) -> Value:
        """A lax path looks into lists by itself."""
        path = "".join(["lax $", *(f".{orjson.dumps(name).decode()}" for name in self.names)])
        if self.language:
            path += f' ? (@."@xml:lang" like_regex "^{self.language}$" flag "i")'
        elif self.language is not None:
            path += ' ? (!(@."@xml:lang" > ""))'
        return sa.cast(sa.literal(path + ending), JSONPATH)
