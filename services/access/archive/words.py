"""Words as search compares them: blind to accents, case and French endings.

They are folded and stemmed here, so PostgreSQL needs no extension, and no upgrade of it can change
what a stored word means.
"""

import re
import threading
import unicodedata
from collections.abc import Callable, Iterator
from functools import lru_cache

import Stemmer

from chartrier.folding import fold

PART = "+"
"""Before the stem of a part of a compound."""
HAS_PARTS = "\0"

_WORD = re.compile(r"[^\W_]+")
# The stemmer knows these endings only with their accents.
_FEMININE = re.compile(r"(?<=\w\we)es?$|(?<=\wier)es?$")
_ORDINAL = re.compile(r"(\d+)(?:er?|i?eme|me|i?e?re|ier|nde?)s?")
_WORD_LENGTH = 64
_RUNS_KEPT = 100_000

_stemmer, _stemming = Stemmer.Stemmer("french", 0), threading.Lock()


def words_in(text: str) -> list[str]:
    return [word[:_WORD_LENGTH] for word in _WORD.findall(fold(text))]


@lru_cache(maxsize=20_000)
def stem_of(word: str) -> str:
    """Of one of `words_in`. It holds only letters and digits."""
    if not word.isalpha():
        return word
    with _stemming:
        return str(_stemmer.stemWord(_FEMININE.sub("", word))) or word


def stems_in(text: str) -> str:
    """Each is followed by a space."""
    return marked_stems_in(text).replace(HAS_PARTS, "")


def marked_stems_in(text: str) -> str:
    """As `stems_in`, with `HAS_PARTS` somewhere if `parts_in` would differ."""
    return "".join(map(_marked.__getitem__, text.split()))


def identifier_stems_in(text: str) -> str:
    """As `stems_in`, for texts that are too many to remember."""
    if text.isascii() and text.isalnum() and not text.isalpha():
        return f"{text[:_WORD_LENGTH].lower()} "
    return "".join([f"{stem_of(word)} " for word in words_in(text)])


def parts_in(text: str) -> str:
    """As `stems_in`, with its parts in place of each compound, and its number for an ordinal."""
    return "".join(map(_parts.__getitem__, text.split()))


class _Memory(dict[str, str]):
    """What has been made of each run of text between spaces."""

    def __init__(self, make: Callable[[str], str]) -> None:
        self._make = make

    def __missing__(self, run: str) -> str:
        made = self._make(run)
        if len(self) >= _RUNS_KEPT:
            self.clear()
        if len(run) <= _WORD_LENGTH:
            self[run] = made
        return made


def _marked_stems_of(run: str) -> str:
    stems = identifier_stems_in(run)
    return stems if _is_simple(run) or _parts[run] == stems else stems + HAS_PARTS


def _is_simple(run: str) -> bool:
    return run.isdigit() or (run.isalpha() and run[1:].islower())


def _parts_of(run: str) -> str:
    if _is_simple(run):
        return stems_in(run)
    found = []
    for word in _WORD.findall(unicodedata.normalize("NFC", run)):
        if ordinal := _ORDINAL.fullmatch(fold(word)):
            found.append(identifier_stems_in(ordinal[1]))
        elif len(parts := list(_split(word))) > 1:
            found += (f"{PART}{stem} " for stem in identifier_stems_in(" ".join(parts)).split())
        else:
            found.append(identifier_stems_in(word))
    return "".join(found)


def _split(word: str) -> Iterator[str]:
    """Where letters meet digits, and where a capital follows a small letter."""
    start = 0
    for at in range(1, len(word)):
        before, here = word[at - 1], word[at]
        if before.isdigit() != here.isdigit() or (before.islower() and here.isupper()):
            yield word[start:at]
            start = at
    yield word[start:]


_marked, _parts = _Memory(_marked_stems_of), _Memory(_parts_of)
