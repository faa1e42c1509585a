"""Words as search compares them: blind to accents, case and French endings.

They are folded and stemmed here, so PostgreSQL needs no extension, and no upgrade of it can change
what a stored word means.
"""

import re
import threading
import unicodedata
from collections.abc import Callable, Iterator

import Stemmer

from chartrier.folding import fold

PART = "+"
"""Before the stem of a part of a compound."""

_WORD = re.compile(r"[^\W_]+")
# The stemmer knows these endings only with their accents.
_FEMININE = re.compile(r"(?<=\w\we)es?$|(?<=\wier)es?$")
_ORDINAL = re.compile(r"(\d+)(?:er?|i?eme|me|i?e?re|ier|nde?)s?")
_WORD_LENGTH = 64
_RUNS_KEPT = 200_000

_stemmer, _stemming = Stemmer.Stemmer("french", 0), threading.Lock()


def words_in(text: str) -> list[str]:
    return [word[:_WORD_LENGTH] for word in _WORD.findall(fold(text))]


def stem_of(word: str) -> str:
    """Of one of `words_in`. It holds only letters and digits."""
    if not word.isalpha():
        return word
    with _stemming:
        return str(_stemmer.stemWord(_FEMININE.sub("", word))) or word


def stems_in(text: str) -> str:
    """Each is followed by a space."""
    return "".join(map(_stems.__getitem__, text.split()))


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


def _stems_of(run: str) -> str:
    if run.isascii() and run.isalnum() and not run.isalpha():
        return f"{run[:_WORD_LENGTH].lower()} "
    return "".join([f"{stem_of(word)} " for word in words_in(run)])


def _parts_of(run: str) -> str:
    if run.isdigit() or (run.isalpha() and run[1:].islower()):
        return _stems[run]
    found = []
    for word in _WORD.findall(unicodedata.normalize("NFC", run)):
        if ordinal := _ORDINAL.fullmatch(fold(word)):
            found.append(_stems[ordinal[1]])
        elif len(parts := list(_split(word))) > 1:
            found += (f"{PART}{stem} " for part in parts for stem in _stems[part].split())
        else:
            found.append(_stems[word])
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


_stems, _parts = _Memory(_stems_of), _Memory(_parts_of)
