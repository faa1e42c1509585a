"""The order in which selected units come."""

from functools import partial

from chartrier.v1.selection_pb2 import FieldCondition

from . import values, words
from .documents import fold, is_identifier, texts_at, title_of
from .selections import searched

_SORTED_LENGTH = 100


def in_order(reading, order_by):
    """One stable sort for each key, from the last to the first."""
    terms = [term.split() for term in order_by.split(",") if term] or [["id"]]
    ids = sorted(reading.ids, reverse=terms[-1][1:] == ["desc"])
    for name, *direction in reversed(terms):
        for key in reversed(_keys(reading, name)):
            of = {each: key(reading.sight.units[each]) for each in ids}
            valued = [each for each in ids if of[each] is not None]
            valued.sort(key=of.get, reverse=direction == ["desc"])
            ids = valued + [each for each in ids if of[each] is None]
    return ids


def sought(selection, language=()):
    """Each word that a selection wants, with its test and the condition that says where."""
    for choice in words.choices_in(selection.text) if selection.text else ():
        for word in (word for some, is_wanted in choice if is_wanted for word in some):
            yield word, words.like(word), FieldCondition()
    pending = [selection.where]
    while pending:
        condition = pending.pop()
        pending += [*condition.all_of.conditions, *condition.any_of.conditions]
        for word, test in words.sought_in(condition.field.words, language):
            yield word, test, condition.field


def _keys(reading, name):
    named = {
        "id": lambda unit: unit.id,
        "title": lambda unit: fold(title_of(unit.content)),
        "Title": lambda unit: fold(title_of(unit.content)),
        "start_date": lambda unit: values.period_of(unit.content)[0],
        "end_date": lambda unit: values.period_of(unit.content)[1],
        "due_date": lambda unit: reading.sight.known_end(unit.id),
        "depth": lambda unit: reading.sight.depth(unit.id),
        "originating_agency": lambda unit: unit.agency or None,
        "kind": lambda unit: unit.kind,
        "relevance": lambda unit: _relevance(reading, unit.content),
    }
    if name in named:
        return [named[name]]
    reading.require_field(name)
    kinds = [values.type_of(name) or values.TEXT]
    if name in values.EXTENSIONS:
        kinds = [values.DATE] if "Date" in name else [values.NUMBER, values.TEXT]
    return [partial(_least, name, kind) for kind in kinds]


def _least(path, kind, unit):
    texts = texts_at(unit.content, path)
    if kind == values.TEXT:
        starts = [text[:_SORTED_LENGTH] for text in texts]
        return min(starts if is_identifier(path) else map(fold, starts), default=None)
    spans = filter(None, (values.span_of(kind, text, in_utc=True) for text in texts))
    return min((first for first, _ in spans), default=None)


def _relevance(reading, content):
    found, lengths = set(), {}
    for word, test, condition in sought(reading.selection, reading.language):
        texts = searched(content, condition)
        language = condition.language.lower() if condition.HasField("language") else None
        lengths[condition.path, language] = sum(len(words.words_of(each.text)) for each in texts)
        if words.has_phrase(texts, [test], with_parts=condition.HasField("words")):
            found.add(words.stem(word))
    return -len(found), sum(lengths.values())
