"""A purge's answer may have been made for an earlier attempt, which judged otherwise."""

import uuid
from datetime import date

from chartrier.internal.v1.disposal_pb2 import Basis, Case, PurgeResponse
from chartrier.retention.fingerprint import policy_to_text
from chartrier.retention.management import NO_MANAGEMENT, UnitKind
from chartrier.retention.policy import inherit
from chartrier.services.elimination.destruction.purging import Round
from chartrier.services.elimination.verdicts.judging import Judge
from chartrier.services.elimination.verdicts.sifting import sift
from chartrier.v1 import operation_pb2 as pb

CHILD, PARENT, KEEPER = (uuid.UUID(int=number).bytes for number in (1, 2, 3))


def case(kind, agency, units):
    text = policy_to_text(inherit(kind, agency, NO_MANAGEMENT, ()))
    return Case(policy_id=kind, policy_text=text, packed_unit_ids=units)


def after(**answer):
    """What is judged again, and what stays, when the child and the parent were condemned."""
    cases = [case(UnitKind.HOLDING_UNIT, "", CHILD + PARENT), case(UnitKind.INGEST, "A", KEEPER)]
    judged = Round()
    judged.add(sift(Judge(Basis(), date(2020, 1, 1)), cases, approved=False))
    again = judged.take_in(PurgeResponse(**answer))
    return again, {why.status: b"".join(units) for why, units in judged.kept.items()}


KEPT = {pb.REPORT_STATUS_GLOBAL_STATUS_KEEP: KEEPER}


def test_a_parent_stays_for_a_child_once_nothing_else_is_in_doubt():
    kept = KEPT | {pb.REPORT_STATUS_NON_DESTROYABLE_HAS_CHILD_UNITS: PARENT}
    assert after(deleted_unit_ids=CHILD, with_children_unit_ids=PARENT) == (b"", kept)


def test_a_parent_is_judged_again_with_a_child_that_changed():
    assert after(changed_unit_ids=CHILD, with_children_unit_ids=PARENT) == (CHILD + PARENT, KEPT)


def test_a_unit_that_the_answer_does_not_name_is_judged_again():
    assert after(with_children_unit_ids=PARENT) == (CHILD + PARENT, KEPT)


def test_an_old_answer_does_not_speak_for_a_unit_that_is_no_longer_condemned():
    assert after(deleted_unit_ids=CHILD + PARENT, with_children_unit_ids=KEEPER) == (b"", KEPT)
