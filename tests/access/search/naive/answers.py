"""What comes with a unit or an object group, and the counts of a selection."""

from collections import Counter

from chartrier.v1 import access_pb2 as pb
from chartrier.v1.unit_pb2 import UNIT_PART_ANCESTORS, UNIT_PART_OPERATIONS, UNIT_PART_VERDICTS

from .documents import texts_at, title_of
from .selections import category_of
from .values import period_of


def unit_fields(reading, unit_id, parts):
    """By their names in `Unit`, with each verdict as `told` gives it."""
    sight, analyses = reading.sight, reading.sight.contents.analyses
    unit, shown = sight.units[unit_id], sight.shown
    verdicts = {
        analysis: told(judged[unit_id], shown)
        for analysis, judged in analyses.items()
        if unit_id in judged
    }
    on_request = {
        UNIT_PART_ANCESTORS: ("ancestor_ids", sorted(shown & sight.above(unit_id).keys())),
        UNIT_PART_VERDICTS: ("verdicts", list(verdicts.items())),
        UNIT_PART_OPERATIONS: ("operation_ids", sight.operations(unit_id)),
    }
    return {
        "id": unit_id,
        "title": title_of(unit.content),
        "content": unit.content,
        "extras": unit.extras,
        "originating_agency": unit.agency,
        "ingest_id": unit.ingest_id,
        "object_group_id": unit.group_id,
        "parent_ids": sorted(unit.parents & shown),
        "child_count": sum(unit_id in sight.units[each].parents for each in shown),
        "on_hold": sight.is_on_hold(unit_id),
        "depth": sight.depth(unit_id),
        "due_date": str(sight.known_end(unit_id) or ""),
        "final_actions": sorted(sight.final_actions(unit_id)),
        "verdict": verdicts.get(reading.selection.analysis_id),
        **{name: given if part in parts else [] for part, (name, given) in on_request.items()},
    }


def told(verdict, shown):
    """Its status, both lists of agencies, and each reason with the parent that it may name."""
    reasons = [(r.type, r.parent_id if r.parent_id in shown else "") for r in verdict.reasons]
    return verdict.status, verdict.destroyable, verdict.non_destroyable, sorted(reasons)


def groups(reading):
    """Each as its id, its units, its agency, its ingest and the ids of its objects."""
    sight, found = reading.sight, []
    for group_id in sorted({sight.units[each].group_id for each in reading.ids} - {""}):
        group = sight.contents.groups[group_id]
        users = sorted(unit.id for unit in sight.users(group_id) if unit.id in sight.shown)
        objects = {each.id for user in users for each in sight.objects(user)}
        origin = (group.agency, group.ingest_id) if objects or not sight.hides_units else ("", "")
        found.append((group_id, users, *origin, sorted(objects)))
    return found


def facet_counts(reading, facet):
    tally = _tally(reading, lambda unit: _facet_values(reading, facet, unit))
    return sorted(tally.items())


def breakdown_counts(reading, breakdown):
    """The counts, and whether they are truncated."""
    by = breakdown.WhichOneof("by")
    if by == "conditions":
        named = breakdown.conditions.conditions
        return [(n.name, len(reading.ids & reading.passing(n.condition))) for n in named], False
    reading.require_field(given := getattr(breakdown, by))
    tally = _tally(reading, lambda unit: _breakdown_values(reading, by, given, unit))
    ranked, size = sorted(tally.items(), key=lambda c: (-c[1], c[0])), breakdown.size or 100
    return ranked[:size], len(ranked) > size


def _tally(reading, values_of):
    units = map(reading.sight.units.get, reading.ids)
    return Counter(value for unit in units for value in set(values_of(unit)) if value is not None)


def _year(day):
    return day and f"{day.year:04}"


def _facet_values(reading, facet, unit):
    sight = reading.sight
    verdict = sight.contents.analyses.get(reading.selection.analysis_id, {}).get(unit.id)
    return {
        pb.FACET_VERDICT_STATUS: lambda: [verdict.status],
        pb.FACET_DESTROYABLE_AGENCY: lambda: verdict.destroyable,
        pb.FACET_NON_DESTROYABLE_AGENCY: lambda: verdict.non_destroyable,
        pb.FACET_REASON: lambda: [reason.type for reason in verdict.reasons],
        pb.FACET_DESCRIPTION_LEVEL: lambda: [unit.content.get("DescriptionLevel")],
        pb.FACET_START_YEAR: lambda: [_year(period_of(unit.content)[0])],
        pb.FACET_END_YEAR: lambda: [_year(period_of(unit.content)[1])],
        pb.FACET_ORIGINATING_AGENCY: lambda: [unit.agency or None],
        pb.FACET_KIND: lambda: [unit.kind],
        pb.FACET_DUE_YEAR: lambda: [_year(sight.known_end(unit.id))],
        pb.FACET_FINAL_ACTION: lambda: sight.final_actions(unit.id),
    }[facet]()


def _breakdown_values(reading, by, given, unit):
    if by == "rule":
        return [rule.rule_id for rule in reading.sight.rules(unit.id, category_of(given))]
    if by == "end_year":
        return [_year(reading.sight.known_end(unit.id, category_of(given)))]
    return [text[:1000] for each in reading.documents(by, unit) for text in texts_at(each, given)]
