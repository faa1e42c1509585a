"""Agencies as rows of a table, and their imports and updates."""

from chartrier.errors import invalid
from chartrier.json_files.values import YES_OR_NO
from chartrier.tabular.cells import NOT_TEXT, keyword, tidy
from chartrier.tabular.faults import Fault
from chartrier.tabular.reader import Row, read_table
from chartrier.v1.agency_pb2 import Agency
from chartrier.v1.referential_pb2 import ImportAgenciesRequest, UpdateAgenciesRequest

from .draft import Draft, id_faults, required, text_faults
from .listing import Listing
from .usage import check_agencies_in_use

COLUMNS = ID, NAME, DESCRIPTION = "Identifier", "Name", "Description"
_DEACTIVATED = "Deactivated"
_OWN = (*COLUMNS, _DEACTIVATED)


def agency_from_row(row: Row) -> tuple[Agency, list[Fault]]:
    faults = [
        *id_faults(row[ID], row.line, ID),
        *required(row[NAME], row.line, NAME),
        *text_faults(row.cells, row.line),
    ]
    if (deactivated := YES_OR_NO.get(row[_DEACTIVATED].lower() or "no")) is None:
        message = f'"{row[_DEACTIVATED]}" is neither true nor false. Use one, or leave it empty.'
        faults.append(Fault(message, row.line, _DEACTIVATED, row[_DEACTIVATED]))
    details = {column: text for column, text in row.cells.items() if column not in _OWN}
    agency = Agency(id=row[ID], name=row[NAME], description=row[DESCRIPTION], details=details)
    agency.deactivated = bool(deactivated)
    return agency, faults


def agency_record(agency: Agency) -> dict[str, str]:
    record = {ID: agency.id, NAME: agency.name, DESCRIPTION: agency.description}
    if agency.deactivated:
        record[_DEACTIVATED] = "true"
    return record | dict(sorted(agency.details.items()))


def check_headings(agency: Agency, field: str) -> None:
    """Each key of `details` must be able to head a column of an export."""
    for heading in agency.details:
        is_taken = keyword(heading) in map(keyword, _OWN)
        if is_taken or not heading or heading != tidy(heading) or NOT_TEXT.search(heading):
            raise invalid(f"{field}.details", f'"{heading}" cannot head a further column.')


_LISTING = Listing(ID, agency_from_row, agency_record)


def import_agencies(draft: Draft[Agency], request: ImportAgenciesRequest) -> None:
    table = read_table(request.file.content, [ID, NAME], [DESCRIPTION, _DEACTIVATED])
    _LISTING.replace(draft, table)
    # A file that says nothing about it brings no agency back into service.
    if _DEACTIVATED not in table.columns:
        for agency_id in draft.entries.keys() & draft.before.keys():
            draft.entries[agency_id].deactivated = draft.before[agency_id].deactivated
    check_agencies_in_use(draft)


def update_agencies(draft: Draft[Agency], request: UpdateAgenciesRequest) -> None:
    _LISTING.edit(draft, request.added, request.changed, request.update_mask, request.removed_ids)
    check_agencies_in_use(draft)
