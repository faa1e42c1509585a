"""The mark in a store, which says whose store it is, and which database has custody of it."""

import json
from contextlib import suppress
from functools import lru_cache
from io import FileIO
from typing import NamedTuple

from obstore.exceptions import GenericError

from chartrier.errors import CallError, unavailable
from chartrier.runtime.store.objects import ObjectStore

_KEY = "mark/store.json"


class Mark(NamedTuple):
    store: str
    """Never changes. Each service's database holds its twin."""
    holder: str
    """Changes at each adoption."""


@lru_cache(maxsize=1)
def _mark_in(text: bytes) -> Mark:
    fields = json.loads(text)
    return Mark(str(fields["store"]), str(fields["holder"]))


class Marks:
    """The files under `mark/`, which are all that the store holds beside its tenants' folders."""

    def __init__(self, store_url: str) -> None:
        self.store = ObjectStore(store_url)

    def find(self) -> Mark | None:
        if (text := self._read(_KEY)) is None:
            return None
        try:
            return _mark_in(text)
        except (ValueError, TypeError, KeyError):
            raise self.wrong(f"has a {_KEY} that cannot be read") from None

    def require(self, store_id: str) -> Mark:
        mark = self.find()
        if mark is None or mark.store != store_id:
            raise self.wrong(f"{self.described(mark)}, and this database's store is {store_id}")
        return mark

    def described(self, mark: Mark | None) -> str:
        if mark:
            return f"is marked as {mark.store}"
        if self.store.folder and not self.store.folder.is_dir():
            return "does not exist"
        return f"has no {_KEY}" if self.store.tenants() else "is empty"

    def wrong(self, cause: str) -> CallError:
        return unavailable(
            f"The object store {self.store} {cause}. "
            "Mount the archive's own store, or correct CHARTRIER_STORE_URL."
        )

    def write(self, mark: Mark) -> None:
        self.store.write(_KEY, json.dumps(mark._asdict()).encode())

    def note(self, holder: str, name: str) -> str:
        """Each holder has its own notes, so a former one's late write cannot undo an adoption."""
        return (self._read(f"mark/{holder}.{name}") or b"").decode(errors="replace")

    def write_note(self, holder: str, name: str, text: str) -> None:
        self.store.write(f"mark/{holder}.{name}", text.encode())

    def _read(self, key: str) -> bytes | None:
        if self.store.folder:
            # Every check of the store comes here, and the library would hand over to its threads.
            with suppress(OSError), FileIO(f"{self.store.folder}/{key}") as file:
                return file.readall()
        try:
            return b"".join(self.store.read(key))
        except FileNotFoundError:
            return None
        except (GenericError, OSError):
            if self.store.folder is None:
                raise
            raise self.wrong("cannot be read") from None
