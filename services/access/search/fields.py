"""Conditions on the fields of a description."""

import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any

from chartrier.errors import invalid
from chartrier.seda.description import is_known_field, shape_at
from chartrier.seda.faults import shortened
from chartrier.seda.values import Kind
from chartrier.v1.selection_pb2 import FieldCondition, Range

from ..archive.descriptions import is_indexed
from ..archive.words import OVERFLOW, all_words_of
from .field_types import checked_value, require_prefix, scale_of, scale_of_range
from .leaves import any_leaf, any_text, names_in
from .scales import Scale, Span
from .view import UNITS, View

_MOST_VALUES = 1000


def require_field(view: View, path: str, field: str) -> None:
    """A misspelt field would select nothing, or under `none_of`, everything."""
    names = names_in(path)
    if not (names and (is_known_field(path) or _is_stored(view, names))):
        raise invalid(field, f'"{path}" is not a field of SEDA, nor of any stored unit.')


def field_condition(view: View, condition: FieldCondition, field: str, negated: bool) -> str:
    """If it is to be `negated`, it also holds for a value in doubt, which is so never selected."""
    require_field(view, condition.path, f"{field}.path")
    names = names_in(condition.path)
    if (test := condition.WhichOneof("test")) is None:
        raise invalid(field, "Give one test: equals, one_of, range, exists or prefix.")
    if test == "exists":
        return any_leaf(view, names) if condition.exists else f"NOT {any_leaf(view, names)}"
    kind, field = _kind_at(view, condition.path, f"{field}.path"), f"{field}.{test}"
    if names[1:] and names[-1] == "#text":
        names.pop()
    match test:
        case "equals":
            return _is_among(view, names, kind, {field: condition.equals})
        case "one_of":
            if not 0 < len(values := condition.one_of.values) <= _MOST_VALUES:
                raise invalid(field, f"Give 1 to {_MOST_VALUES:,} values.")
            given = {f"{field}.values[{index}]": text for index, text in enumerate(values)}
            return _is_among(view, names, kind, given)
        case "prefix":
            require_prefix(kind, condition.prefix, field)
            return any_leaf(view, names, "{} starts with $prefix", prefix=condition.prefix)
        case "range":
            return _within(view, names, kind, condition.range, field, negated)


def equals_one_of(view: View, names: list[str], values: list[str]) -> str:
    """Accents match whether they are composed or, as macOS writes them, decomposed."""
    forms = {unicodedata.normalize(form, value) for value in values for form in ("NFC", "NFD")}
    test = any_leaf(view, names, "{} == $values[*]", values=sorted(forms.union(values)))
    words = [all_words_of(value) for value in values]
    if not all(words) or not all(map(is_indexed, names)):
        return test
    # The index of words finds the few descriptions that are worth opening.
    query = " | ".join([*(f"({each})" for each in words), OVERFLOW])
    return f"(d.words @@ {view.literal(query)}::tsquery AND {test})"


def bounds_of(period: Range, field: str) -> dict[str, str]:
    """Those that are given, as "min" and "max"."""
    if not (period.min or period.max):
        raise invalid(field, "Give a min, a max or both.")
    return {name: text for name, text in (("min", period.min), ("max", period.max)) if text}


def spans_of(scale: Scale, period: Range, field: str) -> dict[str, Span]:
    spans = {}
    for name, text in bounds_of(period, field).items():
        if (span := scale.span_of(text.strip())) is None:
            message = f'"{shortened(text)}" is not {scale.noun}. {scale.advice}'
            raise invalid(f"{field}.{name}", message)
        spans[name] = span
    if len(spans) > 1 and spans["min"].first > spans["max"].last:
        raise _crossed(period, field)
    return spans


def _crossed(period: Range, field: str) -> Exception:
    low, high = shortened(period.min), shortened(period.max)
    return invalid(field, f'The min, "{low}", is past the max, "{high}". Swap them.')


def _is_stored(view: View, names: list[str], test: str = "") -> bool:
    return view.shows_any(f"FROM {UNITS} WHERE {any_leaf(view, names, test)}")


def _kind_at(view: View, path: str, field: str) -> Kind | None:
    """None for an extension, which may bear the name of a block of another version of SEDA."""
    shape = shape_at(path)
    if shape and shape.kind:
        return shape.kind
    if shape and not _is_stored(view, names_in(path), '{}.type() == "string"'):
        raise invalid(field, f'"{path}" holds fields, not a value. Name one of them.')
    return None


def _is_among(view: View, names: list[str], kind: Kind | None, given: Mapping[str, str]) -> str:
    values = [checked_value(kind, text, field) for field, text in given.items()]
    if (scale := scale_of(kind)) is None:
        return equals_one_of(view, names, values)
    spans, ranges = list(filter(None, map(scale.span_of, values))), defaultdict(list)
    for span in spans:
        ranges[span.stored].append(_range(view, span.first, span.last))
    tests = [f"{stored} IN ({', '.join(each)})" for stored, each in ranges.items()]
    exact = any_text(view, names, " OR ".join([f"text = ANY({view.literal(values)})", *tests]))
    if len(spans) < len(values):
        return exact
    first, last = min(span.first for span in spans), max(span.last for span in spans)
    return _sifted(view, names, exact, first, last)


def _within(
    view: View, names: list[str], kind: Kind | None, period: Range, field: str, negated: bool
) -> str:
    given = bounds_of(period, field)
    placed = {f"{field}.{name}": text.strip() for name, text in given.items()}
    if (scale := scale_of_range(kind, names[-1], placed)) is None:
        if period.max and period.min[: len(period.max)] > period.max:
            raise _crossed(period, field)
        tests = {"min": "{0} >= $min", "max": "({0} <= $max || {0} starts with $max)"}
        return any_leaf(view, names, " && ".join(tests[name] for name in given), **given)
    limits: dict[str, dict[str, Any]] = defaultdict(dict)
    both: dict[str, Any] = {}
    for name, span in spans_of(scale, period, field).items():
        end = {"first": span.first} if name == "min" else {"last": span.last}
        limits[span.stored] |= end
        both |= end
    test = "coalesce({} && {}, true)" if negated else "{} <@ {}"
    each_holds = (test.format(stored, _range(view, **ends)) for stored, ends in limits.items())
    exact = any_text(view, names, " AND ".join(each_holds))
    return exact if negated else _sifted(view, names, exact, **both)


def _sifted(view: View, names: list[str], exact: str, first: object = "", last: object = "") -> str:
    """Dates start with their year, and one that is years away is much quicker to refuse as text."""
    tests = []
    if isinstance(first, date):
        tests.append(f'{{0}} >= "{first.year - 1:04}"')
    if isinstance(last, date) and last.year + 2 <= date.max.year:
        tests.append(f'{{0}} < "{last.year + 2:04}"')
    return f"({any_leaf(view, names, ' && '.join(tests))} AND {exact})" if tests else exact


def _range(view: View, first: object = "", last: object = "") -> str:
    return view.literal(f"[{first},{last}]")
