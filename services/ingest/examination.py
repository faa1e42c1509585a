"""Makes every check of a package in one pass, and asks access for the deposit."""

import time
from collections.abc import Iterable
from contextlib import ExitStack, closing
from typing import IO, cast

from chartrier.internal.v1.deposit_pb2 import DepositHeader, DepositResponse
from chartrier.internal.v1.deposit_pb2_grpc import DepositServiceStub
from chartrier.internal.v1.snapshot_pb2_grpc import SnapshotServiceStub
from chartrier.internal.v1.upload_pb2 import Upload
from chartrier.runtime.messages.findings import Finding, Severity
from chartrier.runtime.operations.work import Refused, Work
from chartrier.runtime.service import Runtime
from chartrier.seda.manifest import ManifestReader

from . import codes
from .container import ChunkStream, Container
from .deposit import Deposit
from .kinds import KINDS
from .layout import Layout
from .objects import Objects
from .profile import profile_findings
from .receipts import Receipt
from .settings import IngestSettings
from .steps import Steps
from .terms import Terms
from .transfer import Transfer
from .workspace import Workspace

_CHECKPOINT_SECONDS = 0.25


class Examination:
    def __init__(
        self, runtime: Runtime[IngestSettings], work: Work[Upload], receipt: Receipt, steps: Steps
    ) -> None:
        self._settings, self._work, self._receipt = runtime.settings, work, receipt
        self._steps = steps
        self._kind = KINDS[work.request.kind]
        self._workspace = Workspace(runtime, work.tenant, work.id)
        peers = runtime.peers.on(work.tenant)
        self._access = peers.stub(DepositServiceStub, "access")
        self._referential = peers.stub(SnapshotServiceStub, "referential")
        self._checked_at = time.monotonic()

    def run(self) -> DepositResponse:
        """Access's answer. Raises `Refused` if the package is too broken for it to be asked."""
        work = self._work
        work.checkpoint()
        if limit := work.request.passed_limit:
            raise Refused(codes.past_limit("The package", limit, "bytes", "max_package_bytes"))
        with ExitStack() as held:
            self._steps.reach("opening the package")
            scratch = held.enter_context(self._workspace.scratch(work.attempt))
            # A stalled worker may have made its folder after the clean-up that should stop it.
            work.checkpoint()
            package = self._workspace.upload(scratch)
            container = Container(package, scratch, self._settings, self._pace)
            held.callback(container.close)
            layout = Layout(container.files)
            self._note(layout.root_findings())

            header = DepositHeader(ingest_id=work.id, kind=self._kind.units)
            deposit = Deposit(self._access, header, self._settings.idle_transaction_seconds / 4)
            held.enter_context(closing(deposit))
            store = None if work.request.dry_run else self._workspace
            objects = Objects(container, layout, scratch, store, work.findings, deposit.add_object)
            held.enter_context(closing(objects))
            transfer = Transfer(self._kind, work.id, work.findings, deposit, objects)
            self._read(container, layout, transfer)
            return self._deposit(transfer, self._check(container, layout, transfer))

    def _read(self, container: Container, layout: Layout, transfer: Transfer) -> None:
        size, limit = layout.manifest.size, self._settings.max_manifest_bytes
        if size > limit:
            raise Refused(codes.past_limit("The manifest", limit, "bytes", "max_manifest_bytes"))
        stream = self._manifest(container, layout, "checking objects and units")
        manifest = ManifestReader(stream, self._settings.manifest_limits)
        try:
            transfer.read(manifest)
        finally:
            # An earlier attempt that asked for the deposit had read all of it.
            if self._receipt.warnings is None:
                self._receipt.header = manifest.header
        if not manifest.complete:
            raise Refused

    def _check(self, container: Container, layout: Layout, transfer: Transfer) -> Terms:
        """What can be judged only once the whole manifest is known."""
        self._steps.reach("checking the contract")
        assert self._receipt.header is not None
        contract_id = self._receipt.header.agreement
        terms = Terms(
            self._referential, self._work.call, self._kind, contract_id, transfer.metadata
        )
        self._note(terms.findings())
        if terms.snapshot.profile_schema:
            size, limit = layout.manifest.size, self._settings.max_profiled_manifest_bytes
            if size > limit:
                what = "A manifest that names an archive profile"
                self._note([codes.past_limit(what, limit, "bytes", "max_profiled_manifest_bytes")])
            else:
                manifest = self._manifest(container, layout, "checking the profile")
                self._note(profile_findings(terms.snapshot, manifest))
        if self._kind.has_objects or not transfer.has_objects:
            self._note(layout.unused_findings())
        self._note(transfer.groups.findings(master_mandatory=terms.contract.master_mandatory))
        self._note(transfer.objects.format_findings(terms.contract))
        self._note(transfer.overall_findings())
        return terms

    def _deposit(self, transfer: Transfer, terms: Terms) -> DepositResponse:
        work, trailer = self._work, terms.trailer()
        trailer.dry_run = work.request.dry_run or work.findings.has(Severity.ERROR)
        self._steps.reach("depositing")
        work.checkpoint()
        if not trailer.dry_run:
            with work.transaction() as tx:
                self._receipt.note_deposit(tx, work.findings, transfer.pairs)
        return transfer.deposit.finish(trailer)

    def _manifest(self, container: Container, layout: Layout, step: str) -> IO[bytes]:
        def on_read(done: int) -> None:
            self._steps.reach(step, done, layout.manifest.size)

        return cast(IO[bytes], ChunkStream(container.chunks(layout.manifest), on_read))

    def _note(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            self._work.findings.add(finding)

    def _pace(self) -> None:
        if time.monotonic() - self._checked_at > _CHECKPOINT_SECONDS:
            self._work.checkpoint()
            self._checked_at = time.monotonic()
