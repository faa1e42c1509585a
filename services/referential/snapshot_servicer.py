"""What ingest asks of the referential, once for each transfer."""

from typing import Any

from chartrier.internal.v1.snapshot_pb2 import GetSnapshotRequest, GetSnapshotResponse
from chartrier.internal.v1.snapshot_pb2_grpc import SnapshotServiceServicer
from chartrier.runtime.callers.calls import current_call
from chartrier.runtime.service import Runtime
from chartrier.tabular.cells import tidy

from .parts import AGENCIES, INGEST_CONTRACTS, PROFILES
from .profiles import schema_of
from .snapshot import Snapshot


class SnapshotServicer(SnapshotServiceServicer):
    def __init__(self, runtime: Runtime[Any]) -> None:
        self._runtime = runtime

    def GetSnapshot(self, request: GetSnapshotRequest, _: object) -> GetSnapshotResponse:
        snapshot = Snapshot(self._runtime.database, current_call().tenant)
        profile = snapshot.find(PROFILES, tidy(request.profile_id))
        named = (snapshot.find(AGENCIES, each) for each in sorted(set(request.agency_ids)))
        agencies = [agency for agency in named if agency is not None]
        return GetSnapshotResponse(
            ingest_contract=snapshot.find(INGEST_CONTRACTS, tidy(request.ingest_contract_id)),
            profile=profile,
            profile_schema=schema_of(profile, snapshot, self._runtime.store) if profile else b"",
            found_agency_ids=[agency.id for agency in agencies if not agency.deactivated],
            deactivated_agency_ids=[agency.id for agency in agencies if agency.deactivated],
        )
