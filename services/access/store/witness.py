"""Tells a copy of a folder that holds both the database and the store, where the two still agree.

No copy keeps the time at which a file last changed. There is a new file for each generation, since
a tool that puts a folder back may skip the files that are still there.
"""

from pathlib import Path

from chartrier.runtime.store.folders import sync

from .tenure import new_token


class Witnesses:
    """With no folder, every witness is the empty one."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder

    def make(self) -> str:
        if self.folder is None:
            return ""
        self.folder.mkdir(exist_ok=True)
        (file := self.folder / new_token()).touch()
        for path in (file, self.folder, self.folder.parent):
            sync(path)
        return _testimony(file)

    def confirms(self, witness: str) -> bool:
        if self.folder is None or not witness:
            return self.folder is None and not witness
        file = self.folder / witness.partition(" ")[0]
        try:
            return _testimony(file) == witness
        except FileNotFoundError:
            return False

    def dismiss(self, witness: str) -> None:
        if self.folder and witness:
            (self.folder / witness.partition(" ")[0]).unlink(missing_ok=True)


def _testimony(file: Path) -> str:
    return f"{file.name} {file.stat().st_ctime_ns}"
