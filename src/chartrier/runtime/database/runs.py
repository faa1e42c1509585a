"""Long work, cut into runs that two threads can share."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")


def in_runs(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    remaining = iter(items)
    return iter(lambda: list(islice(remaining, size)), [])


def write_behind(runs: Iterable[Item], write: Callable[[Item], object]) -> None:
    """Writes each run on another thread while the next is being made, so that both cores work.

    Making a run must not use what `write` does, such as a connection.
    """
    with ThreadPoolExecutor(1) as writer:
        writing: Future[object] | None = None
        for run in runs:
            if writing:
                writing.result()
            writing = writer.submit(write, run)
        if writing:
            writing.result()
