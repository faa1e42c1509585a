"""Sorts judged units by what would become of them, short of their children and their objects."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from chartrier.ids import split
from chartrier.internal.v1.disposal_pb2 import Case
from chartrier.retention.fingerprint import deciding_part_of
from chartrier.retention.verdict import Status
from chartrier.v1 import operation_pb2 as pb

from .judging import Judge, Judgement
from .lists import Signed

GOING = pb.REPORT_STATUS_DELETED


class Lot(NamedTuple):
    """Units of one case that fare alike. Only those that are `GOING` may be destroyed."""

    status: pb.ReportStatus.ValueType
    judgement: Judgement
    policy_id: str
    packed: bytes


def sift(
    judge: Judge,
    cases: Iterable[Case],
    *,
    approved: bool,
    lines: Mapping[bytes, tuple[Signed, int]] | None = None,
    refused: Collection[bytes] = (),
) -> Iterator[Lot]:
    """With `lines`, units that are not on them are left out."""
    for case in cases:
        judgement = judge(case)
        status = _status_of(judgement, approved=approved)
        if lines is None and not refused:
            yield Lot(status, judgement, case.policy_id, case.packed_unit_ids)
            continue
        is_due = judgement.verdict.status is Status.DESTROY
        now = lines and is_due and Signed.of(deciding_part_of(case.policy_text), judge.rules)
        lots = defaultdict(list)
        for unit in split(case.packed_unit_ids):
            if lines is not None and unit not in lines:
                continue
            if is_due and unit in refused:
                lots[pb.REPORT_STATUS_REFUSED].append(unit)
            elif is_due and lines and lines[unit][0] != now:
                lots[pb.REPORT_STATUS_CHANGED_SINCE_APPROVAL].append(unit)
            else:
                lots[status].append(unit)
        for fate, units in lots.items():
            yield Lot(fate, judgement, case.policy_id, b"".join(units))


def _status_of(judgement: Judgement, *, approved: bool) -> pb.ReportStatus.ValueType:
    if judgement.verdict.status is Status.DESTROY:
        lacks_approval = judgement.needs_approval and not approved
        return pb.REPORT_STATUS_APPROVAL_REQUIRED if lacks_approval else GOING
    if judgement.verdict.status is Status.KEEP:
        return pb.REPORT_STATUS_GLOBAL_STATUS_KEEP
    return pb.REPORT_STATUS_GLOBAL_STATUS_CONFLICT
