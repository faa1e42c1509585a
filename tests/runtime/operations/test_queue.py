"""A worker that never polls, and so runs only the jobs that it hears of."""

import asyncio

import procrastinate
import psycopg
import pytest
from procrastinate.manager import JobManager

from chartrier.runtime.operations.outages import outage_of
from chartrier.runtime.operations.worker import PromptQueue

NEVER = 3600


class Spied(JobManager):
    """Lets the test act between the database's answer that there is no job, and the worker."""

    async def fetch_job(self, queues, worker_id):
        job = await super().fetch_job(queues, worker_id)
        if job is None:
            await self.on_finding_none()
        return job

    async def listen_for_jobs(self, *, on_notification, queues=None):
        self.announce = on_notification
        await asyncio.Event().wait()


class SpiedQueue(PromptQueue, Spied):
    pass


@pytest.fixture
def app(own_stage):
    connector = procrastinate.PsycopgConnector(conninfo=own_stage.runtime.database.conninfo)
    app = procrastinate.App(connector=connector)
    app.job_manager = SpiedQueue(connector, places=2)
    return app


async def work_until(app, done):
    options = {"fetch_job_polling_interval": NEVER, "install_signal_handlers": False}
    worker = asyncio.create_task(app.run_worker_async(queues=["default"], concurrency=2, **options))
    try:
        await asyncio.wait_for(done.wait(), 30)
    finally:
        worker.cancel()
        await asyncio.wait([worker])


def test_a_job_starts_as_soon_as_the_one_before_it_has_ended(app):
    ran, passed_over, done = [], asyncio.Event(), asyncio.Event()

    async def on_finding_none():
        passed_over.set()

    @app.task(name="turn", lock="tenant 1")
    async def turn(number):
        await passed_over.wait()
        ran.append(number)
        if number == 2:
            done.set()

    async def story():
        async with app.open_async():
            await turn.batch_defer_async({"number": 1}, {"number": 2})
            await work_until(app, done)

    app.job_manager.on_finding_none = on_finding_none
    asyncio.run(story())

    assert ran == [1, 2]


def test_a_job_announced_while_the_worker_is_looking_is_not_forgotten(app):
    deferred, done = [], asyncio.Event()

    @app.task(name="late")
    async def late():
        done.set()

    async def on_finding_none():
        if not deferred:
            deferred.append(await late.defer_async())
            news = {"type": "job_inserted", "job_id": deferred[0]}
            await app.job_manager.announce(channel="", notification=news)

    async def story():
        async with app.open_async():
            await work_until(app, done)

    app.job_manager.on_finding_none = on_finding_none
    asyncio.run(story())

    assert done.is_set()


def test_a_connection_lost_while_a_job_is_being_queued_is_an_outage(platform):
    queue = procrastinate.App(connector=procrastinate.SyncPsycopgConnector())
    (lost := psycopg.connect(platform.postgres.url)).close()

    with pytest.raises(procrastinate.exceptions.ConnectorException) as failure:
        queue.configure_task("late", connection=lost).defer()

    assert outage_of(failure.value) == "The database does not answer."
