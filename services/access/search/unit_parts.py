"""What a unit comes with only on request."""

from collections.abc import Collection, Mapping

import sqlalchemy as sa

from chartrier.errors import invalid
from chartrier.runtime.database.queries import array_of, for_each, in_tenant
from chartrier.v1 import unit_pb2 as pb

from ..archive.graph import PARENTS, among, ancestors
from ..tables import analyses, unit_events, units
from .conditions.histories import events_shown
from .verdicts import recorded_verdicts, verdicts_shown
from .view import View

Units = Mapping[str, pb.Unit]


def add_parts(
    view: View, found: Collection[pb.Unit], parts: Collection[pb.UnitPart.ValueType]
) -> None:
    adders = {
        pb.UNIT_PART_ANCESTORS: _add_ancestors,
        pb.UNIT_PART_VERDICTS: _add_verdicts,
        pb.UNIT_PART_OPERATIONS: _add_operations,
    }
    for part in set(parts):
        if part not in adders:
            raise invalid("parts", f"{part} is not a part of a unit.")
        adders[part](view, {unit.id: unit for unit in found})


def _add_ancestors(view: View, found: Units) -> None:
    rows = view.run(sa.select(units.c.id, PARENTS).where(among(ancestors(found.keys()))))
    parents = {unit_id: above.split() for unit_id, above in rows}
    shown = view.visible(parents)
    for unit_id, unit in found.items():
        above: set[str] = set()
        waiting = [unit_id]
        while waiting:
            new = set(parents[waiting.pop()]) - above
            above |= new
            waiting += new
        unit.ancestor_ids.extend(sorted(above & shown))


def _add_verdicts(view: View, found: Units) -> None:
    analysis = in_tenant(analyses, analyses.c.id, analyses.c.number).subquery()
    each = for_each(analysis, recorded_verdicts(analysis.c.number, found.keys()))
    rows = view.run(each.add_columns(analysis.c.id).order_by(analysis.c.id)).fetchall()
    shown = verdicts_shown(view, (raw for _, raw, _ in rows))
    for unit_id, raw, analysis_id in rows:
        found[unit_id].verdicts.add(analysis_id=analysis_id, verdict=shown[raw])


def _add_operations(view: View, found: Units) -> None:
    events = events_shown(view).add_columns(unit_events.c.operation_id).order_by(unit_events.c.id)
    for unit_id, later in view.run(
        sa.select(units.c.id, array_of(events)).where(among(found.keys()))
    ):
        found[unit_id].operation_ids.extend(dict.fromkeys([found[unit_id].ingest_id, *later]))
