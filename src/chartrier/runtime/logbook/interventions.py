"""Who paused, resumed or cancelled an operation, or erased its findings.

The first three are kept among the operation's subjects, and sealed with it. An erasure comes after
the seal, so it is an operation of its own.
"""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime

import orjson
from psycopg.types.json import Jsonb

from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Transaction, one
from chartrier.v1.operation_pb2 import Intervention, InterventionType

SUBJECT = "interventions"
ERASURE = "ERASE_FINDINGS"


def note(tx: Transaction, call: Call, operation_id: str, what: str) -> None:
    """The operation has not completed."""
    row = "WHERE tenant = %s AND id = %s"
    (subjects,) = one(
        tx.execute(f"SELECT subjects FROM operations {row} FOR UPDATE", [call.tenant, operation_id])
    )
    made = [*_stored(subjects), [what, call.caller, call.application, str(datetime.now(UTC))]]
    tx.execute(
        f"UPDATE operations SET subjects = subjects || %s {row}",
        [Jsonb({SUBJECT: orjson.dumps(made).decode()}), call.tenant, operation_id],
    )


def among(subjects: Mapping[str, str]) -> Iterator[Intervention]:
    for what, caller, application, time in _stored(subjects):
        yield _message(what, caller, application, datetime.fromisoformat(time))


def erasures_of(tx: Transaction, tenant: int, operation_id: str) -> list[Intervention]:
    rows = tx.execute(
        """SELECT kind, caller, coalesce(subjects ->> 'application', ''), create_time
           FROM operations WHERE tenant = %s AND kind = %s AND subjects ->> 'operation_id' = %s
           ORDER BY id""",
        [tenant, ERASURE, operation_id],
    )
    return [_message(*row) for row in rows]


def _stored(subjects: Mapping[str, str]) -> list[list[str]]:
    return list(orjson.loads(subjects[SUBJECT])) if SUBJECT in subjects else []


def _message(what: str, caller: str, application: str, time: datetime) -> Intervention:
    number = InterventionType.Value(f"INTERVENTION_TYPE_{what}")
    message = Intervention(type=number, caller=caller, application=application)
    message.time.FromDatetime(time)
    return message
