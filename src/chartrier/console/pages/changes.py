"""The forms that change the selected units: their description, rules, holds and parents."""

from collections.abc import Callable
from typing import Any

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue
from google.protobuf.json_format import MessageToDict

from chartrier.console.criteria import Criteria, enum_value, typed_date
from chartrier.console.failures import Refusal
from chartrier.console.forms import field, form_page, page_of, request_terms
from chartrier.console.pages.unit import rules_in
from chartrier.console.units import Chosen, first_units, titles_of
from chartrier.console.visit import client, current_visit
from chartrier.ids import as_uuid
from chartrier.retention.management import FINAL_ACTIONS, NEED_AUTHORIZATION, PROPERTY_NAMES
from chartrier.retention.rules import Category
from chartrier.v1 import access_pb2 as pb
from chartrier.v1.operation_pb2 import Operation
from chartrier.v1.retention_pb2 import RULE_CATEGORY_HOLD, HoldTerms, RuleCategory, RuleReference
from chartrier.v1.rule_pb2 import Rule
from chartrier.v1.selection_pb2 import Selection

pages = Blueprint("changes", __name__)

_UNITS_LOOKED_AT = 200
_DESTINATIONS = 20
_DESCRIBED = ("Title", "Description", "StartDate", "EndDate")


@pages.route("/units/<unit_id>/description", methods=["GET", "POST"])
def describe(unit_id: str) -> ResponseReturnValue:
    chosen = Chosen.by(Criteria.of(unit=unit_id))
    unit = client().access.GetUnit(pb.GetUnitRequest(id=unit_id)).unit
    texts = _plain_texts(MessageToDict(unit.content))

    def start() -> Operation:
        typed = {name: field(name).replace("\r\n", "\n") for name in texts if name in request.form}
        changed = {name: text for name, text in typed.items() if text != texts[name].strip()}
        patch = {name: _as_stored(name, text) or None for name, text in changed.items()}
        if not patch:
            raise Refusal(400, "failure.no_change")
        asked = pb.EditUnitsRequest(etag=field("etag"), **_terms(chosen))
        asked.content.update(patch)
        return client().access.EditUnits(asked).operation

    return form_page(
        "describe.html", start, _back_to(chosen), chosen=chosen, unit=unit, texts=texts
    )


def _as_stored(name: str, text: str) -> str:
    """A date with a time of day is left for the service to judge."""
    return typed_date(text) if name.endswith("Date") and ":" not in text else text


def _plain_texts(content: dict[str, Any]) -> dict[str, str]:
    """A field with several values, or a language, is left out: one box would lose the rest."""
    texts = {}
    for name in _DESCRIBED:
        match content.get(name, ""):
            case str(text) | [str(text)]:
                texts[name] = text
    return texts


@pages.route("/selection/rules", methods=["GET", "POST"])
def rules() -> ResponseReturnValue:
    chosen = Chosen.by(Criteria.asked())
    name = request.args.get("category", Category.APPRAISAL.name)
    category = enum_value(RuleCategory, name)
    unit_id = chosen.criteria.single_unit
    answer = client().access.GetUnit(pb.GetUnitRequest(id=unit_id)) if unit_id else None

    def start() -> Operation:
        if not (edit := _management_edit(category)).ByteSize():
            raise Refusal(400, "failure.no_change")
        asked = pb.EditUnitsRequest(management=edit, etag=field("etag"), **_terms(chosen))
        return client().access.EditUnits(asked).operation

    properties = PROPERTY_NAMES.get(Category[name], ())
    return form_page(
        "rules.html",
        start,
        _back_to(chosen),
        chosen=chosen,
        category=name,
        unit=answer and answer.unit,
        applying=answer and rules_in(category, answer.rules),
        known=_rules_of(category),
        final_actions=FINAL_ACTIONS.get(Category[name], ()),
        properties=[*properties, *([NEED_AUTHORIZATION] if name == "APPRAISAL" else [])],
    )


def _management_edit(category: RuleCategory.ValueType) -> pb.ManagementEdit:
    """What the form leaves empty, or as it was, stays as it is."""

    def references(name: str) -> list[RuleReference]:
        return [
            RuleReference(category=category, rule_id=r) for r in request.form.getlist(name) if r
        ]

    edit = pb.ManagementEdit(
        remove_rules=references("remove"),
        block_rules=references("block"),
        unblock_rules=references("unblock"),
        clear_categories=[category] if field("clear") else [],
        prevent_inheritance=[category] if field("inheritance") == "prevent" else [],
        allow_inheritance=[category] if field("inheritance") == "allow" else [],
    )
    if field("add"):
        edit.add_rules.add(category=category, rule_id=field("add"), start_date=field("add_start"))
    for key in request.form:
        part, _, name = key.partition(":")
        if part == "start" and field(key) != field(f"was:{name}"):
            edit.change_rules.add(category=category, rule_id=name, start_date=field(key))
        elif part == "property" and field(key):
            within = None if name == NEED_AUTHORIZATION else category
            edit.set_properties.add(category=within, name=name, value=field(key))
    return edit


@pages.route("/selection/hold", methods=["GET", "POST"])
def hold() -> ResponseReturnValue:
    chosen = Chosen.by(Criteria.asked())

    def start() -> Operation:
        asked = pb.PlaceHoldRequest(
            rule_id=field("rule"),
            start_date=field("start_date"),
            terms=HoldTerms(
                end_date=field("end_date"),
                owner=field("owner"),
                reason=field("reason"),
                reassessing_date=field("reassessing_date"),
                prevent_rearrangement=bool(field("prevent_moves")) or None,
            ),
            cover_descendants=bool(field("cover_descendants")),
            **_terms(chosen),
        )
        return client().access.PlaceHold(asked).operation

    known = _rules_of(RULE_CATEGORY_HOLD)
    return form_page("hold.html", start, _back_to(chosen), chosen=chosen, known=known)


@pages.route("/selection/lift", methods=["GET", "POST"])
def lift() -> ResponseReturnValue:
    chosen = Chosen.by(Criteria.asked())

    def start() -> Operation:
        asked = pb.LiftHoldRequest(
            rule_id=field("rule"),
            reason=field("reason"),
            every_owner=bool(field("every_owner")),
            **_terms(chosen),
        )
        return client().access.LiftHold(asked).operation

    listing = pb.ListHoldsRequest(selection=chosen.selection, page_size=_UNITS_LOOKED_AT)
    listed = client().access.ListHolds(listing)
    declared = {each.rule.rule_id for each in listed.holds}
    known = [r for r in _rules_of(RULE_CATEGORY_HOLD) if r.id in declared or listed.next_page_token]
    return form_page(
        "lift.html", start, _back_to(chosen), chosen=chosen, holds=listed.holds, known=known
    )


@pages.route("/selection/move", methods=["GET", "POST"])
def move() -> ResponseReturnValue:
    chosen = Chosen.by(Criteria.asked())

    def start() -> Operation:
        leaving, joining = (request.form.getlist(name) for name in ("leave", "join"))
        if not (leaving or joining):
            raise Refusal(400, "failure.no_change")
        asked = pb.MoveUnitsRequest(
            remove_parent_ids=leaving, add_parent_ids=joining, **_terms(chosen)
        )
        return client().access.MoveUnits(asked).operation

    units = first_units(chosen.selection, _UNITS_LOOKED_AT).units
    parents = titles_of(parent for unit in units for parent in unit.parent_ids)
    wanted = request.args.get("find", "").strip()
    sought = Selection(unit_ids=[wanted]) if as_uuid(wanted) else Selection(text=wanted)
    is_worth_seeking = titles_of([wanted]) if as_uuid(wanted) else wanted
    found = first_units(sought, _DESTINATIONS).units if is_worth_seeking else []
    return form_page(
        "move.html", start, _back_to(chosen), chosen=chosen, parents=parents, destinations=found
    )


def _terms(chosen: Chosen) -> dict[str, Any]:
    return {"selection": chosen.selection, **request_terms()}


def _rules_of(category: RuleCategory.ValueType) -> list[Rule]:
    return [rule for rule in current_visit().rules.values() if rule.category == category]


def _back_to(chosen: Chosen) -> Callable[[Operation], str]:
    unit_id = chosen.criteria.single_unit
    return (lambda _: url_for("unit.unit", unit_id=unit_id)) if unit_id else page_of
