"""Ties ingest's or referential's database to the store that access has marked."""

import time
from typing import Any

from chartrier.client.connection import Connection
from chartrier.errors import CallError
from chartrier.runtime.database.connections import Database, one
from chartrier.runtime.operations.custody import ask_access, require_held
from chartrier.runtime.operations.outages import tolerating_silence
from chartrier.runtime.service import Runtime
from chartrier.runtime.store.mark import Marks

_PATIENCE_SECONDS = 15
_LEARNING_SECONDS = 5


def tie_to_store(runtime: Runtime[Any]) -> "Twin":
    runtime.tie = twin = Twin(runtime.database, runtime.peers, runtime.settings.store_url)
    runtime.at_start.append(twin.require_at_start)
    runtime.every(_LEARNING_SECONDS, twin.learn_if_marked)
    return twin


class Twin:
    """The store's id, learnt once from access. After that, a start needs no other service."""

    def __init__(self, database: Database, peers: Connection, store_url: str) -> None:
        self._database, self._peers, self._marks = database, peers, Marks(store_url)
        self._store_id = ""

    def require_store(self) -> None:
        self._marks.require(self._known() or self._learn())

    def require_custody(self) -> None:
        self.require_store()
        require_held(ask_access(self._peers))

    @tolerating_silence()
    def require_at_start(self) -> None:
        """At the very first, access may have yet to mark the store. Every write waits for that."""
        if self._known():
            self.require_store()
        elif self._marks.find():
            self._learn_patiently()
        elif self._has_worked() and not self._marks.store.tenants():
            raise self._marks.wrong(f"{self._marks.described(None)}, and this database is in use")

    def learn_if_marked(self) -> None:
        if not self._known() and self._marks.find():
            self._learn()

    def _known(self) -> str:
        if not self._store_id:
            with self._database.transaction() as tx:
                (self._store_id,) = tx.execute("SELECT id FROM store").fetchone() or ("",)
        return self._store_id

    def _learn(self) -> str:
        store_id = self._marks.require(ask_access(self._peers, _PATIENCE_SECONDS).id).store
        with self._database.transaction() as tx:
            tx.execute("INSERT INTO store VALUES (true, %s) ON CONFLICT DO NOTHING", [store_id])
        return self._known()

    def _learn_patiently(self) -> None:
        """Access marks the store just before it listens."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            try:
                ask_access(self._peers, _PATIENCE_SECONDS)
                break
            except CallError as error:
                if time.monotonic() > deadline:
                    doubt = "is marked, and access does not confirm that it is this database's"
                    raise self._marks.wrong(f"{doubt} ({error.message.rstrip('.')})") from None
                time.sleep(0.2)
        self._learn()

    def _has_worked(self) -> bool:
        with self._database.transaction() as tx:
            query = "SELECT EXISTS (SELECT FROM operations WHERE outcome IN ('OK', 'WARNING'))"
            return bool(one(tx.execute(query))[0])
