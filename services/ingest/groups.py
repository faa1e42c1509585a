"""A transfer's object groups: what each holds, and which units use it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from chartrier.runtime.messages.findings import Finding, Findings
from chartrier.seda.records import DataObject, Unit
from chartrier.seda.usages import BINARY_USAGES, PHYSICAL_USAGES

from . import codes
from .codes import in_manifest

_VERSION = re.compile(r"([A-Za-z]+)(?:_([0-9]{1,9}))?")


@dataclass(slots=True)
class ObjectGroup:
    id: str
    line: int
    has_master: bool = False
    is_used: bool = False
    joins_stored_group: bool = False


class Groups:
    def __init__(self, ids: Iterator[str], findings: Findings) -> None:
        self._ids, self._findings = ids, findings
        self._groups: dict[str, ObjectGroup] = {}
        """By manifest id. An object that is in no group has one under its own id."""
        self._versions: set[tuple[str, str, int]] = set()

    def __iter__(self) -> Iterator[ObjectGroup]:
        return iter(self._groups.values())

    def named(self, manifest_id: str, line: int) -> ObjectGroup:
        if manifest_id not in self._groups:
            self._groups[manifest_id] = ObjectGroup(next(self._ids), line)
        return self._groups[manifest_id]

    def place(self, record: DataObject) -> tuple[ObjectGroup, str, int]:
        """An object's group, its usage (empty if that is refused) and its version (0 if none)."""
        group = self.named(record.group_id or record.id, record.line)
        usages = PHYSICAL_USAGES if record.physical else BINARY_USAGES
        stated = usages[0] if record.version is None else record.version
        parts = _VERSION.fullmatch(stated)
        if not parts or parts[1] not in usages:
            message = (
                f'Object {record.id}: "{stated}" is not the version of a '
                f"{'physical' if record.physical else 'binary'} object. Write a usage "
                f"({', '.join(usages)}), alone or with a number, as in {usages[0]}_1."
            )
            self._refuse(codes.OBJECT_VERSION, message, record, stated)
            # It may be the master, misspelt: one finding is enough.
            group.has_master = True
            return group, "", 0
        usage, version = parts[1], int(parts[2] or 0)
        group.has_master = group.has_master or usage == usages[0]
        if (place := (group.id, usage, version or 1)) in self._versions:
            message = (
                f"Object {record.id}: group {record.group_id} already has a "
                f"{usage}_{version or 1}. Give each object its own usage or number."
            )
            self._refuse(codes.MANIFEST, message, record, stated)
            return group, "", 0
        self._versions.add(place)
        return group, usage, version

    def used_by(self, unit: Unit) -> tuple[str, str]:
        """The unit's group: one of this transfer, or a stored one as the manifest names it."""
        for name in unit.object_ids:
            if name not in self._groups:
                message = f"The unit names object {name}, which is in a group. Name the group."
                self._refuse_reference(message, unit, name)
        names = [name for name in (*unit.group_ids, *unit.object_ids) if name in self._groups]
        for name in names:
            self._groups[name].is_used = True
            self._groups[name].joins_stored_group |= unit.update is not None
        if len(every := [*names, *unit.stored_group_ids]) > 1:
            message = f"The unit names {len(every)} object groups. Keep one, or split the unit."
            self._refuse_reference(message, unit, ", ".join(every))
        elif every == [""]:
            self._refuse_reference("The stored group's id is empty. Give it.", unit, "")
        elif unit.stored_group_ids and unit.update:
            message = "A stored unit cannot be given another stored group. Describe a new unit."
            self._refuse_reference(message, unit, every[0])
        if names:
            return self._groups[names[0]].id, ""
        return "", unit.stored_group_ids[0] if unit.stored_group_ids else ""

    def findings(self, *, master_mandatory: bool) -> Iterator[Finding]:
        """Once every unit has been read."""
        for name, group in self._groups.items():
            if not group.is_used:
                message = f"No unit uses {name}. Name it in a DataObjectReference, or remove it."
                yield in_manifest(codes.CONSISTENCY, message, group.line, "DataObjectGroup", name)
            if master_mandatory and not (group.has_master or group.joins_stored_group):
                message = (
                    f"Group {name} has no master, which the ingest contract requires. "
                    "Add a BinaryMaster or a PhysicalMaster."
                )
                yield in_manifest(codes.MANIFEST, message, group.line, "DataObjectGroup", name)

    def _refuse(self, code: str, message: str, record: DataObject, value: str) -> None:
        self._findings.add(in_manifest(code, message, record.line, "DataObjectVersion", value))

    def _refuse_reference(self, message: str, unit: Unit, value: str) -> None:
        place = unit.line, "DataObjectReference", value, unit.id
        self._findings.add(in_manifest(codes.MANIFEST, message, *place))
