import pytest

from chartrier.client import Client
from tests.referential.desk import GUARDED_TENANT, Desk
from tests.support.platforms import TEST_SETTINGS, ForkedPlatform


@pytest.fixture
def desk(client):
    """On the same tenant as `archive`, and empty without it."""
    return Desk(client)


@pytest.fixture
def other_desk(connection, tenants):
    return Desk(Client(connection, tenant=next(tenants)))


@pytest.fixture(scope="package")
def referential_platform(tmp_path_factory):
    """One whose processes may be killed, and that has minimum durations."""
    minimums = f"{{{GUARDED_TENANT}: {{AppraisalRule: 5 years}}}}"
    settings = TEST_SETTINGS | {"CHARTRIER_MINIMUM_RULE_DURATIONS": minimums}
    with ForkedPlatform(tmp_path_factory.mktemp("referential"), settings=settings) as running:
        yield running
