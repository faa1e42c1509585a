import pytest

from chartrier.client import Client
from tests.ingest.desk import Desk
from tests.support.servicers import assembled


@pytest.fixture
def desk(platform, client):
    return Desk(platform, client)


@pytest.fixture(scope="module")
def shared_desk(platform, connection, tenants):
    """For tests that do not mind what the others have stored."""
    return Desk(platform, Client(connection, tenant=next(tenants)))


@pytest.fixture(scope="module")
def runtime(platform):
    with assembled(platform, "ingest") as in_process:
        yield in_process
