"""Turns a `Selection` into the criteria of the units that it names."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from google.protobuf.message import Message

from chartrier.errors import invalid
from chartrier.v1.selection_pb2 import Selection, Subtree

from .conditions.histories import analysis_number, ingested_by, judged, require_ingests
from .conditions.text import full_text
from .conditions.writer import ConditionWriter
from .criteria import Criterion, all_of, any_of, named, unless
from .places import under
from .plans import Selected
from .view import View

_MOST_SUBTREES = 1000


def select(view: View, selection: Selection) -> Selected:
    refuse_unknown_fields(selection, "selection")
    names_some = selection.unit_ids or selection.subtrees or selection.ingest_ids
    searches = selection.analysis_id or selection.text or selection.HasField("where")
    if not (selection.all or names_some or searches):
        raise invalid("selection", "It names no unit. For the whole tenant, set `all`.")
    if selection.all and (selection.unit_ids or selection.subtrees):
        raise invalid("selection.all", "It cannot stand beside `unit_ids` or `subtrees`.")

    tests, analysis = [], None
    if listed := list(_listed(view, selection.unit_ids, selection.subtrees, "selection.")):
        tests.append(any_of(listed))
    if selection.ingest_ids:
        require_ingests(view, selection.ingest_ids, "selection.ingest_ids")
        tests.append(ingested_by(set(selection.ingest_ids)))
    if selection.analysis_id:
        analysis = analysis_number(view, selection.analysis_id, "selection.analysis_id")
        tests.insert(0, judged([analysis]))
    if selection.text:
        tests.append(full_text(view.tenant, selection.text, "selection.text"))
    if selection.HasField("where"):
        tests.append(ConditionWriter(view, analysis).criterion(selection.where, "selection.where"))
    exclusions = (selection.excluded_unit_ids, selection.excluded_subtrees)
    tests += map(unless, _listed(view, *exclusions, "selection.excluded_"))
    return Selected(view, all_of(tests), analysis)


def refuse_unknown_fields(message: Message, field: str) -> None:
    """Protobuf passes over a field from a later release, such as a filter or a change of rules."""
    known = type(message)()
    known.CopyFrom(message)
    known.DiscardUnknownFields()
    if known.ByteSize() != message.ByteSize():
        raise invalid(field, "It has a field that this release does not know.")


def _listed(
    view: View, unit_ids: Sequence[str], subtrees: Sequence[Subtree], prefix: str
) -> Iterator[Criterion]:
    field = f"{prefix}subtrees"
    if len(subtrees) > _MOST_SUBTREES:
        raise invalid(field, f"A selection holds {_MOST_SUBTREES:,} subtrees at most.")
    if any(subtree.max_depth < 0 for subtree in subtrees):
        raise invalid(f"{field}.max_depth", "It cannot be negative.")
    if ids := view.require_units(unit_ids, f"{prefix}unit_ids"):
        yield named(ids)
    alike = defaultdict(list)
    for subtree in subtrees:
        alike[subtree.max_depth, subtree.descendants_only].append(subtree.unit_id)
    for (max_depth, descendants_only), given in alike.items():
        tops = view.require_units(given, f"{field}.unit_id")
        yield under(view.tx, view.tenant, tops, max_depth, with_tops=not descendants_only)
