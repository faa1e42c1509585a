"""A unit's description (its `Content`) as stored JSON: reading it, and checking an edit.

The mapping is described in `records`. After an edit, `content_faults(edited, before)`
makes the checks of ingest, against what any version of SEDA allows.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from lxml import etree

from chartrier.seda.dates import ends_before_it_starts
from chartrier.seda.faults import CHECK_SEDA, CHECK_UNIT_SCHEMA, Fault, Faults, shortened
from chartrier.seda.grammar import Shape, loosest_shapes
from chartrier.seda.mapping import MAX_NESTING, Mapper
from chartrier.seda.markup import Markup, expanded, split_key
from chartrier.seda.records import Json, text_of
from chartrier.seda.values import BLANKS, FORBIDDEN_CHARACTERS
from chartrier.seda.vocabulary import LATEST


def title_of(content: Mapping[str, Any]) -> str:
    """The first title with no language, else the first in French, else the first; or ""."""
    titles = content.get("Title", ())
    if type(titles) is list and titles and type(first := titles[0]) is str and first.strip():
        return first
    best, best_rank = "", 3
    for title in titles if isinstance(titles, list | tuple) else [titles]:
        if (text := title if isinstance(title, str) else text_of(title)).strip():
            language = title.get("@xml:lang") if isinstance(title, dict) else None
            if not language:
                return text
            rank = 1 if str(language).lower().partition("-")[0] in ("fr", "fre", "fra") else 2
            if rank < best_rank:
                best, best_rank = text, rank
    return best


def is_known_field(dotted_path: str) -> bool:
    """Whether some version of SEDA has this path under Content. Extensions are not known."""
    return shape_at(dotted_path) is not None


def shape_at(dotted_path: str, under: str = "Content") -> Shape | None:
    """What a field of SEDA holds. One with no `kind` is a block of other fields."""
    shape = loosest_shapes()[under]
    *parents, last = dotted_path.split(".")
    for name in parents:
        if name not in shape.slots:
            return None
        shape = shape.slots[name].shape
    if last in shape.attributes:
        return Shape(last, shape.attributes[last])
    if last == "#text" and shape.kind:
        return shape
    return shape.slots[last].shape if last in shape.slots else None


def as_seda_spells(dotted_path: str) -> str:
    """`writer.fullname` is `Writer.FullName`. A name that SEDA lacks stays as it is."""
    slots, names = loosest_shapes()["Content"].slots, []
    for written in dotted_path.split("."):
        name = next((each for each in slots if each.lower() == written.lower()), written)
        names.append(name)
        slots = slots[name].shape.slots if name in slots else {}
    return ".".join(names)


def normalise_content(patch: Mapping[str, Any]) -> Json:
    """Puts what a person writes in the stored form: `"Title": "x"` becomes a list of one.

    Numbers and booleans become text, and texts are trimmed. None and [] stay, for the caller to
    read as removals. Whatever makes no sense is left for `content_faults` to name.
    """
    normalised: Json = _normalised(dict(patch), loosest_shapes()["Content"], 0)
    return normalised


def unit_faults(content: Mapping[str, Any], prefix: str = "") -> list[Fault]:
    """What a description must satisfy beyond its structure."""
    faults = []
    if not title_of(content):
        faults.append(
            Fault(CHECK_UNIT_SCHEMA, "The unit has no title. Give it one.", 0, "", prefix + "Title")
        )
    if "EndDate" in content and "StartDate" in content:
        start, end = text_of(content["StartDate"]), text_of(content["EndDate"])
        if ends_before_it_starts(start, end):
            start, end = shortened(start), shortened(end)
            cause = f'"{end}" is before the StartDate, "{start}". Correct one of them.'
            faults.append(Fault(CHECK_UNIT_SCHEMA, cause, field=prefix + "EndDate", value=end))
    return faults


def content_faults(
    content: Mapping[str, Any], before: Mapping[str, Any] | None = None
) -> list[Fault]:
    """Why this description would be refused. Fields are dotted paths under Content.

    Give the description as it was `before` an edit, and the fields left alone are not checked:
    one may have come in as an extension that bears the name of another version's element.
    """
    shape, faults = loosest_shapes()["Content"], Faults()
    kept = {key for key, value in (before or {}).items() if content.get(key) == value}
    changed = {key: value for key, value in content.items() if key not in kept}
    for path, cause in _misshapen(changed, shape, ()):
        field = shortened(FORBIDDEN_CHARACTERS.sub("\ufffd", ".".join(path)), 200)
        faults.add(Fault(CHECK_SEDA, cause, field=field))
    if faults:
        return list(faults)
    # Going through XML makes these the very checks of ingest, and proves that it can be exported.
    text = Markup(LATEST.namespace).element("Content", changed, shape, inherited="")
    try:
        element = etree.fromstring(text, etree.XMLParser(huge_tree=True, resolve_entities=False))
    except etree.XMLSyntaxError as error:
        return [Fault(CHECK_SEDA, f"It cannot be written as XML: {shortened(error.msg)}.")]
    mapper = Mapper(LATEST, faults)
    mapper.limits_dates = True
    mapper.value(element, shape)
    return [replace(fault, line=0) for fault in faults] + unit_faults(content)


def _normalised(value: Any, shape: Shape | None, depth: int) -> Any:
    if isinstance(value, bool | int | float):
        return str(value).lower()
    if isinstance(value, str):
        return value.strip(BLANKS)
    if not isinstance(value, dict) or depth > MAX_NESTING:
        return value
    if depth and list(value) == ["#text"] and not isinstance(value["#text"], dict):
        return _normalised(value["#text"], None, depth)
    normalised = {}
    for key, item in value.items():
        slot = shape.slots.get(key) if shape else None
        items = [
            _normalised(each, slot.shape if slot else None, depth + 1)
            for each in (item if isinstance(item, list) else [item])
        ]
        is_list = slot.is_list if slot else not str(key).startswith(("@", "#"))
        normalised[key] = items[0] if item is None or (len(items) == 1 and not is_list) else items
    return normalised


def _misshapen(
    value: object, shape: Shape | None, path: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], str]]:
    if len(path) > MAX_NESTING:
        yield path, f"Fields nest past the limit of {MAX_NESTING} levels. Flatten them."
    elif isinstance(value, str):
        if shape and not shape.kind:
            yield path, "It holds fields, not a text. Write an object."
        else:
            yield from _unwritable(value, path)
    elif not isinstance(value, dict):
        yield path, "It must be a text or an object."
    else:
        for key, item in value.items():
            yield from _misshapen_field(str(key), item, shape, (*path, str(key)))


def _misshapen_field(
    key: str, item: object, parent: Shape | None, path: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], str]]:
    slot = parent.slots.get(key) if parent else None
    if not _is_field_name(key):
        yield path, "This is not a name that XML allows. Use letters, digits, _ and -."
    elif key[0] in "@#":
        if isinstance(item, str):
            yield from _unwritable(item, path)
        else:
            yield path, "It must be a text."
    elif slot and not slot.is_list:
        if isinstance(item, list):
            yield path, "It may appear only once. Write one value, not a list."
        else:
            yield from _misshapen(item, slot.shape, path)
    elif isinstance(item, list):
        for each in item:
            yield from _misshapen(each, slot.shape if slot else None, path)
    else:
        yield path, "It may repeat, so it must be a list."


def _unwritable(text: str, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
    if found := FORBIDDEN_CHARACTERS.search(text):
        yield path, f"XML cannot hold the character U+{ord(found[0]):04X}. Remove it."


def _is_field_name(key: str) -> bool:
    if key == "#text":
        return True
    try:
        namespace, name = split_key(expanded(key) if key.startswith("@") else key)
    except ValueError:
        return False
    return (
        name != "xmlns" and namespace != LATEST.namespace and not FORBIDDEN_CHARACTERS.search(key)
    )
