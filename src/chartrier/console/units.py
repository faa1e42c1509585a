"""What several pages ask about units: titles, and what a selection holds."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import grpc

from chartrier.client import CallError
from chartrier.console.criteria import Criteria
from chartrier.console.visit import client
from chartrier.v1.access_pb2 import CountUnitsRequest, SearchUnitsRequest, SearchUnitsResponse
from chartrier.v1.selection_pb2 import Selection

_GONE = (grpc.StatusCode.NOT_FOUND, grpc.StatusCode.INVALID_ARGUMENT)


def titles_of(unit_ids: Iterable[str]) -> dict[str, str]:
    """Of those that still exist, and that the user may see."""
    if not (wanted := list(dict.fromkeys(unit_ids))):
        return {}
    try:
        return {unit.id: unit.title for unit in client().units(Selection(unit_ids=wanted))}
    except CallError as error:
        if error.code is grpc.StatusCode.PERMISSION_DENIED:
            return {}
        if error.code not in _GONE:
            raise
    # One unknown id fails the whole call.
    half = len(wanted) // 2
    return titles_of(wanted[:half]) | titles_of(wanted[half:]) if half else {}


def titles_named(criteria: Criteria) -> dict[str, str]:
    return titles_of(
        value for name, value in criteria.pairs if name in ("unit", "under", "excluded")
    )


def count_of(selection: Selection) -> int:
    return client().access.CountUnits(CountUnitsRequest(selection=selection)).total


def first_units(selection: Selection, size: int, order_by: str = "") -> SearchUnitsResponse:
    search = SearchUnitsRequest(selection=selection, page_size=size, order_by=order_by)
    return client().access.SearchUnits(search)


@dataclass(frozen=True)
class Chosen:
    """The units that a form is about, as its page recalls them."""

    criteria: Criteria
    selection: Selection
    total: int
    titles: dict[str, str]

    @classmethod
    def by(cls, criteria: Criteria) -> Self:
        selection = criteria.selection()
        return cls(criteria, selection, count_of(selection), titles_named(criteria))
