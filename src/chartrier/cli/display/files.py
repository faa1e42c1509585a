"""Writes a command's output file whole, or not at all."""

import os
import sys
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO


def save(path: Path | None, chunks: Iterable[bytes]) -> None:
    """No path, or `-`, is the standard output. A failure leaves any earlier file as it was."""
    if path is None or str(path) == "-":
        sys.stdout.buffer.writelines(chunks)
        return
    # A device or a pipe must be written to, not replaced.
    is_special = path.exists() and not path.is_file()
    with path.open("wb") if is_special else whole_file(path) as file:
        file.writelines(chunks)


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes its name only once it is complete, and otherwise leaves no trace."""
    draft = path.with_name(f".chartrier-{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as out:
            yield out
            out.flush()
            os.fsync(out.fileno())
        draft.replace(path)
    except OSError as error:
        if error.filename in (None, str(draft)):
            error.filename = str(path)
        raise
    finally:
        if os.path.lexists(draft):
            draft.unlink()
