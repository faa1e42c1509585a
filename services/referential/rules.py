"""Imports and updates of the rules."""

from chartrier.runtime.messages.findings import Severity
from chartrier.tabular.faults import Fault
from chartrier.tabular.reader import Table, read_table
from chartrier.v1.referential_pb2 import ImportRulesRequest, UpdateRulesRequest
from chartrier.v1.rule_pb2 import Rule

from .draft import UNKNOWN_FIELD, Draft
from .listing import Listing
from .minimums import TOO_SHORT, Minimums, is_too_short
from .rule_table import (
    COLUMNS,
    DESCRIPTION,
    DURATION,
    ID,
    retention_rule,
    rule_from_row,
    rule_record,
)
from .usage import check_rules_in_use

_LISTING = Listing(ID, rule_from_row, rule_record)


def import_rules(minimums: Minimums, draft: Draft[Rule], request: ImportRulesRequest) -> None:
    required = [column for column in COLUMNS if column != DESCRIPTION]
    table = read_table(request.file.content, required, [DESCRIPTION])
    _note_other_columns(draft, table)
    _LISTING.replace(draft, table)
    _check_minimums(draft, minimums)
    check_rules_in_use(draft)


def update_rules(minimums: Minimums, draft: Draft[Rule], request: UpdateRulesRequest) -> None:
    _LISTING.edit(draft, request.added, request.changed, request.update_mask, request.removed_ids)
    _check_minimums(draft, minimums)
    check_rules_in_use(draft)


def _note_other_columns(draft: Draft[Rule], table: Table) -> None:
    filled = {column for row in table.rows for column in row.cells}
    # Where descriptions are missing, such a column may be them under a misspelt heading.
    severity = Severity.INFO if DESCRIPTION in table.columns else Severity.WARNING
    for column in table.columns:
        if column in filled and column not in COLUMNS:
            message = f'The column "{column}" is ignored. Rules have: {", ".join(COLUMNS)}.'
            draft.note(UNKNOWN_FIELD, Fault(message, field=column), severity=severity)


def _check_minimums(draft: Draft[Rule], by_tenant: Minimums) -> None:
    """Only of the rules that the request states: an older one must not block every edit."""
    minimums = by_tenant.get(draft.snapshot.tenant)
    for rule_id, entry in draft.entries.items():
        if not minimums or entry is draft.before.get(rule_id):
            continue
        rule, line = retention_rule(entry), draft.lines[rule_id]
        if (minimum := minimums.get(rule.category)) and is_too_short(rule, minimum):
            message = (
                f'Rule "{rule_id}" lasts {rule.duration}, which can fall short of the '
                f"platform's minimum for {rule.category}. Use {minimum} at least."
            )
            draft.note(TOO_SHORT, Fault(message, line, DURATION, str(rule.duration)))
