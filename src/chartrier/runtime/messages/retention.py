"""Translates between the retention model and the API's messages."""

from collections.abc import Iterable, Mapping
from datetime import date

from chartrier.errors import invalid
from chartrier.internal.v1.publication_pb2 import PublishedRule
from chartrier.retention.management import (
    PROPERTY_NAMES,
    BlockedRule,
    DeclaredRule,
    HoldTerms,
    Management,
    Property,
    UnitKind,
)
from chartrier.retention.notation import BOOLEAN_PROPERTIES
from chartrier.retention.policy import Policy
from chartrier.retention.rules import Category, Duration, Measurement, Rule, Rules
from chartrier.retention.verdict import Verdict
from chartrier.runtime.messages.fields import day_of, xml_text
from chartrier.v1 import retention_pb2 as pb
from chartrier.v1.tenant_pb2 import ApprovalMode

CATEGORY_NUMBERS: Mapping[Category | None, pb.RuleCategory.ValueType] = {
    None: pb.RULE_CATEGORY_UNSPECIFIED,
    **{category: pb.RuleCategory.Value(f"RULE_CATEGORY_{category.name}") for category in Category},
}
KIND_NUMBERS = {kind: pb.UnitKind.Value(f"UNIT_KIND_{kind}") for kind in UnitKind}
_CATEGORIES = {number: category for category, number in CATEGORY_NUMBERS.items()}
_KINDS = {number: kind for kind, number in KIND_NUMBERS.items()}


def iso(day: date | None) -> str:
    return day.isoformat() if day else ""


def category_from(number: pb.RuleCategory.ValueType, field: str) -> Category:
    if (category := _CATEGORIES.get(number)) is None:
        raise invalid(field, "Name one of the seven categories.")
    return category


def kind_from(number: pb.UnitKind.ValueType, field: str) -> UnitKind:
    if number not in _KINDS:
        raise invalid(field, "Name one of the three kinds of unit.")
    return _KINDS[number]


def published_rule(rule: Rule) -> PublishedRule:
    return PublishedRule(
        id=rule.id,
        category=CATEGORY_NUMBERS[rule.category],
        amount=rule.duration.amount if rule.duration else 0,
        measurement=rule.duration.measurement if rule.duration else "",
        unlimited=rule.unlimited,
    )


def rules_from(published: Iterable[PublishedRule]) -> dict[str, Rule]:
    return {
        rule.id: Rule(
            rule.id,
            category_from(rule.category, "category"),
            Duration(rule.amount, Measurement(rule.measurement)) if rule.measurement else None,
            rule.unlimited,
        )
        for rule in published
    }


def hold_terms_message(rule: DeclaredRule) -> pb.HoldTerms | None:
    if rule.category is not Category.HOLD:
        return None
    return pb.HoldTerms(
        end_date=iso(rule.hold.end_date),
        owner=rule.hold.owner,
        reason=rule.hold.reason,
        reassessing_date=iso(rule.hold.reassessing_date),
        prevent_rearrangement=rule.hold.prevent_rearrangement,
    )


def hold_terms_from(terms: pb.HoldTerms, field: str) -> HoldTerms:
    return HoldTerms(
        day_of(terms.end_date, f"{field}.end_date"),
        xml_text(terms.owner, f"{field}.owner"),
        xml_text(terms.reason, f"{field}.reason"),
        day_of(terms.reassessing_date, f"{field}.reassessing_date"),
        terms.prevent_rearrangement if terms.HasField("prevent_rearrangement") else None,
    )


def declared_rule_message(rule: DeclaredRule, rules: Rules | None = None) -> pb.DeclaredRule:
    return pb.DeclaredRule(
        category=CATEGORY_NUMBERS[rule.category],
        rule_id=rule.rule_id,
        start_date=iso(rule.start_date),
        end_date=iso(rule.end_date(rules)) if rules else "",
        hold=hold_terms_message(rule),
    )


def declared_rule_from(rule: pb.DeclaredRule, field: str) -> DeclaredRule:
    category = category_from(rule.category, f"{field}.category")
    if rule.hold.ByteSize() and category is not Category.HOLD:
        raise invalid(f"{field}.hold", "Only a hold rule has terms.")
    start_date = day_of(rule.start_date, f"{field}.start_date")
    return DeclaredRule(
        category, rule.rule_id, start_date, hold_terms_from(rule.hold, f"{field}.hold")
    )


def property_from(stated: pb.Property, field: str) -> Property:
    category = category_from(stated.category, f"{field}.category") if stated.category else None
    if stated.name not in (names := PROPERTY_NAMES.get(category, ())):
        hint = f"Use {' or '.join(names)}." if names else "It has none."
        where = f"of {category}" if category else "outside the categories"
        raise invalid(f"{field}.name", f'"{stated.name}" is not a property {where}. {hint}')
    value = xml_text(stated.value, f"{field}.value")
    if stated.name in BOOLEAN_PROPERTIES and value not in ("true", "false", ""):
        raise invalid(f"{field}.value", f'"{value}" is neither true nor false.')
    if stated.name.endswith("Date"):
        day_of(value, f"{field}.value")
    return Property(category, stated.name, value)


def reference_message(rule: BlockedRule) -> pb.RuleReference:
    return pb.RuleReference(category=CATEGORY_NUMBERS[rule.category], rule_id=rule.rule_id)


def reference_from(rule: pb.RuleReference, field: str) -> BlockedRule:
    return BlockedRule(category_from(rule.category, f"{field}.category"), rule.rule_id)


def management_message(management: Management, rules: Rules | None = None) -> pb.Management:
    """With the referential, each rule carries its end date."""
    return pb.Management(
        rules=[declared_rule_message(rule, rules) for rule in management.rules],
        properties=[
            pb.Property(category=CATEGORY_NUMBERS[category], name=name, value=value)
            for category, name, value in management.properties
        ],
        blocked_rules=map(reference_message, management.blocked),
        prevented_categories=sorted(CATEGORY_NUMBERS[each] for each in management.prevented),
    )


def management_from(management: pb.Management, field: str) -> Management:
    """Checks the form only. `retention.checks` compares it with the referential."""
    properties = (property_from(each, f"{field}.properties") for each in management.properties)
    return Management(
        tuple(declared_rule_from(rule, f"{field}.rules") for rule in management.rules),
        tuple({stated[:2]: stated for stated in properties if stated.value}.values()),
        tuple(reference_from(rule, f"{field}.blocked_rules") for rule in management.blocked_rules),
        frozenset(
            category_from(number, f"{field}.prevented_categories")
            for number in management.prevented_categories
        ),
    )


def verdict_message(verdict: Verdict) -> pb.Verdict:
    return pb.Verdict(
        status=pb.VerdictStatus.Value(f"VERDICT_STATUS_{verdict.status}"),
        destroyable_agencies=verdict.destroyable,
        non_destroyable_agencies=verdict.non_destroyable,
        reasons=[
            pb.Reason(
                type=pb.ReasonType.Value(f"REASON_TYPE_{reason.type}"),
                agencies_in_conflict=reason.agencies_in_conflict,
                parent_unit_id=reason.parent_id,
                destroyable_agencies=reason.destroyable,
                non_destroyable_agencies=reason.non_destroyable,
                hold_rule_ids=reason.hold_rule_ids,
            )
            for reason in verdict.reasons
        ],
    )


def needs_approval(mode: ApprovalMode.ValueType, policy: Policy) -> bool:
    """A mode from a later release asks for an approval."""
    if mode in (ApprovalMode.APPROVAL_MODE_UNSPECIFIED, ApprovalMode.APPROVAL_MODE_NEVER):
        return False
    return mode != ApprovalMode.APPROVAL_MODE_WHEN_NEEDED or policy.needs_authorization
