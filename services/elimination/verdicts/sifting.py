"""Sorts judged units by what would become of them, short of their children and their objects."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date
from typing import NamedTuple

from chartrier.ids import split
from chartrier.internal.v1.disposal_pb2 import Case
from chartrier.retention.fingerprint import deciding_part_of
from chartrier.retention.policy import Policy
from chartrier.retention.rules import Category, Rules
from chartrier.retention.verdict import Status, Verdict
from chartrier.v1 import operation_pb2 as pb

from .judging import Judge, Judgement

GOING = pb.REPORT_STATUS_DELETED
UNIT_COUNTS = {
    pb.REPORT_STATUS_DELETED: "deleted",
    pb.REPORT_STATUS_NON_DESTROYABLE_HAS_CHILD_UNITS: "has_children",
    pb.REPORT_STATUS_GLOBAL_STATUS_KEEP: "keep",
    pb.REPORT_STATUS_GLOBAL_STATUS_CONFLICT: "conflict",
    pb.REPORT_STATUS_APPROVAL_REQUIRED: "approval_required",
    pb.REPORT_STATUS_CHANGED_SINCE_APPROVAL: "changed_since_approval",
    pb.REPORT_STATUS_REFUSED: "refused",
    pb.REPORT_STATUS_CHANGE_PENDING: "change_pending",
    pb.REPORT_STATUS_NOT_REACHED: "not_reached",
    pb.REPORT_STATUS_ALREADY_GONE: "already_gone",
}


class Signed(NamedTuple):
    """What a line says of a unit's appraisal. The unit must still be so, to go under the list."""

    rule_ids: tuple[str, ...]
    due_date: date | None

    @classmethod
    def of(cls, policy: Policy, rules: Rules) -> "Signed":
        rule_ids = {applied.declared.rule_id for applied in policy.rules_in(Category.APPRAISAL)}
        return cls(tuple(sorted(rule_ids)), policy.latest_ends(rules).get(Category.APPRAISAL))


class Kept(NamedTuple):
    """Why a unit stays."""

    status: pb.ReportStatus.ValueType
    verdict: Verdict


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
