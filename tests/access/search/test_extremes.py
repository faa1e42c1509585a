"""Requests at the edge of what is allowed."""

import unicodedata
from datetime import date, timedelta

import pytest

from chartrier.errors import CallError
from chartrier.v1.elimination_pb2 import ForecastRequest
from tests.access.search.asking import all_of, counted, none_of, on, passing, words
from tests.support.units import due, unit


def test_a_wildcard_finds_the_same_with_decomposed_accents(archive):
    archive.ingest(unit("Procès 12"), unit("Other"))
    condition = on("Title", wildcard=unicodedata.normalize("NFD", "Procès*"))

    assert passing(archive, condition) == {"Procès 12"}
    assert passing(archive, none_of(condition)) == {"Other"}


@pytest.mark.parametrize("options", ["(?q)", "(?b)", "(?ie)"])
def test_a_regular_expression_in_another_dialect_is_refused(archive, options):
    with pytest.raises(CallError, match="regex: The options b, e and q"):
        passing(archive, none_of(on("Title", regex=f"{options}Other")))


def test_a_slow_pattern_never_meets_a_hidden_value(archive):
    archive.ingest(unit("Hidden", Description="merger " + "a" * 400), unit("Shown"))
    seen = archive.under_contract(ExcludedRootUnits=[archive.id("Hidden")])
    slow = r"merger (a*)(a*)(a*)(a*)(a*)\1\2\3\4\5\1b?(?<=b)"
    slow += r"|merger (a*)(a*)(a*)(a*)\6\6\7\7\8\8\9\9a"

    assert counted(seen, {"where": on("Description", regex=slow)}).total == 0


def test_a_thousand_days_are_one_value_of_the_query(archive):
    archive.ingest(unit("Dated", CreatedDate="2001-02-03"), unit("Undated"))
    days = [str(date(2000, 1, 1) + timedelta(days=n)) for n in range(1000)]

    assert passing(archive, all_of(*[on("CreatedDate", one_of={"values": days})] * 70)) == {"Dated"}


def test_conditions_hold_a_thousand_words_at_most(archive):
    with pytest.raises(CallError, match="where: Conditions look for 1,000 words at most"):
        passing(archive, all_of(*[words("Title", "x " * 400)] * 3))


def test_a_forecast_for_the_last_day_keeps_apart_what_never_falls_due(archive):
    archive.ingest(unit("Due", due(2010)), unit("Held", due(2010)))
    archive.hold("Held")

    request = ForecastRequest(selection={"all": True}, date="9999-12-31")

    assert [line.units for line in archive.client.elimination.Forecast(request).lines] == [1, 1]
