"""Access opens the day after a rule ends."""

from datetime import date

import pytest

from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Database
from chartrier.runtime.settings import DatabaseSettings
from chartrier.services.access.search.objects import objects_of
from chartrier.services.access.search.pages import read_units
from chartrier.services.access.search.view import viewing
from chartrier.v1.unit_pb2 import Sensitivity
from tests.access.search.test_search import SECRET
from tests.support.units import due, file, rule, unit

LAST_DAY, DAY_AFTER = date(2025, 1, 1), date(2025, 1, 2)


@pytest.fixture(scope="module")
def on_day(platform, module_archive):
    """Reads one unit as it would be read on some day. Every rule ends on `LAST_DAY`."""
    archive = module_archive
    archive.ingest(
        unit("Closed", rule("ACC-25", "2000-01-01"), due(2025), file()),
        unit("Secret", rule("CLASS-10", "2015-01-01"), *SECRET),
    )
    archive.under_contract(Identifier="UNITS", RuleCategoryToFilter=["AccessRule"])
    archive.under_contract(Identifier="OBJECTS", ObjectRuleCategoryToFilter=["AccessRule"])
    database = Database("access", DatabaseSettings(database_url=platform.postgres.url))

    def read(day, reader, title, contract=""):
        call = Call(archive.client.tenant, "reader", contract_id=contract)
        with viewing(database, call) as view:
            view.today = day
            return reader(view, [archive.id(title)])

    yield read
    database.close()


def test_a_contract_shows_a_unit_from_the_day_after_its_rule_ends(on_day):
    def is_shown(day):
        return bool(on_day(day, lambda view, ids: view.find(ids), "Closed", "UNITS"))

    assert (is_shown(LAST_DAY), is_shown(DAY_AFTER)) == (False, True)


def test_a_contract_shows_an_object_from_the_day_after_its_rule_ends(on_day):
    assert not on_day(LAST_DAY, objects_of, "Closed", "OBJECTS")
    assert on_day(DAY_AFTER, objects_of, "Closed", "OBJECTS")


@pytest.mark.parametrize(("title", "light"), [("Closed", "RESTRICTED"), ("Secret", "CLASSIFIED")])
def test_the_light_turns_the_day_after_a_rule_ends(on_day, title, light):
    lights = [on_day(day, read_units, title)[0].sensitivity for day in (LAST_DAY, DAY_AFTER)]

    assert list(map(Sensitivity.Name, lights)) == [f"SENSITIVITY_{light}", "SENSITIVITY_OPEN"]


def test_a_verdict_still_counts_the_end_date_as_expired(on_day, module_archive):
    assert module_archive.verdicts(date=str(LAST_DAY)).keys() == {"Closed"}
