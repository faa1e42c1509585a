"""Words, phrases, beginnings and typos, looked for by reading every text."""

import re
import unicodedata
from functools import cache

from chartrier.services.access.archive.words import stem_of
from chartrier.v1 import selection_pb2 as pb

from .documents import fold, is_identifier

SMALL = {"a", "au", "aux", "d", "de", "des", "du", "en", "et", "l", "la", "le", "les", "un", "une"}

_PHRASES = (pb.WORD_MATCH_PHRASE, pb.WORD_MATCH_BEGINNING)
_WORD = re.compile(r"(?:[^\W_]|[\u0300-\u036f])+")
_PART = re.compile(r"\d+|[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z]+")

stem = cache(stem_of)


def words_of(text):
    return [fold(word) for word in _WORD.findall(text)]


@cache
def spellings(value, with_parts):
    """The words of a stored value as they are written, and then with ordinals as numbers."""
    if is_identifier(value.path):
        return [words_of(value.text)]
    plain = re.sub(r"\b(\d+)e\b", r"\1", unicodedata.normalize("NFC", value.text))
    return [words_of(value.text), words_of(" ".join(_PART.findall(plain)) if with_parts else plain)]


@cache
def distance(one, other):
    """How many letters are added, missing, wrong or swapped."""
    if not (one and other):
        return len(one + other)
    ways = [
        distance(one[1:], other) + 1,
        distance(one, other[1:]) + 1,
        distance(one[1:], other[1:]) + (one[0] != other[0]),
    ]
    if one[1:] and one[:2] == other[1::-1]:
        ways.append(distance(one[2:], other[2:]) + 1)
    return min(ways)


def like(word, typos=0):
    if not typos:
        return lambda stored: stem(stored) == stem(word)
    return lambda stored: distance(stem(stored), stem(word)) <= typos


def beginning_with(start, language):
    """`language` has every word that might begin so, beside those that are stored."""
    stems = {stem(word) for word in language if word.startswith(start)}
    return lambda stored: stored.startswith(start) or stem(stored) in stems


def has_phrase(values, tests, gap=0, with_parts=False):
    for stored in (each for value in values for each in spellings(value, with_parts)):
        reached = range(len(stored))
        for test in tests:
            found = [at for at in reached if at < len(stored) and test(stored[at])]
            reached = {at + step for at in found for step in range(1, gap + 2)}
        if found:
            return True
    return False


def sought_in(asked, language):
    """Each word that counts, with the test that a stored word must pass."""
    words = words_of(asked.text)
    if asked.match not in _PHRASES:
        words = [word for word in words if word not in SMALL] or words
    sought = [(word, like(word, asked.typos)) for word in words]
    if asked.match == pb.WORD_MATCH_BEGINNING:
        sought[-1] = words[-1], beginning_with(words[-1], language)
    return sought


def has_words(values, asked, language):
    tests = [test for _, test in sought_in(asked, language)]
    if asked.match in _PHRASES:
        return has_phrase(values, tests, asked.gap, with_parts=True)
    found = (has_phrase(values, [test], with_parts=True) for test in tests)
    return any(found) if asked.match == pb.WORD_MATCH_ANY else all(found)


def choices_in(text):
    """Those of `Selection.text`. Each is a list of phrases, which are wanted or not."""
    choices = []
    for choice in text.split(" or "):
        phrases = []
        for minus, quoted, bare in re.findall(r'(-?)(?:"([^"]*)"|(\S+))', choice):
            if words := words_of(quoted or bare):
                is_small = not (quoted or minus) and words[0] in SMALL
                phrases += [] if is_small else [(words, not minus)]
        choices += [phrases] if phrases else []
    return choices or [[([word], True) for word in words_of(text)]]


def has_text(values, text):
    return any(
        all(has_phrase(values, [*map(like, words)]) == wanted for words, wanted in choice)
        for choice in choices_in(text)
    )
