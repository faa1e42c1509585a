"""The procedure with a list and its approval, which has no floor to be set against."""

from collections.abc import Iterator
from functools import partial

from benchmarks import work
from benchmarks.generator import Shape
from benchmarks.stand import Stand, Stopwatch
from chartrier.client import Client
from chartrier.v1 import approval_pb2 as pb
from chartrier.v1.elimination_pb2 import EliminateRequest
from chartrier.v1.operation_pb2 import Operation
from chartrier.v1.selection_pb2 import Selection


def procedure(stand: Stand, shape: Shape) -> Iterator[tuple[str, float]]:
    """Each step, with its time."""
    _, ingest = stand.ingest(stand.accession(shape))
    _, analysis = work.analyse(stand, Selection(ingest_ids=[ingest.id]))
    stand.rest()
    approval = stand.client.approval
    asked = pb.RequestDestructionRequest(selection=Selection(analysis_id=analysis.id))
    seconds, request = stand.time(lambda: approval.RequestDestruction(asked).operation)
    yield f"Request the destruction of {request.counts['units']:,} units", seconds

    export = pb.ExportDocumentRequest(destruction_request_id=request.id, kind=pb.DOCUMENT_KIND_LIST)
    with Stopwatch() as watch:
        size = sum(len(part.chunk) for part in approval.ExportDocument(export))
    yield f"Export their list, {size / 10**6:.0f} MB of HTML", watch.seconds

    for party in (pb.PARTY_ORIGINATING_AGENCY, pb.PARTY_CONTROL_AUTHORITY):
        stand.time(partial(_approve, stand, request.id, party))
    order = EliminateRequest(
        destruction_request_id=request.id, date=work.DAY, threshold=work.NO_LIMIT
    )
    seconds, done = stand.time(lambda: stand.client.elimination.Eliminate(order).operation)
    yield f"Eliminate {done.counts['deleted']:,} units from the approved list", seconds


def _approve(stand: Stand, request_id: str, party: pb.Party.ValueType) -> Operation:
    signatory = Client(stand.client.connection, tenant=stand.tenant, user=pb.Party.Name(party))
    decision = pb.RecordDecisionRequest(
        destruction_request_id=request_id, party=party, approved=True, reference="Letter"
    )
    return signatory.approval.RecordDecision(decision).operation
