"""The calls and the commands through which packages come in."""

import json

import pytest

from chartrier.client import CallError
from chartrier.v1 import ingest_pb2 as pb
from chartrier.v1.operation_pb2 import OPERATION_KIND_INGEST_SIP, OUTCOME_OK
from tests.ingest.packages import (
    PDF,
    TEXT,
    Manifest,
    binary,
    group,
    one_object,
    package,
    tarred,
    unit,
    uses,
)
from tests.support.platforms import until


def test_a_small_package_goes_in_one_call(desk):
    manifest = Manifest(unit("U1", uses("G1")), group("G1", binary()))
    content = tarred({"manifest.xml": manifest, "Content/a.txt": TEXT}) + bytes(20 * 2**20)
    started = desk.client.ingest.Ingest(pb.IngestRequest(package=content)).operation

    operation = desk.client.wait(started)

    assert (operation.kind, operation.outcome) == (OPERATION_KIND_INGEST_SIP, OUTCOME_OK)


@pytest.mark.parametrize("padding", [0, 3 * 2**20])
def test_a_package_is_the_same_request_in_one_message_or_in_many(desk, padding):
    manifest = Manifest(unit("U1", uses("G1")), group("G1", binary()))
    content = tarred({"manifest.xml": manifest, "Content/a.txt": TEXT}) + bytes(padding)
    sent = []

    first = desk.accept(content, request_id="once", on_sent=sent.append)
    streamed = [header(request_id="once"), pb.IngestStreamRequest(chunk=content), TRAILER]

    assert desk.client.ingest.IngestStream(iter(streamed)).operation == first
    assert sum(sent) == len(content)


def test_a_repeated_request_makes_no_second_deposit(desk):
    first = desk.accept(one_object(), request_id="once")
    after_one = desk.holdings()

    again = desk.client.ingest.Ingest(pb.IngestRequest(package=one_object(), request_id="once"))
    with pytest.raises(CallError) as reused:
        desk.ingest(package(), request_id="once")

    assert again.operation == first
    assert reused.value.reason == "REQUEST_ID_REUSED"
    assert desk.holdings() == after_one
    assert desk.rows("ingest.uploads") == 0


def header(**fields):
    return pb.IngestStreamRequest(header=pb.IngestHeader(**fields))


CHUNK = pb.IngestStreamRequest(chunk=package())
TRAILER = pb.IngestStreamRequest(trailer=pb.IngestTrailer())


@pytest.mark.parametrize(
    ("requests", "field"),
    [
        ([], "header"),
        ([CHUNK], "header"),
        ([header(), CHUNK, header()], "header"),
        ([header(kind=9), CHUNK], "kind"),
        ([header(), CHUNK], "trailer"),
        ([header(size=10**6), CHUNK, TRAILER], "size"),
        ([header(request_id="a\0"), CHUNK], "header.request_id"),
    ],
)
def test_a_malformed_stream_starts_nothing(shared_desk, requests, field):
    with pytest.raises(CallError) as failure:
        shared_desk.client.ingest.IngestStream(iter(requests))

    assert failure.value.field == field
    assert (shared_desk.files(), shared_desk.rows("ingest.operations")) == ({}, 0)


def test_an_upload_that_its_caller_drops_leaves_nothing(desk):
    def requests():
        yield from (header(), CHUNK)
        until(desk.files)
        raise OSError("The disk was unplugged.")

    with pytest.raises(OSError, match="unplugged"):
        desk.client.ingest.IngestStream(requests())

    until(lambda: not desk.rows("ingest.uploads"))
    assert (desk.files(), desk.rows("ingest.operations")) == ({}, 0)


def test_the_command_goes_on_after_a_refusal_and_gives_replies(desk, cli, tmp_path):
    (bad := tmp_path / "bad.zip").write_bytes(PDF)
    (good := tmp_path / "good.zip").write_bytes(package())

    done = cli("ingest", "--kind", "filing-plan", "--request-id", "batch", bad, good, "--json")

    operations = [json.loads(line) for line in done.stdout.splitlines()]
    assert [each["outcome"] for each in operations] == ["OUTCOME_KO", "OUTCOME_OK"]
    assert done.returncode == 1
    assert desk.units()["U1"].id in cli("reply", operations[1]["id"]).stdout


def test_a_missing_file_stops_the_command_before_anything_is_sent(desk, cli, tmp_path):
    (good := tmp_path / "good.zip").write_bytes(package())

    done = cli("ingest", good, tmp_path / "absent.zip")

    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.endswith("absent.zip: there is no such file. Nothing was sent.\n")
    assert desk.rows("ingest.operations") == 0
