"""Loads the sample archive into an empty tenant, through the public API alone."""

import io
import json
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from string import Template

from chartrier.client import Client
from chartrier.json_files.management import read_management
from chartrier.packing.kinds import Kind
from chartrier.packing.outline import Outline
from chartrier.packing.package import write_package
from chartrier.packing.plan import read_plan
from chartrier.seda.records import Header, Json, Link, ManagementMetadata, UpdateOperation
from chartrier.v1 import referential_pb2 as pb
from chartrier.v1.operation_pb2 import OUTCOME_OK, Operation

SAMPLE = Path(__file__).parent / "sample"
CONTRACT = "IC-MAIRIE"


class DemoError(Exception):
    """A step did not end as the sample is meant to."""

    def __init__(self, step: str, operation: Operation) -> None:
        findings = " ".join(finding.message for finding in operation.findings)
        super().__init__(f"The demo stopped at {step} ({operation.id}). {findings}".strip())


def load_sample(client: Client, on_step: Callable[[str, Operation], object] | None = None) -> None:
    """Replaces the tenant's rules and agencies. `on_step` hears of each file once it is in."""

    def finish(step: str, started: Operation) -> None:
        operation = client.wait(started)
        if operation.outcome != OUTCOME_OK:
            raise DemoError(step, operation)
        if on_step:
            on_step(step, operation)

    referential = client.referential
    rules, agencies, contracts = map(_file, ("rules.csv", "agencies.csv", "contracts.json"))
    finish("rules", referential.ImportRules(pb.ImportRulesRequest(file=rules)).operation)
    finish(
        "agencies", referential.ImportAgencies(pb.ImportAgenciesRequest(file=agencies)).operation
    )
    request = pb.ImportIngestContractsRequest(file=contracts)
    finish("ingest contract", referential.ImportIngestContracts(request).operation)

    scheme, _ = read_plan(SAMPLE / "holding-scheme.csv")
    finish("holding scheme", _send(client, scheme, Kind.HOLDING_SCHEME, ""))
    plan, _ = read_plan(SAMPLE / "filing-plan.csv")
    plan.attach(plan.root_ids, _titled("Finances communales"))
    finish("filing plan", _send(client, plan, Kind.FILING_PLAN, "FINANCES"))
    # Last year's records are not due yet, whenever the demo is run.
    transfers = Template((SAMPLE / "transfers.json").read_text("utf-8"))
    for transfer in json.loads(transfers.substitute(year=datetime.now(UTC).year - 1)):
        agency = transfer["Agency"]
        finish(f"transfer from {agency}", _send(client, _outline(transfer), Kind.SIP, agency))


def _file(name: str) -> pb.File:
    return pb.File(name=name, content=(SAMPLE / name).read_bytes())


def _titled(title: str) -> UpdateOperation:
    return UpdateOperation(key="Title", value=title)


def _outline(transfer: Json) -> Outline:
    """Units that name the same file share its group. `Under` names further parents by title."""
    outline = Outline()
    groups = {
        name: outline.enclose(name, f"{text}\n".encode())
        for name, text in transfer["Files"].items()
    }
    ids: dict[str, str] = {}

    def add(unit: Json, parent_id: str | None) -> None:
        title, group_id = unit["Title"], groups.get(unit.get("File"))
        content = {"DescriptionLevel": "Item" if group_id else "File", "Title": [title]}
        if dates := unit.get("Dates"):
            content |= {"StartDate": dates[0], "EndDate": dates[-1]}
        management = read_management(unit.get("Management", {}))
        ids[title] = unit_id = outline.add(content, parent_id, management, group_id)
        for parent in unit.get("Under", ()):
            if parent in ids:
                outline.links.append(Link(ids[parent], unit_id))
            else:
                outline.attach([unit_id], _titled(parent))
        for child in unit.get("Units", ()):
            add(child, unit_id)

    for root in transfer["Units"]:
        add(root, None)
    return outline


def _send(client: Client, outline: Outline, kind: Kind, agency: str) -> Operation:
    header = Header(
        f"valbrenne-{kind}-{agency or 'ARCHIVES'}",
        agreement=CONTRACT,
        archival_agency="ARCHIVES",
        transferring_agency=agency or "ARCHIVES",
    )
    package = io.BytesIO()
    write_package(package, outline, header, ManagementMetadata(agency))
    return client.transfer(package.getvalue(), kind=kind)
