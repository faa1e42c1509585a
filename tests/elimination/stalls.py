"""Stops an operation at a chosen place, from outside, with the database's own locks."""

from contextlib import contextmanager

import psycopg

from chartrier.runtime.database.connections import lock
from chartrier.v1 import elimination_pb2
from tests.support.archive import ask
from tests.support.platforms import until


class Stalls:
    def __init__(self, url, sql, archive):
        self._url, self._sql, self._archive = url, sql, archive
        self._holder = None

    @contextmanager
    def holding(self, statement, values=None):
        with psycopg.connect(self._url) as database:
            database.execute(statement, values)
            self._holder = database.info.backend_pid
            yield

    @contextmanager
    def advisory(self, name):
        with psycopg.connect(self._url) as database:
            lock(database, f"{name} {self._archive.client.tenant}")
            self._holder = database.info.backend_pid
            yield

    def before_purges(self):
        """Purges and edits queue up, and later run in the order in which they came."""
        return self.advisory("graph")

    def inside_the_purge_of(self, title):
        query = "SELECT FROM access.descriptions WHERE unit_id = %s FOR UPDATE"
        return self.holding(query, [self._archive.id(title)])

    @contextmanager
    def failing_to_delete(self, title):
        self._sql.execute(
            """CREATE TABLE public.pin (tenant int, id uuid,
               FOREIGN KEY (tenant, id) REFERENCES access.units)"""
        )
        pinned = [self._archive.client.tenant, self._archive.id(title)]
        self._sql.execute("INSERT INTO public.pin VALUES (%s, %s)", pinned)
        try:
            yield
        finally:
            self._sql.execute("DROP TABLE public.pin")

    def until_waiting(self, count=1):
        """For the latest stall only: sessions also wait for each other, for a moment."""
        query = """SELECT count(DISTINCT pid) FROM pg_locks
                   WHERE NOT granted AND %s = ANY(pg_blocking_pids(pid))"""
        until(lambda: self._sql.execute(query, [self._holder]).fetchone()[0] >= count)

    def stop_after(self, title, wish, **options):
        """An elimination of everything, paused or cancelled after the batch of this unit."""
        with self.inside_the_purge_of(title):
            started = self._archive.start_elimination(**options)
            self.until_waiting()
            ask(self._archive.client, wish, started)
        return self._archive.client.wait(started)


def lock_state(archive):
    return archive.client.elimination.GetLock(elimination_pb2.GetLockRequest())
