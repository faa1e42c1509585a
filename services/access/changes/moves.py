"""Moves: one transaction that changes the parents of many units."""

from dataclasses import replace
from functools import partial

import grpc
import sqlalchemy as sa

from chartrier.errors import CallError, invalid
from chartrier.ids import as_uuid
from chartrier.retention.graph import CycleError
from chartrier.retention.management import UnitKind
from chartrier.runtime.database.connections import ANY_ID, copy_rows, uuid_array
from chartrier.runtime.logbook import entries
from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.operations.work import Refused, Work
from chartrier.runtime.service import Runtime
from chartrier.v1.access_pb2 import MoveUnitsRequest
from chartrier.v1.operation_pb2 import REPORT_STATUS_UNCHANGED, REPORT_STATUS_UPDATED, Operation

from ..archive.answers import store_answer, stored_answer
from ..archive.graph import PARENTS, among, lock_graph
from ..archive.policies import read_policies
from ..archive.subtree import Subtree
from ..deposit.attachment import KIND_NAMES, several_parents
from ..search.lifecycle import Event, record_events
from ..search.selection import select
from ..search.view import View
from ..settings import AccessSettings
from ..tables import units
from .lease import Lease
from .shelter import Shelter
from .transaction import Statuses, attempt, change_and_complete, report_of, selected_ids
from .weakening import tell_of_weakening

_CODE = "RECLASSIFICATION"
_KEY = "move"


def check_move(view: View, request: MoveUnitsRequest) -> None:
    """The form only: an unknown unit is a refusal, which goes on record."""
    view.require_writing()
    if not (request.add_parent_ids or request.remove_parent_ids):
        raise invalid("add_parent_ids", "Name a parent to add, or one to remove.")
    added, removed = (
        {as_uuid(text) or text for text in ids}
        for ids in (request.add_parent_ids, request.remove_parent_ids)
    )
    if both := added & removed:
        raise invalid("add_parent_ids", f"{min(both)} is both added and removed.")
    try:
        select(view, request.selection)
    except CallError as error:
        if error.code is not grpc.StatusCode.NOT_FOUND:
            raise


def move_units(runtime: Runtime[AccessSettings], work: Work[MoveUnitsRequest]) -> None:
    """The lock is freed before the operation completes, so the move stores its own answer."""
    move = partial(_move, runtime.settings, work)
    if work.request.dry_run:
        change_and_complete(work, move)
        return
    lease = Lease(runtime.peers, work)
    with runtime.database.transaction() as tx:
        stored = stored_answer(tx, work.tenant, work.id, _KEY)
    if stored is not None:
        answer = Operation.FromString(stored)
        work.findings.add(*map(Finding.from_proto, answer.findings), total=answer.finding_count)
        work.counts.update(dict(answer.counts))
        lease.release()
        return
    work.checkpoint()
    with lease, work.transaction() as tx:
        lock_graph(tx, work.tenant)
        statuses = attempt(work, tx, move)
        entries.write_report(tx, work.tenant, work.id, report_of(statuses))
        findings = [finding.to_proto() for finding in work.findings.kept()]
        answer = Operation(findings=findings, finding_count=work.findings.total, counts=work.counts)
        store_answer(tx, work.tenant, work.id, _KEY, answer.SerializeToString())
        # Last, so that a move whose lease has run out does not keep the next holder waiting.
        lease.pass_fence(tx)


def _move(settings: AccessSettings, work: Work[MoveUnitsRequest], view: View) -> Statuses:
    view.require_writing()
    unit_ids = selected_ids(work, view, settings.move_threshold)
    added = set(view.require_units(work.request.add_parent_ids, "add_parent_ids"))
    removed = set(view.require_units(work.request.remove_parent_ids, "remove_parent_ids"))
    events = _check(work, view, unit_ids, added, removed)
    work.refuse_on_error()

    moved = [event.unit_id for event in events]
    shelter = Shelter(view, moved)
    subtree = _relink(view, events, added, removed)
    subtree.rehouse()
    view.look_again()
    former = subtree.refresh(view.published.rules)
    tell_of_weakening(work, shelter, subtree, former)
    subtree.drop_former(former)
    record_events(view.tx, view.tenant, work.id, "MOVED", events)
    statuses: Statuses = dict.fromkeys(unit_ids, REPORT_STATUS_UNCHANGED)
    return statuses | dict.fromkeys(moved, REPORT_STATUS_UPDATED)


def _relink(view: View, events: list[Event], added: set[str], removed: set[str]) -> Subtree:
    tx, tenant, moved = view.tx, view.tenant, [event.unit_id for event in events]
    tx.execute(
        f"DELETE FROM links WHERE tenant = %s AND child_id = {ANY_ID} AND parent_id = {ANY_ID}",
        [tenant, uuid_array(moved), uuid_array(removed)],
    )
    new_links = (
        (tenant, parent, event.unit_id)
        for event in events
        for parent in added.difference(event.before["Parents"])
    )
    copy_rows(tx, "links (tenant, parent_id, child_id)", new_links)
    try:
        return Subtree(tx, tenant, moved)
    except CycleError as error:
        message = "The unit would become its own ancestor."
        unit_id = min(set(moved).intersection(error.cycle))
        raise Refused(Finding(f"{_CODE}.CYCLE", message, unit_id=unit_id)) from None


def _check(
    work: Work[MoveUnitsRequest],
    view: View,
    unit_ids: list[str],
    added: set[str],
    removed: set[str],
) -> list[Event]:
    """Notes what stands in the way, and returns the change of each unit whose parents change."""
    query = sa.select(*units.c["id", "kind", "policy_id"], PARENTS)
    rows = view.run(query.where(among([*unit_ids, *added])))
    found = {row[0]: (UnitKind(row[1]), row[2], set(row[3].split())) for row in rows}
    policies = read_policies(view.tx, view.tenant, (unit[1] for unit in found.values()))
    rules, events = view.published.rules, []
    for parent in sorted(removed.difference(*(found[unit_id][2] for unit_id in unit_ids))):
        message = f"Unit {parent} is a parent of none of the selected units."
        work.findings.add(Finding(f"{_CODE}.NOT_A_PARENT", message, value=parent))
    for unit_id in unit_ids:
        kind, policy_id, before = found[unit_id]
        if (after := before - removed | added) == before:
            continue
        events.append(Event(unit_id, {"Parents": sorted(before)}, {"Parents": sorted(after)}))
        for parent in sorted(added):
            if not kind.may_hang_under(above := found[parent][0]):
                message = (
                    f"A unit of {KIND_NAMES[kind]} cannot hang under unit {parent}, "
                    f"which is from {KIND_NAMES[above]}."
                )
                work.findings.add(Finding(f"{_CODE}.UNIT_KIND", message, unit_id=unit_id))
        holds = policies[policy_id].active_holds(rules, view.today)
        if fixing := sorted({hold.rule_id for hold in holds if hold.hold.prevent_rearrangement}):
            message = f"The hold {', '.join(fixing)} prevents moving this unit."
            work.findings.add(Finding(f"{_CODE}.HOLD", message, unit_id=unit_id))
        if kind is UnitKind.FILING_UNIT and added and len(view.visible(after)) > 1:
            work.findings.add(replace(several_parents(), code=_CODE, unit_id=unit_id))
    return events
