"""A bucket that keeps what is deleted."""

import re

import pytest

from chartrier.services.access.store.versioning import VersioningProbe
from chartrier.v1 import store_pb2 as pb
from chartrier.v1.operation_pb2 import OUTCOME_OK, OUTCOME_WARNING
from tests.elimination.procedure import approve, document, request_destruction
from tests.support.archive import codes
from tests.support.commands import run_command
from tests.support.copies import running, store_of
from tests.support.units import due, file, unit

pytestmark = pytest.mark.production


def test_verify_warns_of_a_bucket_in_which_a_destroyed_file_can_still_be_read(s3, tmp_path):
    settings = s3.new_bucket()
    bucket = settings["CHARTRIER_STORE_URL"].removeprefix("s3://")
    with running(tmp_path, **settings) as (platform, archive):
        assert archive.set_up().audit().outcome == OUTCOME_OK

        def verified():
            return run_command("verify", "--tenant", 1, "--endpoint", platform.endpoint).stdout

        s3.set_versioning(bucket, "Enabled")
        archive.ingest(unit("Invoice", due(2010), file()))
        stored = archive.get("Invoice").objects[0].id
        request = approve(archive, request_destruction(archive))
        ended = archive.done(archive.start_elimination(destruction_request_id=request))

        assert (ended.outcome, codes(ended)) == (OUTCOME_WARNING, {"VERSIONS_KEPT"})
        assert "lifecycle rule" in ended.findings[0].message
        assert b"The store keeps old versions" in document(archive, request, "CERTIFICATE")
        assert re.search(f"<Version><Key>[^<]*{stored}</Key>", s3.ask(f"{bucket}?versions="))
        assert re.search(r"has versioning.*lifecycle rule.*\[AUDIT.VERSIONING\]", verified())
        assert store_of(archive.client).versioning == pb.VERSIONING_ENABLED

        s3.set_versioning(bucket, "Suspended")
        assert "versioning is suspended" in verified()


def test_a_bucket_that_does_not_answer_the_test_is_not_called_safe(s3, monkeypatch):
    settings = s3.new_bucket("Enabled")
    for name, value in (settings | {"AWS_SECRET_ACCESS_KEY": "wrong"}).items():
        monkeypatch.setenv(name, value)

    assert VersioningProbe(settings["CHARTRIER_STORE_URL"]).state() == pb.VERSIONING_UNKNOWN
