"""The compare-and-delete: the only place where anything leaves the archive."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from chartrier.ids import ID_BYTES, pack, unpack
from chartrier.internal.v1.disposal_pb2 import Condemned, PurgeRequest, PurgeResponse
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import ANY_ID, Transaction, uuid_array

from ..archive.answers import store_answer, stored_answer
from ..archive.cards import remove_cards
from ..archive.families import drop_unused_families
from ..archive.fence import pass_fence
from ..archive.graph import children_of, lock_graph
from ..archive.policies import drop_unused
from ..archive.tallies import retally
from ..changes.pending_changes import PendingChanges, lock_acceptance
from ..register.ledger import Volume, forget_emptied, record_line
from ..search.view import View


class _Candidate(NamedTuple):
    id: str
    policy_id: str
    group_id: str | None
    agency: str
    ingest_id: str
    family_id: str | None
    objects: int


def purge(tx: Transaction, call: Call, request: PurgeRequest) -> PurgeResponse:
    tenant = call.tenant
    lock_graph(tx, tenant)
    pass_fence(tx, request.token)
    if (stored := stored_answer(tx, tenant, request.operation_id, request.key)) is not None:
        return PurgeResponse.FromString(stored)

    judged_on = _policies_judged(request.condemned)
    lock_acceptance(tx, tenant)
    pending = PendingChanges(tx, tenant)
    if any(units for _, units in pending.running().bearing_on(judged_on)):
        return PurgeResponse(must_wait=True)
    awaited = {unit for _, units in pending.stopped().bearing_on(judged_on) for unit in units}
    view = View(tx, call)
    same_basis = view.published.basis_version == request.basis_version
    unit_ids = uuid_array(sorted(judged_on))
    children = dict(children_of(tx, tenant, unit_ids))
    changed, awaiting, with_new_objects, with_children = [], [], [], []
    doomed: dict[str, _Candidate] = {}
    for unit in _children_first(tx, tenant, unit_ids):
        if not same_basis or unit.policy_id != judged_on[unit.id]:
            changed.append(unit.id)
        elif unit.id in awaited:
            awaiting.append(unit.id)
        elif request.check_objects and unit.objects != request.object_counts.get(unit.id, 0):
            with_new_objects.append(unit.id)
        elif unit.id in children and not doomed.keys() >= set(children[unit.id].split()):
            with_children.append(unit.id)
        else:
            doomed[unit.id] = unit

    view.require_deleting(doomed)
    pending.erase_requests_about(doomed)
    answer = _delete(tx, tenant, request.operation_id, doomed.values())
    answer.changed_unit_ids = pack(changed)
    answer.awaiting_change_unit_ids = pack(awaiting)
    answer.with_new_objects_unit_ids = pack(with_new_objects)
    answer.with_children_unit_ids = pack(with_children)
    store_answer(tx, tenant, request.operation_id, request.key, answer.SerializeToString())
    return answer


def _policies_judged(condemned: Iterable[Condemned]) -> dict[str, str]:
    """By unit. The ids are unpacked together, as there may be a policy for each."""
    policy_ids, runs = [], []
    for each in condemned:
        runs.append(packed := each.packed_unit_ids)
        policy_ids += [each.policy_id] * (len(packed) // ID_BYTES)
    return dict(zip(unpack(b"".join(runs)), policy_ids, strict=True))


def _children_first(tx: Transaction, tenant: int, unit_ids: str) -> Iterator[_Candidate]:
    rows = tx.execute(
        f"""SELECT id, policy_id, group_id, agency, ingest_id, family_id,
               CASE WHEN group_id IS NULL THEN 0 ELSE (
                   SELECT count(*) FROM objects WHERE tenant = u.tenant AND group_id = u.group_id)
               END
           FROM units u WHERE tenant = %s AND id = {ANY_ID} ORDER BY depth DESC, id""",
        [tenant, unit_ids],
    )
    return map(_Candidate._make, rows.fetchall())


def _delete(
    tx: Transaction, tenant: int, operation_id: str, units: Collection[_Candidate]
) -> PurgeResponse:
    # Only the links to parents are deleted. One to a child would make the foreign key refuse.
    these = ANY_ID % "%(ids)s" + " AND tenant = %(tenant)s"
    unit_ids = [unit.id for unit in units]
    retally(tx, tenant, unit_ids, -1)
    remove_cards(tx, tenant, unit_ids)
    tx.execute(
        f"""WITH links AS (DELETE FROM links WHERE child_id = {these}),
                 events AS (DELETE FROM unit_events WHERE unit_id = {these}),
                 descriptions AS (DELETE FROM descriptions WHERE unit_id = {these})
            DELETE FROM units WHERE id = {these}""",
        {"tenant": tenant, "ids": uuid_array(sorted(unit_ids))},
    )
    drop_unused(tx, tenant, {unit.policy_id for unit in units})
    drop_unused_families(tx, tenant, (unit.family_id for unit in units))

    used = {unit.group_id for unit in units if unit.group_id}
    groups = tx.execute(
        f"""DELETE FROM object_groups g WHERE tenant = %s AND id = {ANY_ID}
           AND NOT EXISTS (SELECT FROM units WHERE tenant = g.tenant AND group_id = g.id OFFSET 0)
           RETURNING id, ingest_id""",
        [tenant, uuid_array(used)],
    ).fetchall()
    group_ids = [group_id for group_id, _ in groups]
    objects = tx.execute(
        f"""WITH gone AS (
               DELETE FROM objects WHERE tenant = %s AND group_id = {ANY_ID}
               RETURNING tenant, id, physical, ingest_id, size),
           queued AS (
               INSERT INTO object_removals SELECT tenant, %s, id FROM gone WHERE NOT physical)
           SELECT ingest_id, size FROM gone""",
        [tenant, uuid_array(group_ids), operation_id],
    ).fetchall()

    lost: dict[str, list[int]] = defaultdict(lambda: [0, 0, 0, 0])
    for unit in units:
        if unit.agency:
            lost[unit.ingest_id][0] -= 1
    for _, ingest_id in groups:
        lost[ingest_id][1] -= 1
    for ingest_id, size in objects:
        lost[ingest_id][2] -= 1
        lost[ingest_id][3] -= size
    for ingest_id, change in sorted(lost.items()):
        record_line(tx, tenant, ingest_id, operation_id, Volume(*change))
    forget_emptied(tx, tenant, lost)
    return PurgeResponse(
        deleted_unit_ids=pack(unit_ids),
        deleted_group_ids=pack(group_ids),
        detached_group_ids=pack(sorted(used.difference(group_ids))),
        deleted_objects=len(objects),
        deleted_bytes=sum(size for _, size in objects),
    )
