"""A transfer as it arrives: descriptions go to the database at once, and its shape stays here."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import orjson

from chartrier.internal.v1 import deposit_pb2 as pb
from chartrier.retention.management import UnitKind
from chartrier.runtime.database.connections import Transaction
from chartrier.runtime.database.loads import Load, load_of
from chartrier.runtime.database.runs import write_behind
from chartrier.runtime.messages.findings import Finding, Findings
from chartrier.seda.description import title_of

from ..archive.cards import Facets, Filing

CHECK_MANIFEST = "CHECK_DATAOBJECTPACKAGE.CHECK_MANIFEST"


@dataclass(slots=True)
class NewUnit:
    id: str
    place: int
    """Where its line and its id in the manifest start, among the transfer's places."""
    management: str | None
    group_id: str | None
    facets: Facets


class NewObject(NamedTuple):
    """Kept as it came, since a message per object would take several times the memory."""

    group_id: str
    message: bytes


class Transfer:
    def __init__(self, tx: Transaction, tenant: int, ingest_id: str, kind: UnitKind) -> None:
        self.tx, self.tenant, self.ingest_id, self.kind = tx, tenant, ingest_id, kind
        self.units: dict[str, NewUnit] = {}
        self.parents: dict[str, tuple[str, ...]] = {}
        """By child, and only for those that have any."""
        self.placeholders: dict[str, pb.Placeholder] = {}
        self.shared_groups: dict[str, str] = {}
        """By unit, the stored group that it names."""
        self.groups: dict[str, str | None] = {}
        """With their extras."""
        self.objects: list[NewObject] = []
        self.findings = Findings()
        # Only findings read these, and as objects they would be a quarter of a transfer's memory.
        self._places = bytearray()
        self._texts: dict[bytes, str] = {}
        self._only_parent: dict[str, tuple[str]] = {}

    def receive(self, batches: Iterable[pb.DepositBatch]) -> None:
        """Descriptions depend on nothing stored, so they are written before any lock is taken."""
        write_behind(map(self._read, batches), self._write)

    def _write(self, loads: list[Load]) -> None:
        if not any(load.text for load in loads):
            # Even an empty batch says that ingest lives, and an idle transaction would be ended.
            self.tx.execute("SELECT")
        for load in loads:
            load.write(self.tx)

    def _read(self, batch: pb.DepositBatch) -> list[Load]:
        filing = Filing(self.tenant)
        rows = [self._take(unit, filing) for unit in batch.units]
        for link in batch.links:
            self.link(link.parent_id, link.child_id)
        for placeholder in batch.placeholders:
            self.placeholders[placeholder.id] = pb.Placeholder()
            self.placeholders[placeholder.id].CopyFrom(placeholder)
        self.groups.update((group.id, group.extras_json.decode() or None) for group in batch.groups)
        self.objects += (NewObject(o.group_id, o.SerializeToString()) for o in batch.objects)
        described = load_of(self.tx, "descriptions (tenant, unit_id, title, content, extras)", rows)
        return [described, *filing.loads(self.tx)]

    def _take(self, unit: pb.NewUnit, filing: Filing) -> tuple[Any, ...]:
        """Notes the unit, and returns the row of its description."""
        unit_id, content = unit.id, orjson.loads(unit.content_json)
        management = self._text(unit.management_json)
        facets = filing.add(unit_id, self.ingest_id, content)
        place, group_id = len(self._places), unit.group_id or None
        self.units[unit_id] = NewUnit(unit_id, place, management, group_id, facets)
        self._places += f"{unit.line} {unit.manifest_id}\0".encode()
        if unit.stored_group_id:
            self.shared_groups[unit_id] = unit.stored_group_id
        stored = (unit.content_json.decode(), unit.extras_json.decode() or None)
        return self.tenant, unit_id, title_of(content), *stored

    def link(self, parent_id: str, child_id: str) -> None:
        # A million units fit in memory only if they share their ids and their lists of parents.
        if child := self.units.get(child_id):
            child_id = child.id
        parents = self.parents.get(child_id, ())
        if not parents:
            self.parents[child_id] = self._only_parent.setdefault(parent_id, (parent_id,))
        elif parent_id not in parents:
            self.parents[child_id] = (*parents, parent_id)

    def note(self, unit_id: str, finding: Finding) -> None:
        """A finding about a unit or a placeholder, at its place in the manifest."""
        manifest_id, line = self.place_of(unit_id)
        self.findings.add(replace(finding, unit_id=manifest_id, line=line))

    def place_of(self, unit_id: str) -> tuple[str, int]:
        """Its id in the manifest, and its line."""
        if (unit := self.units.get(unit_id)) is None:
            return self.placeholders[unit_id].manifest_id, self.placeholders[unit_id].line
        place = self._places[unit.place : self._places.index(0, unit.place)]
        line, _, manifest_id = place.decode().partition(" ")
        return manifest_id, int(line)

    def _text(self, management: bytes) -> str | None:
        """Units that declare the same thing share one text."""
        if management in (b"", b"{}"):
            return None
        if management not in self._texts:
            if len(self._texts) > 50_000:
                self._texts.clear()
            self._texts[management] = management.decode()
        return self._texts[management]
