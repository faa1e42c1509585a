"""The ArchiveTransferReply of accepted and refused transfers."""

import json

import pytest

from chartrier.client import CallError, Client
from chartrier.v1.operation_pb2 import EraseFindingsRequest
from tests.ingest.packages import TEXT, binary, group, one_object, package, physical, unit, uses
from tests.seda.official import (
    CONFORMANCE,
    needs_official_files,
    sample_packages,
    schema_errors,
    version_of,
)


def texts(reply, name):
    return [element.text for element in reply.iter(f"{{*}}{name}")]


def test_the_reply_gives_each_manifest_id_its_system_id_and_no_description(desk):
    units = unit("U1", uses("G1"), unit("U2", title="Dismissal"), title="Staff")
    operation = desk.accept(package(units, group("G1", binary()), {"Content/a.txt": TEXT}))

    reply, stored = desk.reply(operation), desk.units()

    assert texts(reply, "ReplyCode") == ["OK"]
    assert texts(reply, "MessageRequestIdentifier") == ["MSG-1"]
    assert texts(reply, "Identifier") == ["ARCHIVES", "SENDER"]
    given = {u.get("id"): u.findtext(".//{*}SystemId") for u in reply.iter("{*}ArchiveUnit")}
    assert given == {"U1": stored["Staff"].id, "U2": stored["Dismissal"].id}
    assert texts(reply, "DataObjectSystemId") == [desk.objects("Staff")[0].id]
    assert texts(reply, "DataObjectGroupSystemId") == [stored["Staff"].object_group_id]
    whole = b"".join(desk.client.reply(operation.id))
    assert not any(word in whole for word in (b"Staff", b"Dismissal", b"a.txt", b"confidential"))


def test_a_refusals_reply_has_an_event_per_finding_until_they_are_erased(desk, sql):
    operation = desk.refuse(one_object(binary(uri="Content/&lt;Durand&gt;.txt"), files={}))

    reply = desk.reply(operation)
    desk.client.operations("ingest").EraseFindings(EraseFindingsRequest(id=operation.id))

    code = "CHECK_DATAOBJECTPACKAGE.CHECK_MANIFEST_OBJECTNUMBER"
    assert (texts(reply, "ReplyCode"), texts(reply, "OutcomeDetail")) == (["KO"], [f"{code}.KO"])
    assert json.loads(texts(reply, "EventDetailData")[0])["value"] == "Content/<Durand>.txt"
    assert texts(reply, "SystemId") == []
    assert texts(desk.reply(operation), "EventTypeCode") == [code]
    assert b"Durand" not in b"".join(desk.client.reply(operation.id))
    kept = sql.execute("SELECT * FROM ingest.receipts WHERE tenant = %s", [desk.tenant])
    assert "Durand" not in str(kept.fetchall())


def test_a_dry_runs_reply_says_so_and_gives_no_id(shared_desk):
    reply = shared_desk.reply(shared_desk.accept(one_object(), dry_run=True))

    assert (texts(reply, "EventTypeCode"), texts(reply, "SystemId")) == (["DRY_RUN"], [])


def test_another_tenant_gets_no_reply(shared_desk, connection, tenant):
    operation = shared_desk.accept(package())

    with pytest.raises(CallError, match="no operation"):
        next(Client(connection, tenant=tenant).reply(operation.id))


@needs_official_files
@pytest.mark.parametrize("version", ["2.0", "2.1", "2.2", "2.3"])
def test_every_reply_is_valid_in_the_requests_version(shared_desk, version):
    requests = [
        (one_object(binary(), physical(), version=version), False),
        (one_object(version=version), True),
        (one_object(binary(digest="00"), version=version, contract=None), False),
    ]
    for content, dry_run in requests:
        operation = shared_desk.ingest(content, dry_run=dry_run)
        document = b"".join(shared_desk.client.reply(operation.id))
        assert (version_of(document), schema_errors(document)) == (version, [])


@needs_official_files
def test_the_reply_to_a_malformed_package_is_valid(shared_desk):
    hardest = [each for each, _ in sample_packages() if "CHECK_SEDA" in each.get("codes", ())]
    contents = [b"no package", *(CONFORMANCE / each["file"] for each in hardest)]

    for content in contents:
        operation = shared_desk.ingest(content)
        assert schema_errors(b"".join(shared_desk.client.reply(operation.id))) == []
