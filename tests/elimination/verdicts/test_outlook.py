"""Why a unit stays, and when it will go."""

from datetime import date, timedelta

import grpc
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chartrier.errors import CallError
from chartrier.retention.management import UnitKind
from chartrier.retention.outlook import NEVER, earliest_day, obstacles_on
from chartrier.retention.policy import inherit
from chartrier.retention.rules import Duration, Measurement, Rule
from chartrier.retention.verdict import Status, judge
from chartrier.services.elimination.wording import words_in
from chartrier.v1 import elimination_pb2 as pb
from chartrier.v1.retention_pb2 import VERDICT_STATUS_CONFLICT, VERDICT_STATUS_DESTROY
from tests.support.random_rules import YEARS, managements
from tests.support.units import category_of, due, file, rule, then, under, unit

RULES = {
    rule_id: Rule(
        rule_id,
        category_of(rule_id),
        Duration(years, Measurement.YEAR) if isinstance(years, int) else None,
        years == "unlimited",
    )
    for rule_id, years in YEARS.items()
}


@settings(max_examples=150)
@given(st.lists(st.tuples(st.sampled_from("AAB"), managements, st.integers(0, 15)), max_size=5))
def test_the_verdict_turns_destroy_on_the_earliest_day_when_the_last_obstacle_ends(units):
    policies = []
    for agency, block, links in units:
        parents = [policy for n, policy in enumerate(policies) if links >> n & 1]
        policies.append(policy := inherit(UnitKind.INGEST, agency, block, parents))
        earliest = earliest_day(policy, RULES)
        for day in (earliest - timedelta(1), earliest, date(2011, 1, 1)):
            may_go = judge(policy, RULES, day).status is Status.DESTROY
            assert may_go == (earliest <= day and earliest != NEVER)
            assert may_go == (not obstacles_on(day, policy, RULES))


def why(archive, title, day="2020-01-01", **options):
    request = pb.ExplainUnitRequest(unit_id=archive.id(title), date=day, **options)
    return archive.client.elimination.ExplainUnit(request)


def kinds(explained):
    return [pb.ObstacleType.Name(o.type).partition("TYPE_")[2] for o in explained.obstacles]


def test_why_names_the_rule_and_the_hold_with_their_source_and_the_earliest_day(archive):
    folder = unit("Folder", rule("HOL-1", "2034-06-01"), unit("Invoice"))
    archive.ingest(unit("Series", due(2030), folder))

    explained = why(archive, "Invoice")

    assert explained.summary == (
        "On 2020-01-01 this unit must be kept. The earliest day it could go is 2035-06-01."
    )
    assert (explained.destroyable, explained.earliest_date) == (False, "2035-06-01")
    assert [obstacle.message for obstacle in explained.obstacles] == [
        "The hold HOL-1, placed on “Folder”, lasts until 2035-06-01.",
        "The rule APP-10 of A, declared on “Series”, runs until 2030-01-01. "
        "It comes through the parent “Folder”.",
    ]
    assert explained.obstacles[1].declared_by.id == archive.id("Series")
    assert why(archive, "Invoice", "2035-06-01").destroyable
    assert "au plus tôt le 01/06/2035" in why(archive, "Invoice", language="fr-FR").summary


def test_why_has_words_for_each_thing_that_keeps_a_unit_for_ever(archive):
    archive.ingest(unit("Theirs", due(2010)), agency="B")
    archive.ingest(
        unit("Silent"),
        unit("Kept", due(2010, "Keep")),
        unit("Due", due(2010)),
        unit("Undated", rule("APP-5"), then("Destroy")),
        unit("Unlimited", rule("APP-UNLIMITED", "2000-01-01"), then("Destroy")),
        unit("Ruleless", then("Destroy")),
        unit("Torn", under("Kept"), under("Due")),
        unit("Guest", under("Theirs"), rule("APP-5", "2000-01-01"), then("Destroy"), unit("Below")),
        unit("Held", due(2010), rule("HOL-OPEN")),
    )

    for title, expected in {
        "Silent": ["IMPLICIT_KEEP"],
        "Kept": ["KEEP", "DESCENDANTS"],
        "Undated": ["RULE_WITHOUT_START"],
        "Unlimited": ["RULE_UNLIMITED"],
        "Ruleless": ["NO_RULE"],
        "Torn": ["KEEP_AND_DESTROY"],
        "Below": ["NO_FINAL_ACTION", "SHARED_PARENT"],
        "Held": ["HOLD"],
    }.items():
        for language in ("en", "fr"):
            explained = why(archive, title, language=language)
            assert (kinds(explained), explained.earliest_date) == (expected, "")
            assert all(obstacle.message and obstacle.remedy for obstacle in explained.obstacles)
    assert why(archive, "Torn").verdict.status == VERDICT_STATUS_CONFLICT


def test_a_due_folder_waits_for_its_last_descendant(archive):
    archive.ingest(unit("Series", due(2010), unit("Folder", unit("Late", due(2040)), unit("Due"))))

    explained = why(archive, "Series")

    assert explained.verdict.status == VERDICT_STATUS_DESTROY
    assert (explained.destroyable, explained.earliest_date) == (False, "2040-01-01")
    (obstacle,) = explained.obstacles
    assert ([each.title for each in obstacle.descendants], obstacle.descendant_count) == (
        ["Late"],
        1,
    )


def test_why_counts_what_a_contract_hides_without_naming_it(archive):
    folder = unit("Folder", unit("Secret child", then("Keep")))
    archive.ingest(unit("Secret series", due(2030), folder))
    reader = archive.under_contract(
        RootUnits=[archive.id("Folder")], ExcludedRootUnits=[archive.id("Secret child")]
    )

    explained = why(reader, "Folder")

    assert kinds(explained) == ["RULE_RUNNING", "HIDDEN_DESCENDANTS"]
    for secret in ("Secret", archive.id("Secret series"), archive.id("Secret child")):
        assert secret not in str(explained)
    with pytest.raises(CallError) as refusal:
        why(reader, "Secret series")
    assert refusal.value.code is grpc.StatusCode.NOT_FOUND


def forecast(archive, *titles):
    request = pb.ForecastRequest(selection=archive.select(*titles), date="2020-06-01")
    return [
        (pb.Outlook.Name(x.outlook)[8:], x.year, x.originating_agency, x.units, x.bytes)
        for x in archive.client.elimination.Forecast(request).lines
    ]


def test_the_forecast_counts_each_unit_once_and_a_shared_group_with_its_last_unit(archive):
    shared = file("a.txt", b"1234567\n")
    archive.ingest(unit("Scheme"), kind="holding-scheme")
    archive.ingest(
        unit("Due", due(2010), shared),
        unit("Due too", due(2020), file("b.txt", b"12\n")),
        unit("Later", due(2030), shared),
        unit("Held a while", due(2010), rule("HOL-OPEN", end_date="2020-06-02")),
        unit("Held", due(2050), rule("HOL-OPEN")),
        unit("Kept", file("c.txt", b"1234\n")),
    )
    archive.ingest(unit("Theirs", due(2030)), agency="B")

    assert forecast(archive) == [
        ("DUE", 0, "A", 2, 3),
        ("LATER", 2020, "A", 1, 0),
        ("LATER", 2030, "A", 1, 8),
        ("LATER", 2030, "B", 1, 0),
        ("BLOCKED", 0, "A", 1, 0),
        ("KEPT", 0, "A", 1, 5),
    ]
    assert forecast(archive, "Due") == [("DUE", 0, "A", 1, 0)]
    assert forecast(archive.under_contract(OriginatingAgencies=["B"])) == [
        ("LATER", 2030, "B", 1, 0)
    ]


def test_both_languages_have_every_sentence():
    english, french = words_in("en"), words_in("fr")
    for part in ("why", "obstacles", "document"):
        assert english[part].keys() == french[part].keys()
