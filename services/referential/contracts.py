"""What an ingest or an access contract must satisfy: whatever it names exists."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from chartrier.ids import as_uuid
from chartrier.tabular.faults import Fault
from chartrier.v1.contract_pb2 import AccessContract, IngestContract

from .default_rules import default_rule_faults
from .draft import INVALID_FIELD, UNKNOWN_REFERENCE, Draft
from .forms import ACCESS_FORM, INGEST_FORM, Reading
from .notices import Notices
from .parts import AGENCIES, PROFILES, Part

# The shape only: pygfried does not give the list of the formats that it knows.
_PUID = re.compile(r"(x-)?fmt/[1-9][0-9]{0,4}")


def _check_ingest(
    draft: Draft[IngestContract], reading: Reading[IngestContract], old: IngestContract
) -> None:
    contract = reading.entry
    if contract.link_parent_id:
        parents = [contract.link_parent_id]
        (contract.link_parent_id,) = _units(
            draft, reading, "LinkParentId", parents, [old.link_parent_id]
        )
    contract.attachment_root_ids[:] = _units(
        draft, reading, "CheckParentId", contract.attachment_root_ids, old.attachment_root_ids
    )
    contract.format_ids[:] = dict.fromkeys(puid.lower() for puid in contract.format_ids)
    if reading.misfits.isdisjoint(("EveryFormatType", "FormatType")):
        draft.note(INVALID_FIELD, *_format_faults(reading))
    _check_known(draft, reading, "ArchiveProfiles", PROFILES, contract.profile_ids)
    line = reading.line_of("DefaultRules")
    draft.note(INVALID_FIELD, *default_rule_faults(contract.default_rules, draft.snapshot, line))


def _format_faults(reading: Reading[IngestContract]) -> Iterator[Fault]:
    contract = reading.entry
    if contract.every_format and contract.format_ids:
        message = "Formats are listed, yet EveryFormatType is true. Make it false, or list none."
        yield reading.fault("FormatType", message, ", ".join(contract.format_ids))
    elif not (contract.every_format or contract.format_ids):
        message = "No format is listed, yet EveryFormatType is false. List some, or make it true."
        yield reading.fault("FormatType", message)
    for puid in contract.format_ids:
        if not _PUID.fullmatch(puid):
            message = f'"{puid}" is not a PRONOM identifier. Write it as fmt/18 or x-fmt/111.'
            yield reading.fault("FormatType", message, puid)


def _check_access(
    draft: Draft[AccessContract], reading: Reading[AccessContract], old: AccessContract
) -> None:
    contract = reading.entry
    _check_known(draft, reading, "OriginatingAgencies", AGENCIES, contract.agencies)
    contract.root_unit_ids[:] = _units(
        draft, reading, "RootUnits", contract.root_unit_ids, old.root_unit_ids
    )
    contract.excluded_root_unit_ids[:] = _units(
        draft,
        reading,
        "ExcludedRootUnits",
        contract.excluded_root_unit_ids,
        old.excluded_root_unit_ids,
    )


def _check_known(
    draft: Draft[Any], reading: Reading[Any], field: str, part: Part[Any], ids: Iterable[str]
) -> None:
    for entry_id in ids:
        if entry_id not in draft.snapshot.entries(part):
            message = f'There is no {part.noun} "{entry_id}". Import it first, or correct the id.'
            draft.note(UNKNOWN_REFERENCE, reading.fault(field, message, entry_id))


def _units(
    draft: Draft[Any], reading: Reading[Any], field: str, ids: Iterable[str], old: Collection[str]
) -> list[str]:
    """The ids as they are stored.

    Only new ones must exist: a contract whose unit has been destroyed can still be deactivated.
    """
    stored = list(dict.fromkeys(as_uuid(unit_id) or unit_id for unit_id in ids))
    for unit_id in stored:
        if unit_id not in old:
            message = f'There is no unit "{unit_id}". Ingest it first, or correct the id.'
            fault = reading.fault(field, message, unit_id)
            draft.if_missing.append(draft.finding(UNKNOWN_REFERENCE, fault))
    return stored


INGEST = Notices(INGEST_FORM, "IC", _check_ingest)
ACCESS = Notices(ACCESS_FORM, "AC", _check_access)
