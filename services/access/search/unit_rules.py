"""What applies to a unit, and where it comes from. Worked out on request from its ancestors."""

from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from typing import Any

import sqlalchemy as sa

from chartrier.retention.management import UnitKind
from chartrier.retention.origins import Ancestry, Node, Origin
from chartrier.retention.policy import AppliedRule
from chartrier.runtime.database.connections import uuid_array
from chartrier.runtime.database.queries import Query, ids_named
from chartrier.runtime.messages.paging import Page
from chartrier.runtime.messages.retention import (
    CATEGORY_NUMBERS,
    hold_terms_message,
    iso,
    management_message,
)
from chartrier.v1 import unit_pb2 as pb
from chartrier.v1.access_pb2 import ListUnitRulesRequest, ListUnitRulesResponse

from ..archive.declarations import management_of
from ..archive.graph import PARENTS, among, ancestors
from ..archive.rows import MANAGEMENT
from ..tables import units
from .pages import fitting, titles_of
from .selection import select
from .view import View
from .walks import page_rows

_NODES = Query(
    sa.select(*units.c["id", "kind", "agency"], MANAGEMENT, PARENTS).where(
        among(ancestors(ids_named("ids")))
    )
)


def list_unit_rules(view: View, request: ListUnitRulesRequest) -> ListUnitRulesResponse:
    page = Page(request)
    rows = page_rows(select(view, request.selection), page)
    found = fitting(rules_of(view, [row[0] for row in rows[: page.size]]))
    page.size = len(found) or page.size
    token = page.cut(rows, lambda row: row[:2])[1]
    return ListUnitRulesResponse(units=found, next_page_token=token)


def read_ancestors(view: View, unit_ids: Collection[str]) -> dict[str, Node]:
    """These units and all above them, hidden or not: a hidden unit's rules apply all the same."""
    rows = view.run(_NODES, ids=uuid_array(unit_ids))
    return {
        unit_id: Node(UnitKind(kind), agency, management_of(management), tuple(parents.split()))
        for unit_id, kind, agency, management, parents in rows
    }


def rules_of(view: View, unit_ids: Sequence[str]) -> Iterator[pb.UnitRules]:
    nodes = read_ancestors(view, unit_ids)
    titles, rules = titles_of(view, nodes), view.published.rules
    ancestry = Ancestry(nodes, hidden=nodes.keys() - titles.keys())
    for unit_id in unit_ids:
        declared = management_message(nodes[unit_id].management)
        message = pb.UnitRules(
            unit_id=unit_id,
            title=titles[unit_id],
            blocked_rules=declared.blocked_rules,
            prevented_categories=declared.prevented_categories,
            agencies=sorted(ancestry.policies[unit_id].agencies),
        )
        named: set[str] = set()
        for origin in sorted(ancestry.origins(unit_id), key=_order):
            entry, source = origin.entry, _source(origin, titles, named)
            if isinstance(entry, AppliedRule):
                message.rules.add(
                    rule_id=entry.declared.rule_id,
                    start_date=iso(entry.declared.start_date),
                    end_date=iso(entry.declared.end_date(rules)),
                    hold=hold_terms_message(entry.declared),
                    **source,
                )
            else:
                _, name, value = entry.declared
                message.properties.add(name=name, value=value, implicit=entry.implicit, **source)
        message.titles.update({each: titles[each] for each in named})
        yield message


def _order(origin: Origin) -> tuple[int, str, str]:
    category, name, *_ = origin.entry.declared
    return CATEGORY_NUMBERS[category], name, origin.declared_by


def _source(origin: Origin, titles: dict[str, str], named: set[str]) -> dict[str, Any]:
    """The fields that rules and properties share. `titles` holds the visible units only."""
    named.update(*origin.paths)
    declared_by = None
    if origin.declared_by in titles:
        declared_by = pb.UnitReference(id=origin.declared_by, title=titles[origin.declared_by])
    return {
        "category": CATEGORY_NUMBERS[origin.entry.declared.category],
        "originating_agency": origin.entry.agency,
        "declared_by": declared_by,
        "paths": [pb.Path(unit_ids=path) for path in origin.paths],
        # Python refuses to write an integer of more than 4,300 digits directly.
        "path_count": f"{Decimal(origin.path_count):f}",
    }
