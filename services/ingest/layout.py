"""Finds the manifest among a package's files, and the file that each Uri means."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from urllib.parse import unquote

from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.operations.work import Refused

from . import codes
from .container import Entry

_MANIFEST = re.compile(r"([^/]*[_-])?manifest\.xml", re.IGNORECASE)
_LITTER = re.compile(
    r"(^|/)(__MACOSX/|(\.DS_Store|Thumbs\.db|desktop\.ini|\._[^/]*)$)", re.IGNORECASE
)
_LEGACY_ENCODINGS = ("cp437", "cp850", "cp1252")


def _composed(path: str) -> str:
    return unicodedata.normalize("NFC", path)


def _any_folder_case(path: str) -> str:
    folders, _, name = _composed(path).rpartition("/")
    return f"{folders.casefold()}/{name}"


def _any_case(path: str) -> str:
    return _composed(path).casefold()


_LOOSENINGS: tuple[Callable[[str], str], ...] = (_composed, _any_folder_case, _any_case)


class Layout:
    def __init__(self, files: list[Entry]) -> None:
        """Raises `Refused` if no file is clearly the manifest."""
        self._depth = _enclosing_folders(files)
        self._exact: dict[str, list[Entry]] = {}
        self._loose: dict[Callable[[str], str], dict[str, list[Entry]]] = {}
        self._used: set[Entry] = set()
        for entry in files:
            self._exact.setdefault(self._path(entry.name), []).append(entry)
        self.manifest = self._find_manifest()

    def find(self, uri: str) -> list[Entry]:
        """The files that match it best. An exact match wins; several are the caller's error."""
        found = self._exact.get(uri) or next(filter(None, self._matches(uri)), [])
        found = [entry for entry in found if entry is not self.manifest]
        self._used.update(found)
        return found

    def root_findings(self) -> Iterator[Finding]:
        """One for each file or folder that stands beside the manifest and `Content`."""
        strangers = {
            path.partition("/")[0]: None
            for path, entries in self._exact.items()
            if not (_is_content(path) or _LITTER.search(path) or entries == [self.manifest])
        }
        for name in strangers:
            message = "Only the manifest and the Content folder may be at the root. Remove this."
            yield Finding(codes.SEDA, message, file=name)

    def unused_findings(self) -> Iterator[Finding]:
        for path, entries in self._exact.items():
            if entries[0] not in self._used and _is_content(path) and not _LITTER.search(path):
                message = "No Uri of the manifest names this file. Declare it, or remove it."
                yield Finding(codes.OBJECT_NUMBER, message, file=path)

    def _find_manifest(self) -> Entry:
        named = [
            entry
            for path, entries in self._exact.items()
            if _MANIFEST.fullmatch(path) and not _LITTER.search(path)
            for entry in entries
        ]
        named = self._exact.get(codes.MANIFEST_FILE, named)
        if not named:
            message = "The package has no manifest. Put manifest.xml at its root."
            raise Refused(Finding(codes.MANIFEST_NAME, message))
        if len(named) > 1:
            message = f"The package has several manifests: {names_of(named)}. Keep one."
            raise Refused(Finding(codes.SEDA, message))
        return named[0]

    def _matches(self, uri: str) -> Iterator[list[Entry] | None]:
        decoded = unquote(uri), unquote(uri, encoding="cp1252")
        paths = dict.fromkeys("/".join(_segments(each)) for each in (uri, *decoded))
        yield from map(self._exact.get, paths)
        for loosen in _LOOSENINGS:
            if loosen not in self._loose:
                self._loose[loosen] = self._index(loosen)
            yield from (self._loose[loosen].get(loosen(path)) for path in paths)

    def _index(self, loosen: Callable[[str], str]) -> dict[str, list[Entry]]:
        index = defaultdict(list)
        for path, entries in self._exact.items():
            for entry in entries:
                readings = {path}
                if raw := entry.raw_name:
                    readings |= {self._path(raw.decode(e, "replace")) for e in _LEGACY_ENCODINGS}
                for key in set(map(loosen, readings)):
                    index[key].append(entry)
        return index

    def _path(self, name: str) -> str:
        segments = _segments(name)
        return "/".join(segments[self._depth :] or segments)


def names_of(entries: Iterable[Entry]) -> str:
    return " and ".join(f'"{entry.name}"' for entry in list(entries)[:5])


def _segments(name: str) -> list[str]:
    return [each for each in name.replace("\\", "/").split("/") if each not in ("", ".")]


def _is_content(path: str) -> bool:
    return path[:8].lower() == "content/"


def _enclosing_folders(files: list[Entry]) -> int:
    """One, if a single folder holds the manifest and all else; otherwise none."""
    folders, has_manifest = set(), False
    for entry in files:
        segments = _segments(entry.name)
        if _LITTER.search("/".join(segments)):
            continue
        folders.add(segments[0] if len(segments) > 1 else "")
        if len(folders) > 1 or "" in folders:
            return 0
        has_manifest = has_manifest or bool(_MANIFEST.fullmatch("/".join(segments[1:])))
    return int(has_manifest)
