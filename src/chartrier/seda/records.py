"""What a manifest holds, as the reader yields it and as the writers take it.

Ids are the manifest's own. In the JSON fields, keys are SEDA's names; an element that any version
lets repeat is always a list; a leaf is its text, trimmed; an element with attributes is an object
with "@name" keys and its text under "#text"; an extension is always a list, under its local name
or, if it is from another namespace, under "{namespace}name". The order of keys carries nothing.
"""

from dataclasses import dataclass, field
from typing import Any

from chartrier.retention.management import NO_MANAGEMENT, Management
from chartrier.seda.vocabulary import LATEST, Version

Json = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Header:
    """The message around the package. What is missing is empty."""

    message_id: str = ""
    date: str = ""
    agreement: str = ""
    archival_agency: str = ""
    transferring_agency: str = ""
    comments: tuple[str, ...] = ()
    version: Version = LATEST


@dataclass(frozen=True, slots=True)
class DataObject:
    """None stands for an element that is absent, "" for one that is empty."""

    id: str
    group_id: str | None = None
    """However it is declared. None for an object that is in no group."""
    version: str | None = None
    """`BinaryMaster_1`, unchecked; failing that, made of DataObjectUse and DataObjectNumber."""
    physical: bool = False
    physical_id: str | None = None
    uri: str | None = None
    attachment: bytes | None = None
    algorithm: str | None = None
    digest: str | None = None
    size: int | None = None
    format_id: str | None = None
    filename: str | None = None
    metadata: Json = field(default_factory=dict)
    """The whole element, but for its id and the bytes of an attachment."""
    line: int = 0


@dataclass(frozen=True, slots=True)
class Group:
    id: str
    metadata: Json = field(default_factory=dict)
    """Its LogBook, if it has one."""
    line: int = 0


@dataclass(frozen=True, slots=True)
class UpdateOperation:
    """Names a stored unit: by `system_id`, or else as the one whose field `key` equals `value`."""

    system_id: str | None = None
    key: str | None = None
    value: str | None = None


# Units and links come by the million, and a frozen one takes several times as long to make.


@dataclass(slots=True)
class Unit:
    id: str
    content: Json
    management: Management = NO_MANAGEMENT
    update: UpdateOperation | None = None
    """Set on a placeholder for a stored unit."""
    group_ids: tuple[str, ...] = ()
    object_ids: tuple[str, ...] = ()
    """The objects that it names instead of a group."""
    stored_group_ids: tuple[str, ...] = ()
    extras: Json = field(default_factory=dict)
    """The rest of the element: "ArchiveUnitProfile", "Management" (its LogBook and extensions),
    "Content" (those after the first, which SEDA 2.0 allows), and extensions."""
    line: int = 0
    position: int = 0
    """Grows with the place of its opening tag in the manifest: no two units share one."""


@dataclass(slots=True)
class Link:
    parent_id: str
    child_id: str
    line: int = 0
    parent_position: int = field(default=0, compare=False)
    child_position: int = field(default=0, compare=False)
    """The reader gives each unit's `position`, so that its caller need not remember their ids."""


@dataclass(frozen=True, slots=True)
class ManagementMetadata:
    """What is said of the whole transfer. What is missing is empty."""

    originating_agency: str = ""
    submission_agency: str = ""
    archival_profile: str = ""
    management: Management = NO_MANAGEMENT
    extras: Json = field(default_factory=dict)
    """The rest: ServiceLevel, AcquisitionInformation, LegalStatus, LogBook, extensions."""
    line: int = 0


Record = Header | DataObject | Group | Unit | Link | ManagementMetadata


def text_of(value: object) -> str:
    """The text of a leaf, with or without attributes; of the first, in a list; else ""."""
    if type(value) is str:
        return value
    if isinstance(value, list):
        value = value[0] if value else ""
    if isinstance(value, dict):
        value = value.get("#text")
    return value if isinstance(value, str) else ""
