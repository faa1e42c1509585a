"""One real platform for each process that runs tests. Each test gets a tenant of its own."""

import gc
import itertools
import os
import signal
import sys
from functools import partial

import psycopg
import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers
from hypothesis.internal.constants_ast import Constants

from chartrier.client import Client
from chartrier.client.connection import Connection
from tests.support.archive import Archive
from tests.support.commands import run_command
from tests.support.platforms import TEST_SETTINGS, ForkedPlatform
from tests.support.secured import SecuredPlatform

OWN_PLATFORMS = {"elimination_platform", "referential_platform", "rig", "secured"}

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Hypothesis also draws the constants of whatever modules happen to be imported, so the examples
# would depend on which tests a process has run before. It has no setting for this.
providers._get_local_constants = Constants

# A developer's own tenant or endpoint must not reach the tests.
for variable in [name for name in os.environ if name.startswith("CHARTRIER_")]:
    del os.environ[variable]

# Hundreds of processes are started, and each would compile the product afresh.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# The modules and the collected tests live to the end, and are not worth scanning so often.
gc.set_threshold(50_000, 20, 50)

# A shell ignores Ctrl-C in its background jobs, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """One process runs all the files that share a platform of their own, and any other whole."""
    if not config.pluginmanager.has_plugin("xdist"):
        return
    groups = {item.path: f"{item.path.parent.name}.{item.path.stem}" for item in items}
    for item in items:
        for fixture in OWN_PLATFORMS.intersection(item.fixturenames):
            groups[item.path] = fixture
    for item in items:
        item.add_marker(pytest.mark.xdist_group(groups[item.path]))


@pytest.fixture(scope="session")
def platform(tmp_path_factory):
    """Shared, so never kill its processes: a test of crashes starts a platform of its own."""
    with ForkedPlatform(tmp_path_factory.mktemp("platform"), settings=TEST_SETTINGS) as running:
        yield running


@pytest.fixture(scope="session")
def secured(tmp_path_factory):
    with SecuredPlatform(tmp_path_factory.mktemp("secured"), TEST_SETTINGS) as running:
        yield running


@pytest.fixture(scope="session")
def connection(platform):
    shared = Connection(platform.addresses)
    yield shared
    shared.close()


@pytest.fixture(scope="session")
def tenants():
    return itertools.count(1)


@pytest.fixture
def tenant(tenants):
    return next(tenants)


@pytest.fixture
def client(connection, tenant):
    return Client(connection, tenant=tenant)


@pytest.fixture
def archive(client):
    return Archive(client).set_up()


@pytest.fixture
def sql(platform):
    """A connection to the platform's database. Name tables with their schema: `access.units`."""
    with psycopg.connect(platform.postgres.url, autocommit=True) as database:
        yield database


@pytest.fixture
def cli(platform, tenant):
    """Runs the real command as this test's tenant."""
    return partial(run_command, CHARTRIER_ENDPOINT=platform.endpoint, CHARTRIER_TENANT=str(tenant))
