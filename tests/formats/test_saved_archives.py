"""What each released format stored opens whole, and can be worked on."""

import json
import shutil
import zipfile
from pathlib import Path

import pytest

from chartrier.client import Client
from chartrier.local.child import LaunchError
from chartrier.local.platform import LocalPlatform
from chartrier.v1.approval_pb2 import ListDestructionRequestsRequest
from chartrier.v1.operation_pb2 import OPERATION_STATE_PAUSED, OUTCOME_OK
from tests.elimination.procedure import approve, eliminate_under
from tests.formats.replay import answers_to, without_new_fields
from tests.proof.promises import check_verified
from tests.support.archive import Archive, change_rule
from tests.support.copies import adopt, load_into_new_cluster, running
from tests.support.units import under, unit

FORMATS = [1]


def restore(number, folder):
    with zipfile.ZipFile(Path(__file__).with_name(f"format-{number}.zip")) as saved:
        saved.extractall(folder)
    load_into_new_cluster(folder, (folder / "database.sql").read_bytes())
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


@pytest.mark.production
def test_format_1_is_refused_until_it_sees_its_own_objects(tmp_path):
    restore(1, tmp_path)
    (store := tmp_path / "store").rename(tmp_path / "away")

    def assert_refused(cause):
        with pytest.raises(LaunchError, match=f"{store} {cause}"), running(tmp_path):
            pass
        assert not (store / "mark").exists()

    assert_refused("does not exist")
    store.mkdir()
    assert_refused("is empty")
    shutil.copytree(tmp_path / "away/1/referential", store / "1/referential")
    assert_refused("holds none of this database's objects")

    shutil.copytree(tmp_path / "away/1/objects", store / "1/objects")
    with running(tmp_path) as (_, archive):
        assert archive.audit().outcome == OUTCOME_OK


@pytest.mark.production
def test_format_1_with_no_object_to_see_takes_the_store_that_has_its_other_files(tmp_path):
    restore(1, tmp_path)
    shutil.rmtree(tmp_path / "postgres")
    shutil.rmtree(tmp_path / "store/1/objects")
    saved = (tmp_path / "database.sql").read_bytes()
    load_into_new_cluster(tmp_path, saved + b"UPDATE access.objects SET physical = true;")

    with running(tmp_path) as (_, archive):
        assert archive.eliminate("Waiting") == {"Waiting": "DELETED"}


@pytest.mark.production
def test_format_1_knows_itself_for_a_copy_once_another_has_marked_its_store(tmp_path):
    for name in ("live", "copy"):
        restore(1, tmp_path / name)
    with running(tmp_path / "live"):
        pass

    with running(tmp_path / "copy", CHARTRIER_STORE_URL=str(tmp_path / "live/store")) as (_, copy):
        waiting = copy.client.wait(copy.start_elimination("Waiting"))
        assert waiting.state == OPERATION_STATE_PAUSED
        assert "Another database has custody" in waiting.findings[0].message

        adopt(copy.client)

        assert copy.eliminate("Waiting") == {"Waiting": "DELETED"}


@pytest.mark.production
def test_a_request_of_format_1_covers_only_what_was_signed(tmp_path):
    restore(1, tmp_path)
    with running(tmp_path) as (_, archive):
        asked = ListDestructionRequestsRequest(state="APPROVAL_STATE_PENDING")
        (pending,) = archive.client.approval.ListDestructionRequests(asked).destruction_requests
        approve(archive, pending.id)
        archive.edit("Waiting", management=change_rule("APP-10", new_rule_id="APP-0"))

        assert eliminate_under(archive, pending.id)["Waiting"] == "CHANGED_SINCE_APPROVAL"
        check_verified(archive)
