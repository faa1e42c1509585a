"""The steps of the elimination procedure, for tests to tell their stories with."""

import io
import json
import zipfile

from chartrier.client import Client, pages
from chartrier.seda import records
from chartrier.seda.transfer import write_transfer
from chartrier.v1 import approval_pb2 as pb
from chartrier.v1 import elimination_pb2
from chartrier.v1.referential_pb2 import UpdateTenantSettingsRequest
from chartrier.v1.selection_pb2 import Selection
from tests.support.archive import status_name

AGENCY, AUTHORITY = "ORIGINATING_AGENCY", "CONTROL_AUTHORITY"


def preview(archive, *titles, **options):
    asked = elimination_pb2.EliminateRequest(selection=archive.select(*titles), **options)
    request = elimination_pb2.PreviewEliminationRequest(elimination=asked)
    return archive.client.elimination.PreviewElimination(request)


def group_report(archive, operation):
    entries = archive.client.report(operation.id)
    return sorted((e.object_group_id, status_name(e.status)) for e in entries if not e.unit_id)


def start_request(archive, analysis, excluded=(), **fields):
    selection = Selection(analysis_id=analysis.id, excluded_unit_ids=map(archive.id, excluded))
    request = pb.RequestDestructionRequest(selection=selection, **fields)
    return archive.client.approval.RequestDestruction(request).operation


def request_destruction(archive, date="", **options):
    """Analyses everything, and returns the id of a request for it."""
    archive.units()
    return archive.done(start_request(archive, archive.analyse(date=date), **options)).id


def start_decision(archive, request_id, party, user="bob", approved=True, but=(), **fields):
    """`but` gives the titles of the lines that it leaves out."""
    own = archive.client
    client = Client(
        own.connection, tenant=own.tenant, access_contract=archive.contract_id, user=user
    )
    request = pb.RecordDecisionRequest(
        destruction_request_id=request_id,
        party=f"PARTY_{party}",
        approved=approved,
        refused_unit_ids=map(archive.id, but),
        **fields,
    )
    return client.approval.RecordDecision(request).operation


def decide(archive, request_id, party, **options):
    return archive.client.wait(start_decision(archive, request_id, party, **options))


def approve(archive, request_id):
    decide(archive, request_id, AGENCY, reference="Letter 12")
    decide(archive, request_id, AUTHORITY, user="carol")
    return request_id


def withdraw(archive, request_id, user=""):
    client = Client(archive.client.connection, tenant=archive.client.tenant, user=user)
    request = pb.WithdrawRequestRequest(destruction_request_id=request_id)
    return client.wait(client.approval.WithdrawRequest(request).operation)


def eliminate_under(archive, request_id, **options):
    return archive.eliminate(Selection(), destruction_request_id=request_id, **options)


def set_settings(archive, dry_run=False, **settings):
    request = UpdateTenantSettingsRequest(
        settings=settings, update_mask={"paths": list(settings)}, dry_run=dry_run
    )
    return archive.done(archive.client.referential.UpdateTenantSettings(request).operation)


def get_request(archive, request_id):
    request = pb.GetDestructionRequestRequest(id=request_id)
    return archive.client.approval.GetDestructionRequest(request).destruction_request


def lines(archive, request_id):
    request = pb.ListRequestedUnitsRequest(destruction_request_id=request_id, page_size=2)
    listed = pages(archive.client.approval.ListRequestedUnits, request)
    return {archive.title(unit.unit_id): unit for page in listed for unit in page.units}


def document(archive, request_id, kind, **options):
    request = pb.ExportDocumentRequest(
        destruction_request_id=request_id, kind=f"DOCUMENT_KIND_{kind}", **options
    )
    return b"".join(part.chunk for part in archive.client.approval.ExportDocument(request))


def add_object(archive, title):
    """Transfers one more object, a paper one, into a stored unit's group."""
    terms = {"Name": "Additions", "Status": "ACTIVE", "EveryDataObjectVersion": True}
    archive.import_file("IngestContracts", json.dumps([terms | {"Identifier": "ADD"}]))
    paper = records.DataObject("O", "G", "PhysicalMaster", physical=True, physical_id="Box 1")
    update = records.UpdateOperation(system_id=archive.id(title))
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as package, package.open("manifest.xml", "w") as manifest:
        write_transfer(
            manifest,
            records.Header("ADDITION", agreement="ADD"),
            records.ManagementMetadata("A"),
            objects=[paper],
            units=[records.Unit("U", {"Title": ["stored"]}, update=update, group_ids=("G",))],
            links=[],
        )
    archive.done(archive.client.transfer(zipped.getvalue()))
