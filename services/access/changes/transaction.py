"""What edits, holds and moves share: one transaction, alone on the tenant's graph."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import orjson

from chartrier.errors import CallError
from chartrier.retention.management import Management, UnitKind
from chartrier.retention.notation import management_to_json
from chartrier.runtime.database.connections import IDS, Transaction, uuid_array
from chartrier.runtime.messages.fields import limit_of, threshold_findings
from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.operations.outages import outage_of
from chartrier.runtime.operations.work import Refused, Work
from chartrier.v1 import operation_pb2 as pb
from chartrier.v1.access_pb2 import PlaceHoldRequest
from chartrier.v1.selection_pb2 import Selection

from ..archive.declarations import declaration_faults, management_of, text_of
from ..archive.graph import lock_graph
from ..archive.subtree import Subtree
from ..search.lifecycle import Event
from ..search.selection import select
from ..search.view import View
from .overtaking import refuse_to_overtake
from .shelter import Shelter
from .weakening import tell_of_weakening

Statuses = dict[str, pb.ReportStatus.ValueType]
"""What became of each unit."""

Change = Callable[[View], Statuses]

_ERASED = Finding(
    "REQUEST_ERASED",
    "A selected unit was destroyed while this operation was paused, so its request was erased. "
    "Ask again for the units that remain.",
)


def change_and_complete(work: Work[Any], change: Change) -> None:
    work.checkpoint()
    with work.transaction() as tx:
        lock_graph(tx, work.tenant)
        work.complete(tx, report_of(attempt(work, tx, change)))


def attempt(work: Work[Any], tx: Transaction, change: Change) -> Statuses:
    """Under the graph lock. A dry run makes the whole change, and takes it back."""
    if not work.request.HasField("selection"):
        raise Refused(_ERASED)
    try:
        with _refusing(), tx.transaction(force_rollback=work.request.dry_run):
            statuses = change(View(tx, work.call))
        work.refuse_on_error()
        work.checkpoint(tx)
    except Refused:
        work.counts.clear()
        raise
    work.counts.update(
        pb.ReportStatus.Name(status).removeprefix("REPORT_STATUS_").lower()
        for status in statuses.values()
    )
    return statuses


def report_of(statuses: Statuses) -> Iterator[pb.ReportEntry]:
    return (pb.ReportEntry(unit_id=key, status=status) for key, status in statuses.items())


@contextmanager
def _refusing() -> Iterator[None]:
    """What was fine when the call came may not be by now: a unit gone, a contract withdrawn."""
    try:
        yield
    except CallError as error:
        if outage_of(error):
            raise
        message = error.message.removeprefix(f"{error.field}: ")
        raise Refused(Finding(error.reason, message, field=error.field)) from None


def selected_ids(work: Work[Any], view: View, platform_limit: int) -> list[str]:
    selection: Selection = work.request.selection
    selected, threshold = select(view, selection), work.request.threshold
    limit = limit_of(threshold, platform_limit)
    unit_ids = selected.ids(min(limit, 2**62) + 1)
    units = selected.count() if len(unit_ids) > limit else len(unit_ids)
    work.findings.add(*threshold_findings(units, threshold, platform_limit))
    work.refuse_on_error()
    if not unit_ids:
        raise Refused(Finding("NOTHING_SELECTED", "No unit is selected.", field="selection"))
    refuse_to_overtake(work, view, unit_ids)
    return unit_ids


class Redeclaration:
    """New management blocks for some units: checked, stored, and passed on to the descendants."""

    def __init__(self, work: Work[Any], view: View, levels: Collection[str]) -> None:
        self._work, self._view, self._levels = work, view, levels
        self._rules = view.published.rules
        self.texts: dict[str, str | None] = {}
        self._outcomes: dict[Any, tuple[str | None, Any, Any, list[Finding]]] = {}

    def declare(
        self, unit_id: str, kind: str, stored: str | None, alter: Callable[[Management], Management]
    ) -> Event | None:
        """What changes for this unit, if anything does."""
        if (key := (kind, stored, alter)) not in self._outcomes:
            old = management_of(stored)
            new = alter(old)
            faults = declaration_faults(new, UnitKind(kind), self._rules, self._levels)
            states = differences(management_to_json(old), management_to_json(new))
            self._outcomes[key] = (text_of(new), *states, list(faults))
        text, before, after, found = self._outcomes[key]
        if before == after:
            return None
        self._work.findings.add(*(replace(fault, unit_id=unit_id) for fault in found))
        self.texts[unit_id] = text
        return Event(unit_id, {"Management": before}, {"Management": after})

    def store(self, subtree: Subtree | None = None) -> None:
        """`subtree` may be given if it has been read already, and holds all these units."""
        work, view = self._work, self._view
        work.refuse_on_error()
        if not self.texts:
            return
        subtree = subtree or Subtree(view.tx, view.tenant, self.texts)
        for unit_id, text in self.texts.items():
            subtree.members[unit_id].management = text
        texts = orjson.dumps(list(self.texts.values())).decode()
        # A hold that is placed replaces only weaker ones, and so takes nothing away.
        shelter = None if isinstance(work.request, PlaceHoldRequest) else Shelter(view, self.texts)
        view.tx.execute(
            f"""UPDATE units u SET management = new.management::jsonb
                FROM ROWS FROM (unnest({IDS}), jsonb_array_elements_text(%s::jsonb))
                    new(id, management)
                WHERE u.tenant = %s AND u.id = new.id""",
            [uuid_array(self.texts), texts, view.tenant],
        )
        former = subtree.refresh(self._rules)
        if shelter:
            tell_of_weakening(work, shelter, subtree, former)
        subtree.drop_former(former)


def differences(
    old: Mapping[str, Any], new: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The fields that differ, as they were and as they are."""
    return (
        {name: value for name, value in old.items() if new.get(name) != value},
        {name: value for name, value in new.items() if old.get(name) != value},
    )
