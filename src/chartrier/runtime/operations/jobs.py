"""Puts an attempt on the queue, in the transaction that needs it."""

from psycopg.types.json import Jsonb

from chartrier.runtime.database.connections import Transaction, one
from chartrier.runtime.database.statements import prepared
from chartrier.runtime.logbook import entries
from chartrier.v1.operation_pb2 import Operation

TASK = "operation"

# Tenants take turns: a job goes one rank behind its tenant's last, or else in the first.
# An operation that has already had its turn goes on ahead of them all.
_ADD = f"""
    WITH waiting AS (
        SELECT coalesce(max(priority), 0) AS first,
               min(priority) FILTER (WHERE args -> 'tenant' = to_jsonb(%(tenant)s)) AS own_last
        FROM procrastinate_jobs WHERE queue_name = %(queue)s AND status = 'todo'
    ), job AS (
        INSERT INTO procrastinate_jobs (queue_name, task_name, lock, args, priority)
        SELECT %(queue)s, '{TASK}', %(lock)s, %(args)s,
               CASE WHEN %(attempt)s > 1 THEN first + 1 ELSE coalesce(own_last - 1, first) END
        FROM waiting RETURNING id
    )
    UPDATE operations SET attempt = %(attempt)s, job_id = (SELECT id FROM job)
    WHERE tenant = %(tenant)s AND id = %(id)s RETURNING {entries.COLUMNS}"""


def add_job(
    tx: Transaction, tenant: int, operation_id: str, attempt: int, queue: str, *, in_turn: bool
) -> Operation:
    """The operation as it then is, without findings. `in_turn` waits for the tenant's others."""
    values = {
        "tenant": tenant,
        "id": operation_id,
        "attempt": attempt,
        "queue": queue,
        "lock": f"tenant {tenant}" if in_turn else None,
        "args": Jsonb({"tenant": tenant, "operation_id": operation_id, "attempt": attempt}),
    }
    return entries.operation_from_row(one(prepared(tx, _ADD, values)))
