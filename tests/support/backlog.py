"""Keeps a tenant's edits, holds and moves on the queue, as a long change of its own would."""

import threading

from chartrier.v1.operation_pb2 import OUTCOME_KO

_NEWS = '{"type": "job_inserted", "job_id": 0}'


class Backlog:
    def __init__(self, archive, query):
        self._client, self._query = archive.client, query
        self._turn = f"tenant {archive.client.tenant}"
        self._queued, self._changing = [], threading.Lock()

    def __enter__(self):
        """Takes the tenant's turn, with a job that belongs to a live worker."""
        self._query(
            f"""SET search_path = access;
                INSERT INTO procrastinate_jobs (queue_name, task_name, lock, status, worker_id)
                SELECT 'none', 'none', '{self._turn}', 'doing', max(id) FROM procrastinate_workers
                ON CONFLICT DO NOTHING RETURNING id"""
        )

    def __exit__(self, *_):
        self._query(
            f"""SET search_path = access; DELETE FROM procrastinate_jobs
                WHERE lock = '{self._turn}' AND task_name = 'none';
                SELECT pg_notify('procrastinate_queue_v1#access-urgent', '{_NEWS}')"""
        )

    def add(self, method, request):
        with self._changing:
            self.__enter__()
            try:
                self._queued.append(getattr(self._client.access, method)(request).operation)
            except BaseException:
                self.__exit__()
                raise
            return self._queued[-1]

    def release(self):
        """Each change must then find its units, whatever has happened since it was accepted."""
        with self._changing:
            if self._queued:
                self.__exit__()
            while self._queued:
                ended = self._client.wait(self._queued.pop())
                assert ended.outcome != OUTCOME_KO or "already" in str(ended), ended
