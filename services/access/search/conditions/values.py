"""The tests of a `FieldCondition` on the values of a field, in whatever document."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date

import sqlalchemy as sa
from psycopg import errors
from sqlalchemy.dialects.postgresql import ARRAY

from chartrier.errors import invalid
from chartrier.runtime.database.queries import Test, Value, one_of, texts
from chartrier.seda.dates import moment_of
from chartrier.v1.selection_pb2 import FieldCondition, Range

from ..time_limit import time_limit
from ..view import View
from .field_types import checked_value, require_prefix, scale_of, scale_of_range
from .leaves import TEXT, Field
from .ranges import Bound, Bounds, bounds_on, text_bounds
from .scales import DATES

_MOST_VALUES = 1000
_PATTERN_LENGTH = 1000
_COMPOSED = sa.func.normalize(TEXT, type_=sa.Text)
# These letters are the same in a value, whether its accents are composed or not.
_PLAIN_START = re.compile(r"^[\w /.:-]*", re.ASCII)
_OPTIONS = re.compile(r"\(\?[a-z]+\)")


@dataclass(frozen=True, eq=False)
class ValueTest:
    """A test on a document, with what an index could make of it. One of those is set at most."""

    test: Test
    values: Collection[str] = ()
    """A leaf that passes is one of these,"""
    prefix: str = ""
    """or starts with this,"""
    texts: Bounds | None = None
    """or lies between these texts,"""
    periods: Collection[Bounds] = ()
    """or in one of these periods."""
    is_equality: bool = False
    is_timed: bool = False


def value_test(
    view: View, field: Field, condition: FieldCondition, place: str, negated: bool
) -> ValueTest:
    """If it is to be `negated`, it also holds for a value in doubt, which is so never selected."""
    place = f"{place}.{(test := condition.WhichOneof('test'))}"
    match test:
        case "exists":
            is_there = sa.func.coalesce(field.any_leaf(), sa.false())
            return ValueTest(is_there if condition.exists else sa.not_(is_there))
        case "equals":
            return _is_among(field, {place: condition.equals})
        case "one_of":
            if not 0 < len(values := condition.one_of.values) <= _MOST_VALUES:
                raise invalid(place, f"Give 1 to {_MOST_VALUES:,} values.")
            return _is_among(field, {f"{place}.values[{n}]": text for n, text in enumerate(values)})
        case "prefix":
            require_prefix(field.kind, prefix := condition.prefix, place)
            return ValueTest(field.any_leaf("{} starts with $prefix", prefix=prefix), prefix=prefix)
        case "range":
            return _within(field, condition.range, place, negated)
        case "wildcard":
            wildcard = _pattern(condition.wildcard, place)
            like, start = _COMPOSED.like(_like(wildcard, place)), _PLAIN_START.findall(wildcard)[0]
            return ValueTest(field.any_text(like), prefix=start, is_timed=True)
        case _:
            regex = _regex(view, _pattern(condition.regex, place), place)
            return ValueTest(field.any_text(_COMPOSED.regexp_match(regex)), is_timed=True)


def equals_one_of(field: Field, values: Collection[str]) -> ValueTest:
    """Accents match whether they are composed or, as macOS writes them, decomposed."""
    forms = {unicodedata.normalize(form, value) for value in values for form in ("NFC", "NFD")}
    spellings = sorted(forms.union(values))
    return ValueTest(field.any_leaf("{} == $values[*]", values=spellings), spellings)


def _is_among(field: Field, given: Mapping[str, str]) -> ValueTest:
    values = [checked_value(field.kind, text, place) for place, text in given.items()]
    if (scale := scale_of(field.kind)) is None:
        exact = equals_one_of(field, values)
        days = [text[:10] for text in values if field.kind is None and _is_a_day(text)]
        if not days:
            return exact
        day = sa.func.substring(TEXT, r"^(\d{4}-\d\d-\d\d)(?:Z|[+-]\d\d:\d\d)?$")
        return ValueTest(exact.test | field.any_text(one_of(day, texts(days))))
    spans = list(filter(None, map(scale.span_of, values)))
    periods = [Bounds(Bound(s.first, False, s.stored), Bound(s.last, False)) for s in spans]
    ranges: dict[Value, list[str]] = {}
    for span, period in zip(spans, periods, strict=True):
        assert span.stored is not None
        ranges.setdefault(span.stored, []).append(_range(period))
    tests = (one_of(on, sa.cast(texts(each), ARRAY(on.type))) for on, each in ranges.items())
    exact_test = field.any_text(sa.or_(one_of(TEXT, texts(values)), *tests))
    if len(spans) < len(values) or scale is not DATES:
        return ValueTest(exact_test)
    first, last = min(span.first for span in spans), max(span.last for span in spans)
    return ValueTest(_sifted(field, exact_test, first, last), periods=periods, is_equality=True)


def _is_a_day(text: str) -> bool:
    moment = moment_of(text)
    return bool(moment and moment.day and not moment.time and 0 < moment.year <= date.max.year)


def _within(field: Field, period: Range, place: str, negated: bool) -> ValueTest:
    if (scale := scale_of_range(field.kind, field.names[-1], period, place)) is None:
        return _between_texts(field, text_bounds(period, place))
    bounds = bounds_on(scale, period, place)
    tests = (
        sa.func.coalesce(stored.op("&&", is_comparison=True)(limits), sa.true())
        if negated
        else stored.op("<@", is_comparison=True)(limits)
        for stored, limits in _ranges(bounds)
    )
    exact = field.any_text(sa.and_(*tests))
    if negated or scale is not DATES:
        return ValueTest(exact)
    first, last = (bound and bound.value for bound in bounds)
    return ValueTest(_sifted(field, exact, first, last), periods=[bounds])


def _between_texts(field: Field, bounds: Bounds) -> ValueTest:
    tests, values = [], {}
    if low := bounds.low:
        tests.append("{0} > $min" if low.is_excluded else "{0} >= $min")
        values["min"] = low.value
    if high := bounds.high:
        tests.append("{0} < $max" if high.is_excluded else "({0} <= $max || {0} starts with $max)")
        values["max"] = high.value
    return ValueTest(field.any_leaf(" && ".join(tests), **values), texts=bounds)


def _ranges(bounds: Bounds) -> Iterator[tuple[Value, Value]]:
    """How to read the stored value, and the range for it. Each bound may read it its own way."""
    low, high = bounds
    is_one = low and high and low.stored is high.stored and low.value < high.value
    for each in [bounds] if is_one else [Bounds(low, None), Bounds(None, high)]:
        if (bound := each.low or each.high) and bound.stored is not None:
            yield bound.stored, sa.cast(sa.literal(_range(each)), bound.stored.type)


def _range(bounds: Bounds) -> str:
    low, high = bounds
    opening = f"{'(' if low.is_excluded else '['}{low.value}" if low else "("
    closing = f"{high.value}{')' if high.is_excluded else ']'}" if high else ")"
    return f"{opening},{closing}"


def _sifted(field: Field, exact: Test, first: date | None, last: date | None) -> Test:
    """Dates start with their year, and one that is years away is much quicker to refuse as text."""
    tests = []
    if first:
        tests.append(f'{{0}} >= "{first.year - 1:04}"')
    if last and last.year + 2 <= date.max.year:
        tests.append(f'{{0}} < "{last.year + 2:04}"')
    return sa.and_(field.any_leaf(" && ".join(tests)), exact) if tests else exact


def _pattern(text: str, place: str) -> str:
    if not 0 < len(text) <= _PATTERN_LENGTH:
        raise invalid(place, f"A pattern has 1 to {_PATTERN_LENGTH:,} characters.")
    return unicodedata.normalize("NFC", text)


def _like(wildcard: str, place: str) -> str:
    pattern = ""
    for escaped, plain in re.findall(r"\\(.)|(.)", wildcard, re.DOTALL):
        if plain == "\\":
            raise invalid(place, r"It ends with a \ that escapes nothing. For that sign, write \\.")
        pattern += {"*": "%", "?": "_"}.get(plain) or re.sub(
            r"[%_\\]", r"\\\g<0>", escaped or plain
        )
    return pattern


def _regex(view: View, expression: str, place: str) -> str:
    options = found[0] if (found := _OPTIONS.match(expression)) else ""
    if set(options) & set("beq"):
        raise invalid(place, "The options b, e and q are not supported.")
    whole = rf"{options}\A(?:{expression[len(options) :]})\Z"
    with time_limit(view.tx):
        try:
            view.tx.execute("SELECT '' ~ %s, '' ~ %s", [expression, whole])
        except errors.InvalidRegularExpression as error:
            cause = str(error.diag.message_primary).partition(": ")[2]
            raise invalid(place, f"This is not a regular expression: {cause}.") from None
    return whole
