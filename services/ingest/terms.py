"""Checks what a manifest's header names against the referential: agencies, contract, profile."""

from collections.abc import Iterator
from dataclasses import dataclass

import orjson

from chartrier.internal.v1.deposit_pb2 import DepositTerms, DepositTrailer
from chartrier.internal.v1.snapshot_pb2 import GetSnapshotRequest, GetSnapshotResponse
from chartrier.internal.v1.snapshot_pb2_grpc import SnapshotServiceStub
from chartrier.retention.management import Management
from chartrier.retention.notation import management_to_json
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.messages.retention import management_from
from chartrier.seda.records import ManagementMetadata
from chartrier.v1 import contract_pb2

from . import codes
from .codes import in_manifest, warning
from .kinds import Kind


def management_json(management: Management) -> bytes:
    return orjson.dumps(management_to_json(management)) if management else b""


@dataclass
class Terms:
    referential: SnapshotServiceStub
    call: Call
    kind: Kind
    contract_id: str
    metadata: ManagementMetadata

    def __post_init__(self) -> None:
        request = GetSnapshotRequest(
            ingest_contract_id=self.contract_id,
            profile_id=self.metadata.archival_profile,
            agency_ids=filter(None, self._agencies),
        )
        self.snapshot: GetSnapshotResponse = self.referential.GetSnapshot(request)

    @property
    def contract(self) -> contract_pb2.IngestContract:
        """In place of one that cannot be used, one that forbids nothing: a fault is said once."""
        if self._contract_fault():
            return contract_pb2.IngestContract(
                every_usage=True, every_format=True, unidentified_formats_allowed=True
            )
        return self.snapshot.ingest_contract

    def findings(self) -> Iterator[Finding]:
        yield from self._agency_findings()
        if cause := self._contract_fault():
            yield in_manifest(codes.CONTRACT, cause, 0, "ArchivalAgreement", self.contract_id)
        yield from self._profile_findings()

    def trailer(self) -> DepositTrailer:
        contract = self.contract
        defaults = management_from(contract.default_rules, "default_rules")
        return DepositTrailer(
            originating_agency=self._agencies[0],
            submission_agency=self._agencies[1],
            defaults_json=management_json(self.metadata.management),
            metadata_json=orjson.dumps(self.metadata.extras) if self.metadata.extras else b"",
            terms=DepositTerms(
                contract_id=contract.id,
                link_parent_id=contract.link_parent_id,
                attachment_required=contract.attachment == contract_pb2.ATTACHMENT_MODE_REQUIRED,
                attachment_forbidden=(
                    contract.attachment == contract_pb2.ATTACHMENT_MODE_UNAUTHORIZED
                ),
                attachment_root_ids=contract.attachment_root_ids,
                every_usage=contract.every_usage,
                usages=contract.usages,
                default_rules_json=management_json(defaults),
                contract_refused=self._contract_fault() is not None,
            ),
        )

    @property
    def _agencies(self) -> tuple[str, str]:
        stated = self.metadata.originating_agency, self.metadata.submission_agency
        return stated if self.kind.has_agency else ("", "")

    def _agency_findings(self) -> Iterator[Finding]:
        fields = "OriginatingAgencyIdentifier", "SubmissionAgencyIdentifier"
        if self.kind.has_agency and not self.metadata.originating_agency:
            message = "The manifest names no originating agency. Give it in ManagementMetadata."
            yield in_manifest(codes.AGENT, message, self.metadata.line, fields[0])
        for field, agency in zip(fields, self._agencies, strict=True):
            if agency and agency not in self.snapshot.found_agency_ids:
                message = f'There is no agency "{agency}". Correct it, or import it first.'
                if agency in self.snapshot.deactivated_agency_ids:
                    message = f'The agency "{agency}" is deactivated. Activate it, or name another.'
                yield in_manifest(codes.AGENT, message, self.metadata.line, field, agency)

    def _contract_fault(self) -> str | None:
        name = self.contract_id
        if not name:
            return "The manifest names no ingest contract. Give one in ArchivalAgreement."
        if not self.call.may_ingest_under(name):
            return f'The ingest contract "{name}" is not granted to you. Use one that is.'
        if not self.snapshot.HasField("ingest_contract"):
            return f'There is no ingest contract "{name}". Correct it, or import it first.'
        if not self.snapshot.ingest_contract.active:
            return f'The ingest contract "{name}" is inactive. Use another, or have it activated.'
        return None

    def _profile_findings(self) -> Iterator[Finding]:
        name, listed = self.metadata.archival_profile, self.contract.profile_ids
        place = self.metadata.line, "ArchivalProfile"
        if not listed:
            if name and not self.snapshot.profile_schema:
                message = "The archive profile is unknown or has no schema, so it was not checked."
                yield warning(codes.PROFILE, message, *place)
        elif name not in listed:
            stated = f'the archive profile "{name}"' if name else "no archive profile"
            message = f"The manifest names {stated}. Its contract wants {' or '.join(listed)}."
            yield in_manifest(codes.CONTRACT_PROFILE, message, *place, name)
        elif not self.snapshot.profile.active:
            message = f'The archive profile "{name}" is inactive. Have it activated.'
            yield in_manifest(codes.CONTRACT_PROFILE, message, *place, name)
        elif not self.snapshot.profile_schema:
            message = f'The archive profile "{name}" has no schema yet. Have one attached.'
            yield in_manifest(codes.PROFILE, message, *place, name)
