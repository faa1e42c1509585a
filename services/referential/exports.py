"""A version as a file, in the form that its import reads."""

import json
from collections.abc import Callable, Mapping
from typing import Any

from chartrier.errors import not_found
from chartrier.runtime.store.objects import ObjectStore
from chartrier.tabular.writer import csv_bytes
from chartrier.v1.referential_pb2 import File

from . import agencies, rule_table, versions
from .forms import ACCESS_FORM, INGEST_FORM, PROFILE_FORM, SETTINGS_FORM, Form
from .parts import AGENCIES, RULES, Part
from .snapshot import Snapshot

_FORMS: list[Form[Any]] = [INGEST_FORM, ACCESS_FORM, PROFILE_FORM, SETTINGS_FORM]
_COLUMNS = {RULES.name: rule_table.COLUMNS, AGENCIES.name: agencies.COLUMNS}

RECORDS: Mapping[str, Callable[[Any], Mapping[str, Any]]] = {
    RULES.name: rule_table.rule_record,
    AGENCIES.name: agencies.agency_record,
    **{form.part.name: form.write for form in _FORMS},
}
"""By part: an entry under the names that its file uses."""


def export(snapshot: Snapshot, part: Part[Any], version: int) -> File:
    version = snapshot.version_of(part, version)
    records = [RECORDS[part.name](entry) for entry in snapshot.entries(part, version).values()]
    stem = f"{part.name.replace('_', '-')}-{version}"
    if part.name not in _COLUMNS:
        text = json.dumps(records, ensure_ascii=False, indent=2)
        return File(name=f"{stem}.json", content=f"{text}\n".encode())
    columns = dict.fromkeys(name for names in (_COLUMNS[part.name], *records) for name in names)
    rows = ([record.get(column) for column in columns] for record in records)
    return File(name=f"{stem}.csv", content=csv_bytes(columns, rows))


def source(snapshot: Snapshot, part: Part[Any], version: int, store: ObjectStore) -> File:
    version = snapshot.version_of(part, version)
    with snapshot.database.transaction() as tx:
        stored = versions.numbered(tx, snapshot.tenant, part, version)
    if stored is None or not stored.summary.source_digest:
        raise not_found(f"Version {version} of the {part.plural} came from no file.", "source")
    return File(name=stored.summary.source_name, content=stored.source(store))
