from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from chartrier.retention.rules import Category
from chartrier.runtime.settings import Settings
from chartrier.v1.access_pb2 import ListDownloadsRequest, ListHoldsRequest, PlaceHoldRequest
from chartrier.v1.operation_pb2 import OUTCOME_KO, OUTCOME_OK, OUTCOME_WARNING
from chartrier.v1.selection_pb2 import Condition, Selection
from tests.support.archive import EVERYTHING, codes
from tests.support.errors import fails
from tests.support.platforms import until
from tests.support.units import blocks, due, prevents, rule, under, unit

NOT_HELD = Selection(where=Condition(on_hold=False))


def holds(archive):
    listed = archive.client.access.ListHolds(ListHoldsRequest(selection={"all": True}))
    return {hold.unit.title: hold for hold in listed.holds}


@pytest.fixture
def leaky(archive):
    archive.ingest(
        unit(
            "Series",
            due(2010),
            unit("Plain"),
            unit("Blocking", blocks("HOL-OPEN"), unit("Below")),
            unit("Preventing", prevents(Category.HOLD)),
            unit("Lapsed", rule("HOL-OPEN", end_date="2012-01-01", owner="Audit office")),
            unit("Also below", under("Blocking")),
        )
    )
    return archive


def test_an_item_cannot_go_until_the_hold_above_it_is_lifted(archive):
    archive.ingest(unit("Tenders", due(2012), unit("Bid")))

    assert archive.hold("Tenders").outcome == OUTCOME_OK
    assert archive.eliminate("Bid") == {"Bid": "GLOBAL_STATUS_CONFLICT"}

    archive.lift("Tenders")
    assert archive.eliminate("Bid") == {"Bid": "DELETED"}


def test_holds_are_listed_where_they_are_declared_with_their_reason_and_owner(archive):
    archive.ingest(unit("Invoices", unit("Invoice 1")), unit("Old", rule("HOL-1", "2000-01-01")))
    archive.hold("Invoices", terms={"reason": "Litigation", "owner": "Legal affairs"})

    listed = holds(archive)

    assert {title: hold.active for title, hold in listed.items()} == {
        "Invoices": True,
        "Old": False,
    }
    terms = listed["Invoices"].rule.hold
    assert (terms.reason, terms.owner) == ("Litigation", "Legal affairs")


def test_placing_a_hold_names_the_descendants_that_escape_it(leaky):
    placed = leaky.hold("Series")

    assert placed.outcome == OUTCOME_WARNING
    causes = {leaky.title(finding.place.unit_id) for finding in placed.findings}
    assert causes == {"Blocking", "Preventing", "Lapsed"}
    escaped = {title for title, status in leaky.report(placed).items() if status == "ESCAPES_HOLD"}
    assert escaped == causes | {"Below"} == leaky.titles(NOT_HELD)


def test_an_option_covers_the_descendants_that_would_escape(leaky):
    placed = leaky.hold("Series", cover_descendants=True)

    assert placed.outcome == OUTCOME_OK
    assert leaky.titles(NOT_HELD) == set()
    assert holds(leaky)["Lapsed"].rule.hold.owner == "Audit office"


def test_covering_a_descendant_never_shortens_its_own_hold(archive):
    archive.ingest(unit("Series", unit("File", rule("HOL-OPEN", end_date="2200-01-01"))))

    archive.hold("Series", terms={"end_date": "2100-01-01"}, cover_descendants=True)

    assert holds(archive)["File"].rule.end_date == "2200-01-01"


def test_placing_the_same_hold_rule_again_is_refused_not_merged(archive):
    archive.ingest(unit("Held"), unit("Other"))
    archive.hold("Held", terms={"reason": "First"})

    refused = archive.hold(terms={"reason": "Second"}, check=False)

    assert refused.outcome == OUTCOME_KO
    assert {title: h.rule.hold.reason for title, h in holds(archive).items()} == {"Held": "First"}


@pytest.mark.parametrize(
    ("inherited", "placed"),
    [
        ({}, {"start_date": "2000-01-01", "terms": {"end_date": "2001-01-01"}}),
        ({"end_date": "2200-01-01"}, {"terms": {"end_date": "2100-01-01"}}),
        ({"prevent_rearrangement": True}, {}),
    ],
)
def test_placing_a_hold_never_weakens_an_inherited_one(archive, inherited, placed):
    archive.ingest(unit("Series", due(2010), unit("File")))
    archive.hold("Series", terms=inherited)

    refused = archive.hold("File", check=False, **placed)

    assert (refused.outcome, codes(refused)) == (OUTCOME_KO, {"HOLD_WEAKENED"})
    assert archive.hold("File", terms={"prevent_rearrangement": True}).outcome == OUTCOME_OK


def test_a_hold_under_way_lands_even_if_calls_take_every_other_connection(archive, platform, sql):
    def wait_for(query, *values):
        until(lambda: sql.execute(query, values).fetchone()[0])

    archive.ingest(unit("File"))
    access, pool = archive.client.access, Settings.model_fields["database_connections"].default
    waiting = "SELECT count(*) >= %s FROM pg_locks WHERE NOT granted AND relation = %s::regclass"
    with ThreadPoolExecutor(pool) as callers, psycopg.connect(platform.postgres.url) as slow:
        slow.execute("LOCK access.downloads")
        with sql.transaction():
            sql.execute("LOCK access.unit_events")
            placing = access.PlaceHold(PlaceHoldRequest(selection=EVERYTHING, rule_id="HOL-OPEN"))
            wait_for(waiting, 1, "access.unit_events")
            for _ in range(pool):
                callers.submit(access.ListDownloads, ListDownloadsRequest())
            wait_for(waiting, pool - 1, "access.downloads")

        wait_for("SELECT outcome = 'OK' FROM access.operations WHERE id = %s", placing.operation.id)

    assert archive.titles(NOT_HELD) == set()


def test_an_inherited_hold_is_not_lifted_on_the_child(archive):
    archive.ingest(unit("Series", rule("HOL-OPEN"), unit("File")))

    assert codes(archive.lift("File", check=False)) == {"NO_SUCH_HOLD"}
    assert archive.titles(NOT_HELD) == set()


def test_a_hold_that_has_already_ended_is_placed_with_a_warning(archive):
    archive.ingest(unit("File"))

    assert codes(archive.hold("File", rule="HOL-1", start_date="2000-01-01")) == {"HOLD_EXPIRED"}


@pytest.mark.parametrize(
    ("options", "at_fault"),
    [
        ({"rule": "APP-10"}, "rule_id"),
        ({"rule": "HOL-1", "terms": {"end_date": "2100-01-01"}}, "terms.end_date"),
        ({"terms": {"end_date": "2000-01-01"}}, "terms.end_date"),
        ({"start_date": "tomorrow"}, "start_date"),
        ({"terms": {"reason": "\x07"}}, "terms.reason"),
    ],
)
def test_a_bad_hold_names_its_field(module_archive, options, at_fault):
    with fails("INVALID_ARGUMENT", at_fault):
        module_archive.hold(**options)
