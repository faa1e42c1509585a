"""What would become of each unit of a selection, if an elimination ran now."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date

from chartrier.client.connection import Connection
from chartrier.ids import ID_BYTES, pack, split
from chartrier.internal.v1.appraisal_pb2 import DescribeUnitsRequest, FindRemainingParentsRequest
from chartrier.internal.v1.disposal_pb2 import Case, ReadCasesRequest
from chartrier.runtime.callers.calls import Call
from chartrier.v1 import operation_pb2 as pb
from chartrier.v1.selection_pb2 import Selection

from .judging import Judge, Judgement, read_cases
from .selections import appraisal_for, disposal_for, refusing_bad_selection
from .sifting import GOING, UNIT_COUNTS, Kept, Lot

IDS_DESCRIBED = 2000
_IDS_A_MESSAGE = 50_000

Sieve = Callable[[Judge, Iterable[Case]], Iterable[Lot]]


class Prospect:
    def __init__(self, peers: Connection, call: Call) -> None:
        self._peers, self._call = peers, call
        self.kept: dict[Kept, bytearray] = defaultdict(bytearray)
        self._going: dict[Judgement, bytearray] = defaultdict(bytearray)

    @property
    def going(self) -> bytes:
        return b"".join(self._going.values())

    def count_going(self, is_counted: Callable[[Judgement], bool] = bool) -> int:
        return sum(len(ids) for why, ids in self._going.items() if is_counted(why)) // ID_BYTES

    def count_kept(self) -> Counter[str]:
        counts: Counter[str] = Counter()
        for why, packed in self.kept.items():
            counts[UNIT_COUNTS[why.status]] += len(packed) // ID_BYTES
        return counts

    def judge(self, selection: Selection, day: date, sieve: Sieve, limit: int = 0) -> int:
        """Returns how many units are selected. Past the limit, it judges none."""
        request = ReadCasesRequest(selection=selection, limit=limit)
        with refusing_bad_selection():
            basis, runs = read_cases(disposal_for(self._peers, self._call), request)
        judge = Judge(basis, day)
        for status, judgement, _, packed in (lot for run in runs for lot in sieve(judge, run)):
            if status == GOING:
                self._going[judgement] += packed
            else:
                self.kept[Kept(status, judgement.verdict)] += packed
        return basis.units

    def spare_grown(self, object_counts: Callable[[bytes], Mapping[str, int]]) -> None:
        """Those that no longer have as many objects as their line says."""
        self._spare(self._grown(object_counts), pb.REPORT_STATUS_CHANGED_SINCE_APPROVAL)

    def spare_parents(self) -> None:
        """This comes last, since a unit that stays for any reason holds back those above it."""
        runs = split(self.going, _IDS_A_MESSAGE)
        answers = appraisal_for(self._peers, self._call).FindRemainingParents(
            FindRemainingParentsRequest(packed_unit_ids=run) for run in runs
        )
        parents = (answer.packed_unit_ids for answer in answers)
        self._spare(parents, pb.REPORT_STATUS_NON_DESTROYABLE_HAS_CHILD_UNITS)

    def _grown(self, object_counts: Callable[[bytes], Mapping[str, int]]) -> Iterator[bytes]:
        appraisal = appraisal_for(self._peers, self._call)
        for run in split(self.going, IDS_DESCRIBED):
            units = appraisal.DescribeUnits(DescribeUnitsRequest(packed_unit_ids=run)).units
            listed = object_counts(run)
            yield pack(unit.id for unit in units if unit.objects != listed[unit.id])

    def _spare(self, runs: Iterable[bytes], status: pb.ReportStatus.ValueType) -> None:
        with refusing_bad_selection():
            spared = set(split(b"".join(runs)))
        for judgement, packed in self._going.items() if spared else ():
            units = split(bytes(packed))
            packed[:] = b"".join(unit for unit in units if unit not in spared)
            if staying := b"".join(unit for unit in units if unit in spared):
                self.kept[Kept(status, judgement.verdict)] += staying
