"""The values that a description, a management block or an object has at a path."""

import re
import unicodedata
from typing import NamedTuple

from chartrier.retention.notation import management_to_json, rule_to_json

_OTHER_DATES = ("CreatedDate", "TransactedDate", "SentDate", "ReceivedDate", "RegisteredDate")


class Value(NamedTuple):
    path: str
    text: str | None
    """None for a block of other fields."""
    language: str = ""


def values_in(document, prefix=""):
    for name, given in document.items():
        for item in given if isinstance(given, list) else [given]:
            if not isinstance(item, dict):
                yield Value(prefix + name, str(item).lower() if isinstance(item, bool) else item)
                continue
            yield Value(prefix + name, item.get("#text"), item.get("@xml:lang", ""))
            inner = {key: each for key, each in item.items() if key != "#text"}
            yield from values_in(inner, f"{prefix}{name}.")


def values_at(document, path):
    """An empty path is every text that full text reads."""
    if path:
        top = path.partition(".")[0]
        return [each for each in values_in({top: document.get(top, [])}) if each.path == path]
    unread = re.compile(r"Date$|^DescriptionLevel$|@")
    return [v for v in values_in(document) if v.text is not None and not unread.search(v.path)]


def texts_at(document, path):
    return [value.text for value in values_at(document, path) if value.text is not None]


def declared_document(management, rules):
    document = management_to_json(management)
    for category in {rule.category for rule in management.rules}:
        document[category]["Rules"] = [
            rule_to_json(rule) | ({"EndDate": str(end)} if (end := rule.end_date(rules)) else {})
            for rule in management.rules
            if rule.category is category
        ]
    return document


def object_document(group_id, stored):
    """An empty text is no value."""
    names = ("id", "usage", "digest", "format_id", "mime_type", "filename", "ingest_id")
    document = {name: text for name in names if (text := getattr(stored, name))}
    numbers = {"version": str(stored.version), "size": str(stored.size)}
    rest = {"group_id": group_id, "physical": stored.physical, "metadata": stored.metadata}
    return document | numbers | rest


def is_identifier(path):
    return path.endswith(("Identifier", "SystemId", "FilePlanPosition"))


def fold(text):
    letters = unicodedata.normalize("NFKD", text).casefold()
    bare = "".join(each for each in letters if not unicodedata.combining(each))
    return bare.replace("œ", "oe").replace("’", "'")


def title_of(content):
    """The first with no language, else the first in French, else the first."""
    ranks = {"": 0, "fr": 1}
    titles = values_at(content, "Title")
    return min(titles, key=lambda title: ranks.get(title.language.lower(), 2)).text


def dating_texts(content):
    """The texts that say when a unit starts and ends, the likelier first for each."""
    own = [content[name] for name in ("StartDate", "EndDate") if name in content]
    texts = own or [content[name] for name in _OTHER_DATES if name in content][:1]
    return texts, texts[::-1]
