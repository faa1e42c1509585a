"""The object groups of a transfer: new ones, stored ones that it shares, and those it adds to."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from chartrier.ids import as_uuid
from chartrier.internal.v1.deposit_pb2 import DepositTerms, NewObject
from chartrier.retention.management import UnitKind
from chartrier.runtime.database.connections import ANY_ID, copy_rows, uuid_array
from chartrier.runtime.messages.findings import Finding, Severity

from ..register.ledger import Volume
from ..search.lifecycle import Event, record_events
from ..search.view import View
from .attachment import KIND_NAMES
from .reach import Reach, StoredUnit
from .transfer import CHECK_MANIFEST, Transfer

_OBJECT_COLUMNS = """tenant, id, group_id, usage, version, physical, size, digest, format_id,
                     mime_type, filename, metadata, ingest_id"""


class Groups:
    def __init__(self, view: View, transfer: Transfer, agency: str, terms: DepositTerms) -> None:
        self._transfer, self._agency, self._terms = transfer, agency, terms
        self._reach = Reach(view, terms)
        self.joined: dict[str, str] = {}
        """For each group of the transfer whose objects join a stored group, that group."""
        self.versions: dict[str, int] = {}
        """For each object that joins a stored group, its version there."""
        self._added: dict[str, list[str]] = defaultdict(list)

    def resolve(self, targets: Mapping[str, StoredUnit]) -> None:
        transfer = self._transfer
        adding = {
            placeholder.id: targets[placeholder.id].group_id
            for placeholder in transfer.placeholders.values()
            if placeholder.group_id and placeholder.id in targets
        }
        if not (adding or transfer.shared_groups):
            return
        shared = self._reach.groups(transfer.shared_groups.values())
        named = [*adding.values(), *shared]
        # Locked, so that two deposits that add to one group number their versions in turn.
        rows = transfer.tx.execute(
            f"""SELECT id, agency FROM object_groups WHERE tenant = %s AND id = {ANY_ID}
               ORDER BY id FOR NO KEY UPDATE""",
            [transfer.tenant, uuid_array(filter(None, named))],
        )
        agencies: dict[str | None, str] = dict(rows.fetchall())
        for unit_id, text in transfer.shared_groups.items():
            self._share(unit_id, text, agencies[as_uuid(text)] if as_uuid(text) in shared else None)
        for placeholder_id, group_id in adding.items():
            self._join(placeholder_id, group_id, agencies.get(group_id, ""))
        if self.joined:
            self._number_additions()
            for unit in transfer.units.values():
                unit.group_id = self.joined.get(unit.group_id or "", unit.group_id)

    def _share(self, unit_id: str, group_id: str, owner: str | None) -> None:
        """`owner` is the group's agency, if the group is within the contract's reach."""
        transfer, field = self._transfer, "DataObjectGroupExistingReferenceId"
        if transfer.kind is not UnitKind.INGEST:
            code = "CHECK_DATAOBJECTPACKAGE.CHECK_NO_OBJECT"
            message = f"A unit of {KIND_NAMES[transfer.kind]} has no objects."
            transfer.note(unit_id, Finding(code, message, field=field, value=group_id))
        elif owner is None:
            if cause := self._reach.refusal(f'No stored object group has the id "{group_id}"'):
                transfer.note(unit_id, Finding(CHECK_MANIFEST, cause, field=field, value=group_id))
        else:
            transfer.units[unit_id].group_id = as_uuid(group_id)
            if owner != self._agency:
                message = (
                    f'This group is of agency "{owner}". While that agency has units that use it, '
                    "an access contract shows its objects only if it would through one of them."
                )
                place: dict[str, Any] = {"field": field, "value": group_id}
                transfer.note(unit_id, Finding(CHECK_MANIFEST, message, Severity.WARNING, **place))

    def _join(self, placeholder_id: str, stored_id: str | None, agency: str) -> None:
        group_id = self._transfer.placeholders[placeholder_id].group_id
        if stored_id is None:
            message = "The stored unit has no object group to add objects to."
        elif agency != self._agency:
            message = f'The stored unit\'s objects are of agency "{agency}", not "{self._agency}".'
        elif self.joined.setdefault(group_id, stored_id) != stored_id:
            message = "These objects are added to another stored group already."
        else:
            return
        finding = Finding(CHECK_MANIFEST, message, field="DataObjectReference")
        self._transfer.note(placeholder_id, finding)

    def _number_additions(self) -> None:
        """An object never replaces another: one whose version is taken gets the next."""
        transfer, terms = self._transfer, self._terms
        taken: dict[tuple[str, str], set[int]] = defaultdict(set)
        for group_id, usage, version in transfer.tx.execute(
            f"""SELECT group_id, usage, version FROM objects
               WHERE tenant = %s AND group_id = {ANY_ID}""",
            [transfer.tenant, uuid_array(self.joined.values())],
        ):
            taken[group_id, usage].add(version)
        messages = (each.message for each in transfer.objects if each.group_id in self.joined)
        for added in sorted(map(NewObject.FromString, messages), key=lambda each: each.version):
            group_id = self.joined[added.group_id]
            if not terms.every_usage and added.usage not in terms.usages:
                message = (
                    f'Contract "{terms.contract_id}" does not allow adding {added.usage} objects '
                    "to a stored group."
                )
                place: dict[str, Any] = {"line": added.line, "field": "DataObjectVersion"}
                transfer.findings.add(Finding(CHECK_MANIFEST, message, value=added.usage, **place))
            versions = taken[group_id, added.usage]
            version = max(added.version, max(versions, default=0) + 1)
            versions.add(version)
            self.versions[added.id] = version
            self._added[group_id].append(f"{added.usage}_{version}")

    def volume(self) -> Volume:
        transfer = self._transfer
        size = sum(NewObject.FromString(each.message).size for each in transfer.objects)
        groups = len(transfer.groups.keys() - self.joined.keys())
        return Volume(len(transfer.units), groups, len(transfer.objects), size)

    def store(self) -> None:
        """Before the units, so that only those stored earlier are told of added objects."""
        transfer = self._transfer
        tx, tenant, ingest_id = transfer.tx, transfer.tenant, transfer.ingest_id
        new = (
            (tenant, group_id, self._agency, ingest_id, extras)
            for group_id, extras in transfer.groups.items()
            if group_id not in self.joined
        )
        copy_rows(tx, "object_groups (tenant, id, agency, ingest_id, extras)", new)
        copy_rows(tx, f"objects ({_OBJECT_COLUMNS})", self._object_rows())
        if self._added:
            users = tx.execute(
                f"SELECT id, group_id FROM units WHERE tenant = %s AND group_id = {ANY_ID}",
                [tenant, uuid_array(self._added)],
            )
            events = [Event(unit, {}, {"Objects": self._added[group]}) for unit, group in users]
            record_events(tx, tenant, ingest_id, "OBJECTS_ADDED", events)

    def _object_rows(self) -> Iterator[tuple[Any, ...]]:
        transfer = self._transfer
        for group_id, message in transfer.objects:
            new = NewObject.FromString(message)
            yield (
                *(transfer.tenant, new.id, self.joined.get(group_id, group_id), new.usage),
                *(self.versions.get(new.id, new.version or 1), new.physical, new.size, new.digest),
                *(new.format_id, new.mime_type, new.filename, new.metadata_json.decode() or "{}"),
                transfer.ingest_id,
            )
