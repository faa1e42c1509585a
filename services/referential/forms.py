"""The JSON form of contracts, profiles and settings: Vitam's field names, and their defaults."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from operator import attrgetter
from typing import Any, Generic

from chartrier.json_files.documents import Document
from chartrier.json_files.values import DAY, FLAG, TEXT, Kind, Misfit, choice, several
from chartrier.runtime.messages.findings import Severity
from chartrier.seda.usages import USAGES
from chartrier.tabular.cells import keyword
from chartrier.tabular.faults import Fault
from chartrier.v1 import contract_pb2 as pb
from chartrier.v1.profile_pb2 import ProfileFormat
from chartrier.v1.tenant_pb2 import ApprovalMode

from .default_rules import DEFAULT_RULES
from .draft import INVALID_FIELD, UNKNOWN_FIELD, Draft
from .parts import ACCESS_CONTRACTS, INGEST_CONTRACTS, PROFILES, SETTINGS, Entry, Part
from .rule_table import CATEGORY_NAMES

# What Vitam's own exports add to each entry, without the leading `_` or `#`.
_BOOKKEEPING = ("id", "tenant", "v", "version")
# What speaks of rules is applied or refused, so a misspelling of these is an error.
_OF_RULES = ("DefaultRules", "RuleCategoryToFilter", "ObjectRuleCategoryToFilter")
_LIKENESS = 0.85


@dataclass(frozen=True)
class Field:
    name: str
    path: str
    """Its place in the message; empty for a field that is accepted, and has no effect."""
    kind: Kind
    default: Any = None


@dataclass(frozen=True)
class Reading(Generic[Entry]):
    entry: Entry
    document: Document
    lines: dict[str, int]
    misfits: set[str]
    """The fields that could not be read, and are reported already."""

    def line_of(self, field: str) -> int:
        return self.lines.get(field, self.document.line)

    def fault(self, field: str, message: str, value: str = "") -> Fault:
        return Fault(message, self.line_of(field), field, value)


@dataclass(frozen=True)
class Form(Generic[Entry]):
    part: Part[Entry]
    fields: Sequence[Field]

    def write(self, entry: Entry) -> dict[str, Any]:
        values = {f.name: f.kind.write(attrgetter(f.path)(entry)) for f in self.fields if f.path}
        return {name: value for name, value in values.items() if value not in (None, "", [], {})}

    def read(self, document: Document, draft: Draft[Entry]) -> Reading[Entry]:
        """Notes each fault in the draft."""
        known = {keyword(field.name): field for field in self.fields}
        values = {field.path: field.default for field in self.fields}
        lines: dict[str, int] = {}
        misfits = set()
        for key, value in document.fields.items():
            line = document.lines.get(key, 0)
            if (field := known.get(keyword(key))) is None:
                self._note_unknown(key, line, draft)
                continue
            try:
                if field.name in lines:
                    raise Misfit(key, "is stated twice, in two spellings. Keep one.")
                lines[field.name] = line
                if value is not None:
                    values[field.path] = field.kind.read(value)
            except Misfit as misfit:
                draft.note(INVALID_FIELD, Fault(misfit.message, line, field.name, misfit.value))
                misfits.add(field.name)
        return Reading(self.part.message(**_nested(values)), document, lines, misfits)

    def _note_unknown(self, key: str, line: int, draft: Draft[Entry]) -> None:
        names = {keyword(each.name): each.name for each in self.fields if each.name in _OF_RULES}
        if meant := get_close_matches(keyword(key[:100]), names, 1, _LIKENESS):
            message = f'"{key}" would have no effect. Write {names[meant[0]]}, or remove it.'
            draft.note(UNKNOWN_FIELD, Fault(message, line, key))
        elif not (key.startswith(("_", "#")) and key[1:] in _BOOKKEEPING):
            message = f'"{key}" is not a field of {self.part.plural}, and is ignored.'
            draft.note(UNKNOWN_FIELD, Fault(message, line, key), severity=Severity.WARNING)


def _nested(values: dict[str, Any]) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    for path, value in values.items():
        outer, _, name = path.rpartition(".")
        if name and value is not None:
            (arguments.setdefault(outer, {}) if outer else arguments)[name] = value
    return arguments


def _enum(noun: str, values: Sequence[tuple[str, int]]) -> Kind:
    prefix = values[0][0].removesuffix("UNSPECIFIED")
    return choice(noun, {name.removeprefix(prefix): number for name, number in values[1:]})


_STATUS = Kind(
    choice("a status", {"ACTIVE": True, "INACTIVE": False}).read,
    lambda active: "ACTIVE" if active else "INACTIVE",
)
_USAGES = several(choice("a usage", {usage: usage for usage in USAGES}))
_CATEGORIES = several(choice("a category", {name: n for n, name in CATEGORY_NAMES.items()}))
_TEXTS = several(TEXT)

_NOTICE = (
    Field("Identifier", "id", TEXT),
    Field("Name", "name", TEXT),
    Field("Description", "description", TEXT),
    Field("Status", "active", _STATUS),
    Field("CreationDate", "history.creation_date", DAY),
    Field("LastUpdate", "history.update_date", DAY),
    Field("ActivationDate", "history.activation_date", DAY),
    Field("DeactivationDate", "history.deactivation_date", DAY),
)

INGEST_FORM = Form(
    INGEST_CONTRACTS,
    (
        *_NOTICE,
        Field("LinkParentId", "link_parent_id", TEXT),
        Field(
            "CheckParentLink",
            "attachment",
            _enum("an attachment mode", pb.AttachmentMode.items()),
            default=pb.ATTACHMENT_MODE_AUTHORIZED,
        ),
        Field("CheckParentId", "attachment_root_ids", _TEXTS),
        Field("MasterMandatory", "master_mandatory", FLAG, default=True),
        Field("EveryDataObjectVersion", "every_usage", FLAG),
        Field("DataObjectVersion", "usages", _USAGES),
        Field("EveryFormatType", "every_format", FLAG, default=True),
        Field("FormatType", "format_ids", _TEXTS),
        Field("FormatUnidentifiedAuthorized", "unidentified_formats_allowed", FLAG),
        Field("ArchiveProfiles", "profile_ids", _TEXTS),
        Field("ComputeInheritedRulesAtIngest", "", FLAG),
        Field("DefaultRules", "default_rules", DEFAULT_RULES),
    ),
)
ACCESS_FORM = Form(
    ACCESS_CONTRACTS,
    (
        *_NOTICE,
        Field("EveryOriginatingAgency", "every_agency", FLAG),
        Field("OriginatingAgencies", "agencies", _TEXTS),
        Field("RootUnits", "root_unit_ids", _TEXTS),
        Field("ExcludedRootUnits", "excluded_root_unit_ids", _TEXTS),
        Field("EveryDataObjectVersion", "every_usage", FLAG),
        Field("DataObjectVersion", "usages", _USAGES),
        Field("WritingPermission", "may_write", FLAG),
        Field("WritingRestrictedDesc", "descriptions_only", FLAG),
        Field("RuleCategoryToFilter", "unit_categories", _CATEGORIES),
        Field("ObjectRuleCategoryToFilter", "object_categories", _CATEGORIES),
        Field("AccessLog", "logs_access", _STATUS),
    ),
)
PROFILE_FORM = Form(
    PROFILES,
    (
        *_NOTICE,
        Field("Format", "format", _enum("a format", ProfileFormat.items())),
        Field("SedaVersion", "seda_version", TEXT),
        Field("Path", "", TEXT),
    ),
)
SETTINGS_FORM = Form(
    SETTINGS,
    (
        Field("Approval", "approval", _enum("an approval mode", ApprovalMode.items())),
        Field("DefaultRules", "default_rules", DEFAULT_RULES),
        Field("SeparateApprovers", "separate_approvers", Kind(FLAG.read, lambda on: on or None)),
    ),
)
