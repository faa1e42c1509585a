"""An analysis: judges a selection on a day, and makes the verdicts searchable."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from chartrier.ids import ID_BYTES
from chartrier.internal.v1.disposal_pb2 import (
    Case,
    JudgedUnits,
    ReadCasesRequest,
    RecordVerdictsRequest,
)
from chartrier.retention.verdict import Status, Verdict
from chartrier.runtime.messages.fields import limit_of, threshold_findings
from chartrier.runtime.messages.retention import verdict_message
from chartrier.runtime.operations.work import Work
from chartrier.runtime.service import Runtime
from chartrier.v1.elimination_pb2 import AnalyseRequest

from ..settings import EliminationSettings
from .judging import Judge, read_cases
from .searches import refuse_if_erased
from .selections import day_judged, disposal_for, refusing_bad_selection


def analyse(runtime: Runtime[EliminationSettings], work: Work[AnalyseRequest]) -> None:
    """Reads, judges and records as one pipeline. A new attempt starts over, and replaces all."""
    work.checkpoint()
    refuse_if_erased(work)
    request, platform_limit = work.request, runtime.settings.analysis_threshold
    access = disposal_for(runtime.peers, work.call)
    day, limit = day_judged(work), limit_of(request.threshold, platform_limit)
    asked = ReadCasesRequest(selection=request.selection, limit=limit, verdict_date=str(day))
    with refusing_bad_selection():
        basis, runs = read_cases(access, asked)
    work.findings.add(*threshold_findings(basis.units, request.threshold, platform_limit))
    work.refuse_on_error()

    judge = Judge(basis, day)
    counts = {status.lower(): 0 for status in Status}

    def verdicts() -> Iterator[RecordVerdictsRequest]:
        for cases in runs:
            judged = []
            for verdict, packed in _by_verdict(judge, cases).items():
                counts[verdict.status.lower()] += len(packed) // ID_BYTES
                if verdict.status is not Status.KEEP:
                    message = verdict_message(verdict)
                    judged.append(JudgedUnits(verdict=message, packed_unit_ids=bytes(packed)))
            yield RecordVerdictsRequest(analysis_id=work.id, judged=judged)
            work.progress("judging", sum(counts.values()), basis.units)
            work.checkpoint()
        yield RecordVerdictsRequest(analysis_id=work.id, last=True)

    access.RecordVerdicts(verdicts())
    work.counts.update(units=basis.units, **counts)


def _by_verdict(judge: Judge, cases: Iterable[Case]) -> dict[Verdict, bytearray]:
    grouped: dict[Verdict, bytearray] = defaultdict(bytearray)
    for case in cases:
        grouped[judge(case).verdict] += case.packed_unit_ids
    return grouped
