"""A selection as a page's address carries it, so that every search and step can be bookmarked."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any, Self

from flask import request, url_for

from chartrier.console.failures import Refusal
from chartrier.v1 import retention_pb2 as retention
from chartrier.v1.selection_pb2 import Condition, Conditions, Selection, Subtree

_APPRAISAL = retention.RULE_CATEGORY_APPRAISAL
_LAST_YEAR = 9999
_OF_VERDICTS = ("verdict", "reason", "destroyable", "non_destroyable")
_DATES = ("since", "until", "due_by")
_DAY_FIRST = re.compile(r"(?:(?:(\d\d?)[/.-])?(\d\d?)[/.-])?(\d{4})", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})[/.-](\d\d?)(?:[/.-](\d\d?))?", re.ASCII)


def enum_value(enum: Any, name: str) -> Any:
    """A value of a protobuf enum, from its bare name."""
    prefix = enum.keys()[0].removesuffix("UNSPECIFIED")
    if f"{prefix}{name}" not in enum.keys()[1:]:
        raise Refusal(400, "failure.bad_value", name)
    return enum.Value(f"{prefix}{name}")


def typed_date(text: str) -> str:
    """A year, a month or a day in ISO form, whether its year was typed first or last."""
    if not (text := text.strip()):
        return ""
    year_first = _YEAR_FIRST.fullmatch(text)
    found = year_first or _DAY_FIRST.fullmatch(text)
    parts = [int(part) for part in found.groups() if part] if found else [0]
    try:
        day = date(*[*(parts if year_first else parts[::-1]), 1, 1][:3])
    except ValueError:
        raise Refusal(400, "failure.not_a_date", text) from None
    return "-".join(day.isoformat().split("-")[: len(parts)])


def _year(text: str, bound: str, step: int) -> dict[str, Any]:
    """The dates reach this year, from one side, and not the next year on that side."""
    if not (text.isascii() and text.isdecimal() and len(text) == 4):
        raise Refusal(400, "failure.bad_value", text)
    tests: list[dict[str, Any]] = [{"dates": {bound: text}}]
    if 0 < (beyond := int(text) + step) <= _LAST_YEAR:
        tests.append({"none_of": {"conditions": [{"dates": {bound: f"{beyond:04}"}}]}})
    return {"all_of": {"conditions": tests}}


def _is_yes(text: str) -> bool:
    if text not in ("yes", "no"):
        raise Refusal(400, "failure.bad_value", text)
    return text == "yes"


_CONDITIONS: dict[str, Callable[[str], dict[str, Any]]] = {
    "agency": lambda value: {"originating_agency": value},
    "kind": lambda value: {"kind": enum_value(retention.UnitKind, value)},
    "level": lambda value: {"field": {"path": "DescriptionLevel", "equals": value}},
    "start_year": lambda value: _year(value, "max", -1),
    "end_year": lambda value: _year(value, "min", 1),
    "since": lambda value: {"dates": {"min": value}},
    "until": lambda value: {"dates": {"max": value}},
    "due_by": lambda value: {"rule": {"category": _APPRAISAL, "latest_end_date": {"max": value}}},
    "final_action": lambda value: {"rule": {"category": _APPRAISAL, "final_action": value}},
    "contradictory": lambda value: {
        "rule": {"category": _APPRAISAL, "contradictory_final_actions": _is_yes(value)}
    },
    "on_hold": lambda value: {"on_hold": _is_yes(value)},
    "verdict": lambda value: {"verdict": {"status": enum_value(retention.VerdictStatus, value)}},
    "reason": lambda value: {"verdict": {"reason": enum_value(retention.ReasonType, value)}},
    "destroyable": lambda value: {"verdict": {"destroyable_agency": value}},
    "non_destroyable": lambda value: {"verdict": {"non_destroyable_agency": value}},
}
NAMES = ("all", "unit", "under", "ingest", "analysis", "q", *_CONDITIONS, "excluded")


@dataclass(frozen=True)
class Criteria:
    """`unit` and `under` add up, and the others narrow. None at all selects nothing."""

    pairs: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, **named: str | Iterable[str]) -> Self:
        pairs = (
            (name, value.strip())
            for name, values in named.items()
            for value in ([values] if isinstance(values, str) else values)
        )
        return cls(tuple(dict.fromkeys(pair for pair in pairs if pair[1])))

    @classmethod
    def asked(cls) -> Self:
        named = {name: request.args.getlist(name) for name in NAMES}
        return cls.of(**named | {name: [*map(typed_date, named[name])] for name in _DATES})

    def __bool__(self) -> bool:
        return bool(self.pairs)

    def values(self, name: str) -> list[str]:
        return [value for key, value in self.pairs if key == name]

    def get(self, name: str) -> str:
        return next(iter(self.values(name)), "")

    def but(self, **named: str) -> "Criteria":
        """With these in place of its own. An empty one is dropped."""
        kept = (pair for pair in self.pairs if pair[0] not in named)
        return Criteria((*kept, *Criteria.of(**named).pairs))

    def without(self, name: str, value: str) -> "Criteria":
        """Verdicts go with their analysis."""
        rest = Criteria(tuple(pair for pair in self.pairs if pair != (name, value)))
        return rest.but(**dict.fromkeys(_OF_VERDICTS, "")) if name == "analysis" else rest

    def or_everything(self) -> "Criteria":
        return self if self.but(excluded="") else self.but(all="yes")

    def excluding(self, unit_ids: Iterable[str]) -> "Criteria":
        return Criteria(tuple(dict.fromkeys((*self.pairs, *Criteria.of(excluded=unit_ids).pairs))))

    @property
    def single_unit(self) -> str:
        return self.get("unit") if len(self.pairs) == 1 else ""

    def url(self, endpoint: str, **more: Any) -> str:
        named: dict[str, Any] = {name: self.values(name) for name, _ in self.pairs}
        return url_for(endpoint, **named, **{key: value for key, value in more.items() if value})

    def selection(self) -> Selection:
        if not self:
            raise Refusal(400, "failure.no_selection")
        for second in self.values("analysis")[1:]:
            raise Refusal(400, "failure.bad_value", second)
        tests = [Condition(**_CONDITIONS[n](v)) for n, v in self.pairs if n in _CONDITIONS]
        selection = Selection(
            unit_ids=self.values("unit"),
            subtrees=[Subtree(unit_id=unit_id) for unit_id in self.values("under")],
            ingest_ids=self.values("ingest"),
            analysis_id=self.get("analysis"),
            text=" ".join(self.values("q")),
            where=Condition(all_of=Conditions(conditions=tests)) if tests else None,
        )
        selection.all = not selection.ByteSize() and _is_yes(self.get("all"))
        selection.excluded_unit_ids.extend(self.values("excluded"))
        return selection
