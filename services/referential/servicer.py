"""`ReferentialService`."""

from typing import Any

from chartrier.errors import invalid, not_found, past_limit
from chartrier.runtime.callers.calls import current_call
from chartrier.runtime.messages.paging import Page
from chartrier.runtime.messages.retention import category_from, management_from
from chartrier.runtime.service import Runtime
from chartrier.v1 import referential_pb2 as pb
from chartrier.v1.operation_pb2 import Operation, OperationKind
from chartrier.v1.referential_pb2_grpc import ReferentialServiceServicer

from . import exports, versions
from .agencies import check_headings
from .comparison import compare
from .masks import masked_fields
from .parts import ACCESS_CONTRACTS, AGENCIES, INGEST_CONTRACTS, PROFILES, RULES, part_from
from .profiles import schema_of
from .settings import ReferentialSettings
from .snapshot import Snapshot

_FILE_NAME_LENGTH = 255


class ReferentialServicer(ReferentialServiceServicer):
    def __init__(self, runtime: Runtime[ReferentialSettings]) -> None:
        self._runtime = runtime

    def ImportRules(self, request: pb.ImportRulesRequest, _: object) -> pb.ImportRulesResponse:
        return pb.ImportRulesResponse(operation=self._start_import("IMPORT_RULES", request))

    def UpdateRules(self, request: pb.UpdateRulesRequest, _: object) -> pb.UpdateRulesResponse:
        _check_edits(request)
        return pb.UpdateRulesResponse(operation=self._start("UPDATE_RULES", request))

    def ListRules(self, request: pb.ListRulesRequest, _: object) -> pb.ListRulesResponse:
        if request.category:
            category_from(request.category, "category")
        found, token = self._now().search(
            RULES, request, request.query, request.version, request.category
        )
        return pb.ListRulesResponse(rules=found, next_page_token=token)

    def GetRule(self, request: pb.GetRuleRequest, _: object) -> pb.GetRuleResponse:
        return pb.GetRuleResponse(rule=self._now().get(RULES, request.id))

    def ImportAgencies(
        self, request: pb.ImportAgenciesRequest, _: object
    ) -> pb.ImportAgenciesResponse:
        return pb.ImportAgenciesResponse(operation=self._start_import("IMPORT_AGENCIES", request))

    def UpdateAgencies(
        self, request: pb.UpdateAgenciesRequest, _: object
    ) -> pb.UpdateAgenciesResponse:
        _check_edits(request)
        for field in ("added", "changed"):
            for agency in getattr(request, field):
                check_headings(agency, field)
        return pb.UpdateAgenciesResponse(operation=self._start("UPDATE_AGENCIES", request))

    def ListAgencies(self, request: pb.ListAgenciesRequest, _: object) -> pb.ListAgenciesResponse:
        found, token = self._now().search(AGENCIES, request, request.query, request.version)
        return pb.ListAgenciesResponse(agencies=found, next_page_token=token)

    def GetAgency(self, request: pb.GetAgencyRequest, _: object) -> pb.GetAgencyResponse:
        return pb.GetAgencyResponse(agency=self._now().get(AGENCIES, request.id))

    def ImportIngestContracts(
        self, request: pb.ImportIngestContractsRequest, _: object
    ) -> pb.ImportIngestContractsResponse:
        return pb.ImportIngestContractsResponse(
            operation=self._start_import("IMPORT_INGEST_CONTRACTS", request)
        )

    def UpdateIngestContract(
        self, request: pb.UpdateIngestContractRequest, _: object
    ) -> pb.UpdateIngestContractResponse:
        masked_fields(request.contract, request.update_mask)
        management_from(request.contract.default_rules, "contract.default_rules")
        return pb.UpdateIngestContractResponse(
            operation=self._start("UPDATE_INGEST_CONTRACT", request)
        )

    def ListIngestContracts(
        self, request: pb.ListIngestContractsRequest, _: object
    ) -> pb.ListIngestContractsResponse:
        found, token = self._now().search(INGEST_CONTRACTS, request, request.query, request.version)
        return pb.ListIngestContractsResponse(contracts=found, next_page_token=token)

    def GetIngestContract(
        self, request: pb.GetIngestContractRequest, _: object
    ) -> pb.GetIngestContractResponse:
        return pb.GetIngestContractResponse(contract=self._now().get(INGEST_CONTRACTS, request.id))

    def ImportAccessContracts(
        self, request: pb.ImportAccessContractsRequest, _: object
    ) -> pb.ImportAccessContractsResponse:
        return pb.ImportAccessContractsResponse(
            operation=self._start_import("IMPORT_ACCESS_CONTRACTS", request)
        )

    def UpdateAccessContract(
        self, request: pb.UpdateAccessContractRequest, _: object
    ) -> pb.UpdateAccessContractResponse:
        masked_fields(request.contract, request.update_mask)
        return pb.UpdateAccessContractResponse(
            operation=self._start("UPDATE_ACCESS_CONTRACT", request)
        )

    def ListAccessContracts(
        self, request: pb.ListAccessContractsRequest, _: object
    ) -> pb.ListAccessContractsResponse:
        found, token = self._now().search(ACCESS_CONTRACTS, request, request.query, request.version)
        return pb.ListAccessContractsResponse(contracts=found, next_page_token=token)

    def GetAccessContract(
        self, request: pb.GetAccessContractRequest, _: object
    ) -> pb.GetAccessContractResponse:
        return pb.GetAccessContractResponse(contract=self._now().get(ACCESS_CONTRACTS, request.id))

    def ImportProfiles(
        self, request: pb.ImportProfilesRequest, _: object
    ) -> pb.ImportProfilesResponse:
        return pb.ImportProfilesResponse(operation=self._start_import("IMPORT_PROFILES", request))

    def AttachProfileSchema(
        self, request: pb.AttachProfileSchemaRequest, _: object
    ) -> pb.AttachProfileSchemaResponse:
        return pb.AttachProfileSchemaResponse(
            operation=self._start_import("ATTACH_PROFILE_SCHEMA", request)
        )

    def UpdateProfile(
        self, request: pb.UpdateProfileRequest, _: object
    ) -> pb.UpdateProfileResponse:
        masked_fields(request.profile, request.update_mask)
        return pb.UpdateProfileResponse(operation=self._start("UPDATE_PROFILE", request))

    def ListProfiles(self, request: pb.ListProfilesRequest, _: object) -> pb.ListProfilesResponse:
        found, token = self._now().search(PROFILES, request, request.query, request.version)
        return pb.ListProfilesResponse(profiles=found, next_page_token=token)

    def GetProfile(self, request: pb.GetProfileRequest, _: object) -> pb.GetProfileResponse:
        return pb.GetProfileResponse(profile=self._now().get(PROFILES, request.id))

    def GetProfileSchema(
        self, request: pb.GetProfileSchemaRequest, _: object
    ) -> pb.GetProfileSchemaResponse:
        snapshot = self._now()
        profile = snapshot.get(PROFILES, request.id)
        if not (content := schema_of(profile, snapshot, self._runtime.store)):
            raise not_found(f'Profile "{profile.id}" has no schema yet.', "id")
        return pb.GetProfileSchemaResponse(file=pb.File(name=profile.schema_name, content=content))

    def GetTenantSettings(
        self, request: pb.GetTenantSettingsRequest, _: object
    ) -> pb.GetTenantSettingsResponse:
        return pb.GetTenantSettingsResponse(settings=self._now().settings())

    def UpdateTenantSettings(
        self, request: pb.UpdateTenantSettingsRequest, _: object
    ) -> pb.UpdateTenantSettingsResponse:
        masked_fields(request.settings, request.update_mask)
        management_from(request.settings.default_rules, "settings.default_rules")
        return pb.UpdateTenantSettingsResponse(
            operation=self._start("UPDATE_TENANT_SETTINGS", request)
        )

    def ListVersions(self, request: pb.ListVersionsRequest, _: object) -> pb.ListVersionsResponse:
        part, page = part_from(request.part), Page(request)
        with self._runtime.database.transaction() as tx:
            found, token = versions.history(tx, current_call().tenant, part, page)
        return pb.ListVersionsResponse(versions=found, next_page_token=token)

    def CompareVersions(
        self, request: pb.CompareVersionsRequest, _: object
    ) -> pb.CompareVersionsResponse:
        found, token = compare(self._now(), request)
        return pb.CompareVersionsResponse(differences=found, next_page_token=token)

    def ExportVersion(
        self, request: pb.ExportVersionRequest, _: object
    ) -> pb.ExportVersionResponse:
        asked = (self._now(), part_from(request.part), request.version)
        file = (
            exports.source(*asked, self._runtime.store)
            if request.source
            else exports.export(*asked)
        )
        return pb.ExportVersionResponse(file=file)

    def _now(self) -> Snapshot:
        return Snapshot(self._runtime.database, current_call().tenant)

    def _start_import(self, kind: str, request: Any) -> Operation:
        if not request.HasField("file"):
            raise invalid("file", "No file is given.")
        if len(request.file.name) > _FILE_NAME_LENGTH:
            raise invalid("file.name", f"It may have {_FILE_NAME_LENGTH} characters at most.")
        if len(request.file.content) > (limit := self._runtime.settings.max_referential_file_bytes):
            raise past_limit(f"The file is larger than the limit of {limit:,} bytes.", "file")
        return self._start(kind, request)

    def _start(self, kind: str, request: Any) -> Operation:
        return self._runtime.operations.start(
            current_call(),
            OperationKind.Value(f"OPERATION_KIND_{kind}"),
            request,
            request_id=request.request_id,
            dry_run=request.dry_run,
        )


def _check_edits(request: pb.UpdateRulesRequest | pb.UpdateAgenciesRequest) -> None:
    if not (request.added or request.changed or request.removed_ids):
        raise invalid("added", "Nothing is added, changed or removed.")
    for entry in request.changed:
        masked_fields(entry, request.update_mask)
