"""A management block as JSON under SEDA's names: how it is stored, and how files state it.

{"AppraisalRule": {"Rules": [{"Rule": "APP-1", "StartDate": "2010-01-01"}],
                   "RefNonRuleId": ["APP-2"], "FinalAction": "Destroy"},
 "AccessRule": {"PreventInheritance": true},
 "NeedAuthorization": true}
"""

from collections.abc import Mapping
from datetime import date
from typing import Any

from chartrier.retention.management import (
    NEED_AUTHORIZATION,
    NO_MANAGEMENT,
    PROPERTY_NAMES,
    BlockedRule,
    DeclaredRule,
    HoldTerms,
    Management,
    Property,
)
from chartrier.retention.rules import CATEGORIES, Category

BOOLEAN_PROPERTIES = (NEED_AUTHORIZATION, "NeedReassessingAuthorization")
_NO_TERMS = HoldTerms()


def management_to_json(management: Management) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for rule in management.rules:
        block = document.setdefault(rule.category.value, {})
        block.setdefault("Rules", []).append(rule_to_json(rule))
    for category in sorted(management.prevented):
        document.setdefault(category.value, {})["PreventInheritance"] = True
    for category, rule_id in management.blocked:
        document.setdefault(category.value, {}).setdefault("RefNonRuleId", []).append(rule_id)
    for stated in management.properties:
        block = document.setdefault(stated.category.value, {}) if stated.category else document
        is_boolean = stated.name in BOOLEAN_PROPERTIES
        block[stated.name] = stated.value == "true" if is_boolean else stated.value
    return document


def management_from_json(document: Mapping[str, Any]) -> Management:
    """Reads a document that is known to be well formed."""
    rules: list[DeclaredRule] = []
    blocked: list[BlockedRule] = []
    prevented = NO_MANAGEMENT.prevented
    properties = _properties(None, document)
    for name, category in CATEGORIES.items():
        if name not in document or (block := document[name]) is None:
            continue
        for rule in block.get("Rules", ()):
            rules.append(rule_from_json(category, rule))
        for rule_id in block.get("RefNonRuleId", ()):
            blocked.append(BlockedRule(category, rule_id))
        if category in PROPERTY_NAMES:
            properties += _properties(category, block)
        if block.get("PreventInheritance"):
            prevented |= {category}
    return Management(tuple(rules), tuple(properties), tuple(blocked), prevented)


def rule_to_json(rule: DeclaredRule) -> dict[str, Any]:
    fields: dict[str, Any] = {"Rule": rule.rule_id}
    if rule.start_date:
        fields["StartDate"] = rule.start_date.isoformat()
    if (hold := rule.hold) == _NO_TERMS:
        return fields
    terms = {
        "HoldEndDate": hold.end_date and hold.end_date.isoformat(),
        "HoldOwner": hold.owner or None,
        "HoldReassessingDate": hold.reassessing_date and hold.reassessing_date.isoformat(),
        "HoldReason": hold.reason or None,
        "PreventRearrangement": hold.prevent_rearrangement,
    }
    return fields | {name: value for name, value in terms.items() if value is not None}


def rule_from_json(category: Category, fields: Mapping[str, Any]) -> DeclaredRule:
    rule = DeclaredRule(category, fields["Rule"], _day(fields.get("StartDate")))
    if category is not Category.HOLD:
        return rule
    terms = HoldTerms(
        _day(fields.get("HoldEndDate")),
        fields.get("HoldOwner", ""),
        fields.get("HoldReason", ""),
        _day(fields.get("HoldReassessingDate")),
        fields.get("PreventRearrangement"),
    )
    return rule._replace(hold=terms)


def _properties(category: Category | None, block: Mapping[str, Any]) -> list[Property]:
    return [
        Property(category, name, str(value).lower() if isinstance(value, bool) else value)
        for name in PROPERTY_NAMES[category]
        if (value := block.get(name)) is not None
    ]


def _day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None
