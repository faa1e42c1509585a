"""A replica that freezes in the middle of a statement does not keep its locks."""

import psycopg
import pytest

from chartrier.runtime.database import lock
from chartrier.runtime.stalls import StalledSessions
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
