"""Writes the ArchiveDeliveryRequestReply: the manifest of a DIP.

Give it records (see `records`) whose ids are system ids, with the JSON that was stored:

    DataObject(id, group_id, version, uri="Content/...", digest=sha512, size=n, metadata=stored)
    Unit(id, content, declared_management, group_ids=(group_id,), extras=stored)

In the document these ids become `unit-ID`, `group-ID` and `object-ID`, as an XML id cannot start
with a digit. Links and group references that lead out of the delivery are left out, so that what
the reader may not see does not show. References inside a description are written as they were
transferred.
"""

import pickle
from collections.abc import Iterable, Iterator
from dataclasses import replace
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from chartrier.seda.message import Message, at_least_one, identifier, party
from chartrier.seda.package import Package
from chartrier.seda.records import DataObject, Group, Header, Link, ManagementMetadata, Unit
from chartrier.seda.standard import best_version

_MEMORY_BYTES = 8 * 1024 * 1024


def delivery_chunks(
    header: Header,
    *,
    requester: str,
    units: Iterable[Unit],
    links: Iterable[Link] = (),
    objects: Iterable[Group | DataObject] = (),
    metadata: ManagementMetadata | None = None,
) -> Iterator[bytes]:
    """The manifest, in pieces of about 64 KB. ValueError if there is no unit.

    The iterables are each read once, before the first piece: units, links, then objects (those of
    a group following one another). `header.version` is ignored: the version is the one that suits
    the descriptions, so they wait meanwhile in a temporary file that has no name.
    """
    metadata = metadata or ManagementMetadata()
    with (
        SpooledTemporaryFile(_MEMORY_BYTES) as first,
        SpooledTemporaryFile(_MEMORY_BYTES) as second,
    ):
        held_units, held_objects = _Held(first), _Held(second)
        unit_ids = dict.fromkeys(held_units.keep(unit).id for unit in units)
        inner = [each for each in links if each.parent_id in unit_ids and each.child_id in unit_ids]
        children = {link.child_id for link in inner}
        roots = at_least_one([name for name in unit_ids if name not in children])
        targets = {_target(held_objects.keep(_renamed(each))) for each in objects}
        message = Message(best_version(held_units, held_objects, metadata))
        package = Package(message).fields(
            held_objects,
            (_delivered(unit, targets) for unit in held_units),
            (Link(f"unit-{link.parent_id}", f"unit-{link.child_id}") for link in inner),
            metadata,
        )
        fields = {
            "DataObjectPackage": package,
            "ReplyCode": "OK",
            "MessageRequestIdentifier": identifier(header.message_id),
            "UnitIdentifier": roots,
            "Requester": party(requester),
        }
        yield from message.chunks("ArchiveDeliveryRequestReply", header, fields)


class _Held:
    """Records set aside, to be gone through more than once."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._count = 0

    def keep(self, record: Any) -> Any:
        self._file.write(pickle.dumps(record))
        self._count += 1
        return record

    def __iter__(self) -> Iterator[Any]:
        self._file.seek(0)
        return (pickle.load(self._file) for _ in range(self._count))


def _renamed(record: Group | DataObject) -> Group | DataObject:
    if isinstance(record, Group):
        return replace(record, id=f"group-{record.id}")
    group_id = record.group_id and f"group-{record.group_id}"
    return replace(record, id=f"object-{record.id}", group_id=group_id)


def _target(record: Group | DataObject) -> str:
    """The id by which a unit reaches this record."""
    return record.id if isinstance(record, Group) else record.group_id or record.id


def _delivered(unit: Unit, targets: set[str]) -> Unit:
    groups = (f"group-{name}" for name in unit.group_ids)
    objects = (f"object-{name}" for name in unit.object_ids)
    return Unit(
        f"unit-{unit.id}",
        unit.content,
        unit.management,
        group_ids=tuple(name for name in groups if name in targets),
        object_ids=tuple(name for name in objects if name in targets),
        extras=unit.extras,
    )
