"""Which version of the standard can carry given records, whatever versions they came in."""

from collections.abc import Iterable, Iterator
from typing import Any

from chartrier.retention.management import Management
from chartrier.seda.grammar import Shape, loosest_shapes, shapes_of
from chartrier.seda.markup import in_order
from chartrier.seda.objects import object_fields
from chartrier.seda.package import contents_of, transfer_fields
from chartrier.seda.records import DataObject, Group, Json, ManagementMetadata, Unit, text_of
from chartrier.seda.vocabulary import Version


def best_version(
    units: Iterable[Unit], objects: Iterable[Group | DataObject], metadata: ManagementMetadata
) -> Version:
    """The latest version that has all that is said; failing that, the closer of 2.3 and 2.2.

    Extensions do not count, as no version has them. The iterables are read more than once.
    """
    misfits: dict[Version, int] = {}
    for version in (Version.V2_3, Version.V2_2):
        misfits[version] = sum(not fits for fits in _Fit(version).of(units, objects, metadata))
        if not misfits[version]:
            return version
    for version in (Version.V2_1, Version.V2_0):
        if all(_Fit(version).of(units, objects, metadata)):
            return version
    return min(misfits, key=misfits.__getitem__)


class _Fit:
    def __init__(self, version: Version) -> None:
        self._version = version
        self._shapes = shapes_of(version)
        self._prefix = f"{{{version.namespace}}}"

    def of(
        self,
        units: Iterable[Unit],
        objects: Iterable[Group | DataObject],
        metadata: ManagementMetadata,
    ) -> Iterator[bool]:
        shapes = self._shapes
        yield self._fits(transfer_fields(metadata), shapes["ManagementMetadata"])
        yield self._has_rules(metadata.management)
        for unit in units:
            contents = contents_of(unit, self._version)
            yield (
                all(self._fits(content, shapes["Content"]) for content in contents)
                and (self._version is Version.V2_0 or "Content" not in unit.extras)
                and self._fits(unit.extras.get("Management", {}), shapes["Management"])
                and self._has_rules(unit.management)
            )
        for record in objects:
            yield self._fits_object(record)

    def _fits_object(self, record: Group | DataObject) -> bool:
        if isinstance(record, Group):
            return not record.metadata or (
                self._version is not Version.V2_0
                and self._fits(record.metadata, self._shapes["Group"])
            )
        fields: Json = object_fields(record, self._version)
        if record.group_id:
            fields["DataObjectGroupId"] = "group"
        return self._fits(fields, self._shapes["Physical" if record.physical else "Binary"])

    def _has_rules(self, management: Management) -> bool:
        slots = self._shapes["Categories"].slots
        return all(slots[category].standard for category in management.categories) and all(
            stated.category is None or stated.name in slots[stated.category].shape.slots
            for stated in management.properties
        )

    def _fits(self, value: Any, shape: Shape) -> bool:
        if not isinstance(value, dict):
            return bool(shape.kind.accepts(text_of(value))) if shape.kind else shape.start.may_end
        if any(key[:1] == "@" and key not in shape.attributes for key in value):
            return False
        if shape.kind:
            return bool(shape.kind.accepts(text_of(value)))
        slot, known = shape.start, loosest_shapes()[shape.name].slots
        for key, _ in in_order(shape, tuple(value)):
            if key not in known:
                continue
            for item in value[key] if isinstance(value[key], list) else [value[key]]:
                following = slot.moves.get(self._prefix + key)
                if not (following and following.standard and self._fits(item, following.shape)):
                    return False
                slot = following
        return slot.may_end
