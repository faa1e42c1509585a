"""Edits of descriptions and management blocks, for every selected unit or for none."""

from typing import Any

import sqlalchemy as sa

from chartrier.errors import invalid, stale
from chartrier.retention.editing import Edit
from chartrier.runtime.database.connections import one
from chartrier.runtime.messages.findings import Finding, Severity
from chartrier.runtime.operations.work import Work
from chartrier.seda.description import content_faults
from chartrier.v1.access_pb2 import EditUnitsRequest
from chartrier.v1.operation_pb2 import REPORT_STATUS_UNCHANGED, REPORT_STATUS_UPDATED

from ..archive.declarations import management_of
from ..archive.descriptions import replace_contents
from ..archive.graph import among
from ..archive.rows import MANAGEMENT, of_description
from ..search.lifecycle import Event, record_events
from ..search.pages import etag_of
from ..search.selection import select
from ..search.view import View
from ..settings import AccessSettings
from ..tables import descriptions, units
from .edit_requests import content_patch, management_edit
from .transaction import Redeclaration, Statuses, change_and_complete, differences, selected_ids

_BATCH_SIZE = 2000
_CONTENT = of_description(descriptions.c.content)


def check_edit(view: View, request: EditUnitsRequest) -> tuple[dict[str, Any], Edit]:
    """Made when the call comes, and again under the lock."""
    view.require_writing(descriptions_only=not request.management.ByteSize())
    select(view, request.selection)
    patch = content_patch(view, request)
    edit = management_edit(request.management, view.published.rules)
    if not patch and edit == Edit():
        raise invalid("content", "The edit changes nothing. Give `content` or `management`.")
    if request.etag:
        _check_etag(view, request)
    return patch, edit


def _check_etag(view: View, request: EditUnitsRequest) -> None:
    if len(request.selection.unit_ids) != 1 or request.selection.subtrees:
        raise invalid("etag", "It goes with a selection of one unit id.")
    unit = among(view.require_units(request.selection.unit_ids, "selection.unit_ids"))
    texts = view.run(sa.select(sa.cast(_CONTENT, sa.Text), MANAGEMENT).where(unit))
    if etag_of(*one(texts)) != request.etag:
        raise stale("The unit has changed since it was read. Read it again.", "etag")


def edit_units(settings: AccessSettings, work: Work[EditUnitsRequest]) -> None:
    change_and_complete(work, lambda view: _edit(settings, work, view))


def _edit(settings: AccessSettings, work: Work[EditUnitsRequest], view: View) -> Statuses:
    patch, edit = check_edit(view, work.request)
    unit_ids = selected_ids(work, view, settings.edit_threshold)
    redeclaration = Redeclaration(work, view, settings.classification_levels)
    statuses: Statuses = dict.fromkeys(unit_ids, REPORT_STATUS_UNCHANGED)
    alter = edit.apply
    undeclared = {rule.rule_id for rule in edit.remove} | {rule.rule_id for rule in edit.change}
    for start in range(0, len(unit_ids), _BATCH_SIZE):
        work.progress("editing", start, len(unit_ids))
        query = sa.select(units.c.id, units.c.kind, MANAGEMENT, _CONTENT if patch else sa.null())
        rows = view.run(query.where(among(unit_ids[start : start + _BATCH_SIZE]))).fetchall()
        events, contents = [], {}
        for unit_id, kind, management, content in rows:
            if undeclared:
                undeclared -= {rule.rule_id for rule in management_of(management).rules}
            event = redeclaration.declare(unit_id, kind, management, alter)
            if patch and (edited := _patched(work, unit_id, content, patch)) != content:
                contents[unit_id] = edited
                before, after = differences(content, edited)
                _, *states = event or Event(unit_id, {}, {})
                event = Event(
                    unit_id, {"Content": before, **states[0]}, {"Content": after, **states[1]}
                )
            if event:
                events.append(event)
                statuses[unit_id] = REPORT_STATUS_UPDATED
        replace_contents(view.tx, view.tenant, contents)
        record_events(view.tx, view.tenant, work.id, "EDITED", events)
    redeclaration.store()
    for rule_id in sorted(undeclared):
        message = (
            f'No selected unit declares "{rule_id}", so that rule is as it was. '
            "An inherited rule is changed on the unit that declares it."
        )
        work.findings.add(Finding("RULE_NOT_DECLARED", message, Severity.WARNING, value=rule_id))
    return statuses


def _patched(
    work: Work[EditUnitsRequest], unit_id: str, content: dict[str, Any], patch: dict[str, Any]
) -> dict[str, Any]:
    edited = {name: value for name, value in (content | patch).items() if value is not None}
    # The patch has been checked alone. What remains depends on the unit: the order of its dates.
    # The finding outlives the unit, so it does not quote them.
    for fault in content_faults(edited, edited) if patch.keys() & {"StartDate", "EndDate"} else ():
        message = "The EndDate would be before the StartDate."
        work.findings.add(Finding(fault.code, message, unit_id=unit_id, field=fault.field))
    return edited
