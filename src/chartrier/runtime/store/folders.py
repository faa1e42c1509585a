"""Changes to folders that survive a power cut, and other processes."""

import errno
import os
import shutil
from pathlib import Path


def make_under(root: Path, folder: Path) -> None:
    """Never the root itself: if that has gone, so has its volume."""
    for part in folder.relative_to(root).parts:
        (root := root / part).mkdir(exist_ok=True)


def remove_folder(folder: Path) -> bool:
    """Whether it existed. Another process may be emptying it, or still writing in it."""
    try:
        folder.rmdir()
        return True
    except FileNotFoundError:
        return False
    except OSError:
        existed = folder.exists()
    while folder.exists():
        try:
            shutil.rmtree(folder)
        except OSError as error:
            if error.errno not in (errno.ENOENT, errno.ENOTEMPTY):
                raise
    return existed


def sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
