"""Rules and agencies that contracts or default rules name. Access answers for the units."""

from collections.abc import Iterator

from chartrier.retention.checks import breaches
from chartrier.retention.management import Management
from chartrier.runtime.messages.findings import Severity
from chartrier.runtime.messages.retention import management_from
from chartrier.tabular.faults import Fault
from chartrier.v1.agency_pb2 import Agency
from chartrier.v1.rule_pb2 import Rule

from .draft import Draft
from .parts import ACCESS_CONTRACTS, INGEST_CONTRACTS
from .rule_table import retention_rule
from .snapshot import Snapshot

RULE_IN_USE = "RULE_IN_USE"
RULE_IN_USE_CHANGED = "RULE_IN_USE_CHANGED"


def check_rules_in_use(draft: Draft[Rule]) -> None:
    changes = draft.changes
    touched = {*changes.changed, *changes.removed}
    for user, defaults in _default_rules(draft.snapshot) if touched else ():
        for rule_id in sorted(defaults.rule_ids & touched):
            obstacle = _obstacle(draft, rule_id, defaults)
            used = f'Rule "{rule_id}" is among the default rules of {user}'
            line = draft.lines.get(rule_id, 0)
            if obstacle:
                message = f"{used}, so {obstacle}. Change those first."
                draft.note(RULE_IN_USE, Fault(message, line, value=rule_id))
            else:
                fault = Fault(f"{used}, and it changes.", line, value=rule_id)
                draft.note(RULE_IN_USE_CHANGED, fault, severity=Severity.WARNING)


def _default_rules(snapshot: Snapshot) -> Iterator[tuple[str, Management]]:
    yield "the tenant", management_from(snapshot.settings().default_rules, "default_rules")
    for contract in snapshot.entries(INGEST_CONTRACTS).values():
        defaults = management_from(contract.default_rules, "default_rules")
        yield f'ingest contract "{contract.id}"', defaults


def _obstacle(draft: Draft[Rule], rule_id: str, defaults: Management) -> str | None:
    if rule_id not in draft.entries:
        return "it cannot be dropped"
    old, new = retention_rule(draft.before[rule_id]), retention_rule(draft.entries[rule_id])
    if new.category is not old.category:
        return f"it cannot change from {old.category} to {new.category}"
    if old.takes_end_date and not new.takes_end_date:
        return "it cannot be given a duration"
    rules = {each: retention_rule(draft.before[each]) for each in defaults.rule_ids}
    if any(breaches(defaults, rules | {rule_id: new})):
        return "it cannot last so long: it would end in 9000 or later"
    return None


def check_agencies_in_use(draft: Draft[Agency]) -> None:
    dropped = set(draft.changes.removed)
    for contract in draft.snapshot.entries(ACCESS_CONTRACTS).values():
        for agency in sorted(dropped.intersection(contract.agencies)):
            message = (
                f'Agency "{agency}" is named by access contract "{contract.id}", so it cannot be '
                "dropped. Change the contract first."
            )
            draft.note("AGENCY_IN_USE", Fault(message, value=agency))
