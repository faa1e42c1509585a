"""Identifies files against PRONOM, in bounded time and memory.

Siegfried maps a whole file and keeps the interpreter's lock while it scans, so it is shown an
extract of a large one. Signatures lie at a file's two ends, or in a few entries of a zip.
"""

import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import pygfried

from .sources import DAMAGE, ZIP_METHODS, TooManyEntries, open_zip

WHOLE_BYTES = 8 * 2**20
"""Files up to this size are scanned whole."""

_WHOLE_COMPOUND_BYTES = 96 * 2**20
_COMPOUND = b"\xd0\xcf\x11\xe0"
"""The old Office formats, whose parts may lie anywhere in the file."""
_ZIP_ENTRIES_LISTED = 50_000
_ZIP_ENTRY_BYTES = 64 * 1024
_EXTENSION = re.compile(r"\.[\w+~$-]{1,20}\Z", re.ASCII)


@dataclass(frozen=True, slots=True)
class Format:
    id: str
    name: str
    mime_type: str


def extension_of(name: str) -> str:
    """With its dot, and safe to put on our own file; empty if there is no such thing."""
    return found[0] if (found := _EXTENSION.search(name)) else ""


def identify(files: Sequence[Path]) -> list[list[Format]]:
    """For each file, the formats that fit equally well. None fits one that is unidentified."""
    shown = [_extract(file) for file in files]
    paths = [str(file) for file in shown]
    # For several it starts workers, which take as long as a small file does.
    scan = pygfried.identify(paths[0], True) if len(paths) == 1 else pygfried.identify_many(paths)
    results = scan["files"]
    matches = {result["filename"]: result["matches"] for result in results}
    for extract in set(shown).difference(files):
        extract.unlink()
    return [
        [
            Format(match["id"], match["format"], match["mime"])
            for match in matches[str(file)] or ()
            if match["id"] != "UNKNOWN"
        ]
        for file in shown
    ]


def _extract(file: Path) -> Path:
    extract = file.with_name(f"extract-{file.name}")
    with file.open("rb", buffering=0) as source:
        magic, size = source.read(4), source.seek(0, 2)
        if magic == b"PK\3\4":
            try:
                with open_zip(source, _ZIP_ENTRIES_LISTED) as archive:
                    inflated = sum(member.file_size for member in archive.infolist())
                    if max(size, inflated) <= WHOLE_BYTES:
                        return file
                    _shrink_zip(archive, extract)
                    return extract
            except (*DAMAGE, TooManyEntries, RuntimeError):
                extract.unlink(missing_ok=True)
        if size <= (_WHOLE_COMPOUND_BYTES if magic == _COMPOUND else WHOLE_BYTES):
            return file
        with extract.open("wb") as out:
            for start in (0, size - WHOLE_BYTES // 2):
                source.seek(start)
                out.write(source.read(WHOLE_BYTES // 2))
    return extract


def _shrink_zip(archive: zipfile.ZipFile, extract: Path) -> None:
    """Keeps the names, and the start of the entries nearest the root."""
    budget = WHOLE_BYTES
    members = sorted(archive.infolist(), key=lambda member: member.filename.count("/"))
    with zipfile.ZipFile(extract, "w") as small:
        for member in islice({member.filename: member for member in members}.values(), 5000):
            content = b""
            if budget > 0 and member.compress_type in ZIP_METHODS:
                with archive.open(member) as entry:
                    content = entry.read(_ZIP_ENTRY_BYTES)
            budget -= len(content)
            # Compressed as it was, so that no signature matches an entry's content instead.
            method = member.compress_type if content else zipfile.ZIP_STORED
            small.writestr(zipfile.ZipInfo(member.filename), content, method, 1)
