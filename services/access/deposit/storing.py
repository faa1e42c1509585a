"""Stores a transfer, whole or not at all."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from chartrier.errors import invalid
from chartrier.internal.v1 import deposit_pb2 as pb
from chartrier.retention.defaults import with_defaults, with_fallback
from chartrier.retention.graph import CycleError, parents_first
from chartrier.retention.management import UnitKind
from chartrier.retention.rules import Rules
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Database, Transaction, lock
from chartrier.runtime.database.loads import Load, load_of
from chartrier.runtime.database.runs import in_runs, write_behind
from chartrier.runtime.messages.findings import Finding, Severity
from chartrier.runtime.messages.retention import kind_from

from ..archive.cards import FACET_COLUMNS
from ..archive.declarations import declaration_faults, management_of, text_of
from ..archive.families import Family, FamilyMaker
from ..archive.graph import lock_graph
from ..archive.policies import RUN_SIZE, PolicyMaker, PolicyRow
from ..archive.tallies import open_tallies
from ..register.ledger import record_line
from ..search.view import View
from .attachment import Attachment
from .groups import Groups
from .transfer import CHECK_MANIFEST, Transfer

_CYCLE_SHOWN = 10
_UNIT_COLUMNS = f"""id, policy_id, depth, management, group_id, family_id, is_deep, {FACET_COLUMNS},
                    tenant, kind, agency, ingest_id"""
_IDLE_DEFAULTS = Finding(
    CHECK_MANIFEST,
    "These rules go to a transfer's new units, and this one has none. To apply them to a stored "
    "unit, edit it.",
    Severity.WARNING,
    field="ManagementMetadata",
)

UnitRow = tuple[Any, ...]
_Run = tuple[Collection[Load], Collection[PolicyRow], list[Family]]


def deposit(
    database: Database, tenant: int, requests: Iterator[pb.DepositRequest], levels: Collection[str]
) -> pb.DepositResponse:
    header = next(requests, pb.DepositRequest()).header
    kind = kind_from(header.kind, "header.kind")
    with database.transaction() as tx:
        if (settled := _settled(tx, tenant, header.ingest_id)) is not None:
            return settled
        transfer = Transfer(tx, tenant, header.ingest_id, kind)
        trailer = pb.DepositTrailer()
        transfer.receive(_batches(requests, trailer))
        answer = _Deposit(transfer, trailer, levels).run()
        if not answer.accepted:
            tx.rollback()
        return answer


def _batches(
    requests: Iterator[pb.DepositRequest], trailer: pb.DepositTrailer
) -> Iterator[pb.DepositBatch]:
    """Those that come before the trailer, which is then filled in."""
    for request in requests:
        if request.HasField("trailer"):
            trailer.CopyFrom(request.trailer)
            return
        yield request.batch
    raise invalid("trailer", "The deposit ended without its trailer.")


def abort_deposit(tx: Transaction, tenant: int, ingest_id: str) -> pb.DepositResponse | None:
    """The answer, if it is too late."""
    if (settled := _settled(tx, tenant, ingest_id)) is None:
        tx.execute("INSERT INTO deposits (tenant, ingest_id) VALUES (%s, %s)", [tenant, ingest_id])
    return settled if settled and settled.accepted else None


def accepted_deposit(tx: Transaction, tenant: int, ingest_id: str) -> pb.DepositResponse | None:
    settled = _settled(tx, tenant, ingest_id)
    return settled if settled and settled.accepted else None


def _settled(tx: Transaction, tenant: int, ingest_id: str) -> pb.DepositResponse | None:
    """Waits for any attempt at this deposit that is under way, and keeps others out."""
    lock(tx, f"deposit {tenant} {ingest_id}")
    row = tx.execute(
        "SELECT answer FROM deposits WHERE tenant = %s AND ingest_id = %s", [tenant, ingest_id]
    ).fetchone()
    if row is None:
        return None
    if row[0] is None:
        aborted = Finding("DEPOSIT_ABORTED", "This deposit was given up, and cannot be made.")
        return pb.DepositResponse(findings=[aborted.to_proto()], finding_count=1)
    return pb.DepositResponse.FromString(row[0])


def _faults(
    kind: UnitKind, rules: Rules, levels: Collection[str], management: str | bytes
) -> list[Finding]:
    return list(declaration_faults(management_of(management), kind, rules, levels))


class _Deposit:
    """From the trailer on, under the tenant's shared graph lock."""

    def __init__(
        self, transfer: Transfer, trailer: pb.DepositTrailer, levels: Collection[str]
    ) -> None:
        self._transfer, self._trailer = transfer, trailer
        is_holding = transfer.kind is UnitKind.HOLDING_UNIT
        self._agency = "" if is_holding else trailer.originating_agency
        lock_graph(transfer.tx, transfer.tenant, shared=True)
        view = View(transfer.tx, Call(transfer.tenant, "ingest"))
        self._published = view.published
        self._rules = view.published.rules
        self._attachment = Attachment(view, transfer, trailer.terms)
        self._groups = Groups(view, transfer, self._agency, trailer.terms)
        # Not a method: that cycle would keep the whole transfer in memory after the deposit.
        faults = partial(_faults, transfer.kind, self._rules, levels)
        self._faults_of = lru_cache(maxsize=8192)(faults)

    def run(self) -> pb.DepositResponse:
        transfer = self._transfer
        self._check_agency()
        self._attachment.resolve()
        self._groups.resolve(self._attachment.targets)
        order = self._parents_first()
        self._check_declarations()
        if not transfer.findings.has(Severity.ERROR):
            stored = {p.id: (p.policy_id, p.depth) for p in self._attachment.parents.values()}
            maker = PolicyMaker(transfer.tx, transfer.tenant, self._rules, stored)
            self._apply_defaults(maker)
        volume = self._groups.volume()
        answer = pb.DepositResponse(
            accepted=not (self._trailer.dry_run or transfer.findings.has(Severity.ERROR)),
            findings=[finding.to_proto() for finding in transfer.findings.kept()],
            finding_count=transfer.findings.total,
            stored_ids={key: unit.id for key, unit in self._attachment.targets.items()}
            | self._groups.joined,
            counts=volume._asdict(),
            added_versions=self._groups.versions,
        )
        if answer.accepted:
            self._groups.store()
            self._store_units(order, maker)
            self._record(answer)
            if self._agency:
                ingest_id = transfer.ingest_id
                record_line(transfer.tx, transfer.tenant, ingest_id, ingest_id, volume)
        return answer

    def _check_agency(self) -> None:
        """Ingest has checked it, but an import may have dropped it since."""
        is_needed = self._transfer.kind is not UnitKind.HOLDING_UNIT and not self._trailer.dry_run
        if is_needed and self._agency not in self._published.agencies:
            message = f'The agency "{self._agency}" is not in the referential.'
            self._transfer.findings.add(
                Finding(
                    "CHECK_HEADER.CHECK_AGENT",
                    message,
                    field="OriginatingAgencyIdentifier",
                    value=self._agency,
                )
            )

    def _parents_first(self) -> list[str]:
        transfer = self._transfer
        try:
            return parents_first(transfer.parents)
        except CycleError as error:
            names = [transfer.place_of(unit_id)[0] for unit_id in error.cycle]
            shown = " under ".join([*names, names[0]][:_CYCLE_SHOWN])
            message = f"The unit is its own ancestor: {shown}. Remove one of these links."
            transfer.note(error.cycle[0], Finding(f"{CHECK_MANIFEST}.CHECK_MANIFEST_LOOP", message))
            return []

    def _check_declarations(self) -> None:
        transfer = self._transfer
        for unit_id, unit in transfer.units.items():
            if unit.management:
                for fault in self._faults_of(unit.management):
                    transfer.note(unit_id, fault)
        for fault in self._faults_of(self._trailer.defaults_json):
            transfer.findings.add(replace(fault, field=f"ManagementMetadata.{fault.field}"))

    def _apply_defaults(self, maker: PolicyMaker) -> None:
        """The transfer's, then the contract's and the tenant's, written into each root."""
        transfer, stored = self._transfer, self._attachment.parents
        defaults = management_of(self._trailer.defaults_json)
        fallbacks = [
            management_of(holder.default_rules_json)
            for holder in (self._trailer.terms, self._published.settings)
        ]
        if defaults and not transfer.units:
            transfer.findings.add(_IDLE_DEFAULTS)
        if transfer.kind is UnitKind.HOLDING_UNIT or not any([defaults, *fallbacks]):
            return
        for root in sorted(self._attachment.roots):
            unit = transfer.units[root]
            above = [maker.of_parents[stored[p].policy_id] for p in transfer.parents[root]]
            management = with_defaults(management_of(unit.management), defaults)
            for fallback in filter(None, fallbacks):
                management = with_fallback(management, fallback, above)
            unit.management = text_of(management)
            for fault in self._faults_of(unit.management or ""):
                transfer.note(root, replace(fault, message=f"By default rules: {fault.message}"))

    def _store_units(self, order: list[str], maker: PolicyMaker) -> None:
        transfer = self._transfer
        tx, tenant, kind, agency = transfer.tx, transfer.tenant, transfer.kind.value, self._agency
        with_children = {parent for parents in transfer.parents.values() for parent in parents}
        families = FamilyMaker(tx, tenant, with_children.difference(transfer.units))

        def rows() -> Iterator[UnitRow]:
            shared = (tenant, kind, agency, transfer.ingest_id)
            for unit_id in order:
                unit, parents = transfer.units[unit_id], transfer.parents[unit_id]
                is_parent = unit_id in with_children
                made, depth = maker.policy_and_depth(
                    unit_id, kind, agency, unit.management, parents, is_parent
                )
                family = families.family(unit_id, parents, is_parent)
                own = (unit.management, unit.group_id, family.id, family.is_deep, *unit.facets)
                yield unit_id, made, depth, *own, *shared

        def runs() -> Iterator[_Run]:
            for units in in_runs(rows(), RUN_SIZE):
                links = ((tenant, up, row[0]) for row in units for up in transfer.parents[row[0]])
                loads = (
                    load_of(tx, f"units ({_UNIT_COLUMNS})", units),
                    load_of(tx, "links (tenant, parent_id, child_id)", links),
                )
                yield loads, maker.take_rows(), families.take_own()

        def write(run: _Run) -> None:
            loads, policies, new_families = run
            for load in loads:
                load.write(tx)
            families.add(new_families)
            maker.spool(policies)

        write_behind(runs(), write)
        counts = Counter(unit.facets for unit in transfer.units.values())
        open_tallies(tx, tenant, transfer.ingest_id, kind, agency, counts)
        maker.store()
        families.store_shared()

    def _record(self, answer: pb.DepositResponse) -> None:
        transfer, trailer = self._transfer, self._trailer
        transfer.tx.execute(
            """INSERT INTO deposits (tenant, ingest_id, answer, agency, submission_agency,
                                     contract_id, metadata, lowest_unit_id, highest_unit_id)
               VALUES (%s, %s, %s, %s, %s, %s, %s, %s, %s)""",
            [
                *(transfer.tenant, transfer.ingest_id, answer.SerializeToString(), self._agency),
                *(trailer.submission_agency, trailer.terms.contract_id),
                (self._agency and trailer.metadata_json.decode()) or None,
                *(min(transfer.units, default=None), max(transfer.units, default=None)),
            ],
        )
