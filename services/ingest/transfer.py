"""Reads one package from end to end, checks it, and hands what it holds to a deposit."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import orjson

from chartrier.ids import id_stem, ids_made_by
from chartrier.internal.v1.deposit_pb2 import NewObject
from chartrier.retention.management import NO_MANAGEMENT
from chartrier.runtime.messages.findings import Finding, Findings, Severity
from chartrier.seda import faults
from chartrier.seda.manifest import ManifestReader
from chartrier.seda.records import (
    DataObject,
    Group,
    Link,
    ManagementMetadata,
    Unit,
    UpdateOperation,
)

from . import codes
from .codes import in_manifest, warning
from .deposit import Deposit
from .groups import Groups
from .kinds import Kind
from .objects import Objects
from .receipts import IdPairs
from .terms import management_json


@dataclass
class Transfer:
    """Every attempt draws the same ids, since nothing but the manifest decides their order."""

    kind: Kind
    operation_id: str
    findings: Findings
    deposit: Deposit
    objects: Objects
    metadata: ManagementMetadata = field(default_factory=ManagementMetadata)
    pairs: IdPairs = field(default_factory=IdPairs)

    def __post_init__(self) -> None:
        self.ids, self._stem = ids_made_by(self.operation_id), id_stem(self.operation_id)
        self.groups = Groups(self.ids, self.findings)
        self._group_extras: dict[str, bytes] = {}
        self.has_objects = self._adds_something = False

    def read(self, manifest: ManifestReader) -> None:
        try:
            for record in manifest:
                if type(record) is Unit:
                    self._unit(record)
                elif type(record) is Link:
                    link = self.deposit.batch.links.add()
                    link.parent_id = self._unit_id(record.parent_position)
                    link.child_id = self._unit_id(record.child_position)
                    self.deposit.added()
                elif type(record) is DataObject:
                    self._object(record)
                elif type(record) is Group:
                    self._group(record)
                elif type(record) is ManagementMetadata:
                    self.metadata = record
        finally:
            self.findings.add(*map(_finding, manifest.faults), total=manifest.faults.total)
        self.objects.finish()
        for group in self.groups:
            extras = self._group_extras.get(group.id, b"")
            self.deposit.batch.groups.add(id=group.id, extras_json=extras)
            self.deposit.added(len(extras))

    def overall_findings(self) -> Iterator[Finding]:
        if not self._adds_something:
            yield in_manifest(codes.MANIFEST, "The manifest describes no new unit. Add one.")
        elif self.kind.has_objects and not self.has_objects:
            yield warning(codes.WITHOUT_OBJECTS, "The transfer brings no object.")

    def _unit_id(self, position: int) -> str:
        """Units sort as the manifest has them, in a range of ids that nothing else reaches."""
        return self._stem + (2**31 + position).to_bytes(4).hex()

    def _unit(self, unit: Unit) -> None:
        unit_id = self._unit_id(unit.position)
        self.pairs.add("units", (unit.id, unit_id))
        group_id = stored_group_id = ""
        if unit.group_ids or unit.object_ids or unit.stored_group_ids:
            group_id, stored_group_id = self._groups_of(unit)
        if unit.update:
            self._placeholder(unit, unit.update, unit_id, group_id)
            return
        self._adds_something = True
        # Assigning fields is quicker than naming them in the call, and most need no assigning.
        new = self.deposit.batch.units.add()
        new.id, new.manifest_id, new.line = unit_id, unit.id, unit.line
        new.content_json = content = orjson.dumps(unit.content)
        size = len(content) + len(unit.id)
        if unit.management is not NO_MANAGEMENT:
            new.management_json = management = management_json(unit.management)
            size += len(management)
        if group_id or stored_group_id:
            new.group_id, new.stored_group_id = group_id, stored_group_id
            size += len(stored_group_id)
        if unit.extras:
            new.extras_json = extras = orjson.dumps(unit.extras)
            size += len(extras)
            if "ArchiveUnitProfile" in unit.extras:
                message = "The unit's profile was kept, but not checked."
                self.findings.add(
                    warning(codes.UNIT_PROFILE, message, unit.line, "ArchiveUnitProfile", unit.id)
                )
        self.deposit.added(size)

    def _placeholder(
        self, unit: Unit, update: UpdateOperation, unit_id: str, group_id: str
    ) -> None:
        placeholder = self.deposit.batch.placeholders.add(
            id=unit_id, manifest_id=unit.id, line=unit.line, group_id=group_id
        )
        if update.system_id is not None:
            placeholder.system_id = update.system_id
        else:
            placeholder.key.name = update.key or ""
            placeholder.key.value = update.value or ""
        self.deposit.added(placeholder.ByteSize())
        self._adds_something |= bool(unit.group_ids or unit.object_ids or unit.stored_group_ids)
        if unit.management:
            message = (
                "Rules cannot stand beside an UpdateOperation. Declare them on the new units, "
                "or edit the stored one."
            )
            self.findings.add(
                in_manifest(codes.MANIFEST, message, unit.line, "Management", "", unit.id)
            )

    def _groups_of(self, unit: Unit) -> tuple[str, str]:
        if self.kind.has_objects:
            return self.groups.used_by(unit)
        if not self.has_objects:
            self._refuse_object(unit.line, unit_id=unit.id)
        return "", ""

    def _group(self, record: Group) -> None:
        if self.kind.has_objects:
            group = self.groups.named(record.id, record.line)
            if record.metadata:
                self._group_extras[group.id] = orjson.dumps(record.metadata)

    def _object(self, record: DataObject) -> None:
        self.has_objects = True
        if not self.kind.has_objects:
            self._refuse_object(record.line, record.id)
            return
        group, usage, version = self.groups.place(record)
        new = NewObject(
            id=next(self.ids),
            group_id=group.id,
            usage=usage,
            version=version,
            physical=record.physical,
            manifest_id=record.id,
            line=record.line,
        )
        ids = record.id, new.id, record.group_id, group.id
        self.pairs.add("objects", (*ids, usage, version or 1, record.physical))
        self.objects.take(record, new)

    def _refuse_object(self, line: int, value: str = "", unit_id: str = "") -> None:
        message = f"A {self.kind.name} has no objects. Remove them, or send an ordinary transfer."
        self.findings.add(in_manifest(codes.NO_OBJECT, message, line, "", value, unit_id))


def _finding(fault: faults.Fault) -> Finding:
    severity = Severity.ERROR if fault.severity is faults.Severity.KO else Severity.WARNING
    place = codes.MANIFEST_FILE, fault.line, fault.unit_id, fault.field, fault.value
    return Finding(fault.code, fault.cause, severity, *place)
