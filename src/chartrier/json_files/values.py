"""The kinds of value in a JSON file, each read in all its usual spellings."""

import json
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from difflib import get_close_matches
from typing import Any

from chartrier.tabular.cells import NOT_TEXT, keyword, tidy

Reader = Callable[[Any], Any]
"""Raises Misfit."""

YES_OR_NO = {
    **dict.fromkeys(("true", "yes", "1", "vrai", "oui"), True),
    **dict.fromkeys(("false", "no", "0", "faux", "non"), False),
}
_FRENCH_DAY = re.compile(r"([0-9]{1,2})[/.-]([0-9]{1,2})[/.-]([0-9]{4})(?: [0-9:]{4,8})?")


class Misfit(Exception):
    """A value is not of its kind."""

    def __init__(self, value: object, complaint: str) -> None:
        self.value = as_text(value)
        quoted = f'"{value}"' if isinstance(value, str) else self.value
        shown = NOT_TEXT.sub("\ufffd", quoted[:200])
        self.message = f"{shown} {complaint}"
        self.path: list[str] = []
        """The fields that lead to it."""


@dataclass(frozen=True)
class Kind:
    read: Reader
    write: Callable[[Any], Any] = lambda value: value


def as_text(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def text(value: object) -> str:
    """An identifier made of digits is often written without its quotes."""
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise Misfit(value, "is not a text. Put it in quotes.")
    tidied = tidy(str(value))
    if found := NOT_TEXT.search(tidied):
        raise Misfit(value, f"holds the control character U+{ord(found[0]):04X}. Remove it.")
    return tidied


def flag(value: object) -> bool:
    if (meaning := YES_OR_NO.get(as_text(value).strip().lower())) is None:
        raise Misfit(value, "is neither true nor false. Use one of them.")
    return meaning


def day(value: object) -> str:
    if not (written := text(value)):
        return ""
    with suppress(ValueError):
        if french := _FRENCH_DAY.fullmatch(written):
            return date(*map(int, reversed(french.groups()))).isoformat()
        return datetime.fromisoformat(written.replace("/", "-")).date().isoformat()
    raise Misfit(value, "is not a day. Write it as 2024-12-31 or 31/12/2024.")


def unambiguous_day(value: object) -> str:
    """For a file whose format does not say that the day comes before the month."""
    found = day(value)
    if parts := _FRENCH_DAY.fullmatch(text(value)):
        year, month, number = found.split("-")
        if int(parts[1]) <= 12 and month != number:
            raise Misfit(value, f"could be {found} or {year}-{number}-{month}. Write one of these.")
    return found


def choice(noun: str, meanings: Mapping[str, Any]) -> Kind:
    """One of some words, in any case."""
    by_keyword = {keyword(word): meaning for word, meaning in meanings.items()}
    words = {meaning: word for word, meaning in meanings.items()}

    def read(value: object) -> Any:
        if not isinstance(value, str) or keyword(value) not in by_keyword:
            raise Misfit(value, f"is not {noun}. Use one of: {', '.join(meanings)}.")
        return by_keyword[keyword(value)]

    return Kind(read, lambda meaning: words.get(meaning, meaning or None))


def listed(value: object) -> list[Any]:
    """One value may stand for a list of one."""
    return value if isinstance(value, list) else [value]


def several(kind: Kind) -> Kind:
    """A list without repeats."""
    return Kind(
        lambda value: list(dict.fromkeys(map(kind.read, listed(value)))),
        lambda values: [kind.write(value) for value in values],
    )


def fields(value: object, readers: Mapping[str, Reader]) -> dict[str, Any]:
    """An object's fields, but for empty ones. An unknown one is an error: it may be a rule."""
    if not isinstance(value, dict):
        raise Misfit(value, "is not an object. Write its fields between { and }.")
    names, read = {keyword(name): name for name in readers}, {}
    for key, given in value.items():
        if (name := names.get(keyword(key))) is None:
            close = get_close_matches(keyword(key), names, 1, 0.7)
            remedy = f"Did you mean {names[close[0]]}?" if close else "Remove it."
            raise Misfit(key, f"is not a field here. {remedy}")
        if name in read:
            raise Misfit(key, "is stated twice, in two spellings. Keep one.")
        try:
            read[name] = None if given is None else readers[name](given)
        except Misfit as misfit:
            misfit.path.insert(0, name)
            raise
    return {name: meaning for name, meaning in read.items() if meaning not in (None, "")}


TEXT, FLAG, DAY = Kind(text), Kind(flag), Kind(day)
