"""An ingest from its upload to its end, whole or not at all.

Once access commits, the transfer is stored, even if its answer never arrives. So each step that
cannot be undone follows a note in the receipt, which only the operation's current worker can
write and which every later attempt obeys.
"""

from chartrier.internal.v1 import deposit_pb2 as pb
from chartrier.internal.v1.deposit_pb2_grpc import DepositServiceStub
from chartrier.internal.v1.upload_pb2 import Upload
from chartrier.runtime.database.statements import statements
from chartrier.runtime.messages.findings import Finding, Findings, Severity
from chartrier.runtime.operations.work import Refused, Superseded, Work
from chartrier.runtime.service import Runtime

from .examination import Examination
from .leftovers import Leftovers
from .receipts import Receipt
from .settings import IngestSettings
from .steps import StepBoard, Steps
from .uploads import forget_upload
from .workspace import Workspace


def ingest(runtime: Runtime[IngestSettings], board: StepBoard, work: Work[Upload]) -> None:
    try:
        with board.steps_of(work) as steps:
            _attempt(runtime, work, steps)
    except Superseded:
        # This worker may have stalled with objects in hand, and have written them since.
        Leftovers(runtime).remove_if_completed(work.tenant, work.id)
        raise


def _attempt(runtime: Runtime[IngestSettings], work: Work[Upload], steps: Steps) -> None:
    access = runtime.peers.on(work.tenant).stub(DepositServiceStub, "access")
    with statements(runtime.database) as tx:
        receipt = Receipt.read(tx, work.tenant, work.id)

    accepted, was_asked_before = None, receipt.warnings is not None
    if was_asked_before:
        accepted = _accepted(access.GetDeposit(pb.GetDepositRequest(ingest_id=work.id)))
    if accepted is None and receipt.withdrawal is None:
        accepted = _examine(runtime, work, receipt, steps)
    if accepted is None and not work.request.dry_run:
        accepted = _accepted(access.AbortDeposit(pb.AbortDepositRequest(ingest_id=work.id)))

    # A successor may be reading the upload.
    work.stop_if_replaced()
    if accepted is None or was_asked_before:
        # An earlier deposit may have been accepted, and eliminated, while objects were rewritten.
        Leftovers(runtime).remove(work.tenant, work.id, accepted=accepted is not None)
    else:
        Workspace(runtime, work.tenant, work.id).remove_upload()
    may_be_written_late = work.attempt > 1 or runtime.store.folder is None
    _complete(work, receipt, accepted, keep_watch=may_be_written_late)


def _examine(
    runtime: Runtime[IngestSettings], work: Work[Upload], receipt: Receipt, steps: Steps
) -> pb.DepositResponse | None:
    """The accepted deposit; or None, having noted why nothing is to be stored."""
    try:
        answer = Examination(runtime, work, receipt, steps).run()
        if answer.accepted:
            return answer
        _add_findings(work.findings, answer)
        if not work.findings.has(Severity.ERROR):
            assert work.request.dry_run, "access refused a deposit without a reason"
            work.counts.update(dict(answer.counts))
    except Refused as refusal:
        work.findings.add(*refusal.findings)
    except OSError:
        # A successor removes this attempt's files.
        work.stop_if_replaced()
        raise
    with work.transaction() as tx:
        receipt.note_withdrawal(tx, work.findings, work.counts)
    return None


def _complete(
    work: Work[Upload], receipt: Receipt, accepted: pb.DepositResponse | None, *, keep_watch: bool
) -> None:
    findings = receipt.warnings if accepted else receipt.withdrawal
    assert findings is not None
    work.findings = findings
    work.counts.clear()
    work.counts.update(dict(accepted.counts if accepted else receipt.counts))
    if accepted:
        _add_findings(findings, accepted)
    with work.transaction() as tx:
        receipt.close(tx, accepted)
        if not keep_watch:
            forget_upload(tx, work.tenant, work.id)
        work.complete(tx)


def _accepted(answer: pb.GetDepositResponse | pb.AbortDepositResponse) -> pb.DepositResponse | None:
    return answer.accepted if answer.HasField("accepted") else None


def _add_findings(findings: Findings, answer: pb.DepositResponse) -> None:
    findings.add(*map(Finding.from_proto, answer.findings), total=answer.finding_count)
