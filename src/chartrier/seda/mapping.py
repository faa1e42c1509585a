"""From an element to JSON, checking it against the vocabulary on the way."""

from difflib import get_close_matches
from typing import Any

from lxml.etree import _Element as Element

from chartrier.retention.rules import DATE_LIMIT
from chartrier.seda.faults import (
    CHECK_CONTAINER,
    CHECK_SEDA,
    CHECK_UNIT_SCHEMA,
    Fault,
    Faults,
    Severity,
    Unreadable,
    shortened,
)
from chartrier.seda.grammar import EXTENSION, PREFIXES, Shape, Slot, loosest_shapes
from chartrier.seda.records import Json
from chartrier.seda.stray_rules import speaks_of_rules
from chartrier.seda.values import BLANKS, DATE_KINDS, Kind, is_too_late, is_true
from chartrier.seda.vocabulary import Version

_SHARING = "DataObjectGroupExistingReferenceId"
MAX_NESTING = 50
"""Levels of elements inside one description. JSON libraries and PostgreSQL recurse on them."""

_INSTANCE = "{http://www.w3.org/2001/XMLSchema-instance}"
_FIELD_ROOTS = {"ArchiveUnit", "DescriptiveMetadata", "DataObjectGroup", "DataObjectPackage"}


class Mapper:
    """Maps the elements of one document. Faults go to `faults`, and mapping goes on."""

    def __init__(self, version: Version, faults: Faults) -> None:
        self.version = version
        self.faults = faults
        self.unit_id = ""
        self.limits_dates = False
        self.ids: dict[str, str | int] = {}
        """Each id met so far, with the name of its bearer's shape, or a whole unit's position."""
        self.references: dict[str, Fault] = {}
        """Ids named before they were met, with the fault to report if they never are."""
        self._prefix = f"{{{version.namespace}}}"
        self._lenient = False
        self._disordered: Element | None = None

    def value(self, element: Element, shape: Shape, depth: int = 0) -> Any:
        if shape.kind:
            return self._leaf(element, shape, shape.kind)
        if self._lenient and _holds_text(element):
            return self._extension(element, depth)
        mapped = (
            self.attributes(element, shape) if shape.required_attributes or element.keys() else {}
        )
        if element.text:
            self.refuse_text(element, element.text)
        slot = shape.start
        for child in element:
            if child.tail:
                self.refuse_text(element, child.tail)
            following = slot.moves.get(child.tag)  # type: ignore[arg-type]
            if following is None:
                slot = self.stray(child, shape, slot, mapped, depth)
                continue
            slot = following
            # Nearly all elements are sound leaves with no attribute, and speed is decided here.
            text = child.text
            if (
                text
                and slot.needs_no_more(text := text.strip(BLANKS))
                and not (len(child) or child.keys())
            ):
                if (name := slot.name) not in mapped:
                    mapped[name] = [text] if slot.is_list else text
                elif slot.is_list:
                    mapped[name].append(text)
                else:
                    self._store(child, slot, text, mapped)
            else:
                self.put(child, slot, mapped, depth)
        if not slot.may_end:
            self.unfinished(element, slot)
        return mapped

    def put(self, element: Element, slot: Slot, mapped: Json, depth: int = 0) -> None:
        """Maps an element into its parent's JSON. A nil element is one that is left out."""
        is_nil = slot.optional and is_true((element.get(_INSTANCE + "nil") or "").strip())
        if not is_nil or len(element) or (element.text or "").strip(BLANKS):
            self._store(element, slot, self.value(element, slot.shape, depth + 1), mapped)

    def stray(self, child: Element, shape: Shape, slot: Slot, mapped: Json, depth: int = 0) -> Slot:
        """Maps a child that is an extension or out of place, and gives the slot to go on from."""
        name = self.key(child)
        if known := shape.slots.get(name):
            if str(child.tag).startswith(self._prefix):
                self.misplaced(child, slot)
                self.put(child, known, mapped, depth)
                return known
            name = "{}" + name
        if name == _SHARING and shape.name in ("Unit", "ObjectReference"):
            self.fault(child, "It would share nothing here. Put it in the unit's DataObjectGroup.")
        elif slot.extension is None:
            self._unknown(child, name, shape, slot)
        elif shape.name in ("Unit", "Content") and speaks_of_rules(child):
            self.fault(child, "It would apply no rule here. Put rules in the unit's Management.")
        elsewhere = loosest_shapes(self.version)[shape.name].slots.get(name)
        if elsewhere:
            # Another version's element is an extension here, but its JSON must not differ.
            lenient, self._lenient = self._lenient, True
            self.put(child, elsewhere, mapped, depth)
            self._lenient = lenient
        else:
            mapped.setdefault(name, []).append(self._extension(child, depth + 1))
        return slot.extension or slot

    def attributes(self, element: Element, shape: Shape) -> Json:
        mapped: Json = {}
        for name, text in element.items():
            if name.startswith(_INSTANCE):
                continue
            key = _attribute_key(name)
            mapped[key] = text = text.strip(BLANKS)
            if kind := shape.attributes.get(key):
                self._check(element, kind, text, shape, key)
            else:
                self.fault(element, "This attribute is not part of SEDA here. Remove it.", "", key)
        for key in shape.required_attributes:
            if key not in mapped:
                self.fault(element, "This attribute is missing. Add it.", "", key)
        return mapped

    def declare(self, element: Element, name: str, bearer: str) -> None:
        if name in self.ids:
            cause = f'The id "{shortened(name)}" is already used. Give each element its own.'
            self.fault(element, cause, name)
        else:
            self.ids[name] = bearer

    def refuse_text(self, element: Element, text: str | None) -> None:
        if text and (text := text.strip(BLANKS)):
            cause = f'The text "{shortened(text)}" stands where only elements may. Remove it.'
            self.fault(element, cause, text)

    def misplaced(self, child: Element, after: Slot) -> None:
        if after.name == EXTENSION:
            previous = child.getprevious()
            name = "an extension" if previous is None else shortened(self.key(previous))
            cause = (
                f"It follows {name}, which SEDA {self.version} does not have here. "
                "Correct that name, or move that element to the end."
            )
        elif after.name == self.key(child):
            cause = "It may appear only once. Remove the others."
        else:
            cause = f"It is out of order, or something is missing before it. {_expected(after)}"
        self.fault(child, cause)
        self._disordered = child.getparent()

    def unfinished(self, element: Element, slot: Slot) -> None:
        # Once children are out of order, what seems to be missing may have come earlier.
        if element is not self._disordered:
            self.fault(element, f"It ends too soon. {_expected(slot)}")

    def fault(self, element: Element, cause: str, value: str = "", attribute: str = "") -> None:
        if not self._lenient:
            self.faults.add(self.located(element, CHECK_SEDA, cause, value, attribute))

    def located(
        self,
        element: Element,
        code: str,
        cause: str,
        value: str = "",
        attribute: str = "",
        severity: Severity = Severity.KO,
    ) -> Fault:
        path = [attribute, self.key(element)] if attribute else [self.key(element)]
        for ancestor in element.iterancestors():
            if (name := self.key(ancestor)) in _FIELD_ROOTS or ancestor.getparent() is None:
                break
            path.append(name)
        field = shortened(".".join(reversed(path)), 200)
        line, unit_id = element.sourceline or 0, shortened(self.unit_id)
        return Fault(code, cause, line, unit_id, field, shortened(value), severity)

    def key(self, element: Element) -> str:
        return str(element.tag).removeprefix(self._prefix)

    def _store(self, element: Element, slot: Slot, value: Any, mapped: Json) -> None:
        if slot.is_list:
            mapped.setdefault(slot.name, []).append(value)
        elif slot.name not in mapped:
            mapped[slot.name] = value
        elif self._lenient:
            earlier = mapped[slot.name]
            mapped[slot.name] = [*earlier, value] if isinstance(earlier, list) else [earlier, value]
        elif element.tag in slot.moves:
            # Where order is free, nothing else notices a repeat.
            self.fault(element, "It may appear only once. Remove the others.")

    def _leaf(self, element: Element, shape: Shape, kind: Kind) -> Any:
        if len(element):
            if self._lenient:
                return self._extension(element, 1)
            self.fault(element, "It holds a text, and no element. Write < as &lt; in a text.")
        text = (element.text or "").strip(BLANKS)
        self._check(element, kind, text, shape)
        attributes = self.attributes(element, shape)
        return attributes | {"#text": text} if attributes else text

    def _check(self, element: Element, kind: Kind, text: str, shape: Shape, key: str = "") -> None:
        if self._lenient:
            return
        if not kind.accepts(text):
            cause = f'"{shortened(text)}" is not valid.' if text else "It is empty."
            self.fault(element, f"{cause} {kind.advice}", text, key)
        elif kind.name == "id":
            self.declare(element, text, shape.name)
        elif kind.name == "idref":
            if text not in self.ids and text not in self.references:
                cause = f'Nothing in the manifest has the id "{shortened(text)}". Correct it.'
                self.references[text] = self.located(element, CHECK_SEDA, cause, text, key)
        elif self.limits_dates and kind.name in DATE_KINDS and is_too_late(text):
            cause = f'"{shortened(text)}" is too late. Dates must fall before {DATE_LIMIT}.'
            self.faults.add(self.located(element, CHECK_UNIT_SCHEMA, cause, text, key))

    def _unknown(self, child: Element, name: str, shape: Shape, slot: Slot) -> None:
        if close := get_close_matches(shortened(name), shape.slots, 1, 0.8):
            advice = f"Write {close[0]} if that is what was meant."
        else:
            advice = _expected(slot)
        self.fault(child, f"SEDA {self.version} has no such element here. {advice}")

    def _extension(self, element: Element, depth: int) -> Any:
        if depth > MAX_NESTING:
            cause = f"Elements nest past the limit of {MAX_NESTING} levels in one description."
            raise Unreadable(self.located(element, CHECK_CONTAINER, f"{cause} Flatten them."))
        mapped: Json = {
            _attribute_key(name): text.strip(BLANKS)
            for name, text in element.items()
            if not name.startswith(_INSTANCE)
        }
        pieces = [element.text]
        for child in element:
            mapped.setdefault(self.key(child), []).append(self._extension(child, depth + 1))
            pieces.append(child.tail)
        text = " ".join(word for piece in pieces if piece and (word := piece.strip(BLANKS)))
        if not mapped:
            return text
        return mapped | {"#text": text} if text or not len(element) else mapped


def _holds_text(element: Element) -> bool:
    pieces = (element.text, *(child.tail for child in element))
    return any(piece and piece.strip(BLANKS) for piece in pieces)


def _attribute_key(name: str) -> str:
    if name[0] == "{":
        for prefix, namespace in PREFIXES.items():
            name = name.replace(namespace, prefix)
    return "@" + name


def _expected(slot: Slot) -> str:
    names = [each.name for each in slot.moves.values() if each.standard]
    if not names:
        return f"Nothing is expected after {slot.name}." if slot.name else "It must be empty."
    required = [each.name for each in slot.moves.values() if each.standard and not each.optional]
    if required and not slot.may_end:
        names = required
    listed = ", ".join(names[:6]) + ("…" if len(names) > 6 else "")
    place = {"": "first", EXTENSION: "next"}.get(slot.name, f"after {slot.name}")
    return f"Expected {place}: {listed}."
