"""Holds: placing them, listing them, and finding the descendants that escape them."""

from dataclasses import replace
from functools import partial

import sqlalchemy as sa

from chartrier.retention.editing import covered_by
from chartrier.retention.management import DeclaredRule
from chartrier.retention.rules import Category
from chartrier.retention.weakening import is_as_strong
from chartrier.runtime.messages.fields import day_of
from chartrier.runtime.messages.findings import Finding, Severity
from chartrier.runtime.messages.paging import Page
from chartrier.runtime.messages.retention import declared_rule_message, hold_terms_from
from chartrier.runtime.operations.work import Work
from chartrier.v1 import access_pb2 as pb
from chartrier.v1.operation_pb2 import REPORT_STATUS_ESCAPES_HOLD, REPORT_STATUS_UPDATED
from chartrier.v1.unit_pb2 import UnitReference

from ..archive.declarations import management_of
from ..archive.graph import among
from ..archive.policies import read_policies
from ..archive.rows import MANAGEMENT, TITLE
from ..archive.subtree import Subtree
from ..search.criteria import on_unit
from ..search.lifecycle import Event, record_events
from ..search.selection import select
from ..search.view import View
from ..search.walks import page_rows
from ..settings import AccessSettings
from ..tables import units
from .edit_requests import require_rule
from .transaction import Redeclaration, Statuses, change_and_complete, selected_ids

_EXTENDED = Finding(
    "HOLD_EXTENDED",
    "This descendant has its own hold under this rule. It keeps its owner, and has been made as "
    "strong as the new one, which applies again if it is lifted.",
    Severity.INFO,
)


def check_placing(view: View, request: pb.PlaceHoldRequest) -> DeclaredRule:
    """Made when the call comes, and again under the lock."""
    view.require_writing()
    select(view, request.selection)
    terms = hold_terms_from(request.terms, "terms")
    start_date = day_of(request.start_date, "start_date") or view.today
    hold = DeclaredRule(Category.HOLD, request.rule_id, start_date, terms)
    require_rule(DeclaredRule(Category.HOLD, request.rule_id), view.published.rules, "rule_id")
    require_rule(hold, view.published.rules, "terms.end_date" if terms.end_date else "start_date")
    return hold


def place_hold(settings: AccessSettings, work: Work[pb.PlaceHoldRequest]) -> None:
    change_and_complete(work, lambda view: _place(settings, work, view))


def _place(settings: AccessSettings, work: Work[pb.PlaceHoldRequest], view: View) -> Statuses:
    hold, rules = check_placing(view, work.request), view.published.rules
    selected = set(selected_ids(work, view, settings.edit_threshold))
    subtree = Subtree(view.tx, view.tenant, selected)
    redeclaration = Redeclaration(work, view, settings.classification_levels)
    weakened = _weakened(view, hold, {subtree.members[each].policy_id for each in selected})
    declare = partial(covered_by, hold=hold, rules=rules)
    refusing = {
        unit_id
        for unit_id, member in subtree
        if member.management
        and Category.HOLD in member.management
        and not management_of(member.management).lets_rule_in(hold)
    }
    # What the contract hides is not changed, even to protect it.
    covered = view.visible(refusing) if work.request.cover_descendants else set()

    events: list[Event] = []
    reached, escaping = set(), []
    for unit_id, member in subtree:
        if unit_id in selected and _declares(member.management, hold.rule_id):
            message = f'The unit declares "{hold.rule_id}" already. Lift that hold first.'
            work.findings.add(Finding("UNITS_RULES_COMPUTE", message, unit_id=unit_id))
        elif unit_id in selected and member.policy_id in weakened:
            message = (
                f'The unit inherits "{hold.rule_id}" on stronger terms, which this hold would '
                "replace. Give it terms as strong, or use another hold rule."
            )
            work.findings.add(Finding("HOLD_WEAKENED", message, unit_id=unit_id))
        if unit_id in selected or unit_id in covered:
            reached.add(unit_id)
            if event := redeclaration.declare(unit_id, member.kind, member.management, declare):
                events.append(event)
                if unit_id not in selected and _declares(member.management, hold.rule_id):
                    work.findings.add(replace(_EXTENDED, unit_id=unit_id))
        elif unit_id not in refusing and not reached.isdisjoint(member.parents):
            reached.add(unit_id)
        else:
            escaping.append(unit_id)
    redeclaration.store(subtree)
    record_events(view.tx, view.tenant, work.id, "HOLD_PLACED", events)

    if hold.has_expired(rules, view.today):
        message = f"This hold ended on {hold.end_date(rules)}, so it protects nothing today."
        work.findings.add(Finding("HOLD_EXPIRED", message, Severity.WARNING))
    statuses: Statuses = {event.unit_id: REPORT_STATUS_UPDATED for event in events}
    return statuses | _escapes(work, view, subtree, escaping, refusing)


def _weakened(view: View, hold: DeclaredRule, policy_ids: set[str]) -> set[str]:
    """The policies in which this rule holds for longer, or prevents moves where `hold` does not."""
    rules = view.published.rules
    return {
        policy_id
        for policy_id, policy in read_policies(view.tx, view.tenant, policy_ids).items()
        for active in policy.active_holds(rules, view.today)
        if active.rule_id == hold.rule_id and not is_as_strong(hold, active, rules)
    }


def _escapes(
    work: Work[pb.PlaceHoldRequest],
    view: View,
    subtree: Subtree,
    escaping: list[str],
    refusing: set[str],
) -> Statuses:
    """The report lists all that escape; findings name those that are the cause."""
    shown, rule_id = view.visible(escaping), work.request.rule_id
    warning = Finding("HOLD_ESCAPED", "", Severity.WARNING)
    for unit_id in escaping:
        if unit_id in refusing and unit_id in shown:
            own = _declares(subtree.members[unit_id].management, rule_id)
            cause = f'declares "{rule_id}" on its own terms' if own else "blocks it"
            message = f"This descendant escapes the hold, as it {cause}. An option covers it too."
            work.findings.add(replace(warning, message=message, unit_id=unit_id))
    if refusing.intersection(escaping) - shown:
        message = "Descendants that the access contract hides escape the hold."
        work.findings.add(replace(warning, message=message))
    return {unit_id: REPORT_STATUS_ESCAPES_HOLD for unit_id in escaping if unit_id in shown}


def _declares(management: str | None, rule_id: str) -> bool:
    return any(rule.rule_id == rule_id for rule in management_of(management).rules)


def list_holds(view: View, request: pb.ListHoldsRequest) -> pb.ListHoldsResponse:
    page, selected = Page(request), select(view, request.selection)
    declaring = selected.narrowed(on_unit(units.c.management[Category.HOLD.value].has_key("Rules")))
    shown, token = page.cut(page_rows(declaring, page), lambda row: row[:2])
    query = sa.select(units.c.id, TITLE, MANAGEMENT).where(among(row[0] for row in shown))
    rows = view.run(query.order_by(units.c.id)).fetchall()
    rules = view.published.rules
    holds = [
        pb.Hold(
            unit=UnitReference(id=unit_id, title=title),
            rule=declared_rule_message(rule, rules),
            active=not rule.has_expired(rules, view.today),
        )
        for unit_id, title, management in rows
        for rule in management_of(management).rules
        if rule.category is Category.HOLD
    ]
    return pb.ListHoldsResponse(holds=holds, next_page_token=token)
