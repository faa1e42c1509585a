"""Makes records of a manifest's elements, and checks that their references lead somewhere."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from lxml.etree import _Element as Element

from chartrier.retention.management import NO_MANAGEMENT
from chartrier.seda.description import unit_faults
from chartrier.seda.faults import CHECK_SEDA, Fault, Severity, shortened
from chartrier.seda.grammar import Shape, Slot
from chartrier.seda.management import Block, BlockReader
from chartrier.seda.mapping import Mapper
from chartrier.seda.objects import data_object
from chartrier.seda.records import (
    Group,
    Header,
    Json,
    Link,
    ManagementMetadata,
    Record,
    Unit,
    text_of,
)
from chartrier.seda.values import BLANKS, KINDS, is_name

_NO_BLOCK = Block(NO_MANAGEMENT, None, {})
_OBJECTS = ("Binary", "Physical")


@dataclass(slots=True)
class OpenElement:
    """An element that is read child by child."""

    element: Element
    shape: Shape
    slot: Slot
    id: str
    unit_id: str
    line: int
    position: int
    mapped: Json
    block: Block = _NO_BLOCK
    refers_to: str | None = None
    last: Element | None = None
    finished: bool = False


class Assembler:
    def __init__(self, mapper: Mapper) -> None:
        self.mapper = mapper
        self.units = 0
        self.progress = 0
        """Counts the units and objects that have begun or ended."""
        self._blocks = BlockReader(mapper)
        self._message: Json = {}
        self._records: list[Record] = []
        self._links_ahead: list[Link] = []
        self._groups_named: dict[str, int] = {}
        self._aliases: dict[str, str] = {}
        """An object inside a DataObjectGroup may give that group a second id."""

    def take(self) -> list[Record]:
        records, self._records = self._records, []
        return records

    def header(self) -> Header:
        message = self._message
        return Header(
            text_of(message.get("MessageIdentifier")),
            text_of(message.get("Date")),
            text_of(message.get("ArchivalAgreement")),
            text_of(message.get("ArchivalAgency", {}).get("Identifier")),
            text_of(message.get("TransferringAgency", {}).get("Identifier")),
            tuple(text_of(comment) for comment in message.get("Comment", ())),
            self.mapper.version,
        )

    def open(self, element: Element, shape: Shape, parent: OpenElement | None) -> OpenElement:
        mapper = self.mapper
        self.progress += 1
        match element.items():
            case [("id", name)] if shape.name == "Unit" and is_name(name):
                mapper.unit_id = unit_id = name
                mapper.declare(element, name, "Unit")
            case _:
                name = (element.get("id") or "").strip(BLANKS)
                mapper.unit_id = unit_id = name if shape.name == "Unit" else ""
                mapper.attributes(element, shape)
        line = element.sourceline or 0
        frame = OpenElement(element, shape, shape.start, name, unit_id, line, self.progress, {})
        if parent is None:
            self._message = frame.mapped
        return frame

    def read(self, element: Element, slot: Slot, frame: OpenElement) -> None:
        """Takes in a finished child of an open element."""
        mapper, shape = self.mapper, slot.shape
        if shape.name == "Content":
            mapper.limits_dates = frame.block.update is None
            frame.mapped.setdefault("Content", []).append(mapper.value(element, shape))
            mapper.limits_dates = False
        elif shape.name == "Management":
            frame.block = self._blocks.read(element, shape)
        elif shape.name in _OBJECTS:
            self._object(element, shape, frame)
        elif shape.name == "ManagementMetadata":
            self._transfer(element, self._blocks.read(element, shape))
        elif slot.name == "ArchiveUnitRefId":
            frame.refers_to = text_of(mapper.value(element, _NAME))
        else:
            mapper.put(element, slot, frame.mapped)

    def close(self, frame: OpenElement, parent: OpenElement | None) -> None:
        self.progress += 1
        if not frame.slot.may_end:
            self.mapper.unfinished(frame.element, frame.slot)
        if frame.shape.name == "Group":
            self._records.append(Group(frame.id, frame.mapped, frame.line))
        elif frame.shape.name == "Unit" and parent:
            if frame.refers_to is None or "Content" in frame.mapped:
                self._unit(frame)
                if parent.unit_id:
                    self._records.append(
                        Link(parent.unit_id, frame.id, frame.line, parent.position, frame.position)
                    )
            else:
                self.mapper.ids[frame.id] = "Link"
                if parent.unit_id and frame.refers_to:
                    self._links_ahead.append(
                        Link(parent.unit_id, frame.refers_to, frame.line, parent.position)
                    )

    def resolve(self) -> Iterator[Link]:
        """Settles the references, once every id is known."""
        ids, faults = self.mapper.ids, self.mapper.faults
        for name, fault in self.mapper.references.items():
            if name not in ids:
                faults.add(fault)
        for name, line in self._groups_named.items():
            if ids.get(name, "Group") != "Group":
                faults.add(_wrong_target(name, "a group", line, "", "DataObjectGroupReferenceId"))
        for link in self._links_ahead:
            place = link.line, shortened(link.parent_id), "ArchiveUnitRefId"
            if isinstance(bearer := ids.get(link.child_id), int):
                link.child_position = bearer
                yield link
            elif bearer == "Link":
                cause = "It names another reference, so it is ignored. Name the unit itself."
                faults.add(Fault(CHECK_SEDA, cause, *place, severity=Severity.WARNING))
            else:
                faults.add(_wrong_target(link.child_id, "a unit", *place))

    def _unit(self, frame: OpenElement) -> None:
        self.units += 1
        extras, block, ids = frame.mapped, frame.block, self.mapper.ids
        if ids.get(frame.id) == "Unit":
            ids[frame.id] = frame.position
        contents = extras.pop("Content", None)
        content = contents[0] if contents else {}
        if contents and len(contents) > 1:
            extras["Content"] = contents[1:]
        if contents and block.update is None:
            for fault in unit_faults(content, "Content."):
                self.mapper.faults.add(replace(fault, line=frame.line, unit_id=shortened(frame.id)))
        groups, objects, stored = self._references(frame) if extras else ((), (), ())
        if block.rest:
            extras["Management"] = block.rest
        self._records.append(
            Unit(
                frame.id,
                content,
                block.management,
                block.update,
                groups,
                objects,
                stored,
                extras,
                frame.line,
                frame.position,
            )
        )

    def _references(
        self, frame: OpenElement
    ) -> tuple[tuple[str, ...], tuple[str, ...], tuple[str, ...]]:
        """Sorts ids by what they name rather than by the element that names them."""
        groups, objects = [], []
        for reference in frame.mapped.pop("DataObjectReference", ()):
            for element in ("DataObjectGroupReferenceId", "DataObjectReferenceId"):
                name = text_of(reference.get(element))
                bearer = self.mapper.ids.get(name)
                if bearer == "Group":
                    groups.append(self._aliases.get(name, name))
                elif bearer in _OBJECTS:
                    objects.append(name)
                elif is_name(name):
                    self.mapper.references.pop(name, None)
                    place = frame.line, frame.id, f"DataObjectReference.{element}"
                    self.mapper.faults.add(_wrong_target(name, "a group or an object", *place))
        shared = frame.mapped.pop("DataObjectGroup", ())
        stored = [text_of(each.get("DataObjectGroupExistingReferenceId")) for each in shared]
        return _distinct(groups), _distinct(objects), _distinct(stored)

    def _object(self, element: Element, shape: Shape, parent: OpenElement) -> None:
        self.progress += 1
        mapper, line = self.mapper, element.sourceline or 0
        mapped: Json = mapper.value(element, shape)
        declared = text_of(mapped.get("DataObjectGroupId"))
        group_id = declared or text_of(mapped.get("DataObjectGroupReferenceId"))
        if parent.shape.name == "Group":
            if declared and parent.id not in (declared, self._aliases.get(declared)):
                mapper.declare(element, declared, "Group")
                self._aliases[declared] = parent.id
            group_id = parent.id
        elif declared:
            if declared not in mapper.ids:
                self._records.append(Group(declared, line=line))
            mapper.declare(element, declared, "Group")
        elif group_id:
            self._groups_named.setdefault(group_id, line)
            group_id = self._aliases.get(group_id, group_id)
        self._records.append(data_object(mapped, group_id, shape.name == "Physical", line))

    def _transfer(self, element: Element, block: Block) -> None:
        extras = dict(block.rest)
        extras.pop("@xml:id", None)
        self._records.append(
            ManagementMetadata(
                text_of(extras.pop("OriginatingAgencyIdentifier", "")),
                text_of(extras.pop("SubmissionAgencyIdentifier", "")),
                text_of(extras.pop("ArchivalProfile", "")),
                block.management,
                extras,
                element.sourceline or 0,
            )
        )


_NAME = Shape("name", KINDS["name"])


def _distinct(names: list[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(names))


def _wrong_target(name: str, wanted: str, line: int, unit_id: str, field: str) -> Fault:
    name = shortened(name)
    cause = f'"{name}" is not the id of {wanted} in the manifest. Correct the reference.'
    return Fault(CHECK_SEDA, cause, line, shortened(unit_id), field, name)
