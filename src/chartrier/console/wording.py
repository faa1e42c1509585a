"""Messages, numbers and dates in the user's language. The messages are under `languages/`."""

import re
from collections.abc import Callable, Mapping
from datetime import UTC, date, datetime
from functools import cache
from importlib.resources import files
from typing import Any

import yaml
from babel import Locale, dates, numbers
from flask import request, session
from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp

LOCALES = {"en": Locale("en", "GB"), "fr": Locale("fr")}

Messages = dict[str, str | list[str]]
"""By `section.name`. A list holds a singular and a plural."""


@cache
def messages_in(code: str) -> Messages:
    return {
        f"{section}.{name}": text
        for file in (files(__package__) / "languages" / code).iterdir()
        for section, texts in yaml.safe_load(file.read_text(encoding="utf-8")).items()
        for name, text in texts.items()
    }


def language() -> str:
    wanted = (tag[:2].lower() for tag, _ in request.accept_languages)
    return session.get("language") or next((code for code in wanted if code in LOCALES), "en")


def t(key: str, count: int = 0, **values: object) -> str:
    """Plain text, which templates escape together with the values in it."""
    text = messages_in(language())[key]
    if isinstance(text, list):
        text = text[_locale().plural_form(count) != "one"]
    return text.format(count=number(count), **values)


def has_message(key: str) -> bool:
    return key in messages_in(language())


def term(section: str, word: str) -> str:
    """From a vocabulary that others may add to, such as SEDA's: a new word stays as it is."""
    key = f"{section}.{word}"
    return t(key) if has_message(key) else word


def counted(counts: Mapping[str, int]) -> list[tuple[str, str]]:
    """An operation's counts in words, in the order of their messages. Zeros are left out."""
    ranks = {key: rank for rank, key in enumerate(messages_in(language()))}
    # Every part of the referential has its own `rules_added` and so on.
    names = {name: re.sub(r".*_(added|changed|removed)$", r"\1", name) for name in counts}
    return [
        (term("count", names[name]), (size if "bytes" in name else number)(counts[name]))
        for name in sorted(counts, key=lambda name: ranks.get(f"count.{names[name]}", len(ranks)))
        if counts[name] or name in ("units", "deleted")
    ]


def bare(message: Message, field: str) -> str:
    """An enum field's value without its prefix: `OK` for `OUTCOME_OK`."""
    enum = message.DESCRIPTOR.fields_by_name[field].enum_type
    assert enum is not None
    value = enum.values_by_number.get(getattr(message, field), enum.values[0])
    return str(value.name.removeprefix(enum.values[0].name.removesuffix("UNSPECIFIED")))


def label(message: Message, field: str) -> str:
    enum = message.DESCRIPTOR.fields_by_name[field].enum_type
    assert enum is not None
    return term(enum.name, bare(message, field))


def number(count: float) -> str:
    return numbers.format_decimal(count, "#,##0.#", locale=_locale()).replace("-", "−")


def size(count: int) -> str:
    """In decimal units."""
    names = t("format.sizes").split()
    power = min((len(str(abs(count))) - 1) // 3, len(names) - 1)
    return f"{number(count / 1000**power)}\N{NO-BREAK SPACE}{names[power]}"


def brief(text: str, length: int = 80) -> str:
    """For where a long title would crowd out what the page is about."""
    return text if len(text) <= length else f"{text[: length - 1].rstrip()}…"


def day(text: str) -> str:
    """A descriptive date that is not a whole day, such as `1918-11`, stays as it was written."""
    try:
        parsed = date.fromisoformat(text) if re.fullmatch(r"\d{4}-\d\d-\d\d", text) else None
    except ValueError:
        parsed = None
    if not parsed:
        return text
    pattern = t("format.first_of_month" if parsed.day == 1 else "format.day")
    return _unbroken(dates.format_date(parsed, pattern, _locale()))


def moment(time: Timestamp) -> str:
    when = time.ToDatetime()
    return f"{day(str(when.date()))}, " + _unbroken(f"{when:%H:%M} UTC")


def today() -> date:
    """In UTC, as the services count."""
    return datetime.now(UTC).date()


def _unbroken(text: str) -> str:
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def _locale() -> Locale:
    return LOCALES[language()]


FILTERS: dict[str, Callable[..., Any]] = {f.__name__: f for f in (number, size, brief, day, moment)}
GLOBALS: dict[str, Any] = {f.__name__: f for f in (t, term, counted, bare, label, language, today)}
