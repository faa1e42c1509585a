"""Takes jobs from the service's queue, and finds new workers for those whose worker is lost."""

import asyncio
import select
import threading
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import procrastinate
import structlog
from procrastinate.jobs import Job, Notification, Status
from procrastinate.manager import JobManager, NotificationCallback
from psycopg import AsyncConnection
from psycopg_pool import AsyncConnectionPool

from chartrier.runtime.database.connections import Database
from chartrier.runtime.operations.attempts import Attempts
from chartrier.runtime.operations.jobs import TASK
from chartrier.runtime.operations.registry import Operations
from chartrier.runtime.settings import Settings
from chartrier.runtime.telemetry.metrics import WORKERS_LOST

log = structlog.get_logger()


class PromptQueue(JobManager):
    """Gives each queue its own places, and spares jobs the wait for the library's next poll."""

    def __init__(self, connector: procrastinate.BaseConnector, places: int) -> None:
        super().__init__(connector)
        self._places, self._announced = places, 0
        self._running: Counter[str] = Counter()

    async def listen_for_jobs(
        self, *, on_notification: NotificationCallback, queues: Iterable[str] | None = None
    ) -> None:
        self._wake_worker = on_notification
        await super().listen_for_jobs(on_notification=self._announce, queues=queues)

    async def fetch_job(self, queues: Iterable[str] | None, worker_id: int) -> Job | None:
        """The worker forgets a job that was announced while it was looking."""
        while True:
            announced = self._announced
            free = [queue for queue in queues or () if self._running[queue] < self._places]
            if free and (job := await super().fetch_job(free, worker_id)):
                self._running[job.queue] += 1
                return job
            if announced == self._announced:
                return None

    async def finish_job(self, job: Job, status: Status, delete_job: bool) -> None:
        """Nothing announces a job whose turn has come."""
        was_full = self._running[job.queue] == self._places
        self._running[job.queue] -= 1
        await super().finish_job(job, status, delete_job)
        if job.lock or was_full:
            await self._announce(channel="", notification={"type": "job_inserted", "job_id": 0})

    async def _announce(self, *, channel: str, notification: Notification) -> None:
        self._announced += 1
        await self._wake_worker(channel=channel, notification=notification)


def _pool(**options: Any) -> AsyncConnectionPool:
    """Each of the library's calls is one statement, and so can take one round trip, not four."""
    options["check"] = _check
    return AsyncConnectionPool(configure=_configure, **options)


async def _configure(connection: AsyncConnection[Any]) -> None:
    await connection.set_autocommit(True)


async def _check(connection: AsyncConnection[Any]) -> None:
    """An idle connection has something to read once its server, or a keepalive, has ended it."""
    (waiting := select.poll()).register(connection, select.POLLIN)
    if waiting.poll(0):
        await AsyncConnectionPool.check_connection(connection)


class Worker:
    def __init__(self, operations: Operations, database: Database, settings: Settings) -> None:
        self._operations, self._database, self._settings = operations, database, settings
        self._queues = list(operations.queues.values())
        self._places = settings.concurrent_jobs * len(self._queues)
        self._attempts = Attempts(operations, database, settings)
        self._thread = threading.Thread(target=lambda: asyncio.run(self._work()), daemon=True)
        self._drained: Future[None] = Future()

    def start(self) -> None:
        self._thread.start()

    def drain(self) -> None:
        """Running operations stop at their next checkpoint, and go back on the queue."""
        self._attempts.draining.set()
        self._drained.set_result(None)

    def join(self, seconds: float) -> None:
        self._thread.join(seconds)

    def rescue(self) -> None:
        """Gives a new job to each running operation that has no live one.

        Jobs are never retried in place: a stalled worker that wakes would close the job that its
        successor is running.
        """
        with self._database.transaction() as tx:
            tx.execute(
                """DELETE FROM procrastinate_jobs j
                   WHERE status = 'doing' AND NOT EXISTS (
                       SELECT FROM procrastinate_workers w WHERE w.id = j.worker_id
                       AND last_heartbeat > clock_timestamp() - make_interval(secs => %s))""",
                [self._settings.worker_timeout_seconds],
            )
        with self._database.transaction() as tx:
            # Locked first, then looked at again, so that two replicas do not both rescue it.
            orphan = "NOT EXISTS (SELECT FROM procrastinate_jobs j WHERE j.id = o.job_id)"
            suspects = tx.execute(
                f"""SELECT tenant, id FROM operations o WHERE state = 'RUNNING' AND {orphan}
                    FOR UPDATE SKIP LOCKED"""
            )
            for tenant, operation_id in suspects.fetchall():
                if tx.execute(
                    f"""UPDATE operations o SET crashes = crashes + 1
                        WHERE tenant = %s AND id = %s AND {orphan}""",
                    [tenant, operation_id],
                ).rowcount:
                    log.warning("operation lost its worker", tenant=tenant, operation=operation_id)
                    WORKERS_LOST.inc()
                    self._operations.enqueue(tx, tenant, operation_id)

    async def _work(self) -> None:
        """The library's worker returns when the database restarts, so it is run again."""
        drained = asyncio.wrap_future(self._drained)
        # Jobs run on the loop's threads, of which there would be only four more than cores. The
        # jobs of a worker that has returned may still hold theirs.
        threads = ThreadPoolExecutor(2 * self._places + 4)
        asyncio.get_running_loop().set_default_executor(threads)
        while not drained.done():
            running = asyncio.create_task(self._until_stopped())
            await asyncio.wait([running, drained], return_when=asyncio.FIRST_COMPLETED)
            running.cancel()
            try:
                with suppress(asyncio.CancelledError):
                    await running
            except Exception as error:
                log.warning("worker stopped", error=type(error).__name__)
            await asyncio.wait([drained], timeout=0.5)

    async def _until_stopped(self) -> None:
        connector = procrastinate.PsycopgConnector(
            pool_factory=_pool, conninfo=self._database.conninfo, min_size=1, max_size=3, timeout=5
        )
        app = procrastinate.App(connector=connector)
        app.job_manager = PromptQueue(connector, self._settings.concurrent_jobs)
        app.task(name=TASK)(self._attempts.run)
        timeout = self._settings.worker_timeout_seconds
        async with app.open_async():
            await app.run_worker_async(
                queues=self._queues,
                concurrency=self._places,
                delete_jobs="always",
                install_signal_handlers=False,
                fetch_job_polling_interval=1,
                update_heartbeat_interval=timeout / 5,
                stalled_worker_timeout=timeout,
            )
