"""A progress bar on standard error, if that is a terminal. It leaves no line behind."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol


class Update(Protocol):
    def __call__(self, **changes: Any) -> None:
        """Takes `description`, `total`, and `completed` or `advance`."""


@contextmanager
def progress_bar(description: str, total_bytes: int | None = None) -> Iterator[Update]:
    """Counts bytes if it is given their total, and otherwise shows a percentage."""
    if not sys.stderr.isatty():
        yield lambda **_: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn() if total_bytes is None else progress.DownloadColumn(),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=total_bytes or None)
        yield lambda **changes: bar.update(task, **changes)
