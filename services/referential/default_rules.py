"""The default rules of an ingest contract or a tenant: a management block that a person wrote."""

from collections.abc import Iterator
from typing import Any

from chartrier.json_files.management import read_management
from chartrier.json_files.values import Kind
from chartrier.retention.checks import breaches
from chartrier.retention.notation import management_to_json
from chartrier.runtime.messages.retention import management_from, management_message
from chartrier.tabular.faults import Fault
from chartrier.v1.retention_pb2 import Management

from .parts import RULES
from .rule_table import retention_rule
from .snapshot import Snapshot


def _read(value: object) -> Management | None:
    management = read_management(value)
    return management_message(management) if management else None


def _write(message: Management) -> dict[str, Any]:
    return management_to_json(management_from(message, "default_rules"))


DEFAULT_RULES = Kind(_read, _write)


def default_rule_faults(message: Management, snapshot: Snapshot, line: int) -> Iterator[Fault]:
    """The checks that a transfer's own rules pass."""
    if management := management_from(message, "default_rules"):
        named = snapshot.some(RULES, management.rule_ids).values()
        for breach in breaches(management, {rule.id: retention_rule(rule) for rule in named}):
            yield Fault(breach.message, line, f"DefaultRules.{breach.field}", breach.value)
