"""The README and docs/api.md, run as they are printed."""

import json
import re
import sys

import pytest

from tests.support.archive import Archive
from tests.support.programs import ROOT, program, run

pytestmark = pytest.mark.production


def blocks(language):
    manual = (ROOT / "docs/api.md").read_text()
    return "".join(re.findall(rf"```{language}\n(.*?)```", manual, re.S))


def follow_recipes(folder, client, **settings):
    program("grpcurl")
    program("jq")
    settings["CHARTRIER_TENANT"] = str(client.tenant)

    run("bash", "-euo", "pipefail", "-c", blocks("sh"), cwd=folder, env=settings)

    report = json.loads((folder / "report.json").read_text())["entries"]
    assert sorted(entry["status"] for entry in report if {"unit_id", "unitId"} & {*entry}) == [
        "REPORT_STATUS_DELETED",
        "REPORT_STATUS_GLOBAL_STATUS_CONFLICT",
        "REPORT_STATUS_NON_DESTROYABLE_HAS_CHILD_UNITS",
    ]
    assert "<ReplyCode>OK</ReplyCode>" in (folder / "reply.xml").read_text()
    assert (folder / "download.txt").read_text() == "Not paid.\n"
    assert len(Archive(client).titles()) == 2
    return settings


def test_the_grpcurl_recipes_and_the_python_example_do_the_main_job(platform, client, tmp_path):
    settings = follow_recipes(tmp_path, client, CHARTRIER_ENDPOINT=platform.endpoint)

    printed = run(sys.executable, "-c", blocks("python"), env=settings)

    assert printed.endswith("\n2 deleted\n")
    assert Archive(client).titles() == set()


def test_the_grpcurl_recipes_work_over_tls(secured, tenant, tmp_path):
    own = secured.certificates.folder / "archivist"
    tls = f"-cacert {own}/ca.crt -cert {own}/tls.crt -key {own}/tls.key"

    follow_recipes(
        tmp_path,
        secured.client("archivist", tenant),
        CHARTRIER_ENDPOINT=secured.endpoint,
        GRPCURL_TLS=tls,
    )


def test_the_readme_takes_a_folder_from_its_ingest_to_its_elimination(platform, client):
    readme = (ROOT / "README.md").read_text()
    (script,) = re.findall(r"```sh\n\. \.venv/bin/activate\n(sample=.*?)```", readme, re.S)
    settings = {"CHARTRIER_ENDPOINT": platform.endpoint, "CHARTRIER_TENANT": str(client.tenant)}

    run("bash", "-ec", script.replace("eliminate", "eliminate --yes"), cwd=ROOT, env=settings)

    assert Archive(client).register() == {"FINANCES": (0, 0, 0, 0)}
