"""A `FieldCondition`, on each of the documents that it can look into."""

import re
from collections.abc import Callable
from dataclasses import replace

import orjson
import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY

from chartrier.errors import invalid, past_limit
from chartrier.retention.rules import CATEGORIES
from chartrier.runtime.database.queries import (
    Select,
    Test,
    Value,
    array_of,
    holds,
    in_tenant,
    one_of,
    texts,
)
from chartrier.v1.selection_pb2 import FieldCondition

from ...archive.stems import is_read, line_of
from ...tables import descriptions, objects, units
from ..criteria import Criterion, on_description, on_unit
from ..time_limit import time_limit
from ..view import View
from .documents import content_field, declared_field, extra_field, object_field
from .indexed import on_content
from .leaves import TEXT, Field
from .rules import require_rule
from .text import words_match, words_of_field
from .values import ValueTest, value_test

_LANGUAGE = re.compile("[A-Za-z0-9-]{0,35}")
_MOST_READ = 200_000


def content_condition(
    view: View, condition: FieldCondition, place: str, negated: bool
) -> Criterion:
    if not condition.HasField("words"):
        field = _field(content_field, view, condition, place)
        return on_content(view.tenant, field, value_test(view, field, condition, place, negated))
    names = _field(content_field, view, condition, place).names if condition.path else []
    if not all(map(is_read, names)):
        message = f'Full text does not read "{condition.path}". Use `equals` or `range`.'
        raise invalid(f"{place}.path", message)
    language = _language(condition, place)
    return words_of_field(view.tenant, ".".join(names), language, condition.words, f"{place}.words")


def extra_condition(view: View, condition: FieldCondition, place: str, negated: bool) -> Criterion:
    found = _test(extra_field, descriptions, view, condition, place, negated)
    return replace(on_description(found.test), is_timed=found.is_timed)


def declared_condition(
    view: View, condition: FieldCondition, place: str, negated: bool
) -> Criterion:
    found = _test(declared_field, units, view, condition, place, negated)
    if condition.path.endswith((".Rule", ".RefNonRuleId")):
        category = CATEGORIES[condition.path.partition(".")[0]]
        for rule_id in filter(None, [condition.equals, *condition.one_of.values]):
            require_rule(view, rule_id, category, f"{place}.{condition.WhichOneof('test')}")
    return replace(on_unit(found.test), is_timed=found.is_timed)


def object_test(view: View, condition: FieldCondition, place: str, negated: bool) -> ValueTest:
    """On a row of `objects`."""
    return _test(object_field, objects, view, condition, place, negated)


def _test(
    read: Callable[..., Field],
    table: sa.Table,
    view: View,
    condition: FieldCondition,
    place: str,
    negated: bool,
) -> ValueTest:
    field = _field(read, view, condition, place)
    if condition.HasField("words"):
        return ValueTest(_has_words(view, table, field, condition, f"{place}.words"))
    return value_test(view, field, condition, place, negated)


def _field(read: Callable[..., Field], view: View, condition: FieldCondition, place: str) -> Field:
    test = condition.WhichOneof("test")
    field = read(view, condition.path, f"{place}.path", any_node=test in ("exists", None))
    if test is None:
        tests = "equals, one_of, range, exists, prefix, words, wildcard or regex"
        raise invalid(place, f"Give one test: {tests}.")
    return replace(field, language=_language(condition, place))


def _language(condition: FieldCondition, place: str) -> str | None:
    if not _LANGUAGE.fullmatch(condition.language):
        raise invalid(f"{place}.language", "Give the code of a language, such as fr or en-GB.")
    return condition.language if condition.HasField("language") else None


def _has_words(
    view: View, table: sa.Table, field: Field, condition: FieldCondition, place: str
) -> Test:
    """Only descriptions have their stems stored, so each distinct set of values is stemmed here."""
    values: Value = sa.cast(sa.func.to_jsonb(array_of(field.over_texts(TEXT))), sa.Text)
    given = sa.func.unnest(*(sa.bindparam(n, type_=ARRAY(sa.Text)) for n in ("stored", "lines")))
    rows = given.table_valued("stored", "line").render_derived()
    match, _ = words_match(rows.c.line, condition.words, place)
    distinct: Select = in_tenant(table, values).where(holds(field.any_leaf())).distinct()
    stored = [text for (text,) in view.run(distinct.limit(_MOST_READ + 1))]
    if len(stored) > _MOST_READ:
        message = f"This field has over {_MOST_READ:,} values, too many for words. Use `wildcard`."
        raise past_limit(message, place)
    lines = [line_of(list(filter(None, orjson.loads(text)))) for text in stored]
    with time_limit(view.tx):
        found = view.run(sa.select(rows.c.stored).where(match.test), stored=stored, lines=lines)
        return one_of(values, texts(text for (text,) in found))
