"""Manifests drawn at random from the vocabulary, so that every element of it gets used."""

from itertools import count

from lxml import etree

from chartrier.seda.grammar import shapes_of
from chartrier.seda.markup import expanded
from chartrier.seda.vocabulary import CHOICES

SAMPLES = CHOICES | {
    "string": ["abcd"],
    "token": ["été", "R&D <1>"],
    "idref": ["first"],
    "boolean": ["true", "0"],
    "flag": ["false", "1"],
    "integer": ["-12"],
    "size": ["12"],
    "decimal": ["1.5"],
    "language": ["fr", "en-GB"],
    "languageOrNone": ["fr", ""],
    "base64": ["aGVsbG8="],
    "date": ["2016-02-29"],
    "day": ["2016-02-29", "1999-12-31+02:00"],
    "dateTime": ["2016-02-29T10:00:00Z"],
    "period": ["2016-02-29T10:00:00.5"],
    "level": ["Item", "Fonds"],
    "storageAction": ["Copy", "Transfer", "RestrictAccess"],
    "appraisalAction": ["Keep", "Destroy"],
}
ALWAYS = {"DataObjectPackage", "Title", "ArchiveUnit"}


def invented(version, random):
    """Sound in structure. Only its references to units lead somewhere."""
    namespace, numbers = f"{{{version.namespace}}}", count()

    def text(kind):
        is_id = kind.name in ("id", "name")
        return f"id{next(numbers)}" if is_id else random.choice(SAMPLES[kind.name])

    def fill(element, shape, depth):
        for key, kind in shape.attributes.items():
            if key in shape.required_attributes or random.random() < 0.3:
                element.set(expanded(key), text(kind))
        if shape.kind:
            element.text = text(shape.kind)
        slot, added = shape.start, set()
        while moves := [each for each in slot.moves.values() if _may_add(each, added, depth)]:
            wanted = [each for each in moves if each.name in ALWAYS and each.name not in added]
            if slot.may_end and random.random() < (0 if wanted and depth < 3 else 0.15):
                break
            reach = moves.index(wanted[0]) + 1 if wanted else 4
            slot = random.choice(moves[:reach] if random.random() < 0.9 or wanted else moves)
            added.add(slot.name)
            fill(etree.SubElement(element, namespace + slot.name), slot.shape, depth + 1)

    root = etree.Element(namespace + "ArchiveTransfer", nsmap={None: version.namespace})
    fill(root, shapes_of(version)["ArchiveTransfer"], 0)
    next(root.iter(namespace + "ArchiveUnit")).set("id", "first")
    for element in root.iterfind(".//{*}DataObjectGroupReferenceId"):
        element.text = "group"
    for metadata in list(root.iter(namespace + "Metadata")):
        if not len(metadata):
            metadata.getparent().remove(metadata)
    return etree.tostring(root)


def _may_add(slot, added, depth):
    too_deep = slot.name == "ArchiveUnit" and depth > 3
    repeated = slot.name in added and slot.shape.name == "string" and not slot.is_list
    return slot.standard and not too_deep and not repeated
