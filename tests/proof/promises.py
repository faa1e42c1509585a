"""What must hold after any history."""

from collections import Counter

from chartrier.client.connection import SERVICES
from chartrier.v1 import access_pb2
from chartrier.v1 import operation_pb2 as pb
from tests.support.archive import codes, status_name


def check_promises(history, operation):
    archive, records = history.archive, history.records
    left = archive.units()
    gone = records.graph.keys() - left.keys()

    assert not records.protected & gone, "a protected unit was destroyed"
    for name, unit in left.items():
        parents = {archive.title(parent) for parent in unit.parent_ids}
        assert parents == set(records.graph[name].parents), "a unit lost a parent"
        if name in records.group_of:
            request = access_pb2.ReadObjectRequest(unit_id=unit.id)
            assert any(part.chunk for part in archive.client.access.ReadObject(request))
    confirmed = history.options.get("confirmed_units")
    assert confirmed is None or len(gone) <= confirmed, "more went than were confirmed"
    if "CHECK_CONFIRMATION" in codes(operation):
        assert records.weakenings and not gone
    elif not history.was_cancelled:
        excused = records.with_ancestors(records.excused | records.must_stay(left))
        assert left.keys() <= excused, "a unit that was due is still there"
        assert operation.outcome == (
            pb.OUTCOME_OK if gone == records.selected else pb.OUTCOME_WARNING
        )
    elif operation.outcome == pb.OUTCOME_KO:
        assert codes(operation) == {"CANCELLED"}

    _check_report(history, operation, gone)
    groups = {records.group_of[name] for name in left if name in records.group_of}
    assert archive.register()["A"][:3] == (len(left), len(groups), len(groups))
    check_verified(archive)
    check_one_holder_at_a_time(history.rig)
    kept_files = {name for name in records.quoted_by_file if records.group_of[name] in groups}
    forgotten, quoted = gone - kept_files, records.approvals.quoted
    check_no_trace(history.rig, archive.client.tenant, forgotten - quoted)
    places = traces(history.rig, archive.client.tenant, forgotten & quoted)
    assert set(places) <= {"elimination.listed_units"}


def _check_report(history, operation, gone):
    archive, records = history.archive, history.records
    report = archive.report(operation)
    was_frozen = "ReadChildrenFirst" in history.calls and (
        report or operation.outcome != pb.OUTCOME_KO
    )
    assert report.keys() == (records.selected if was_frozen else set())
    assert {name for name, status in report.items() if status == "DELETED"} == gone
    assert operation.counts["deleted"] == len(gone)
    for name, status in report.items():
        assert status != "NOT_REACHED" or history.was_cancelled
        assert status != "ALREADY_GONE"
        assert status != "CHANGE_PENDING"
        is_due = records.verdict(name) == "DESTROY" and not records.weakenings
        assert not (status.startswith("GLOBAL_STATUS") and is_due)

    users = Counter(group for name, group in records.group_of.items() if name not in gone)
    expected = {
        group: "PARTIAL_DETACHMENT" if users[group] else "DELETED"
        for name, group in records.group_of.items()
        if name in gone
    }
    entries = [entry for entry in archive.client.report(operation.id) if not entry.unit_id]
    reported = [(entry.object_group_id, status_name(entry.status)) for entry in entries]
    assert sorted(reported) == sorted(expected.items())


def check_verified(archive):
    """What `chartrier verify` checks."""
    assert archive.audit().outcome == pb.OUTCOME_OK
    for service in SERVICES:
        verified = archive.client.operations(service).VerifyLogbook(pb.VerifyLogbookRequest())
        assert not verified.findings


def check_one_holder_at_a_time(rig):
    """Access has numbered every purge and move. No operation's are interleaved with another's."""
    order = [
        row[0] for row in rig.query("SELECT operation_id FROM access.answers ORDER BY position")
    ]
    turns = [name for index, name in enumerate(order) if order[index - 1 : index] != [name]]
    assert len(turns) == len(set(turns))
    assert rig.query("SELECT FROM elimination.platform_lock WHERE operation_id IS NOT NULL") == []


def traces(rig, tenant, markers):
    """Each table, stored file and log that holds one of these markers, as text or as bytes."""
    patterns = [form for marker in markers for form in (marker, marker.encode().hex())]
    if not patterns:
        return []
    tables = rig.query(
        """SELECT table_schema || '.' || table_name, bool_or(column_name = 'tenant')
           FROM information_schema.columns WHERE table_schema = ANY(%s) GROUP BY 1""",
        [list(SERVICES)],
    )
    searches = [
        f"""SELECT DISTINCT '{table}' FROM {table} t
            WHERE {f"tenant = {tenant}" if has_tenant else "true"} AND t::text ~ %(markers)s"""
        for table, has_tenant in tables
    ]
    found = rig.query(" UNION ALL ".join(searches), {"markers": "|".join(patterns)})
    folder = rig.platform.folder
    places = (folder / "logs", folder / "store" / str(tenant), folder / "store" / "scratch")
    files = [path for place in places for path in place.rglob("*") if path.is_file()]
    return [table for (table,) in found] + [
        path
        for path in files
        if any(m.encode() in bytes(path) + path.read_bytes() for m in markers)
    ]


def check_no_trace(rig, tenant, markers):
    assert traces(rig, tenant, markers) == []
