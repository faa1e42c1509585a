"""Frees the locks of a replica that froze in the middle of a statement.

PostgreSQL ends a transaction that stays idle, but not one that waits for the rest of a COPY, or for
its rows to be read. Such a session would keep a tenant's graph locked against holds.
"""

from datetime import datetime

import psycopg
import structlog

from chartrier.runtime.database.connections import Database

log = structlog.get_logger()

_WAITING = """FROM pg_stat_activity a
    WHERE datname = current_database() AND usename = current_user
      AND application_name = current_setting('application_name')
      AND state = 'active' AND wait_event IN ('ClientRead', 'ClientWrite')
      AND query_start < clock_timestamp() - make_interval(secs => %s)
      AND EXISTS (SELECT FROM pg_locks WHERE pid = a.pid AND locktype = 'advisory' AND granted)"""
_COPIED = "coalesce((SELECT bytes_processed FROM pg_stat_progress_copy WHERE pid = a.pid), 0)"


class StalledSessions:
    def __init__(self, database: Database, seconds: float) -> None:
        self._database, self._seconds = database, seconds
        self._suspects: set[tuple[int, datetime, int]] = set()

    def end(self) -> None:
        """Those found twice running, with no more copied the second time.

        Any other could be a slow query that has just ended, or a COPY whose rows are slow to make.
        """
        # Not from the pool, whose every connection may be waiting for the lock.
        with psycopg.connect(self._database.conninfo) as tx:
            query = f"SELECT pid, query_start, {_COPIED} {_WAITING}"
            waiting = set(tx.execute(query, [self._seconds]))
            for *session, _ in waiting & self._suspects:
                log.warning("ending a stalled session")
                query = f"SELECT pg_terminate_backend(pid) {_WAITING}"
                tx.execute(f"{query} AND pid = %s AND query_start = %s", [self._seconds, *session])
        self._suspects = waiting
