"""How an elimination ends: it shuts out late purges, removes the files, and writes its report."""

from collections.abc import Iterator

from chartrier.internal.v1 import disposal_pb2 as pb
from chartrier.internal.v1.disposal_pb2_grpc import DisposalServiceStub
from chartrier.runtime.messages.fields import threshold_findings
from chartrier.runtime.messages.findings import Finding, Severity
from chartrier.runtime.operations.work import Work
from chartrier.runtime.service import Runtime
from chartrier.v1.elimination_pb2 import EliminateRequest
from chartrier.v1.operation_pb2 import ReportEntry
from chartrier.v1.store_pb2 import Versioning

from ..approval.erasure import note_purge
from ..lock import Claim
from ..settings import EliminationSettings
from ..verdicts.searches import erase_stopped_searches
from .batches import Batches
from .report import report_entries, shortfall

Eliminating = Work[EliminateRequest]


def conclude(
    runtime: Runtime[EliminationSettings], work: Eliminating, lock: Claim, *, has_held_it: bool
) -> None:
    """Also after a cancel or a refusal, with or without the lock. It cannot be interrupted."""
    # The report must come out even if the caller's contract has been withdrawn since.
    access = runtime.peers.on(work.tenant).stub(DisposalServiceStub, "access")
    batches, purges = Batches(work.tenant, work.id), []
    with work.transaction() as tx:
        frozen = batches.all(tx)
    if frozen or has_held_it:
        lock.fence_out()
    if frozen:
        purges = list(access.ReadPurges(pb.ReadPurgesRequest(operation_id=work.id)))
        removal = _remove_objects(access, work)
        # Even a unit with no object is described in the package that brought it.
        if any(purge.answer.deleted_unit_ids for purge in purges):
            _warn_of_versions(work, removal)
    lock.free()
    if frozen:
        erase_stopped_searches(runtime.database)
    work.progress("reporting")
    with work.transaction() as tx:
        for purge in purges:
            note_purge(tx, work.tenant, work.id, work.request.destruction_request_id, purge.answer)

        def report() -> Iterator[ReportEntry]:
            yield from report_entries(tx, batches, purges, work.counts)
            batches.discard(tx)
            _warn_of_counts(work, runtime.settings.elimination_threshold)

        work.complete(tx, report())


def _remove_objects(access: DisposalServiceStub, work: Eliminating) -> pb.RemoveObjectsResponse:
    request, total = pb.RemoveObjectsRequest(operation_id=work.id), 0
    while (answer := access.RemoveObjects(request)).remaining:
        total = max(total, answer.remaining)
        work.progress("removing objects", total - answer.remaining, total)
    return answer


def _warn_of_versions(work: Eliminating, removal: pb.RemoveObjectsResponse) -> None:
    if removal.versioning_warning:
        work.findings.add(Finding("VERSIONS_KEPT", removal.versioning_warning, Severity.WARNING))
        state = Versioning.Name(removal.versioning)
        work.subjects["versioning"] = state.removeprefix("VERSIONING_")


def _warn_of_counts(work: Eliminating, platform_limit: int) -> None:
    findings, units = work.findings, work.counts["units"]
    # The threshold was passed when the selection was frozen. Only the warning is left to give.
    findings.add(*threshold_findings(units, units, platform_limit))
    if not findings.has(Severity.ERROR):
        findings.add(*shortfall(units, work.counts["deleted"]))
