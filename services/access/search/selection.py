"""Turns a `Selection` into the SQL for the units that it names and the caller may see."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from google.protobuf.message import Message

from chartrier.errors import invalid, not_found
from chartrier.ids import as_uuid
from chartrier.runtime.database.connections import one
from chartrier.v1.selection_pb2 import Selection, Subtree

from ..archive.graph import descendants_sql, ids_sql
from ..archive.words import query_of
from .conditions import ConditionWriter
from .view import FEW, UNITS, Place, View

_MOST_SUBTREES = 1000
_TEXT_LENGTH = 1000


@dataclass(frozen=True)
class Selected:
    view: View
    tests: tuple[str, ...]
    """On `UNITS`, and with an analysis, on each unit's verdict as `v`."""
    places: tuple[Place, ...] = ()
    named: str = ""
    """A query for the ids from which the selection starts, unless it starts from the tenant."""
    analysis: int | None = None
    ingest_ids: tuple[str, ...] = ()
    tops: frozenset[str] = frozenset()
    """If `named` is nothing but whole subtrees, their tops."""
    matching: str = ""
    """With a text, a query for the ids that the index of words gives."""

    @property
    def has_analysis(self) -> bool:
        return self.analysis is not None

    @property
    def is_narrowed(self) -> bool:
        """It is within some ingests or an analysis, whose index leads to its units."""
        return bool(self.ingest_ids) or self.has_analysis

    @property
    def id_column(self) -> str:
        """The units' ids, in the table whose index has them in order."""
        return "uv.unit_id" if self.has_analysis else "u.id"

    @property
    def sql(self) -> str:
        """What follows `SELECT ...`. It ends in a condition, which `AND ...` can narrow."""
        within = f"SELECT u.id {self.wherever()}"
        return self.wherever(self.view.at(place, within) for place in self.places)

    def wherever(self, more: Iterable[str] = ()) -> str:
        """As `sql`, without the places."""
        tenant, tables, tests = self.view.tenant, UNITS, [*self.tests, *more]
        start = self.named or ("" if self.is_narrowed else self.matching)
        if start or self.has_analysis:
            # Each unit is looked up from its id. The planner is given no other way, since it
            # cannot guess the size of a subtree, and might read one again for each row of a join.
            first = f"({start}) named" if start else "unit_verdicts uv"
            unit = f"""SELECT * FROM units
                       WHERE tenant = {tenant} AND id = {"named.id" if start else "uv.unit_id"}"""
            tables = tables.replace("units u", f"{first} CROSS JOIN LATERAL ({unit} OFFSET 0) u", 1)
        if self.has_analysis:
            tests.append(f"uv.tenant = {tenant} AND uv.analysis = {self.analysis}")
            tables += " JOIN unit_verdicts uv ON uv.unit_id = u.id" if start else ""
            tables += f""" LEFT JOIN verdicts v ON v.tenant = {tenant}
                           AND v.analysis = {self.analysis} AND v.number = uv.verdict"""
        return f"FROM {tables} WHERE {' AND '.join(tests)}"

    def count(self) -> int:
        return int(one(self.view.tx.execute(f"SELECT count(*) {self.sql}"))[0])

    def ids(self, limit: int | None = None) -> list[str]:
        query = f"SELECT u.id {self.sql} ORDER BY u.id LIMIT {limit or 'ALL'}"
        return [unit_id for (unit_id,) in self.view.tx.execute(query)]


def select(view: View, selection: Selection) -> Selected:
    refuse_unknown_fields(selection, "selection")
    names_some = selection.unit_ids or selection.subtrees or selection.ingest_ids
    searches = selection.analysis_id or selection.text or selection.HasField("where")
    if not (selection.all or names_some or searches):
        raise invalid("selection", "It names no unit. For the whole tenant, set `all`.")
    if selection.all and (selection.unit_ids or selection.subtrees):
        raise invalid("selection.all", "It cannot stand beside `unit_ids` or `subtrees`.")

    tests, places = [view.shows_anywhere()], view.places
    named = _named(view, selection.unit_ids, selection.subtrees, "selection.")
    if 0 < len(selection.unit_ids) < FEW and not selection.subtrees:
        tests, places = [view.shows()], []
    elif not (names_some or selection.analysis_id or selection.text):
        # With nothing else to start from, the policies that the contract shows may be the best.
        tests = [f"u.tenant = {view.tenant}", view.shows_policy()]
    if selection.ingest_ids:
        _require_ingests(view, selection.ingest_ids)
        tests.append(f"u.ingest_id = ANY({view.literal(list(selection.ingest_ids))}::text[])")
    analysis = _analysis_number(view, selection.analysis_id) if selection.analysis_id else None
    matching = ""
    if selection.text:
        tests.append(has_words := _has_words(view, selection.text))
        # The sum keeps the planner from also reading the tenant's whole index of ids.
        in_tenant = f"tenant + 0 = {view.tenant}"
        matching = f"SELECT unit_id AS id FROM descriptions d WHERE {has_words} AND {in_tenant}"
    if selection.HasField("where"):
        writer = ConditionWriter(view, analysis is not None)
        tests.append(writer.sql(selection.where, "selection.where"))
    exclusions = (selection.excluded_unit_ids, selection.excluded_subtrees)
    if excluded := _named(view, *exclusions, "selection.excluded_"):
        tests.append(f"u.id NOT IN (SELECT unnest(ARRAY({excluded})))")
    ingest_ids = tuple(selection.ingest_ids)
    return Selected(
        view, tuple(tests), tuple(places), named, analysis, ingest_ids, _tops(selection), matching
    )


def _tops(selection: Selection) -> frozenset[str]:
    subtrees = selection.subtrees
    if selection.unit_ids or any(each.max_depth or each.descendants_only for each in subtrees):
        return frozenset()
    return frozenset(filter(None, (as_uuid(each.unit_id) for each in subtrees)))


def refuse_unknown_fields(message: Message, field: str) -> None:
    """Protobuf passes over a field from a later release, such as a filter or a change of rules."""
    known = type(message)()
    known.CopyFrom(message)
    known.DiscardUnknownFields()
    if known.ByteSize() != message.ByteSize():
        raise invalid(field, "It has a field that this release does not know.")


def _named(view: View, unit_ids: Sequence[str], subtrees: Sequence[Subtree], prefix: str) -> str:
    """A query for the ids of these units and subtrees, each once; empty if none is named."""
    field = f"{prefix}subtrees"
    if len(subtrees) > _MOST_SUBTREES:
        raise invalid(field, f"A selection holds {_MOST_SUBTREES:,} subtrees at most.")
    if any(subtree.max_depth < 0 for subtree in subtrees):
        raise invalid(f"{field}.max_depth", "It cannot be negative.")
    queries = []
    if ids := view.require_units(unit_ids, f"{prefix}unit_ids"):
        queries.append(f"{ids_sql(ids)} AS id")
    alike = defaultdict(list)
    for subtree in subtrees:
        alike[subtree.max_depth, subtree.descendants_only].append(subtree.unit_id)
    for (max_depth, descendants_only), given in alike.items():
        tops = view.require_units(given, f"{field}.unit_id")
        queries.append(
            descendants_sql(view.tenant, tops, max_depth, with_tops=not descendants_only)
        )
    return " UNION ".join(f"({query})" for query in queries)


def _has_words(view: View, text: str) -> str:
    if len(text) > _TEXT_LENGTH:
        raise invalid("selection.text", f"It may have {_TEXT_LENGTH:,} characters at most.")
    if not (query := query_of(text)):
        raise invalid("selection.text", f'There is no word in "{text}".')
    return f"d.words @@ {view.literal(query)}::tsquery"


def _require_ingests(view: View, ingest_ids: Sequence[str]) -> None:
    rows = view.tx.execute(
        """SELECT ingest_id FROM deposits
           WHERE tenant = %s AND ingest_id = ANY(%s) AND answer IS NOT NULL""",
        [view.tenant, list(ingest_ids)],
    )
    found = {ingest_id for (ingest_id,) in rows}
    if view.hides_units:
        source = f"FROM {UNITS} WHERE u.ingest_id = "
        found = {each for each in found if view.shows_any(source + view.literal(each))}
    if unknown := set(ingest_ids) - found:
        message = f'No ingest "{min(unknown)}" has stored anything in tenant {view.tenant}.'
        raise not_found(message, "selection.ingest_ids")


def _analysis_number(view: View, analysis_id: str) -> int:
    """Another contract's analysis exists for the caller only through a unit that it may see."""
    number, made_under = view.tx.execute(
        "SELECT number, contract_id FROM analyses WHERE tenant = %s AND id = %s",
        [view.tenant, analysis_id],
    ).fetchone() or (None, None)
    if number is not None:
        if view.call.contract_id in ("", made_under):
            return int(number)
        if view.shows_any(Selected(view, ("true",), analysis=number).sql):
            return int(number)
    message = f'No analysis "{analysis_id}" has recorded verdicts in tenant {view.tenant}.'
    raise not_found(message, "selection.analysis_id")
