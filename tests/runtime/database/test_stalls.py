"""A replica that freezes in the middle of a statement does not keep its locks."""

import psycopg
import pytest

from chartrier.runtime.database.connections import lock
from chartrier.runtime.database.stalls import StalledSessions
from tests.support.platforms import until


def half_way_through_a_copy(database, lock_name):
    frozen = psycopg.connect(database.conninfo)
    if lock_name:
        lock(frozen, lock_name)
    frozen.execute("CREATE TEMPORARY TABLE lines (line text)")
    frozen.pgconn.exec_(b"COPY lines FROM STDIN")
    return frozen


def is_connected(database, session):
    with database.transaction() as tx:
        query = "SELECT FROM pg_stat_activity WHERE pid = %s"
        return bool(tx.execute(query, [session.info.backend_pid]).rowcount)


@pytest.mark.parametrize(("seconds", "is_ended"), [(0, True), (3600, False)])
def test_a_session_that_waits_too_long_for_its_replica_loses_its_lock(own_stage, seconds, is_ended):
    database = own_stage.runtime.database
    holder, bystander = (half_way_through_a_copy(database, name) for name in ("graph 1", ""))
    stalled = StalledSessions(database, seconds)

    stalled.end()
    assert is_connected(database, holder)
    stalled.end()

    if is_ended:
        until(lambda: stalled.end() or not is_connected(database, holder))
    assert is_connected(database, holder) != is_ended
    assert is_connected(database, bystander)
    holder.close()
    bystander.close()


def test_a_slow_copy_that_still_advances_keeps_its_session(own_stage):
    database = own_stage.runtime.database
    slow, stalled = half_way_through_a_copy(database, "graph 1"), StalledSessions(database, 0)

    def has_read(size):
        with database.transaction() as tx:
            return tx.execute(
                """SELECT FROM pg_stat_progress_copy JOIN pg_stat_activity USING (pid)
                   WHERE pid = %s AND bytes_processed = %s AND wait_event = 'ClientRead'""",
                [slow.info.backend_pid, size],
            ).rowcount

    for size in (5, 10, 15):
        slow.pgconn.put_copy_data(b"line\n")
        slow.pgconn.flush()
        until(lambda size=size: has_read(size) or not is_connected(database, slow))
        stalled.end()

    slow.pgconn.put_copy_end()
    assert slow.pgconn.get_result().command_tuples == 3
    slow.close()
