"""Lifting a hold, without taking along those that others have placed under the same rule."""

from collections.abc import Mapping

import sqlalchemy as sa

from chartrier.ids import as_uuid
from chartrier.retention.editing import Edit
from chartrier.retention.graph import parents_first
from chartrier.retention.management import BlockedRule, DeclaredRule
from chartrier.retention.rules import Category
from chartrier.runtime.messages.fields import xml_text
from chartrier.runtime.messages.findings import Finding, Severity
from chartrier.runtime.operations.work import Refused, Work
from chartrier.v1.access_pb2 import LiftHoldRequest
from chartrier.v1.operation_pb2 import REPORT_STATUS_UNCHANGED, REPORT_STATUS_UPDATED

from ..archive.declarations import management_of
from ..archive.graph import PARENTS, among, ancestors
from ..archive.rows import MANAGEMENT
from ..search.lifecycle import record_events
from ..search.selection import select
from ..search.view import View
from ..settings import AccessSettings
from ..tables import units
from .edit_requests import require_rule
from .transaction import Redeclaration, Statuses, change_and_complete, selected_ids


def check_lifting(view: View, request: LiftHoldRequest) -> None:
    view.require_writing()
    select(view, request.selection)
    xml_text(request.reason, "reason")
    require_rule(DeclaredRule(Category.HOLD, request.rule_id), view.published.rules, "rule_id")


def lift_hold(settings: AccessSettings, work: Work[LiftHoldRequest]) -> None:
    change_and_complete(work, lambda view: _lift(settings, work, view))


def _lift(settings: AccessSettings, work: Work[LiftHoldRequest], view: View) -> Statuses:
    request = work.request
    check_lifting(view, request)
    statuses: Statuses = dict.fromkeys(
        selected_ids(work, view, settings.edit_threshold), REPORT_STATUS_UNCHANGED
    )
    rows = view.run(
        sa.select(units.c.id, units.c.kind, MANAGEMENT)
        .where(among([*statuses, *_tops(request)]), units.c.management.has_key(Category.HOLD.value))
        .order_by(units.c.id)
    ).fetchall()
    owners = {
        unit_id: rule.hold.owner
        for unit_id, _, text in rows
        for rule in management_of(text).rules
        if rule.rule_id == request.rule_id
    }
    meant = _meant(view, request, owners)
    redeclaration = Redeclaration(work, view, settings.classification_levels)
    lift = Edit(remove=(BlockedRule(Category.HOLD, request.rule_id),)).apply
    reason, events = {"Reason": request.reason} if request.reason else {}, []
    for unit_id, kind, text in (row for row in rows if row[0] in owners and row[0] in statuses):
        if unit_id not in meant:
            work.findings.add(_kept(unit_id, owners[unit_id]))
            work.counts["holds_kept"] += 1
        elif event := redeclaration.declare(unit_id, kind, text, lift):
            events.append(event._replace(after={**event.after, **reason}))
    if not events:
        cause = "An inherited hold is lifted on the unit that declares it."
        whose = " for this owner" if work.counts["holds_kept"] else ""
        message = f'No selected unit declares "{request.rule_id}"{whose}. {cause}'
        raise Refused(Finding("NO_SUCH_HOLD", message, field="rule_id", value=request.rule_id))
    redeclaration.store()
    record_events(view.tx, view.tenant, work.id, "HOLD_LIFTED", events)
    return statuses | {event.unit_id: REPORT_STATUS_UPDATED for event in events}


def _tops(request: LiftHoldRequest) -> set[str]:
    return set(filter(None, (as_uuid(each.unit_id) for each in request.selection.subtrees)))


def _meant(view: View, request: LiftHoldRequest, owners: Mapping[str, str]) -> set[str]:
    """Of the units that declare the rule, those whose hold the caller means."""
    names = {unit_id: _plain(owner) for unit_id, owner in owners.items()}
    if request.every_owner:
        return set(names)
    if request.HasField("owner"):
        return {unit_id for unit_id, name in names.items() if name == _plain(request.owner)}
    named = set(map(as_uuid, request.selection.unit_ids))
    rows = view.run(sa.select(units.c.id, PARENTS).where(among(ancestors(names.keys()))))
    parents = {unit_id: above.split() for unit_id, above in rows}
    # Under a unit that holds nothing, nobody's name is given. Or the same lift, made a second
    # time, would take the holds that the first had left.
    highest = (named | _tops(request)) if request.selection.subtrees else names.keys()
    lifted_above: dict[str, frozenset[str]] = {}
    for unit_id in parents_first(parents):
        above = frozenset[str]().union(*(lifted_above[parent] for parent in parents[unit_id]))
        if not above and unit_id in names and unit_id in highest:
            above = frozenset([names[unit_id]])
        lifted_above[unit_id] = above
    return {u for u, name in names.items() if u in named or name in (lifted_above[u] or {""})}


def _plain(owner: str) -> str:
    return " ".join(owner.casefold().split())


def _kept(unit_id: str, owner: str) -> Finding:
    whose = f'belongs to "{owner}"' if owner else "names no owner"
    message = f"This unit's hold {whose}, so it stays. To lift it too, name its owner or every one."
    return Finding("HOLD_KEPT", message, Severity.WARNING, unit_id=unit_id, value=owner)
