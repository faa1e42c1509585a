"""Full text: words as the index holds them, blind to accents, case and French endings.

Words are folded and stemmed here, so PostgreSQL needs no extension, and no upgrade of it can
change what a stored word means.
"""

import re
import threading
from functools import lru_cache

import Stemmer

from chartrier.folding import fold

OVERFLOW = "_overflow"
"""Marks a text with more distinct words than the index holds. No word can be spelt so."""

_WORD = re.compile(r"[^\W_]+")
_TERM = re.compile(r'(-?)(?:"([^"]*)"?|(\S+))')
# The stemmer knows these endings only with their accents.
_FEMININE = re.compile(r"(?<=\w\we)es?$|(?<=\wier)es?$")
_SMALL_WORDS = frozenset(
    ("a", "au", "aux", "d", "de", "des", "du", "en", "et", "l", "la", "le", "les", "un", "une")
)
_WORD_LENGTH = 64
# PostgreSQL's limits on one vector: the last position, and 1 MB in all.
_POSITIONS = [f":{position} " for position in range(1, 16384)]
_VECTOR_BYTES = 900_000
_ALWAYS_FIT = _VECTOR_BYTES // (4 * _WORD_LENGTH + 8)
_STEMS_KEPT = 200_000


def _words(text: str) -> list[str]:
    return [word[:_WORD_LENGTH] for word in _WORD.findall(fold(text))]


class _Stems(dict[str, str]):
    """For a run of text between spaces, the stems of its words, between spaces."""

    def __init__(self) -> None:
        self._stemmer, self._stemming = Stemmer.Stemmer("french", 0), threading.Lock()

    def __missing__(self, text: str) -> str:
        # Identifiers have no endings, and are too many to remember.
        if text.isascii() and text.isalnum() and not text.isalpha():
            return text[:_WORD_LENGTH].lower()
        with self._stemming:
            stems = " ".join(map(self._stem, _words(text)))
            if len(self) >= _STEMS_KEPT:
                self.clear()
            if len(text) <= _WORD_LENGTH:
                self[text] = stems
        return stems

    def _stem(self, word: str) -> str:
        return self._stemmer.stemWord(_FEMININE.sub("", word)) or word if word.isalpha() else word


_STEMS = _Stems()


def _stems(text: str) -> list[str]:
    """They hold only letters and digits, so PostgreSQL needs no quotes around them."""
    return " ".join(map(_STEMS.__getitem__, text.split())).split()


@lru_cache(maxsize=512)
def _vector_form(words: int) -> str:
    return "".join(f"%s{position}" for position in _POSITIONS[:words])


def vector_of(text: str) -> str:
    """A `tsvector`."""
    stems = _stems(text)
    if len(stems) <= _ALWAYS_FIT:
        return _vector_form(len(stems)) % tuple(stems)
    # Past the last position, words are still found, but no longer as phrases.
    entries: list[str] = []
    seen, size = set(), 0
    for index, stem in enumerate(stems):
        if stem not in seen:
            seen.add(stem)
            size += len(stem.encode()) + 8
        elif index >= len(_POSITIONS):
            continue
        if size > _VECTOR_BYTES:
            return "".join(entries) + OVERFLOW
        entries.append(stem + _POSITIONS[min(index, len(_POSITIONS) - 1)])
    return "".join(entries)


def query_of(text: str) -> str:
    """A `tsquery` for what a person typed; empty if there is no word in it."""
    choices: list[list[str]] = [[]]
    for minus, phrase, term in _TERM.findall(text):
        if term.lower() == "or" and not minus and choices[-1]:
            choices.append([])
        elif phrase or term:
            words = _words(phrase or term)
            if term and not minus:
                words = [word for word in words if word not in _SMALL_WORDS]
            if words:
                joined = (" <-> " if phrase else " & ").join(_stems(" ".join(words)))
                choices[-1].append(f"{'!' if minus else ''}({joined})")
    query = " | ".join(f"({' & '.join(terms)})" for terms in choices if terms)
    return query or all_words_of(text)


def all_words_of(text: str) -> str:
    """A `tsquery` that every text holding this one passes, unless it overflowed."""
    return " & ".join(_stems(text)[:16])
