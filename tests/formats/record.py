"""Saves a small archive that has lived, with what the API says of it, for later releases to open.

    python -m tests.formats.record tests/formats/format-2.zip

Run it once for each release that changes what is stored. A saved archive is never replaced.
"""

import json
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from chartrier.client import Client
from chartrier.client.connection import SERVICES
from chartrier.local.platform import LocalPlatform
from chartrier.local.postgres import binaries
from tests.elimination.procedure import approve, request_destruction
from tests.formats.replay import answers_to
from tests.support.archive import Archive
from tests.support.units import blocks, due, file, rule, under, unit


def live(archive):
    """No date falls between 2020 and 2900, so no answer depends on the day that it is asked."""
    archive.ingest(unit("Plan", rule("ACC-25", "1990-01-01")), kind="filing-plan")
    archive.ingest(unit("Other plan"), agency="B", kind="filing-plan")
    archive.ingest(
        unit("Invoices", due(2010), under("Plan"), unit("Paid", file()), unit("Disputed", file())),
        unit("Délibérations", due(2990), blocks("ACC-25"), file("é.txt"), StartDate="1914-08"),
        unit("Shared", due(2010), under("Plan"), under("Other plan")),
        unit("Waiting", due(2015), file()),
    )
    archive.ingest(unit("Refused", rule("APP-UNKNOWN")), check=False)
    archive.hold("Disputed", start_date="2019-01-01", terms={"reason": "Procès\ten cours"})
    archive.edit("Délibérations", content={"Description": ["Séances du conseil"]})
    archive.move("Délibérations", to="Plan")
    archive.import_rules({"APP-5": "6,YEAR"})
    archive.under_contract(OriginatingAgencies=["A"], RootUnits=[archive.id("Plan")])
    approved = approve(archive, request_destruction(archive, "2012-01-01"))
    archive.eliminate(date="2012-01-01", destruction_request_id=approved)
    return approved, request_destruction(archive, "2016-01-01")


def questions(archive, requests):
    everything = {"selection": {"all": True}}
    for method in ("SearchUnits", "ListUnitRules", "ListHolds"):
        yield "access", method, everything
    yield "access", "SearchUnits", {"selection": {"text": "seance"}}
    for each in archive.units().values():
        yield "access", "GetUnit", {"id": each.id}
        yield "access", "ListUnitEvents", {"unit_id": each.id}
        if each.object_group_id:
            yield "access", "ReadObject", {"unit_id": each.id}
    for part in ("Rules", "Agencies", "IngestContracts", "AccessContracts"):
        yield "referential", f"List{part}", {}
    yield "register", "ListHoldings", {}
    yield "register", "ListAccessions", {}
    for request_id in requests:
        yield "approval", "GetDestructionRequest", {"id": request_id}
        yield "approval", "ListRequestedUnits", {"destruction_request_id": request_id}
    for service in SERVICES:
        yield f"{service} operations", "VerifyLogbook", {}
        (listed,) = answers_to(archive.client, f"{service} operations", "ListOperations", {})
        for operation in listed["operations"]:
            for method in ("GetOperation", "StreamReport"):
                yield f"{service} operations", method, {"id": operation["id"]}
            if operation["kind"] == "OPERATION_KIND_ANALYSIS":
                yield "access", "SearchUnits", {"selection": {"analysis_id": operation["id"]}}


def main(target):
    with tempfile.TemporaryDirectory() as scratch, LocalPlatform(Path(scratch)) as platform:
        archive = Archive(Client(platform.endpoint, tenant=1, user="alice")).set_up()
        asked = list(questions(archive, live(archive)))
        calls = [[*question, answers_to(archive.client, *question)] for question in asked]
        dump = [binaries() / "pg_dump", "--no-owner", "--dbname", platform.postgres.url]
        with zipfile.ZipFile(target, "x", zipfile.ZIP_DEFLATED) as saved:
            saved.writestr("calls.json", json.dumps(calls, indent=1, ensure_ascii=False))
            saved.writestr("database.sql", subprocess.check_output(dump))
            for path in sorted(filter(Path.is_file, (platform.folder / "store").rglob("*"))):
                saved.write(path, path.relative_to(platform.folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
