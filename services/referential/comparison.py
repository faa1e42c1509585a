"""How two versions of a part differ."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from chartrier.json_files.values import as_text
from chartrier.runtime.messages.findings import FINDINGS_KEPT, Finding, Severity
from chartrier.runtime.messages.paging import Page
from chartrier.tabular.faults import Fault
from chartrier.v1 import version_pb2 as pb
from chartrier.v1.referential_pb2 import CompareVersionsRequest

from .draft import Draft
from .exports import RECORDS
from .parts import PROFILES, Entry, Part, part_from
from .snapshot import Snapshot

_QUOTED_LENGTH = 80


def compare(snapshot: Snapshot, request: CompareVersionsRequest) -> tuple[list[pb.Difference], str]:
    """A page and the next one's token."""
    part, page = part_from(request.part), Page(request)
    last, after_id = page.after(tuple[int, str]) or (request.to_version, "")
    last = snapshot.version_of(part, last, "to_version")
    first = max(last - 1, 0)
    if request.from_version:
        first = snapshot.version_of(part, request.from_version, "from_version")
    found = differences(part, snapshot.entries(part, first), snapshot.entries(part, last), after_id)
    rows, token = page.cut(list(islice(found, page.limit)), lambda row: (last, row.id))
    return list(rows), token


def differences(
    part: Part[Entry], before: Mapping[str, Entry], after: Mapping[str, Entry], past_id: str = ""
) -> Iterator[pb.Difference]:
    for entry_id in sorted(before.keys() | after.keys()):
        if entry_id <= past_id or before.get(entry_id) == after.get(entry_id):
            continue
        old, new = _texts(part, before.get(entry_id)), _texts(part, after.get(entry_id))
        kind = pb.DIFFERENCE_KIND_CHANGED if old else pb.DIFFERENCE_KIND_ADDED
        fields = (
            pb.FieldDifference(name=name, before=old.get(name, ""), after=new.get(name, ""))
            for name in old | new
            if old.get(name, "") != new.get(name, "")
        )
        yield pb.Difference(
            id=entry_id, kind=kind if new else pb.DIFFERENCE_KIND_REMOVED, fields=fields
        )


def _texts(part: Part[Any], entry: Any) -> dict[str, str]:
    if entry is None:
        return {}
    texts = {name: as_text(value) for name, value in RECORDS[part.name](entry).items()}
    if part is PROFILES:
        texts |= {"SchemaName": entry.schema_name, "SchemaDigest": entry.schema_digest}
    return texts


def previews(draft: Draft[Any]) -> Iterator[Finding]:
    """For a dry run: what would be changed and removed, and then as many additions as fit."""
    kept = {key: entry for key, entry in draft.entries.items() if key in draft.before}
    for difference in differences(draft.part, draft.before, kept):
        if difference.kind == pb.DIFFERENCE_KIND_REMOVED:
            yield _preview(draft, "WOULD_REMOVE", difference.id, "removed")
        else:
            fields = "; ".join(
                f"{field.name} from {_quoted(field.before)} to {_quoted(field.after)}"
                for field in difference.fields
            )
            yield _preview(draft, "WOULD_CHANGE", difference.id, f"changed: {fields}")
    for entry_id in draft.changes.added[:FINDINGS_KEPT]:
        yield _preview(draft, "WOULD_ADD", entry_id, "added")


def _preview(draft: Draft[Any], code: str, entry_id: str, fate: str) -> Finding:
    message = f'{draft.part.noun.capitalize()} "{entry_id}" would be {fate}.'
    fault = Fault(message, draft.lines.get(entry_id, 0), value=entry_id)
    return draft.finding(code, fault, Severity.INFO)


def _quoted(text: str) -> str:
    return f'"{text[:_QUOTED_LENGTH]}{"…" * (len(text) > _QUOTED_LENGTH)}"'
