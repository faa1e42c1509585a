"""Puts the referential service together."""

from collections.abc import Callable
from functools import partial

from chartrier.internal.v1 import snapshot_pb2
from chartrier.runtime.operations.custody import needing_custody
from chartrier.runtime.operations.work import Procedure, Request
from chartrier.runtime.service import Runtime, Service
from chartrier.runtime.twin import tie_to_store
from chartrier.v1 import operation_pb2 as kinds
from chartrier.v1 import referential_pb2 as pb
from chartrier.v1.permission_pb2 import ROLE_ADMINISTER

from . import agencies, contracts, profiles, rules
from .draft import Draft
from .parts import (
    ACCESS_CONTRACTS,
    AGENCIES,
    INGEST_CONTRACTS,
    PROFILES,
    RULES,
    SETTINGS,
    Entry,
    Part,
)
from .publication import Publisher
from .revision import Revision
from .servicer import ReferentialServicer
from .settings import ReferentialSettings
from .snapshot_servicer import SnapshotServicer
from .tenant_settings import update_settings

_SETTLE_SECONDS = 2


def assemble(runtime: Runtime[ReferentialSettings]) -> None:
    tie_to_store(runtime)
    publisher, minimums = Publisher(runtime), runtime.settings.minimum_rule_durations

    def register(
        kind: kinds.OperationKind.ValueType,
        request: type[Request],
        part: Part[Entry],
        write: Callable[[Draft[Entry], Request], None],
    ) -> None:
        run = Revision(part, write, runtime.database, publisher).run
        procedure = Procedure(request, run, ROLE_ADMINISTER, one_at_a_time=True)
        runtime.operations.register(kind, needing_custody(procedure, runtime.database))

    register(
        kinds.OPERATION_KIND_IMPORT_RULES,
        pb.ImportRulesRequest,
        RULES,
        partial(rules.import_rules, minimums),
    )
    register(
        kinds.OPERATION_KIND_UPDATE_RULES,
        pb.UpdateRulesRequest,
        RULES,
        partial(rules.update_rules, minimums),
    )
    register(
        kinds.OPERATION_KIND_IMPORT_AGENCIES,
        pb.ImportAgenciesRequest,
        AGENCIES,
        agencies.import_agencies,
    )
    register(
        kinds.OPERATION_KIND_UPDATE_AGENCIES,
        pb.UpdateAgenciesRequest,
        AGENCIES,
        agencies.update_agencies,
    )
    register(
        kinds.OPERATION_KIND_IMPORT_INGEST_CONTRACTS,
        pb.ImportIngestContractsRequest,
        INGEST_CONTRACTS,
        lambda draft, asked: contracts.INGEST.add(draft, asked.file),
    )
    register(
        kinds.OPERATION_KIND_UPDATE_INGEST_CONTRACT,
        pb.UpdateIngestContractRequest,
        INGEST_CONTRACTS,
        lambda draft, asked: contracts.INGEST.update(draft, asked.contract, asked.update_mask),
    )
    register(
        kinds.OPERATION_KIND_IMPORT_ACCESS_CONTRACTS,
        pb.ImportAccessContractsRequest,
        ACCESS_CONTRACTS,
        lambda draft, asked: contracts.ACCESS.add(draft, asked.file),
    )
    register(
        kinds.OPERATION_KIND_UPDATE_ACCESS_CONTRACT,
        pb.UpdateAccessContractRequest,
        ACCESS_CONTRACTS,
        lambda draft, asked: contracts.ACCESS.update(draft, asked.contract, asked.update_mask),
    )
    register(
        kinds.OPERATION_KIND_IMPORT_PROFILES,
        pb.ImportProfilesRequest,
        PROFILES,
        lambda draft, asked: profiles.NOTICES.add(draft, asked.file),
    )
    register(
        kinds.OPERATION_KIND_UPDATE_PROFILE,
        pb.UpdateProfileRequest,
        PROFILES,
        lambda draft, asked: profiles.NOTICES.update(draft, asked.profile, asked.update_mask),
    )
    register(
        kinds.OPERATION_KIND_ATTACH_PROFILE_SCHEMA,
        pb.AttachProfileSchemaRequest,
        PROFILES,
        profiles.attach_schema,
    )
    register(
        kinds.OPERATION_KIND_UPDATE_TENANT_SETTINGS,
        pb.UpdateTenantSettingsRequest,
        SETTINGS,
        update_settings,
    )

    runtime.serve(
        pb.DESCRIPTOR.services_by_name["ReferentialService"], ReferentialServicer(runtime)
    )
    runtime.serve(
        snapshot_pb2.DESCRIPTOR.services_by_name["SnapshotService"], SnapshotServicer(runtime)
    )
    runtime.every(_SETTLE_SECONDS, publisher.settle_abandoned)


SERVICE = Service("referential", __package__, ReferentialSettings, assemble)
