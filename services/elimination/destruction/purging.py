"""One round of a batch: judge its units as they are now, and have access delete the condemned."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from chartrier.ids import split
from chartrier.internal.v1.disposal_pb2 import Condemned, PurgeResponse
from chartrier.retention.verdict import Verdict
from chartrier.v1 import operation_pb2 as pb

from ..verdicts.sifting import GOING, Kept, Lot


@dataclass
class Round:
    condemned: list[Condemned] = field(default_factory=list)
    kept: dict[Kept, list[bytes]] = field(default_factory=lambda: defaultdict(list))
    _verdicts: dict[bytes, Verdict] = field(default_factory=dict)

    def add(self, lots: Iterable[Lot]) -> None:
        for status, judgement, policy_id, packed in lots:
            if status == GOING:
                self.condemned.append(Condemned(policy_id=policy_id, packed_unit_ids=packed))
                self._verdicts |= dict.fromkeys(split(packed), judgement.verdict)
            else:
                self.kept[Kept(status, judgement.verdict)].append(packed)

    def take_in(self, answer: PurgeResponse) -> bytes:
        """Notes which condemned units stay, and returns those to judge again.

        The answer may be a replay, made for an earlier attempt that condemned other units. So a
        unit is settled only if the answer names it, and as long as any is unsettled, a parent
        that was kept for a child gets another chance too.
        """
        unsettled = self._verdicts.copy()
        for unit in split(answer.deleted_unit_ids):
            unsettled.pop(unit, None)
        grown = split(answer.with_new_objects_unit_ids)
        self._keep(grown, pb.REPORT_STATUS_CHANGED_SINCE_APPROVAL, unsettled)
        awaiting = split(answer.awaiting_change_unit_ids)
        self._keep(awaiting, pb.REPORT_STATUS_CHANGE_PENDING, unsettled)
        parents = split(answer.with_children_unit_ids)
        if unsettled.keys() <= set(parents):
            self._keep(parents, pb.REPORT_STATUS_NON_DESTROYABLE_HAS_CHILD_UNITS, unsettled)
        return b"".join(unsettled)

    def _keep(
        self, units: list[bytes], status: pb.ReportStatus.ValueType, unsettled: dict[bytes, Verdict]
    ) -> None:
        for unit in units:
            if verdict := unsettled.pop(unit, None):
                self.kept[Kept(status, verdict)].append(unit)
