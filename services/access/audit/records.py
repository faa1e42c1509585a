"""Checks the archive against itself: the register, the policies, search and the object store."""

from collections.abc import Iterator
from functools import lru_cache

from chartrier.retention.fingerprint import policy_from_text, policy_id, policy_to_text
from chartrier.retention.management import UnitKind
from chartrier.retention.policy import inherit
from chartrier.runtime.database.connections import Transaction
from chartrier.runtime.messages.findings import Finding, Severity
from chartrier.runtime.service import Runtime
from chartrier.v1.store_pb2 import CUSTODY_AWAITS_ADOPTION

from ..archive.declarations import management_of
from ..archive.policies import DERIVED_COLUMNS, array_text, derived_values
from ..archive.published import Published
from ..settings import AccessSettings
from ..store.custody import Custody
from ..store.versioning import WARNINGS, versioning_of
from .files import Audit, check_files, check_objects
from .search import check_search
from .strays import stray_rows

_BATCH_SIZE = 1000

# OFFSET 0 keeps each subquery a look-up by key. As a join, each might read the whole tenant.
_UNITS_AND_PARENTS = """SELECT u.id,
        (SELECT id FROM policies WHERE tenant = u.tenant AND id = u.policy_id),
        u.kind, u.agency, u.management::text, above.texts, u.depth = coalesce(above.depth + 1, 0)
    FROM units u, LATERAL (
        SELECT array_agg(pp.text) AS texts, max(pu.depth) AS depth
        FROM links l,
            LATERAL (SELECT depth, policy_id FROM units
                     WHERE tenant = l.tenant AND id = l.parent_id OFFSET 0) pu,
            LATERAL (SELECT text FROM policies
                     WHERE tenant = l.tenant AND id = pu.policy_id OFFSET 0) pp
        WHERE l.tenant = u.tenant AND l.child_id = u.id) above
    WHERE u.tenant = %s"""


def audit_archive(runtime: Runtime[AccessSettings], work: Audit) -> None:
    """Takes no lock: rows are compared within one snapshot, and files are looked at twice."""
    work.checkpoint()
    work.findings.add(*_store_warnings(runtime))
    with runtime.database.snapshot() as tx:
        work.progress("recounting the register")
        for fault in (*_register_faults(tx, work.tenant), *stray_rows(tx, work.tenant)):
            work.findings.add(fault)
        _check_policies(work, tx)
        _check_units(work, tx)
        check_search(work, tx)
    check_objects(work, runtime.database, runtime.store)
    check_files(work, runtime.database, runtime.store)


def _store_warnings(runtime: Runtime[AccessSettings]) -> Iterator[Finding]:
    store = Custody(runtime.database, runtime.settings).standing()
    if store.custody == CUSTODY_AWAITS_ADOPTION:
        yield Finding("AUDIT.CUSTODY", store.waits_for, Severity.WARNING)
    if warning := WARNINGS.get(versioning_of(runtime.settings.store_url).afresh()):
        yield Finding("AUDIT.VERSIONING", warning, Severity.WARNING)


def _register_faults(tx: Transaction, tenant: int) -> Iterator[Finding]:
    rows = tx.execute(
        """SELECT ingest_id, sum(units), sum(groups), sum(objects), sum(bytes) FROM (
               SELECT ingest_id, units, groups, objects, bytes FROM register_lines
               WHERE tenant = %(tenant)s
               UNION ALL SELECT ingest_id, -1, 0, 0, 0 FROM units
               WHERE tenant = %(tenant)s AND agency <> ''
               UNION ALL SELECT ingest_id, 0, -1, 0, 0 FROM object_groups WHERE tenant = %(tenant)s
               UNION ALL SELECT ingest_id, 0, 0, -1, -size FROM objects WHERE tenant = %(tenant)s) c
           GROUP BY ingest_id""",
        {"tenant": tenant},
    )
    for ingest_id, *excesses in rows:
        for name, excess in zip(("units", "groups", "objects", "bytes"), excesses, strict=True):
            if excess:
                message = f"The register is off by {excess:+,} {name} for {ingest_id}."
                yield Finding("AUDIT.REGISTER", message, value=ingest_id)


def _check_policies(work: Audit, tx: Transaction) -> None:
    rules = Published(tx, work.tenant).rules
    with tx.cursor("policies") as rows:
        rows.itersize = _BATCH_SIZE
        query = f"SELECT id, text, {DERIVED_COLUMNS} FROM policies WHERE tenant = %s"
        for stored_id, text, *columns in rows.execute(query, [work.tenant]):
            work.counts["policies"] += 1
            work.progress("checking policies", work.counts["policies"])
            policy = policy_from_text(text) if policy_id(text) == stored_id else None
            known = policy and all(rule.rule_id in rules for rule, _ in policy.rules)
            stored = (array_text(frozenset(c)) if isinstance(c, list) else c for c in columns)
            if not (policy and known) or derived_values(policy, rules) != tuple(stored):
                message = f"Policy {stored_id} does not match its text, or the rules."
                work.findings.add(Finding("AUDIT.POLICY", message, value=stored_id))


def _check_units(work: Audit, tx: Transaction) -> None:
    """If each unit follows from its parents, and is deeper than they are, all are right."""

    @lru_cache(maxsize=20_000)
    def expected(kind: str, agency: str, management: str | None, parents: tuple[str, ...]) -> str:
        try:
            above = list(map(policy_from_text, parents))
            policy = inherit(UnitKind(kind), agency, management_of(management), above)
        except (ValueError, TypeError, KeyError):
            return "unreadable"
        return policy_id(policy_to_text(policy))

    with tx.cursor("units") as rows:
        rows.itersize = _BATCH_SIZE
        rows.execute(_UNITS_AND_PARENTS, [work.tenant])
        for unit_id, stored_id, kind, agency, management, parents, has_its_depth in rows:
            work.counts["units"] += 1
            work.progress("recomputing policies", work.counts["units"])
            computed = expected(kind, agency, management, tuple(parents or ()))
            if stored_id != computed or not has_its_depth:
                message = "The stored policy or depth does not follow from the unit's parents."
                work.findings.add(Finding("AUDIT.POLICY", message, unit_id=unit_id))
