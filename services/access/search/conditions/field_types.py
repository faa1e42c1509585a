"""What a condition may say of a field, and how the field's values compare."""

import re
from collections.abc import Mapping

from chartrier.errors import invalid
from chartrier.seda.faults import shortened
from chartrier.seda.usages import USAGES
from chartrier.seda.values import DATE_KINDS, Kind
from chartrier.seda.vocabulary import CHOICES
from chartrier.v1 import selection_pb2 as pb

from .scales import DATES, NUMBERS, Scale

_OTHER_CHOICES = {"usage": tuple(USAGES), "truth": ("true", "false")}
_TEXT_KINDS = ("string", "token")
_SCALES = {"integer": NUMBERS, **dict.fromkeys(DATE_KINDS, DATES)}
_TYPES = {pb.VALUE_TYPE_TEXT: None, pb.VALUE_TYPE_NUMBER: NUMBERS, pb.VALUE_TYPE_DATE: DATES}
_NAMES_A_DATE = re.compile("Date(?!Stamp)|^Temporal$")
_LIKE_A_DATE = re.compile(
    r"(\d\d?(er)?[/. -]\w+[/. -]\d{4}|\d\d?/\d\d?/\d\d|\d\d?[/-]\d{4}"
    r"|\d{4}[/.-]\d\d?[/.-]\d\d?|\d{4}/\d\d?)([T ].*)?"
)
_LIKE_A_NUMBER = re.compile(r"[+-]?\d+([,\s]\d+)+")
# The end of one of these completes whatever starts a date, a number, a language or an id.
_SAMPLES = ("2001-01-01T00:00:00+01:00", "2010-10-10T10:10:10", "2001-01-01", "2010-10-10", "a")


def scale_of(kind: Kind | None) -> Scale | None:
    return _SCALES.get(kind.name) if kind else None


def names_a_date(name: str) -> bool:
    return bool(_NAMES_A_DATE.search(name.rpartition("}")[2]))


def checked_value(kind: Kind | None, text: str, field: str) -> str:
    """As it would be stored. `kind` is None for an extension, which may hold anything."""
    if kind is None:
        return text
    value = text if kind.name in _TEXT_KINDS else text.strip()
    if not kind.accepts(value):
        raise invalid(field, f'"{shortened(text)}" is not a value of this field. {kind.advice}')
    return value


def require_prefix(kind: Kind | None, prefix: str, field: str) -> None:
    if not prefix:
        raise invalid(field, "It is empty. For any value, use `exists`.")
    if kind:
        samples = {**CHOICES, **_OTHER_CHOICES}.get(kind.name, _SAMPLES)
        endings = (sample[start:] for sample in samples for start in range(len(sample) + 1))
        if prefix[0].isspace() or not any(kind.accepts(prefix + each) for each in endings):
            cause = f'No value of this field starts with "{shortened(prefix)}".'
            raise invalid(field, f"{cause} {kind.advice}".rstrip())


def scale_of_range(kind: Kind | None, name: str, period: pb.Range, field: str) -> Scale | None:
    """None to compare as text."""
    given = (("min", period.min), ("max", period.max))
    bounds = {f"{field}.{end}": text.strip() for end, text in given if text}
    if not period.type:
        return _implied_scale(kind, name, bounds)
    if period.type not in _TYPES:
        raise invalid(f"{field}.type", f"{period.type} is not a type.")
    if kind is None or kind.name in _TEXT_KINDS:
        return _TYPES[period.type]
    require_type(period, scale_of(kind), field)
    return _implied_scale(kind, name, bounds)


def require_type(period: pb.Range, scale: Scale | None, field: str) -> None:
    if period.type and _TYPES.get(period.type, period) is not scale:
        own = scale.noun if scale else "a text"
        raise invalid(f"{field}.type", f"This value is {own}, and takes no other type.")


def _implied_scale(kind: Kind | None, name: str, bounds: Mapping[str, str]) -> Scale | None:
    """Where SEDA gives no type but text, or none at all, the field's name and the bounds decide."""
    if kind and kind.name not in _TEXT_KINDS:
        if (scale := scale_of(kind)) is not DATES:
            for field, text in bounds.items():
                checked_value(kind, text, field)
        return scale
    if names_a_date(name):
        return DATES
    texts = bounds.values()
    if all(map(NUMBERS.span_of, texts)):
        return NUMBERS
    if kind:
        return None
    # One bound that is meant as a date or a number is enough: the range is then read or refused.
    if any(_LIKE_A_DATE.fullmatch(t) or (DATES.span_of(t) and not t.isdigit()) for t in texts):
        return DATES
    if any(NUMBERS.span_of(t) or _LIKE_A_NUMBER.fullmatch(t) for t in texts):
        return NUMBERS
    return None
