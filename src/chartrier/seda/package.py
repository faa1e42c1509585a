"""Writes a DataObjectPackage: the objects, the units and what is said of them all."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import count, groupby

from chartrier.retention.management import Management
from chartrier.retention.notation import management_to_json
from chartrier.retention.rules import Category
from chartrier.seda.markup import escaped, quoted
from chartrier.seda.message import Message, Written
from chartrier.seda.objects import object_fields
from chartrier.seda.records import (
    DataObject,
    Group,
    Json,
    Link,
    ManagementMetadata,
    Unit,
    UpdateOperation,
)
from chartrier.seda.vocabulary import Version

_DEEPEST_NESTING = 100
"""Many parsers stop at 256 levels. Deeper units are linked by reference."""


class Package:
    def __init__(self, message: Message) -> None:
        self._message = message
        self._markup = message.markup
        self._shapes = message.shapes
        self._plain_management = lru_cache(maxsize=4096)(lambda block: self._management(block, {}))

    def fields(
        self,
        objects: Iterable[Group | DataObject],
        units: Iterable[Unit],
        links: Iterable[Link],
        metadata: ManagementMetadata,
    ) -> Json:
        transfer = transfer_fields(metadata) | self._rule_blocks(metadata.management)
        return {
            "BinaryDataObject": Written(self._objects(objects)),
            "DescriptiveMetadata": {"ArchiveUnit": Written(self._units(units, links))},
            "ManagementMetadata": transfer,
        }

    def _objects(self, records: Iterable[Group | DataObject]) -> Iterator[str]:
        declared: set[str] = set()
        has_group_element = "DataObjectGroup" in self._shapes["Package"].slots
        for group_id, run in groupby(records, _group_of):
            enclosed = group_id is not None and has_group_element and group_id not in declared
            if group_id is not None and enclosed:
                declared.add(group_id)
                yield f"<DataObjectGroup id={quoted(group_id)}>\n"
            about_group: Json = {}
            for record in run:
                if isinstance(record, Group):
                    about_group = record.metadata
                    continue
                fields = object_fields(record, self._message.version)
                if group_id is not None and not enclosed:
                    how = "ReferenceId" if group_id in declared else "Id"
                    fields[f"DataObjectGroup{how}"] = group_id
                    declared.add(group_id)
                kind = "Physical" if record.physical else "Binary"
                inside = self._markup.children(fields, self._shapes[kind])
                yield f"<{kind}DataObject id={quoted(record.id)}>{inside}</{kind}DataObject>\n"
            if enclosed:
                yield self._markup.children(about_group, self._shapes["Group"])
                yield "</DataObjectGroup>\n"

    def _units(self, units: Iterable[Unit], links: Iterable[Link]) -> Iterator[str]:
        """Nests a unit in a parent that is still open; every other link is a reference."""
        children: defaultdict[str, dict[str, None]] = defaultdict(dict)
        for link in links:
            children[link.parent_id][link.child_id] = None
        open_ids: list[str] = []
        numbers = count(1)

        def close() -> Iterator[str]:
            for child_id in children.pop(open_ids.pop(), ()):
                reference = f"<ArchiveUnitRefId>{escaped(child_id)}</ArchiveUnitRefId>"
                yield f'<ArchiveUnit id="_link.{next(numbers)}">{reference}</ArchiveUnit>\n'
            yield "</ArchiveUnit>\n"

        for unit in units:
            while open_ids and (
                len(open_ids) >= _DEEPEST_NESTING or unit.id not in children.get(open_ids[-1], ())
            ):
                yield from close()
            if open_ids:
                del children[open_ids[-1]][unit.id]
            ending = "\n" if unit.id in children else "</ArchiveUnit>\n"
            yield f"<ArchiveUnit id={quoted(unit.id)}>{self._unit(unit)}{ending}"
            if unit.id in children:
                open_ids.append(unit.id)
        while open_ids:
            yield from close()

    def _unit(self, unit: Unit) -> str:
        fields: Json = unit.extras | {"Content": contents_of(unit, self._message.version)}
        beside_rules = fields.pop("Management", {})
        if unit.update:
            beside_rules = beside_rules | {"UpdateOperation": _update_fields(unit.update)}
        if beside_rules:
            fields["Management"] = Written([self._management(unit.management, beside_rules)])
        elif unit.management:
            fields["Management"] = Written([self._plain_management(unit.management)])
        if unit.group_ids or unit.object_ids:
            fields["DataObjectReference"] = [
                *({"DataObjectGroupReferenceId": name} for name in unit.group_ids),
                *({"DataObjectReferenceId": name} for name in unit.object_ids),
            ]
        if stored := unit.stored_group_ids:
            fields["DataObjectGroup"] = [{"DataObjectGroupExistingReferenceId": n} for n in stored]
        return "".join(self._message.pieces(fields, self._shapes["Unit"]))

    def _management(self, management: Management, beside_rules: Json) -> str:
        fields = beside_rules | self._rule_blocks(management)
        inside = "".join(self._message.pieces(fields, self._shapes["Management"]))
        return f"<Management>{inside}</Management>"

    def _rule_blocks(self, management: Management) -> Json:
        document = management_to_json(management)
        for category in Category:
            if (block := document.get(category)) is None:
                continue
            if block.get("PreventInheritance"):
                # SEDA allows one or the other, and prevention already blocks every rule.
                block.pop("RefNonRuleId", None)
            shape = self._shapes["Categories"].slots[category].shape
            rules = [self._markup.children(rule, shape) for rule in block.pop("Rules", ())]
            inside = "".join(rules) + self._markup.children(block, shape)
            document[category] = Written([f"<{category}>{inside}</{category}>"])
        return document


def transfer_fields(metadata: ManagementMetadata) -> Json:
    named = {
        "ArchivalProfile": metadata.archival_profile,
        "OriginatingAgencyIdentifier": metadata.originating_agency,
        "SubmissionAgencyIdentifier": metadata.submission_agency,
    }
    return metadata.extras | {name: text for name, text in named.items() if text}


def contents_of(unit: Unit, version: Version) -> list[Json]:
    """Only SEDA 2.0 repeats Content. Elsewhere the others become an extension of the first."""
    others = unit.extras.get("Content", [])
    if not others or version is Version.V2_0:
        return [unit.content, *others]
    return [unit.content | {"Content": [*unit.content.get("Content", ()), *others]}]


def _group_of(record: Group | DataObject) -> str | None:
    return record.id if isinstance(record, Group) else record.group_id


def _update_fields(update: UpdateOperation) -> Json:
    if update.system_id is not None:
        return {"SystemId": update.system_id}
    return {"ArchiveUnitIdentifierKey": {"MetadataName": update.key, "MetadataValue": update.value}}
