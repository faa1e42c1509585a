"""Conditions on words, as patterns on the text that `archive/stems.py` describes.

The index of words gives the candidates. It knows neither fields nor positions, so it is the whole
answer only for single words anywhere.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import TSQUERY

from chartrier.errors import invalid
from chartrier.runtime.database.queries import Test, Value, holds
from chartrier.v1 import selection_pb2 as pb

from ...archive import stems as layout
from ...archive.words import PART, stem_of, words_in
from ...tables import cards
from ..criteria import Criterion, Wanted, on_card
from .word_patterns import completions, near

_TERM = re.compile(r'(-?)(?:"([^"]*)"?|(\S+))')
_SMALL_WORDS = frozenset(
    ("a", "au", "aux", "d", "de", "des", "du", "en", "et", "l", "la", "le", "les", "un", "une")
)
_TEXT_LENGTH = 1000
_WIDEST_GAP, _MOST_TYPOS = 10, 2
_WORDS_OF_A_FALLBACK = 16
_VECTOR: Value = sa.literal_column("array_to_tsvector(string_to_array(cards.stems, ' '))")


class Match(NamedTuple):
    test: Test
    query: str = ""
    """A `tsquery` that every text which passes does too. Empty if there is none."""
    is_exact: bool = False
    """No other text passes that query."""


def in_word_index(tenant: int, query: str) -> Test:
    """On a row of `cards`."""
    whole = " & ".join(filter(None, [layout.tenant_token(tenant), query and f"({query})"]))
    return _VECTOR.op("@@", is_comparison=True)(sa.cast(sa.literal(whole), TSQUERY))


def full_text(tenant: int, text: str, place: str) -> Criterion:
    """For what a person typed in a search box."""
    _require_words(text, place)
    choices: list[list[Match]] = [[]]
    wanted: list[str] = []
    for minus, phrase, term in _TERM.findall(text):
        if term.lower() == "or" and not minus and choices[-1]:
            choices.append([])
            continue
        words = words_in(phrase or term)
        if term and not minus:
            words = [word for word in words if word not in _SMALL_WORDS]
        if stems := list(map(stem_of, words)):
            match = _plain(stems) if phrase else _all([_plain([stem]) for stem in stems])
            choices[-1].append(_none(match) if minus else match)
            wanted += () if minus else stems
    if not any(choices):
        wanted = list(map(stem_of, words_in(text)[:_WORDS_OF_A_FALLBACK]))
        choices = [[_plain([stem]) for stem in wanted]]
    found = _criterion(tenant, _any([_all(terms) for terms in choices if terms]))
    length = cards.c.length
    return replace(found, wanted=tuple(Wanted(w, _plain([w]).test, "", length) for w in wanted))


def words_of_field(
    tenant: int, path: str, language: str | None, words: pb.Words, place: str
) -> Criterion:
    """An empty path is every field."""
    if path:
        plain, parts = (_line(path, language, parts=parts) for parts in (False, True))
        text: Value = sa.func.concat(plain, parts)
    else:
        text = _in_language(cards.c.stems, language)
        plain = _in_language(_part(cards.c.stems, layout.SECOND_LINES, 1), language)
    match, each_word = words_match(text, words, place)
    is_exact = match.is_exact and not path and language is None
    name, length = f"{path} {language}", _length(plain)
    if not path and language is None:
        name, length = "", cards.c.length
    return replace(
        _criterion(tenant, match._replace(is_exact=is_exact)),
        wanted=tuple(Wanted(word, test, name, length) for word, test in each_word),
        is_timed=bool(words.typos),
    )


def words_match(stems: Value, words: pb.Words, place: str) -> tuple[Match, list[tuple[str, Test]]]:
    """On some lines of stems. It comes with each word's stem, and a test for that one alone."""
    _check(words, place)
    text = sa.func.replace(stems, PART, "", type_=sa.Text)
    typed = words_in(words.text)
    is_phrase = words.match in (pb.WORD_MATCH_PHRASE, pb.WORD_MATCH_BEGINNING)
    if not is_phrase:
        typed = [word for word in typed if word not in _SMALL_WORDS] or typed
    terms = [_whole(stem_of(word), words.typos) for word in typed]
    if words.match == pb.WORD_MATCH_BEGINNING:
        terms[-1] = _beginning(typed[-1], words.typos)
    singles = [_following(text, [term], 0) for term in terms]
    if is_phrase:
        match = _following(text, terms, words.gap)
    else:
        match = (_any if words.match == pb.WORD_MATCH_ANY else _all)(singles)
    return match, [(stem_of(word), each.test) for word, each in zip(typed, singles, strict=True)]


def _check(words: pb.Words, place: str) -> None:
    _require_words(words.text, f"{place}.text")
    if words.match not in pb.WordMatch.values():
        raise invalid(f"{place}.match", f"{words.match} is not a way to match.")
    for name, most in (("gap", _WIDEST_GAP), ("typos", _MOST_TYPOS)):
        if not 0 <= getattr(words, name) <= most:
            raise invalid(f"{place}.{name}", f"It goes from 0 to {most}.")
    if words.gap and words.match not in (pb.WORD_MATCH_PHRASE, pb.WORD_MATCH_BEGINNING):
        raise invalid(f"{place}.gap", "It goes with a phrase.")


def _require_words(text: str, place: str) -> None:
    if len(text) > _TEXT_LENGTH:
        raise invalid(place, f"It may have {_TEXT_LENGTH:,} characters at most.")
    if not words_in(text):
        raise invalid(place, f'There is no word in "{text}".')


class _Term(NamedTuple):
    pattern: str
    query: str


def _whole(stem: str, typos: int) -> _Term:
    return _Term(near(stem, typos), "" if typos else f"({stem} | {PART}{stem})")


def _beginning(word: str, typos: int) -> _Term:
    stems = completions(word)
    pattern = "|".join([f"{near(word, typos)}[^ ]*", *(near(stem, typos) for stem in stems)])
    query = " | ".join(f"{each} | {PART}{each}" for each in (f"{word}:*", *stems))
    return _Term(f"(?:{pattern})", "" if typos else f"({query})")


def _following(text: Value, terms: Sequence[_Term], gap: int) -> Match:
    joint = f"(?: [^ .]+){{0,{gap}}} " if gap else " "
    pattern = f" {joint.join(term.pattern for term in terms)} "
    query = " & ".join(term.query for term in terms if term.query)
    if "(" in pattern:
        # No word starts as the name of a field does, nor is empty.
        test = text.regexp_match(f" (?=[^ .\n\t\f#]){pattern[1:]}" if not query else pattern)
    else:
        test = text.like(f"%{pattern}%")
    return Match(test, query, bool(query) and len(terms) == 1)


def _plain(stems: Sequence[str]) -> Match:
    """Whole words that follow each other, in any field."""
    return Match(cards.c.stems.like(f"% {' '.join(stems)} %"), " & ".join(stems), len(stems) == 1)


def _all(matches: Sequence[Match]) -> Match:
    query = " & ".join(f"({match.query})" for match in matches if match.query)
    return Match(sa.and_(*(m.test for m in matches)), query, all(m.is_exact for m in matches))


def _any(matches: Sequence[Match]) -> Match:
    queries = [f"({match.query})" for match in matches if match.query]
    query = " | ".join(queries) if len(queries) == len(matches) else ""
    return Match(sa.or_(*(m.test for m in matches)), query, all(m.is_exact for m in matches))


def _none(match: Match) -> Match:
    return Match(sa.not_(match.test), f"!({match.query})" if match.is_exact else "", match.is_exact)


def _criterion(tenant: int, match: Match) -> Criterion:
    candidates = in_word_index(tenant, match.query)
    return on_card(match.test, candidates if match.is_exact else candidates & holds(match.test))


def _line(path: str, language: str | None, *, parts: bool) -> Value:
    onwards = _part(cards.c.stems, layout.field_token(path, parts=parts), 2)
    line = _part(_part(onwards, layout.FIELD, 1), layout.SECOND_LINES, 1)
    if language:
        line = _part(line, layout.language_token(language), 2)
    return line if language is None else _part(line, layout.LANGUAGE, 1)


def _in_language(stems: Value, language: str | None) -> Value:
    if language is None:
        return stems
    others = "\t[^\t\n]*"
    if language:
        own = re.escape(layout.language_token(language)[1:])
        others = f"\n[^\t\n]*|\t(?!{own})[^\t\n]*"
    return sa.func.regexp_replace(stems, others, "", "g")


def _part(text: Value, separator: str, number: int) -> Value:
    return sa.func.split_part(text, separator, number, type_=sa.Text)


def _length(lines: Value) -> Value:
    """As `length_of`, for some lines."""

    def counts(signs: str) -> Iterator[Value]:
        whole = sa.func.octet_length(lines, type_=sa.Integer)
        return (whole - sa.func.octet_length(sa.func.replace(lines, sign, "")) for sign in signs)

    spaces, *marks = counts(" " + layout.VALUE_END + layout.FIELD + layout.LANGUAGE)
    return sa.func.greatest(spaces - sum(marks[1:], start=marks[0]) - 1, 0, type_=sa.Integer)
