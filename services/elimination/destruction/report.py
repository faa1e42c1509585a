"""An elimination's report. What was deleted is taken from access's stored answers alone."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from chartrier.ids import ID_BYTES, split, unpack
from chartrier.internal.v1.disposal_pb2 import PurgeResponse, ReadPurgesResponse
from chartrier.runtime.database.connections import Transaction
from chartrier.runtime.messages.findings import Finding, Severity
from chartrier.v1 import operation_pb2 as pb

from ..verdicts.sifting import UNIT_COUNTS
from .batches import Batches


def purge_key(batch: int, round_number: int) -> str:
    return f"{batch}.{round_number}"


def report_entries(
    tx: Transaction, batches: Batches, purges: Iterable[ReadPurgesResponse], counts: Counter[str]
) -> Iterator[pb.ReportEntry]:
    """Each selected unit once, then each object group once. Counts them as it goes."""
    answers: dict[int, list[PurgeResponse]] = defaultdict(list)
    for purge in purges:
        answers[int(purge.key.partition(".")[0])].append(purge.answer)
    for number, size, settled in batches.all(tx):
        counts["units"] += size
        deleted = set(split(b"".join(answer.deleted_unit_ids for answer in answers[number])))
        kept = batches.kept(tx, number)
        otherwise = pb.REPORT_STATUS_ALREADY_GONE if settled else pb.REPORT_STATUS_NOT_REACHED
        packed = batches.units(tx, number)
        for unit, unit_id in zip(split(packed), unpack(packed), strict=True):
            if unit in deleted:
                entry = pb.ReportEntry(status=pb.REPORT_STATUS_DELETED, unit_id=unit_id)
            elif why := kept.get(unit):
                entry = pb.ReportEntry(status=why.status, unit_id=unit_id, verdict=why.verdict)
            else:
                entry = pb.ReportEntry(status=otherwise, unit_id=unit_id)
            counts[UNIT_COUNTS[entry.status]] += 1
            yield entry
    yield from _groups([answer for each in answers.values() for answer in each], counts)


def _groups(answers: list[PurgeResponse], counts: Counter[str]) -> Iterator[pb.ReportEntry]:
    """A group that one purge detached and a later one deleted is reported as deleted."""
    detached = {group for answer in answers for group in unpack(answer.detached_group_ids)}
    for answer in answers:
        counts["object_groups_deleted"] += len(answer.deleted_group_ids) // ID_BYTES
        counts["objects_deleted"] += answer.deleted_objects
        counts["bytes_deleted"] += answer.deleted_bytes
        for group in unpack(answer.deleted_group_ids):
            detached.discard(group)
            yield pb.ReportEntry(status=pb.REPORT_STATUS_DELETED, object_group_id=group)
    counts["object_groups_detached"] = len(detached)
    for group in sorted(detached):
        yield pb.ReportEntry(status=pb.REPORT_STATUS_PARTIAL_DETACHMENT, object_group_id=group)


def shortfall(units: int, deleted: int) -> list[Finding]:
    """The warning for an empty selection, or for units that stayed."""
    if not units:
        return [Finding("NOTHING_SELECTED", "The selection holds no unit.", Severity.WARNING)]
    if deleted < units:
        message = f"Not deleted: {units - deleted:,} of {units:,} selected. The report says why."
        return [Finding("UNITS_NOT_DELETED", message, Severity.WARNING)]
    return []
