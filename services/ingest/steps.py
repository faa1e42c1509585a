"""Shows each ingest's step, but only once it has lasted long enough for anybody to look."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from chartrier.runtime.operations.work import Work

UNSHOWN_SECONDS = 0.25


class Steps:
    """Most small transfers end within moments, and would spend much of them writing steps."""

    def __init__(self, work: Work[Any]) -> None:
        self._work, self._lock = work, threading.Lock()
        self._shown_from = time.monotonic() + UNSHOWN_SECONDS
        self._unshown: tuple[str, int, int] | None = None

    def reach(self, step: str, done: int = 0, total: int = 0) -> None:
        with self._lock:
            self._unshown = (step, done, total)
        self.show_if_due()

    def show_if_due(self) -> None:
        with self._lock:
            if (step := self._unshown) and time.monotonic() >= self._shown_from:
                self._unshown = None
                self._work.progress(*step)

    def drop(self) -> None:
        with self._lock:
            self._unshown = None


class StepBoard:
    """The ingests under way on this replica. One that waits cannot show its own step."""

    def __init__(self) -> None:
        self._running: set[Steps] = set()

    @contextmanager
    def steps_of(self, work: Work[Any]) -> Iterator[Steps]:
        self._running.add(steps := Steps(work))
        try:
            yield steps
        finally:
            self._running.discard(steps)
            # A step written later could hide the outage that has ended this attempt.
            steps.drop()

    def show_due(self) -> None:
        for steps in self._running.copy():
            steps.show_if_due()
