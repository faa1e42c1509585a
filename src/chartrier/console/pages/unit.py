"""A unit's page: its description, objects, rules, fate and lifecycle."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from flask import Blueprint, render_template, request
from google.protobuf.json_format import MessageToDict

from chartrier.client import CallError
from chartrier.client import pages as every_page
from chartrier.console.drawings.paths import draw_paths
from chartrier.console.drawings.timeline import draw_timeline
from chartrier.console.units import first_units, titles_of
from chartrier.console.visit import client
from chartrier.console.wording import language, today
from chartrier.v1.access_pb2 import GetUnitRequest, ListUnitEventsRequest
from chartrier.v1.elimination_pb2 import ExplainUnitRequest, ExplainUnitResponse
from chartrier.v1.retention_pb2 import RULE_CATEGORY_UNSPECIFIED, RuleCategory
from chartrier.v1.selection_pb2 import Selection, Subtree
from chartrier.v1.unit_pb2 import ApplicableProperty, ApplicableRule, UnitEvent, UnitRules

pages = Blueprint("unit", __name__)

_CHILDREN = 12
# Read first, in this order. A description's other fields follow alphabetically.
_LEADING = ("Title", "Description", "DescriptionLevel", "StartDate", "EndDate")


@dataclass(frozen=True)
class CategoryRules:
    name: str
    rules: list[ApplicableRule]
    properties: list[ApplicableProperty]
    blocked: list[str]
    is_prevented: bool

    def __bool__(self) -> bool:
        return bool(self.rules or self.properties or self.blocked or self.is_prevented)


def rules_in(category: RuleCategory.ValueType, rules: UnitRules) -> CategoryRules:
    return CategoryRules(
        RuleCategory.Name(category).removeprefix("RULE_CATEGORY_"),
        [rule for rule in rules.rules if rule.category == category],
        [stated for stated in rules.properties if stated.category == category],
        [rule.rule_id for rule in rules.blocked_rules if rule.category == category],
        category in rules.prevented_categories,
    )


@pages.get("/units/<unit_id>")
def unit(unit_id: str) -> str:
    answer = client().access.GetUnit(GetUnitRequest(id=unit_id))
    unit, rules = answer.unit, answer.rules
    below = Subtree(unit_id=unit.id, max_depth=1, descendants_only=True)
    lifecycle = list(_lifecycle(unit.id))
    content = MessageToDict(unit.content)
    categories = sorted(RuleCategory.values(), key=lambda each: each == RULE_CATEGORY_UNSPECIFIED)
    return render_template(
        "unit.html",
        unit=unit,
        rules=rules,
        objects=answer.objects,
        content={name: content.pop(name) for name in _LEADING if name in content}
        | dict(sorted(content.items())),
        categories=[found for each in categories if (found := rules_in(each, rules))],
        picture=draw_paths(rules),
        timeline=draw_timeline(rules.rules, today()),
        why=_why(unit.id),
        children=first_units(Selection(subtrees=[below]), _CHILDREN).units,
        lifecycle=lifecycle[::-1],
        titles=titles_of([*unit.parent_ids, *_former_parents(lifecycle)]),
    )


def _why(unit_id: str) -> ExplainUnitResponse | None:
    """The unit can be read while the elimination service is down."""
    question = ExplainUnitRequest(
        unit_id=unit_id, date=request.args.get("date", ""), language=language()
    )
    try:
        return client().elimination.ExplainUnit(question)
    except CallError as error:
        if error.field:
            raise
        return None


Step = tuple[UnitEvent, dict[str, Any], dict[str, Any]]
"""An event, with the fields that it changed as they were before and after."""


def _lifecycle(unit_id: str) -> Iterator[Step]:
    listing = ListUnitEventsRequest(unit_id=unit_id, page_size=1000)
    for page in every_page(client().access.ListUnitEvents, listing):
        for event in page.events:
            yield event, MessageToDict(event.before), MessageToDict(event.after)


def _former_parents(lifecycle: list[Step]) -> Iterator[str]:
    for _, before, after in lifecycle:
        yield from (*before.get("Parents", ()), *after.get("Parents", ()))
