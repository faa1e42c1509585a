"""A replica's part in keeping custody: at its start, while it runs, and as it stops."""

import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager

import structlog
from prometheus_client import Gauge

from chartrier.runtime.operations.outages import tolerating_silence
from chartrier.runtime.service import Runtime
from chartrier.v1.store_pb2 import CUSTODY_AWAITS_ADOPTION, CUSTODY_HELD
from chartrier.v1.store_pb2 import Custody as State

from ..settings import AccessSettings
from .custody import Custody
from .first_mark import is_tied, tie

log = structlog.get_logger()

AWAITS_ADOPTION = Gauge(
    "chartrier_store_awaits_adoption", "1 while the database is a copy, or a former holder."
)
_CHANGE_SECONDS = 0.5
_ANSWER_SECONDS = 1
_LOOK_SECONDS = 2
_LOOKS_A_CLAIM = 5


class Custodian:
    def __init__(self, runtime: Runtime[AccessSettings]) -> None:
        self._database, self._operations = runtime.database, runtime.operations
        self.custody = Custody(runtime.database, runtime.settings)
        self._has_changed = True
        self._advancer, self._asking = ThreadPoolExecutor(1), threading.Lock()
        self._advance: Future[bool] | None = None
        self._next_end = self._operations.next_end
        self._logged = CUSTODY_HELD
        runtime.tie = self.custody
        runtime.at_start.append(self._start)
        runtime.at_stop.append(self.custody.advance)
        runtime.every(_CHANGE_SECONDS, self._advance_if_changed)
        often = runtime.settings.store_claim_seconds / _LOOKS_A_CLAIM
        runtime.every(min(often, _LOOK_SECONDS), self._keep)

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Around what a call changes. Before it answers, every earlier copy is left behind.

        A store that is slow or away only delays that: a hold must be taken all the same.
        """
        try:
            yield
        finally:
            self._has_changed = True
        with self._asking:
            if self._advance is None or self._advance.running() or self._advance.done():
                self._advance = self._advancer.submit(self.custody.advance)
            advance = self._advance
        wait([advance], _ANSWER_SECONDS)

    def _start(self) -> None:
        if is_tied(self._database):
            with tolerating_silence():
                self.custody.require_store()
        else:
            tie(self._database, self.custody)

    def _advance_if_changed(self) -> None:
        """An idle archive writes nothing, since a bucket may keep each write as a version."""
        next_end = self._operations.next_end
        if self._has_changed or next_end is not self._next_end:
            self._has_changed, self._next_end = False, next_end
            try:
                self._advancer.submit(self.custody.advance).result()
            except Exception:
                self._has_changed = True
                raise

    def _keep(self) -> None:
        store = self.custody.keep()
        AWAITS_ADOPTION.set(store.custody == CUSTODY_AWAITS_ADOPTION)
        if store.custody != self._logged:
            self._logged = store.custody
            log.warning("custody", state=State.Name(store.custody), cause=store.waits_for)
