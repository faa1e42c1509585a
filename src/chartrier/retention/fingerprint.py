"""A policy as canonical text, and the id that this text gives it.

Stored policies are found by these ids, so the text is part of the stored format. It has three
lines: the kind and the agencies, the rules, and the properties. Each rule or property is a JSON
array, and tabs separate them. Policies that differ mostly do so by one rule, so every other part
is read and written once.
"""

import hashlib
from functools import lru_cache

import orjson

from chartrier.retention.management import Property, UnitKind
from chartrier.retention.notation import rule_from_json, rule_to_json
from chartrier.retention.policy import AppliedProperty, AppliedRule, Policy
from chartrier.retention.rules import CATEGORIES
from chartrier.retention.verdict import DECIDING

_PARTS_REMEMBERED = 4096
_IDLE = tuple(f'["{category}",' for category in CATEGORIES.values() if category not in DECIDING)


def policy_to_text(policy: Policy) -> str:
    head = _head_text(policy.kind, policy.agency, policy.agencies)
    rules = "\t".join(sorted(map(_rule_text, policy.rules)))
    return f"{head}\n{rules}\n{_properties_text(policy.properties)}"


def policy_from_text(text: str) -> Policy:
    head, rules, properties = text.split("\n")
    applied = frozenset(map(_rule, rules.split("\t")) if rules else ())
    return Policy(*_head(head), applied, _properties(properties))


def deciding_part_of(text: str) -> Policy:
    """The policy without the rules that no verdict reads, whose dates often set it apart."""
    head, rules, properties = text.split("\n")
    deciding = [_rule(rule) for rule in rules.split("\t") if rule and not rule.startswith(_IDLE)]
    return Policy(*_head(head), frozenset(deciding), _properties(properties))


def policy_id(text: str) -> str:
    """128 bits of the text's SHA-256, written as a UUID is."""
    digits = hashlib.sha256(text.encode()).hexdigest()
    return f"{digits[:8]}-{digits[8:12]}-{digits[12:16]}-{digits[16:20]}-{digits[20:32]}"


@lru_cache(_PARTS_REMEMBERED)
def _head_text(kind: UnitKind, agency: str, agencies: frozenset[str]) -> str:
    return orjson.dumps([kind, agency, sorted(agencies)]).decode()


@lru_cache(_PARTS_REMEMBERED)
def _head(text: str) -> tuple[UnitKind, str, frozenset[str]]:
    kind, agency, agencies = orjson.loads(text)
    return UnitKind(kind), agency, frozenset(agencies)


@lru_cache(_PARTS_REMEMBERED)
def _rule_text(rule: AppliedRule) -> str:
    return orjson.dumps([rule.declared.category, rule.agency, rule_to_json(rule.declared)]).decode()


@lru_cache(_PARTS_REMEMBERED)
def _rule(text: str) -> AppliedRule:
    category, agency, fields = orjson.loads(text)
    return AppliedRule(rule_from_json(CATEGORIES[category], fields), agency)


@lru_cache(_PARTS_REMEMBERED)
def _properties_text(properties: frozenset[AppliedProperty]) -> str:
    texts = (
        orjson.dumps([category, agency, name, value, implicit]).decode()
        for (category, name, value), agency, implicit in properties
    )
    return "\t".join(sorted(texts))


@lru_cache(_PARTS_REMEMBERED)
def _properties(text: str) -> frozenset[AppliedProperty]:
    entries = map(orjson.loads, text.split("\t")) if text else ()
    return frozenset(
        AppliedProperty(Property(CATEGORIES.get(category), name, value), agency, implicit)
        for category, agency, name, value, implicit in entries
    )
