"""Each thing that `chartrier verify` checks is corrupted in turn, behind the services' backs."""

import json

import pytest

from chartrier.runtime.store.objects import object_key
from chartrier.v1 import operation_pb2 as pb
from tests.support.archive import codes
from tests.support.units import due, file, unit


@pytest.fixture
def lived_in(archive):
    archive.ingest(unit("File", due(2010), unit("Item", file()), unit("Gone", file())))
    archive.hold("Item")
    archive.eliminate()
    assert archive.audit().outcome == pb.OUTCOME_OK
    return archive


def chain_faults(archive, service, heads=()):
    request = pb.VerifyLogbookRequest(known_heads=heads)
    return archive.client.operations(service).VerifyLogbook(request).findings


@pytest.mark.parametrize(
    ("tampering", "code"),
    [
        ("UPDATE access.register_lines SET bytes = bytes + 1", "AUDIT.REGISTER"),
        ("UPDATE access.units SET management = NULL", "AUDIT.POLICY"),
        ("UPDATE access.units SET depth = 0", "AUDIT.POLICY"),
        ("UPDATE access.policies SET hold_end = NULL", "AUDIT.POLICY"),
        ("UPDATE access.policies SET text = replace(text, 'Destroy', 'Keep')", "AUDIT.POLICY"),
        ("DELETE FROM access.links", "AUDIT.POLICY AUDIT.SEARCH"),
        ("DELETE FROM access.descriptions", "AUDIT.GRAPH"),
        ("UPDATE access.objects SET digest = reverse(digest)", "AUDIT.OBJECT"),
        ("UPDATE access.descriptions SET title = 'Other'", "AUDIT.SEARCH"),
        ("UPDATE access.cards SET stems = replace(stems, 'item', 'other')", "AUDIT.SEARCH"),
        ("UPDATE access.cards SET period = 1", "AUDIT.SEARCH"),
        ("DELETE FROM access.cards", "AUDIT.SEARCH"),
        ("UPDATE access.field_keys SET key = key || 's'", "AUDIT.SEARCH"),
        ("UPDATE access.field_keys SET unit_id = gen_random_uuid()", "AUDIT.SEARCH"),
        ("UPDATE access.units SET start_year = 1900", "AUDIT.SEARCH"),
        ("UPDATE access.units SET family_id = NULL", "AUDIT.SEARCH"),
        ("UPDATE access.ancestry SET is_deep = true", "AUDIT.SEARCH"),
        ("DELETE FROM access.ancestry", "AUDIT.SEARCH"),
        ("UPDATE access.tallies SET units = units + 1", "AUDIT.SEARCH"),
        ("DELETE FROM access.tallies", "AUDIT.SEARCH"),
    ],
)
def test_the_audit_finds_altered_rows(lived_in, sql, tenant, tampering, code):
    sql.execute(f"{tampering} WHERE tenant = {tenant}")

    audit = lived_in.audit(check=False)

    assert (audit.outcome, codes(audit)) == (pb.OUTCOME_KO, set(code.split()))


@pytest.mark.parametrize(
    ("tamper", "code"),
    [
        (lambda path: path.write_bytes(b"Other plain text\n"), "AUDIT.OBJECT"),
        (lambda path: path.unlink(), "AUDIT.OBJECT"),
        (lambda path: path.with_name(path.name[:-4] + "ffff").write_text("Back"), "AUDIT.FILE"),
        (lambda path: path.with_name("copy.txt").write_text("A copy"), "AUDIT.FILE"),
    ],
)
def test_the_audit_compares_the_store_in_both_directions(lived_in, platform, tenant, tamper, code):
    tamper(platform.folder / "store" / object_key(tenant, lived_in.get("Item").objects[0].id))

    audit = lived_in.audit(check=False)

    assert (audit.outcome, codes(audit)) == (pb.OUTCOME_KO, {code})


@pytest.mark.parametrize(
    ("service", "tampering"),
    [
        ("elimination", "UPDATE elimination.operations SET caller = 'other' WHERE true"),
        ("elimination", "UPDATE elimination.report_pages SET entries = '' WHERE true"),
        ("elimination", "DELETE FROM elimination.report_pages WHERE true"),
        ("elimination", "UPDATE elimination.findings SET salted_text = 'x' WHERE true"),
        ("access", "UPDATE access.operations SET outcome = 'KO' WHERE sequence = 1"),
        ("ingest", "UPDATE ingest.operations SET sequence = NULL WHERE true"),
        ("referential", "DELETE FROM referential.operations WHERE sequence = 2"),
    ],
)
def test_the_chain_shows_an_altered_logbook(lived_in, sql, tenant, service, tampering):
    assert not chain_faults(lived_in, service)

    assert sql.execute(f"{tampering} AND tenant = {tenant}").rowcount

    assert {fault.code for fault in chain_faults(lived_in, service)} == {"LOGBOOK_CHAIN"}


def test_erasing_the_text_of_findings_leaves_their_codes_and_the_chain_whole(archive):
    refused = archive.ingest(unit("File", StartDate="2001", EndDate="1999"), check=False)
    assert "1999" in str(refused.findings)

    request = pb.EraseFindingsRequest(id=refused.id)
    erased = archive.client.operations("ingest").EraseFindings(request).operation

    assert codes(erased) == codes(refused)
    assert "1999" not in str(erased.findings)
    assert not chain_faults(archive, "ingest")


def test_only_heads_kept_elsewhere_show_a_logbook_cut_short(lived_in, cli, sql, tenant, tmp_path):
    heads = tmp_path / "heads.jsonl"
    heads.write_text(cli("verify", "--json").stdout)
    assert cli("verify", "--heads", heads).returncode == 0

    sql.execute("DELETE FROM elimination.operations WHERE tenant = %s", [tenant])

    assert not chain_faults(lived_in, "elimination")
    checked = cli("verify", "--heads", heads, "--json")
    chains = [json.loads(line) for line in checked.stdout.splitlines()[-4:]]
    assert checked.returncode == 1
    assert [each["service"] for each in chains if each["chain"] == "BROKEN"] == ["elimination"]
