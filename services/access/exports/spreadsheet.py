"""A selection as CSV: a line per unit, with every descriptive field and the rules that apply."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import orjson
import sqlalchemy as sa

from chartrier.retention.management import FINAL_ACTION, FINAL_ACTIONS
from chartrier.retention.policy import Policy
from chartrier.retention.rules import Category, Rules
from chartrier.tabular.writer import csv_lines

from ..archive.policies import read_policies
from ..archive.rows import of_description
from ..search.plans import Selected
from ..search.verdicts import recorded_verdicts
from ..search.view import View
from ..tables import descriptions, verdicts
from .export import Export, exported_units

_FIRST_FIELDS = ("Title", "DescriptionLevel", "StartDate", "EndDate")
_UNIT_HEADINGS = ("Id", "ParentIds", "Kind", "OriginatingAgency", "IngestId")
_RULE_HEADINGS = (
    *Category,
    *(f"{category}.{FINAL_ACTION}" for category in FINAL_ACTIONS),
)
_VERDICT_HEADINGS = ("Verdict", "Reasons", "DestroyableAgencies", "NonDestroyableAgencies")
_SEPARATOR = " | "
_LINES_SENT = 200


class Spreadsheet:
    def __init__(self, export: Export, selected: Selected) -> None:
        self._export, self._analysis = export, selected.analysis
        names = sa.func.jsonb_object_keys(of_description(descriptions.c.content))
        rows = selected.view.run(selected.query(names).distinct())
        others = sorted({name for (name,) in rows}.difference(_FIRST_FIELDS))
        self._fields = [*_FIRST_FIELDS, *others]

    def chunks(self) -> Iterator[bytes]:
        headings = [*_UNIT_HEADINGS, *(f"Content.{name}" for name in self._fields), *_RULE_HEADINGS]
        headings += () if self._analysis is None else _VERDICT_HEADINGS
        lines = csv_lines(headings, self._export.read(self._rows))
        return iter(lambda: b"".join(islice(lines, _LINES_SENT)), b"")

    def _rows(self, view: View, unit_ids: list[str]) -> list[list[str]]:
        units = exported_units(view, unit_ids)
        shown = view.visible(parent for unit in units for parent in unit.parents.split())
        policies = read_policies(view.tx, view.tenant, (unit.policy_id for unit in units))
        cells = {key: _rule_cells(each, view.published.rules) for key, each in policies.items()}
        judged = self._verdict_cells(view, unit_ids)
        return [
            [
                unit.id,
                _SEPARATOR.join(parent for parent in unit.parents.split() if parent in shown),
                *(unit.kind, unit.agency, unit.ingest_id),
                *(_cell(unit.content.get(name, "")) for name in self._fields),
                *cells[unit.policy_id],
                *judged.get(unit.id, ()),
            ]
            for unit in units
        ]

    def _verdict_cells(self, view: View, unit_ids: list[str]) -> dict[str, list[str]]:
        if self._analysis is None:
            return {}
        columns = verdicts.c["status", "reasons", "destroyable", "non_destroyable"]
        rows = view.run(recorded_verdicts(self._analysis, unit_ids, *columns))
        return {unit_id: list(map(_cell, verdict)) for unit_id, *verdict in rows}


def _cell(value: Any) -> str:
    """Repeats are joined, and a nested block is JSON."""
    if isinstance(value, list):
        return _SEPARATOR.join(map(_cell, value))
    if isinstance(value, dict):
        return str(value["#text"]) if "#text" in value else orjson.dumps(value).decode()
    return str(value)


def _rule_cells(policy: Policy, rules: Rules) -> list[str]:
    """Each rule as an ISO interval, `APP-1 2010-01-01/2020-01-01`. An implicit Keep is left out."""
    applied = [
        {
            f"{rule.rule_id} {rule.start_date or '..'}/{rule.end_date(rules) or '..'}"
            for rule, _ in policy.rules_in(category)
        }
        for category in Category
    ]
    stated = [each.declared for each in policy.properties if not each.implicit]
    actions = [
        {value for *key, value in stated if key == [category, FINAL_ACTION]}
        for category in FINAL_ACTIONS
    ]
    return [_SEPARATOR.join(sorted(values)) for values in (*applied, *actions)]
