"""Reads the ArchiveUnitMetadata.json of a folder: its description, rules and stored parents."""

import io
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from chartrier.json_files.documents import read_document
from chartrier.json_files.management import read_management
from chartrier.json_files.values import Misfit, Reader, fields, listed, text, unambiguous_day
from chartrier.packing.problems import Problem, Problems
from chartrier.retention.management import NO_MANAGEMENT, Management
from chartrier.retention.rules import Category
from chartrier.seda.description import content_faults, is_known_field, normalise_content
from chartrier.seda.faults import Fault, Severity
from chartrier.seda.grammar import loosest_shapes
from chartrier.seda.manifest import ManifestReader
from chartrier.seda.records import Header, Json, ManagementMetadata, Unit, UpdateOperation
from chartrier.seda.transfer import write_transfer
from chartrier.seda.vocabulary import Version
from chartrier.tabular.faults import Unreadable

FILE_NAME = "ArchiveUnitMetadata.json"
_NAMING = ("id", "MetadataName", "MetadataValue")
_LOOSE_DAY = re.compile(r"\d+[/.-]\d+[/.-]\d+")
_SUPPLIED = {"DescriptionLevel": "RecordGrp", "Title": ["The folder's name"]}


@dataclass(frozen=True)
class UnitMetadata:
    content: Json = field(default_factory=dict)
    management: Management = NO_MANAGEMENT
    parents: tuple[UpdateOperation, ...] = ()


def read_metadata(path: Path, version: Version, problems: Problems) -> UnitMetadata:
    """Empty if the file has an error, which is then among the problems."""
    try:
        metadata = _metadata(_document(path))
    except OSError as error:
        found = [Problem(path, f"It cannot be read: {error.strerror}.")]
    except Unreadable as error:
        found = [Problem(path, str(error), error.fault.line, error.fault.field)]
    except RecursionError:
        found = [Problem(path, "Its fields nest too deep. Flatten them.")]
    except Misfit as misfit:
        found = [Problem(path, misfit.message, field=".".join(misfit.path))]
    else:
        faults = content_faults(_SUPPLIED | metadata.content) or _as_ingested(metadata, version)
        found = [Problem(path, fault.cause, field=fault.field) for fault in faults]
    if found:
        problems.errors += found
        return UnitMetadata()
    problems.notes += (
        Problem(path, "SEDA has no such field. It is kept as an extension.", field=name)
        for name in metadata.content
        if not is_known_field(name)
    )
    return metadata


def _document(path: Path) -> Json:
    if path.exists() and not path.is_file():
        raise Unreadable("It is not a file.")
    return read_document(path.read_bytes()).fields


def _metadata(document: Json) -> UnitMetadata:
    """Only Content takes extensions, so that a misspelt Management cannot pass for one."""
    _refuse_stray_rules(document, Category)
    readers: dict[str, Reader] = {
        **dict.fromkeys(loosest_shapes()["Content"].slots, _as_stored),
        "Content": _described,
        "Management": partial(read_management, day=unambiguous_day),
        "VitamFather": lambda parents: tuple(map(_parent, listed(parents))),
    }
    beside = fields(document, readers)
    management, parents = beside.pop("Management", NO_MANAGEMENT), beside.pop("VitamFather", ())
    described = beside.pop("Content", {})
    if twice := described.keys() & beside.keys():
        raise Misfit(min(twice), "is stated twice, in Content and beside it. Keep one.")
    content = normalise_content(_with_iso_days(described | beside))
    stated = {name: value for name, value in content.items() if value not in (None, [])}
    return UnitMetadata(stated, management, parents)


def _described(content: object) -> Any:
    if not isinstance(content, dict):
        raise Misfit(content, "is not an object. Write its fields between { and }.")
    _refuse_stray_rules(content, [*Category, "Management"])
    return _as_stored(content)


def _refuse_stray_rules(stated: Json, names: Iterable[str]) -> None:
    if stray := stated.keys() & set(names):
        raise Misfit(str(min(stray)), "is misplaced. Rules go in Management, beside Content.")


def _as_stored(value: Any) -> Any:
    """Accents are composed, as in names. Vitam writes a text as {"value": "…", "lang": "fr"}."""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value)
    if isinstance(value, list):
        return [_as_stored(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "value" in value and value.keys() <= {"value", "lang"}:
        language = {"@xml:lang": value["lang"]} if value.get("lang") else {}
        return {"#text": _as_stored(value["value"]), **language}
    return {name: _as_stored(item) for name, item in value.items()}


def _with_iso_days(content: Json) -> Json:
    """What is not plainly a day stays as it is, for SEDA's checks to judge."""
    days = {}
    for name, value in content.items():
        if name.endswith("Date") and is_known_field(name) and _LOOSE_DAY.fullmatch(str(value)):
            with suppress(Misfit):
                days[name] = unambiguous_day(value)
    return content | days


def _parent(stated: object) -> UpdateOperation:
    ignored = dict.fromkeys(("Title", "DescriptionLevel"), lambda _: None)
    naming = fields(stated, {**dict.fromkeys(_NAMING, text), **ignored})
    match [name for name in _NAMING if name in naming]:
        case ["id"]:
            return UpdateOperation(naming["id"])
        case ["MetadataName", "MetadataValue"]:
            return UpdateOperation(key=naming["MetadataName"], value=naming["MetadataValue"])
    raise Misfit(stated, "names no one parent. Give its id, or a MetadataName and a MetadataValue.")


def _as_ingested(metadata: UnitMetadata, version: Version) -> list[Fault]:
    """What ingest would refuse in this unit, in this version of SEDA."""
    manifest = io.BytesIO()
    unit = Unit("U", _SUPPLIED | metadata.content, metadata.management)
    write_transfer(manifest, Header(version=version), ManagementMetadata(), units=[unit])
    manifest.seek(0)
    reader = ManifestReader(manifest)
    list(reader)
    return [fault for fault in reader.faults if fault.severity is Severity.KO]
