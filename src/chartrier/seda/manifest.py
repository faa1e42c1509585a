"""Reads an ArchiveTransfer of SEDA 2.0 to 2.3 as a stream of records, checking it on the way.

    manifest = ManifestReader(stream, Limits())
    for record in manifest:
        match record: ...
    if manifest.faults.refused: ...

Records (see `records`) come as their elements end:

- `DataObject` and `Group`, all before the first unit. A group may come before or after its objects.
- `Unit`, children before their parent, and `Link`, in no set order. A link may be repeated, and
  always joins two units that are yielded, unless reading stops short (`complete` is then false).
- `ManagementMetadata`, if the message has a package.
- `Header`, last. `manifest.header` gives what is known of it at any time, even after a refusal.

Bad input never raises: it fills `faults`, with CHECK_SEDA, CHECK_UNIT_SCHEMA or, past a limit,
CHECK_CONTAINER. Records still come after a fault, so that the caller can add its own findings,
but a refused manifest's records may repeat an id or name one that does not exist. An error of the
stream itself is not caught. Left to the caller: rules, agencies, contracts, usages, cycles, files
and digests.

Memory holds one description for each open unit, and the ids. Past line 65,535 libxml2 keeps only
the lines of texts, so an element is given the line of its first text, or of a neighbour.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO

from lxml.etree import _Element as Element

from chartrier.seda.assembly import Assembler, OpenElement
from chartrier.seda.faults import CHECK_SEDA, Fault, Faults, Unreadable, shortened
from chartrier.seda.grammar import shapes_of
from chartrier.seda.mapping import Mapper
from chartrier.seda.parsing import GrowingTree, Limits, past_limit
from chartrier.seda.records import Header, Record
from chartrier.seda.vocabulary import Version

__all__ = ["Limits", "ManifestReader"]

_STREAMED = frozenset({"Package", "Group", "Units", "Unit"})
"""Shapes that can be of any size, and so are read child by child."""


class ManifestReader:
    """Can be iterated once."""

    def __init__(self, stream: IO[bytes], limits: Limits | None = None) -> None:
        self._limits = limits or Limits()
        self._tree = GrowingTree(stream, self._limits)
        self._walk: _Walk | None = None
        self.faults = Faults(self._limits.faults)
        self.complete = False
        """Whether the manifest was read to its end, with or without faults."""

    @property
    def header(self) -> Header | None:
        """None until the manifest is known to be an ArchiveTransfer of a version that we read."""
        return self._walk.assembler.header() if self._walk else None

    def __iter__(self) -> Iterator[Record]:
        try:
            yield from self._records()
            self.complete = True
        except Unreadable as refusal:
            self.faults.add(refusal.fault)
        if header := self.header:
            yield header

    def _records(self) -> Iterator[Record]:
        tree = self._tree
        while not tree.finished:
            tree.grow()
            if self._walk is None and tree.root is not None:
                mapper = Mapper(_version_of(tree.root), self.faults)
                self._walk = _Walk(tree, self._limits, Assembler(mapper))
                self._walk.begin(tree.root)
            if self._walk:
                yield from self._walk.advance()
            elif tree.bytes_read > self._limits.description_bytes:
                cause = "The manifest does not open with an ArchiveTransfer. Send a transfer."
                raise Unreadable(Fault(CHECK_SEDA, cause, 1))
            if tree.fault:
                raise Unreadable(tree.fault)
        if self._walk:
            yield from self._walk.assembler.resolve()


def _version_of(root: Element) -> Version:
    namespace, _, name = str(root.tag).lstrip("{").rpartition("}")
    if name != "ArchiveTransfer":
        value = shortened(name)
        cause = f'The manifest is a "{value}". Send an ArchiveTransfer.'
    elif version := next((each for each in Version if each.namespace == namespace), None):
        return version
    else:
        value = shortened(namespace)
        cause = (
            f'The namespace "{value}" is not that of SEDA 2.0, 2.1, 2.2 or 2.3. '
            f"Use one such as {Version.V2_1.namespace}."
        )
    raise Unreadable(Fault(CHECK_SEDA, cause, root.sourceline or 0, value=value))


@dataclass(slots=True)
class _Walk:
    """Follows the parser down the tree. An element is finished once something comes after it."""

    tree: GrowingTree
    limits: Limits
    assembler: Assembler
    stack: list[OpenElement] = field(default_factory=list)
    bytes_accounted: int = 0

    def begin(self, root: Element) -> None:
        shape = shapes_of(self.assembler.mapper.version)["ArchiveTransfer"]
        self.stack.append(self.assembler.open(root, shape, None))

    def advance(self) -> list[Record]:
        """Reads all that is finished, and drops it from the tree."""
        finished = self.tree.finished
        for frame in self.stack:
            frame.finished = finished = finished or frame.element.getnext() is not None
        before = self.assembler.progress
        self._read()
        if self.assembler.units > self.limits.units:
            what = f"The manifest is past the limit of {self.limits.units:,} units."
            raise past_limit(what, "Split the transfer.")
        if len(self.assembler.mapper.ids) > self.limits.ids:
            what = f"The manifest is past the limit of {self.limits.ids:,} ids."
            raise past_limit(what, "Split the transfer.")
        self._charge(moved_on=self.assembler.progress != before)
        for frame in self.stack:
            # The last child read stays: the parser may still be adding to the text after it.
            if frame.last is not None:
                del frame.element[: frame.element.index(frame.last)]
        return self.assembler.take()

    def _read(self) -> None:
        stack, assembler = self.stack, self.assembler
        while stack:
            frame = stack[-1]
            if inner := self._read_children(frame):
                stack.append(inner)
            elif frame.finished:
                stack.pop()
                assembler.close(frame, stack[-1] if stack else None)
            else:
                return

    def _read_children(self, frame: OpenElement) -> OpenElement | None:
        """Reads on, up to a child that is to be read child by child, which it opens."""
        assembler, mapper = self.assembler, self.assembler.mapper
        element, last = frame.element, frame.last
        mapper.unit_id = frame.unit_id
        child = next(iter(element), None) if last is None else last.getnext()
        while child is not None:
            slot = frame.slot.moves.get(child.tag)  # type: ignore[arg-type]
            if misplaced := slot is None and str(child.tag)[0] == "{":
                slot = frame.shape.slots.get(mapper.key(child))
            following = child.getnext()
            finished = frame.finished or following is not None
            streamed = slot is not None and slot.shape.name in _STREAMED
            if not (finished or streamed):
                return None
            if text := element.text if last is None else last.tail:
                mapper.refuse_text(element, text)
            frame.last = last = child
            if slot is None:
                frame.slot = mapper.stray(child, frame.shape, frame.slot, frame.mapped)
            else:
                if misplaced:
                    mapper.misplaced(child, frame.slot)
                frame.slot = slot
                if streamed:
                    if len(self.stack) >= self.limits.depth:
                        raise self._too_deep(child)
                    inner = assembler.open(child, slot.shape, frame)
                    inner.finished = finished
                    return inner
                assembler.read(child, slot, frame)
            child = following
        if frame.finished and (text := element.text if last is None else last.tail):
            mapper.refuse_text(element, text)
        return None

    def _too_deep(self, element: Element) -> Unreadable:
        what = f"Units nest past the limit of {self.limits.depth} levels of XML depth."
        return past_limit(what, "Link deep units with ArchiveUnitRefId.", element.sourceline or 0)

    def _charge(self, moved_on: bool) -> None:
        """Refuses an element that goes on growing while no unit or object begins or ends."""
        if moved_on or not self.stack:
            self.bytes_accounted = self.tree.bytes_read
            return
        frame = self.stack[-1]
        in_objects = frame.shape.name in ("Package", "Group")
        limit = self.limits.object_bytes if in_objects else self.limits.description_bytes
        if self.tree.bytes_read - self.bytes_accounted > limit:
            noun = "data object" if in_objects else "description"
            line = (frame.element[-1] if len(frame.element) else frame.element).sourceline or 0
            what = f"One {noun} is past the limit of {limit:,} bytes."
            raise past_limit(what, "Move its bulk to a file.", line, frame.unit_id)
