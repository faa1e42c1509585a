"""Draws up a destruction request: the list of what an analysis says may go, frozen with a digest.

The ids are stored before the titles are read. So an elimination that destroys one of the units
meanwhile either leaves no title to read, or finds the line, and marks it so that none is written.
"""

import os
from datetime import UTC, date, datetime
from functools import partial

import orjson
from psycopg.types.json import Jsonb

from chartrier.ids import ID_BYTES, split, unpack
from chartrier.internal.v1.appraisal_pb2 import DescribeUnitsRequest, DescribeUnitsResponse
from chartrier.internal.v1.disposal_pb2 import CheckSelectionRequest
from chartrier.retention.fingerprint import policy_from_text
from chartrier.retention.verdict import appraising_agencies
from chartrier.runtime.database.connections import ANY_ID, Transaction, copy_rows, uuid_array
from chartrier.runtime.logbook import entries
from chartrier.runtime.messages.findings import Finding, Severity
from chartrier.runtime.messages.retention import rules_from
from chartrier.runtime.operations.work import Refused, Work
from chartrier.runtime.service import Runtime
from chartrier.v1 import operation_pb2 as pb
from chartrier.v1.approval_pb2 import RequestDestructionRequest
from chartrier.v1.retention_pb2 import VERDICT_STATUS_DESTROY
from chartrier.v1.selection_pb2 import Condition, Conditions, Selection, VerdictCondition

from ..settings import EliminationSettings
from ..verdicts.prospect import IDS_DESCRIBED, Prospect
from ..verdicts.searches import refuse_if_erased
from ..verdicts.selections import appraisal_for, disposal_for, refusing_bad_selection
from ..verdicts.sifting import Signed, sift
from . import lists, seals
from .refusals import Refusals
from .requests import DestructionRequest
from .sight import Sight

Drafting = Work[RequestDestructionRequest]

_NOTHING_TO_LIST = Finding(
    "NOTHING_TO_LIST",
    "None of the selected units could be destroyed on the analysis's day, so no request is made.",
)


def request_destruction(runtime: Runtime[EliminationSettings], work: Drafting) -> None:
    """A new attempt starts over. Nobody sees the request until its operation completes."""
    try:
        work.checkpoint()
        refuse_if_erased(work)
        day = _day_of_analysis(runtime, work)
        with refusing_bad_selection():
            contract = Sight(runtime.peers, work.call).hiding_contract
        prospect, selection = Prospect(runtime.peers, work.call), work.request.selection
        selected = prospect.judge(_destroy_only(selection), day, partial(sift, approved=True))
        prospect.spare_parents()
        _open_draft(work, day, prospect.going, contract.SerializeToString() if contract else b"")
        names = _describe(runtime, work, prospect.going)
        _recall_refusals(work, prospect.going)
        _freeze(work, names, selected)
    except Refused:
        with work.transaction() as tx:
            _drop_draft(tx, work)
        raise


def _day_of_analysis(runtime: Runtime[EliminationSettings], work: Drafting) -> date:
    analysis_id = work.request.selection.analysis_id
    # Access is asked first, since the logbook would tell a hidden analysis from an unknown one.
    with refusing_bad_selection():
        asked = CheckSelectionRequest(selection=Selection(analysis_id=analysis_id))
        disposal_for(runtime.peers, work.call).CheckSelection(asked)
    with work.transaction() as tx:
        analysis = entries.read_operation(tx, work.tenant, analysis_id) or pb.Operation()
    succeeded = analysis.outcome in (pb.OUTCOME_OK, pb.OUTCOME_WARNING)
    if analysis.kind != pb.OPERATION_KIND_ANALYSIS or not succeeded:
        message = f'"{analysis_id}" is not an analysis that has ended OK or WARNING.'
        raise Refused(Finding("CHECK_SELECTION", message, field="selection.analysis_id"))
    return date.fromisoformat(analysis.subjects["date"])


def _destroy_only(selection: Selection) -> Selection:
    """A unit that was in conflict when the archivist read the analysis is not listed."""
    tests = [Condition(verdict=VerdictCondition(status=VERDICT_STATUS_DESTROY))]
    tests += [selection.where] if selection.HasField("where") else []
    narrowed = Selection()
    narrowed.CopyFrom(selection)
    narrowed.where.CopyFrom(Condition(all_of=Conditions(conditions=tests)))
    return narrowed


def _open_draft(work: Drafting, day: date, packed: bytes, contract_terms: bytes) -> None:
    asked = work.request
    draft = DestructionRequest(
        tenant=work.tenant,
        id=work.id,
        state="DRAFT",
        analysis_id=asked.selection.analysis_id,
        day=day,
        requester=work.call.caller,
        contract_id=work.call.contract_id,
        archival_agency=asked.archival_agency.strip(),
        control_authority=asked.control_authority.strip(),
        reason=asked.reason.strip(),
        digest="",
        units=0,
        objects=0,
        bytes=0,
        create_time=datetime.now(UTC),
        contract_terms=contract_terms,
    )
    unit_ids = (unit_id for run in split(packed, IDS_DESCRIBED) for unit_id in unpack(run))
    with work.transaction() as tx:
        _drop_draft(tx, work)
        draft.insert(tx)
        rows = ((work.tenant, work.id, unit_id) for unit_id in unit_ids)
        copy_rows(tx, "listed_units (tenant, request_id, unit_id)", rows)
        _tell_planner(tx, len(packed) // ID_BYTES)


def _tell_planner(tx: Transaction, lines: int) -> None:
    """If it took a long new list for an empty one, it would scan all of it for each batch."""
    if lines > IDS_DESCRIBED:
        tx.execute("ANALYZE listed_units (tenant, request_id, unit_id, group_id, agency, gone)")


def _drop_draft(tx: Transaction, work: Drafting) -> None:
    lists.lock_lists(tx, work.tenant)
    query = "DELETE FROM destruction_requests WHERE tenant = %s AND id = %s"
    tx.execute(query, [work.tenant, work.id])


def _describe(
    runtime: Runtime[EliminationSettings], work: Drafting, packed: bytes
) -> dict[str, str]:
    """Fills in the lines, and returns the names of their agencies."""
    access, names = appraisal_for(runtime.peers, work.call), dict[str, str]()
    for number, run in enumerate(split(packed, IDS_DESCRIBED)):
        work.checkpoint()
        work.progress("listing", number * IDS_DESCRIBED, len(packed) // ID_BYTES)
        with refusing_bad_selection():
            described = access.DescribeUnits(DescribeUnitsRequest(packed_unit_ids=run))
        names.update(described.agency_names)
        lines = _lines(described)
        with work.transaction() as tx:
            lists.lock_lists(tx, work.tenant)
            # Each row looks its line up by key: a join would be quadratic on a wrong estimate.
            tx.execute(
                f"""UPDATE listed_units SET (agency, rule_ids, due_date, group_id, objects, bytes,
                                             other_agencies, salted_description,
                                             description_digest) = (
                        SELECT agency, rule_ids, due_date, group_id, objects, bytes, others,
                               convert_to(salted, 'UTF8'),
                               encode(sha256(convert_to(salted, 'UTF8')), 'hex')
                        FROM jsonb_to_record(%s::jsonb -> unit_id::text) line(
                            agency text, rule_ids text[], due_date date, group_id uuid,
                            objects int, bytes bigint, others text[], salted text))
                    WHERE tenant = %s AND request_id = %s AND unit_id = {ANY_ID} AND NOT gone""",
                [orjson.dumps(lines).decode(), work.tenant, work.id, uuid_array(lines)],
            )
    return names


def _lines(described: DescribeUnitsResponse) -> dict[str, dict[str, object]]:
    rules, appraisal = rules_from(described.basis.rules), {}
    for policy_id, text in described.policy_texts.items():
        policy = policy_from_text(text)
        appraisal[policy_id] = {
            **Signed.of(policy, rules)._asdict(),
            "others": sorted(appraising_agencies(policy) - {policy.agency}),
        }
    return {
        unit.id: {
            "agency": unit.agency,
            **appraisal[unit.policy_id],
            "group_id": unit.group_id or None,
            "objects": unit.objects,
            "bytes": unit.bytes,
            "salted": orjson.dumps(
                [os.urandom(16).hex(), unit.title, unit.start_date, unit.end_date]
            ).decode(),
        }
        for unit in described.units
    }


def _recall_refusals(work: Drafting, packed: bytes) -> None:
    with work.transaction() as tx:
        refused = len(Refusals(tx, work.tenant).among(tx, packed))
    if refused:
        work.counts["refused_before"] = refused
        message = f"Listed units whose destruction has been refused before: {refused:,}."
        work.findings.add(Finding("UNITS_REFUSED_BEFORE", message, Severity.INFO))


def _freeze(work: Drafting, names: dict[str, str], selected: int) -> None:
    request = (work.tenant, work.id)
    with work.transaction() as tx:
        lists.lock_lists(tx, work.tenant)
        tx.execute(
            """DELETE FROM listed_units
               WHERE tenant = %s AND request_id = %s AND salted_description IS NULL""",
            request,
        )
        volumes = lists.volumes_by_agency(tx, *request)
        if not volumes:
            raise Refused(_NOTHING_TO_LIST)
        shares = ((*request, agency, names[agency], *volume) for agency, volume in volumes.items())
        copy_rows(tx, "listed_agencies", shares)
        total = lists.Volume.total(volumes.values())
        _tell_planner(tx, total.units)
        digest, with_a_say = lists.digest_of(tx, *request), lists.other_agencies(tx, *request)
        tx.execute(
            """UPDATE destruction_requests SET state = 'PENDING', digest = %s, units = %s,
                   objects = %s, bytes = %s, other_agencies = %s
               WHERE tenant = %s AND id = %s""",
            [digest, *total, Jsonb([(key, names[key], n) for key, n in with_a_say]), *request],
        )
        work.subjects |= {"digest": digest, seals.SUBJECT: seals.request_seal(tx, *request)}
        work.counts.update(total._asdict(), left_out=selected - total.units)
        if left_out := selected - total.units:
            message = (
                f"Left off the list: {left_out:,} of {selected:,} units, which a child would hold "
                "back or which have changed since the analysis."
            )
            work.findings.add(Finding("UNITS_LEFT_OUT", message, Severity.WARNING))
        work.complete(tx)
