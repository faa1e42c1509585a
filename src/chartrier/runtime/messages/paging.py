"""Pages of a list, continued from the last key seen."""

import base64
import copy
import hashlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cache
from typing import Any, Protocol, TypeVar

import orjson
from pydantic import TypeAdapter

from chartrier.errors import invalid

_DEFAULT_SIZE = 100
_LARGEST_SIZE = 1000
_SEAL_LENGTH = 8

Key = TypeVar("Key")
Row = TypeVar("Row")


class ListRequest(Protocol):
    page_size: int
    page_token: str

    def SerializeToString(self, *, deterministic: bool = ...) -> bytes: ...


class Page:
    """Fetch `limit` rows whose key is past `after`, and hand them to `cut`."""

    def __init__(self, request: ListRequest) -> None:
        if request.page_size < 0:
            raise invalid("page_size", f"{request.page_size} is negative.")
        self.size = min(request.page_size or _DEFAULT_SIZE, _LARGEST_SIZE)
        self.limit = self.size + 1
        query = copy.deepcopy(request)
        query.page_size, query.page_token = 0, ""
        self._query = type(query).__name__.encode() + query.SerializeToString(deterministic=True)
        self._token = request.page_token

    def after(self, shape: type[Key]) -> Key | None:
        """The key that `cut` put in the token, if there is one. It is the caller's input."""
        if not self._token:
            return None
        with suppress(ValueError):
            sealed = base64.urlsafe_b64decode(self._token)
            seal, last = sealed[:_SEAL_LENGTH], sealed[_SEAL_LENGTH:]
            if seal == self._seal(last):
                key: Key = _reader_of(shape).validate_json(last, strict=True)
                if _is_storable(key):
                    return key
        raise invalid("page_token", "This token is not from this list. Start again without it.")

    def cut(self, rows: Sequence[Row], key: Callable[[Row], Any]) -> tuple[Sequence[Row], str]:
        """The rows of this page, and the token of the next one if there is any."""
        if len(rows) <= self.size:
            return rows, ""
        last = orjson.dumps(key(rows[self.size - 1]))
        return rows[: self.size], base64.urlsafe_b64encode(self._seal(last) + last).decode()

    def _seal(self, key: bytes) -> bytes:
        """Catches a damaged token, or one from another query. It grants nothing."""
        return hashlib.sha256(self._query + key).digest()[:_SEAL_LENGTH]


_reader_of: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


def _is_storable(key: object) -> bool:
    """Whether it can have come from PostgreSQL, which would refuse any other."""
    match key:
        case tuple():
            return all(map(_is_storable, key))
        case str():
            return "\0" not in key
        case int():
            return 0 <= key < 2**63
        case Decimal():
            return abs(key.adjusted()) + len(key.as_tuple().digits) < 10_000
        case datetime():
            return key.utcoffset() == timedelta(0)
    return True
