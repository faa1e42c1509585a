"""The logbook says who paused, resumed or cancelled an operation, or erased its findings."""

from chartrier.client import Client
from chartrier.v1 import operation_pb2 as pb
from tests.support.archive import ask, codes
from tests.support.units import due, unit


def test_each_intervention_is_sealed_with_its_caller(archive, stalls, sql, cli):
    def by(user):
        return Client(archive.client.connection, tenant=archive.client.tenant, user=user)

    archive.ingest(*(unit(f"Invoice {n}", due(2010)) for n in range(5)))
    paused, logbook = stalls.stop_after("Invoice 0", "Pause"), by("erin").operations("elimination")
    with stalls.before_purges():
        ask(by("bob"), "Resume", paused)
        ask(by("carol"), "Cancel", paused)
    archive.client.wait(paused)

    ended = logbook.EraseFindings(pb.EraseFindingsRequest(id=paused.id)).operation

    assert [(each.type, each.caller) for each in ended.interventions] == [
        (pb.INTERVENTION_TYPE_PAUSE, "local"),
        (pb.INTERVENTION_TYPE_RESUME, "bob"),
        (pb.INTERVENTION_TYPE_CANCEL, "carol"),
        (pb.INTERVENTION_TYPE_ERASE_FINDINGS, "erin"),
    ]
    assert set(ended.subjects) == {"date"}
    assert "cancel: asked by carol" in cli("operations", "get", paused.id).stdout
    assert logbook.VerifyLogbook(pb.VerifyLogbookRequest()).head.sequence == 2
    assert not logbook.VerifyLogbook(pb.VerifyLogbookRequest()).findings
    sql.execute(
        """UPDATE elimination.operations
           SET subjects = replace(subjects::text, 'carol', 'dave')::jsonb WHERE id = %s""",
        [paused.id],
    )
    assert codes(logbook.VerifyLogbook(pb.VerifyLogbookRequest())) == {"LOGBOOK_CHAIN"}
