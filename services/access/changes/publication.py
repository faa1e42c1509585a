"""Takes a new version of a part of the referential, unless it drops something in use."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date

from chartrier.errors import invalid, stale
from chartrier.internal.v1 import publication_pb2 as pb
from chartrier.retention.fingerprint import policy_from_text
from chartrier.retention.policy import Policy
from chartrier.retention.rules import DATE_LIMIT, Rule, Rules
from chartrier.retention.weakening import weakening
from chartrier.runtime.database.connections import Transaction, copy_rows
from chartrier.runtime.messages.fields import today
from chartrier.runtime.messages.findings import Finding, Findings, Severity
from chartrier.runtime.messages.retention import needs_approval, rules_from

from ..archive.graph import lock_graph
from ..archive.policies import END_COLUMNS
from ..archive.published import Published
from ..register.ledger import agencies_with_holdings


def publish(tx: Transaction, tenant: int, request: pb.PublishRequest) -> pb.PublishResponse:
    if (part := request.WhichOneof("part")) is None:
        raise invalid("part", "Nothing is published.")
    lock_graph(tx, tenant, shared=request.dry_run)
    published = Published(tx, tenant)
    repeated = tx.execute(
        "SELECT answer FROM publications WHERE tenant = %s AND part = %s AND operation_id = %s",
        [tenant, part, request.operation_id],
    ).fetchone()
    if repeated:
        return pb.PublishResponse.FromString(repeated[0])
    if request.version <= published.version_of(part) and not request.dry_run:
        raise stale(f"Version {published.version_of(part)} is published already.", "version")

    answer, findings = pb.PublishResponse(), Findings()
    if part == "rules":
        _change_rules(tx, tenant, published.rules, request, answer, findings)
    elif part == "settings":
        _change_approval(tx, tenant, published.settings, request.settings, answer, findings)
    elif part == "agencies":
        kept = {agency.id for agency in request.agencies.agencies}
        for agency in sorted(agencies_with_holdings(tx, tenant) - kept):
            message = f'Agency "{agency}" has holdings in the archive, so it cannot be dropped.'
            findings.add(Finding("AGENCY_IN_USE", message, value=agency))
    answer.findings.extend(finding.to_proto() for finding in findings.kept())
    answer.accepted = not (request.dry_run or findings.has(Severity.ERROR))
    if answer.accepted:
        content = getattr(request, part).SerializeToString()
        tx.execute(
            """INSERT INTO publications VALUES (%s, %s, %s, %s, %s, %s)
               ON CONFLICT (tenant, part) DO UPDATE SET (version, operation_id, content, answer) =
                   (excluded.version, excluded.operation_id, excluded.content, excluded.answer)""",
            [
                tenant,
                part,
                request.version,
                request.operation_id,
                content,
                answer.SerializeToString(),
            ],
        )
    return answer


def _change_rules(
    tx: Transaction,
    tenant: int,
    old: Rules,
    request: pb.PublishRequest,
    answer: pb.PublishResponse,
    findings: Findings,
) -> None:
    new = rules_from(request.rules.rules)
    differing = {rule_id for rule_id, rule in old.items() if new.get(rule_id) != rule}
    in_use = _in_use(tx, tenant, differing | set(request.rules.reworded_rule_ids))
    answer.reworded_rule_ids_in_use.extend(sorted(in_use & set(request.rules.reworded_rule_ids)))
    changed = sorted(in_use & differing)
    findings.add(*(_finding(old[rule_id], new.get(rule_id)) for rule_id in changed))
    if not changed or findings.has(Severity.ERROR):
        return

    ends, too_late, day = [], set(), today()
    for policy_id, policy, units in _policies_with(tx, tenant, changed):
        moves = {rule: (rule.end_date(old), rule.end_date(new)) for rule, _ in policy.rules}
        if all(before == after for before, after in moves.values()):
            continue
        too_late |= {r.rule_id for r, (_, end) in moves.items() if (end or date.min) >= DATE_LIMIT}
        answer.units_redated += units
        lost = weakening(day, policy, old, policy, new)
        answer.units_falling_due += units if lost.falls_due else 0
        answer.units_leaving_hold += units if lost.holds_left else 0
        ends.append((policy_id, *map(policy.latest_ends(new).get, END_COLUMNS)))
    if answer.units_leaving_hold:
        message = f"Units whose hold these durations end: {answer.units_leaving_hold:,}."
        findings.add(Finding("HOLD_LEFT", message, Severity.WARNING))
    for rule_id in sorted(too_late):
        message = f'With this duration, rule "{rule_id}" would end in 9000 or later on some unit.'
        findings.add(Finding("RULE_IN_USE", message, value=rule_id))
    if not (request.dry_run or too_late):
        _rewrite_ends(tx, tenant, ends)


def _change_approval(
    tx: Transaction,
    tenant: int,
    old: pb.PublishedSettings,
    new: pb.PublishedSettings,
    answer: pb.PublishResponse,
    findings: Findings,
) -> None:
    """The modes are numbered from the least demanding."""
    for _, policy, units in _policies_with(tx, tenant, None) if new.approval < old.approval else ():
        if needs_approval(old.approval, policy) and not needs_approval(new.approval, policy):
            answer.units_losing_authorization += units
    if freed := answer.units_losing_authorization:
        message = f"Units that can now be destroyed without an approval: {freed:,}."
        findings.add(Finding("AUTHORIZATION_LOST", message, Severity.WARNING))


def _finding(old: Rule, new: Rule | None) -> Finding:
    if new is None:
        cause = "it cannot be dropped"
    elif new.category is not old.category:
        cause = f"it cannot change from {old.category} to {new.category}"
    elif old.takes_end_date:
        cause = "it cannot be given a duration: its holds carry their own end dates"
    else:
        before, after = (
            rule.duration or ("unlimited" if rule.unlimited else "none") for rule in (old, new)
        )
        message = f'Rule "{old.id}" is in use, and its duration goes from {before} to {after}.'
        return Finding("RULE_IN_USE_CHANGED", message, Severity.WARNING, value=old.id)
    return Finding("RULE_IN_USE", f'Rule "{old.id}" is in use, so {cause}.', value=old.id)


def _in_use(tx: Transaction, tenant: int, rule_ids: set[str]) -> set[str]:
    """Declared or blocked. A blocked rule is in no policy, so the units themselves are read."""
    if not rule_ids:
        return set()
    rows = tx.execute(
        """SELECT DISTINCT rule #>> '{}' FROM units, LATERAL (
               SELECT jsonb_path_query(management, 'lax $.*.Rules[*].Rule')
               UNION ALL SELECT jsonb_path_query(management, 'lax $.*.RefNonRuleId[*]')) r(rule)
           WHERE tenant = %s AND management IS NOT NULL""",
        [tenant],
    )
    return rule_ids & {rule_id for (rule_id,) in rows}


def _policies_with(
    tx: Transaction, tenant: int, rule_ids: Collection[str] | None
) -> Iterator[tuple[str, Policy, int]]:
    """Those that have one of these rules, or with None, all."""
    with tx.cursor("policies_with") as rows:
        rows.itersize = 5000
        rows.execute(
            """SELECT id, text,
                      (SELECT count(*) FROM units WHERE tenant = p.tenant AND policy_id = p.id)
               FROM policies p WHERE tenant = %s AND (rule_ids && %s::text[]) IS NOT false""",
            [tenant, None if rule_ids is None else list(rule_ids)],
        )
        for policy_id, text, units in rows:
            yield policy_id, policy_from_text(text), units


def _rewrite_ends(tx: Transaction, tenant: int, ends: Sequence[Sequence[object]]) -> None:
    columns = list(END_COLUMNS.values())
    tx.execute(
        f"""CREATE TEMPORARY TABLE new_ends ON COMMIT DROP AS
            SELECT id, {", ".join(columns)} FROM policies WITH NO DATA"""
    )
    copy_rows(tx, "new_ends", ends)
    tx.execute(
        f"""UPDATE policies p SET {", ".join(f"{name} = n.{name}" for name in columns)}
            FROM new_ends n WHERE p.tenant = %s AND p.id = n.id""",
        [tenant],
    )
