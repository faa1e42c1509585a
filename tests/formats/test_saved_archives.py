"""What each released format stored opens whole, and can be worked on."""

import json
import subprocess
import zipfile
from pathlib import Path

import pytest

from chartrier.client import Client
from chartrier.local.platform import LocalPlatform
from chartrier.local.postgres import Postgres, binaries
from chartrier.v1.operation_pb2 import OUTCOME_OK
from tests.formats.replay import answers_to, without_new_fields
from tests.support.archive import Archive
from tests.support.units import under, unit

FORMATS = [1]


def restore(number, folder):
    with zipfile.ZipFile(Path(__file__).with_name(f"format-{number}.zip")) as saved:
        saved.extractall(folder)
    postgres = Postgres(folder / "postgres", folder / "restore.log")
    postgres.start()
    try:
        load = [binaries() / "psql", "-X1q", "--set=ON_ERROR_STOP=1", "--dbname", postgres.url]
        subprocess.run([*load, "--file", folder / "database.sql"], check=True)
    finally:
        postgres.stop()
    return json.loads((folder / "calls.json").read_bytes())


@pytest.mark.production
@pytest.mark.parametrize("number", FORMATS)
def test_a_saved_archive_answers_as_it_did_and_goes_on_living(number, tmp_path):
    calls = restore(number, tmp_path)

    with LocalPlatform(tmp_path) as platform, Client(platform.endpoint, tenant=1) as client:
        for *question, then in calls:
            assert without_new_fields(answers_to(client, *question), then) == then, question

        archive = Archive(client)
        assert archive.audit().outcome == OUTCOME_OK
        archive.ingest(unit("Newer", under("Disputed")))
        assert archive.eliminate("Newer", "Waiting") == {
            "Newer": "GLOBAL_STATUS_CONFLICT",
            "Waiting": "DELETED",
        }
