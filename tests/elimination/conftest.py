"""A platform of their own for these tests, with batches of two units, that they may also kill."""

import pytest

from chartrier.client.connection import Connection
from tests.elimination.stalls import Stalls
from tests.support.platforms import TEST_SETTINGS, ForkedPlatform

SETTINGS = TEST_SETTINGS | {
    "CHARTRIER_ELIMINATION_BATCH_SIZE": "2",
    "CHARTRIER_ELIMINATION_THRESHOLD": "20",
    "CHARTRIER_ANALYSIS_THRESHOLD": "20",
    "CHARTRIER_LOCK_LEASE_SECONDS": "600",
    "CHARTRIER_RETRY_SECONDS": "1",
}


@pytest.fixture(scope="package")
def elimination_platform(tmp_path_factory):
    with ForkedPlatform(tmp_path_factory.mktemp("elimination"), settings=SETTINGS) as running:
        yield running


@pytest.fixture(scope="package")
def platform(elimination_platform):
    return elimination_platform


@pytest.fixture(scope="package")
def connection(platform):
    shared = Connection(platform.addresses)
    yield shared
    shared.close()


@pytest.fixture
def stalls(platform, sql, archive):
    yield Stalls(platform.postgres.url, sql, archive)
    # A test that fails half way must not leave the lock to fail the others.
    sql.execute("UPDATE elimination.platform_lock SET operation_id = NULL")
