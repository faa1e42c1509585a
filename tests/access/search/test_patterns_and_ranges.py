"""Wildcards and regular expressions take the whole value, and a range says how it ends."""

import pytest

from chartrier.v1.access_pb2 import CountUnitsRequest, SearchUnitsRequest
from tests.access.search.asking import APPRAISAL, none_of, on, passing
from tests.support.errors import fails
from tests.support.servicers import assembled, unary_caller
from tests.support.units import due, unit

LONG = "FRAD069/" + "versement/" * 12


@pytest.fixture(scope="module")
def shelves(module_archive):
    module_archive.ingest(
        unit("One", due(2010), OriginatingSystemId="AB-1", CreatedDate="1918-11-11", Boxes="9"),
        unit("Ten", due(2011), OriginatingSystemId="AB-10", CreatedDate="1919-01-01", Boxes="10"),
        unit("Star", OriginatingSystemId="AB*1", CreatedDate="2016-09-26Z", Boxes="1950"),
        unit("Share", OriginatingSystemId="ab_50%", CreatedDate="2016-09-26"),
        unit("First", OriginatingSystemId=f"{LONG}1", Closed="2016-09-26Z"),
        unit("Second", OriginatingSystemId=f"{LONG}2", Writer={"BirthDate": "1950-12-31"}),
    )
    return module_archive


@pytest.mark.parametrize(
    ("test", "titles"),
    [
        ({"wildcard": "AB?1"}, {"One", "Star"}),
        ({"wildcard": "AB-*"}, {"One", "Ten"}),
        ({"wildcard": "AB\\*1"}, {"Star"}),
        ({"wildcard": "*%"}, {"Share"}),
        ({"wildcard": "AB_1"}, set()),
        ({"wildcard": "B-1"}, set()),
        ({"regex": "AB-[0-9]+"}, {"One", "Ten"}),
        ({"regex": "AB-1|50%"}, {"One"}),
        ({"regex": "(?i)ab.\\d\\d.?"}, {"Ten", "Share"}),
        ({"regex": "B-1"}, set()),
    ],
)
def test_a_pattern_must_match_the_whole_value(shelves, test, titles):
    assert passing(shelves, on("OriginatingSystemId", **test)) == titles


@pytest.mark.parametrize(
    "test",
    [
        {"equals": f"{LONG}2"},
        {"prefix": f"{LONG}2"},
        {"wildcard": f"{LONG}2*"},
        {"range": {"min": f"{LONG}1", "max": "G", "min_excluded": True}},
    ],
    ids=lambda test: next(iter(test)),
)
def test_long_identifiers_are_told_apart_by_their_last_character(shelves, test):
    assert passing(shelves, on("OriginatingSystemId", **test)) == {"Second"}


@pytest.mark.parametrize(
    "test",
    [{"regex": "AB("}, {"regex": "[z-a]"}, {"regex": "A)|(B"}, {"wildcard": "AB\\"}],
    ids=str,
)
def test_a_pattern_that_cannot_be_read_is_refused(shelves, test):
    with fails("INVALID_ARGUMENT", f"selection.where.field.{next(iter(test))}"):
        passing(shelves, on("Title", **test))


def test_a_regular_expression_that_runs_too_long_is_stopped(archive, platform):
    archive.ingest(unit("Long", Description="a" * 3001 + "b"))
    # Every way to cut the text is tried, and none can work, since its length is odd.
    endless = {"where": on("Description", regex=r"(a*)(a*)(a*)(a*)(a*)\1\2\3\4\5b")}

    with assembled(platform, "access", pattern_seconds=0.05) as runtime:
        call = unary_caller(runtime, archive.client.tenant)
        for request in (SearchUnitsRequest, CountUnitsRequest):
            _, code, message = call(request(selection=endless))
            assert code == "RESOURCE_EXHAUSTED"
            assert "time limit" in message
        assert call(CountUnitsRequest(selection={"all": True}))[0].total == 1


@pytest.mark.parametrize("day", ["2016-09-26", "2016-09-26Z", "2016-09-26+02:00"])
def test_a_day_with_a_zone_equals_its_day(shelves, day):
    assert passing(shelves, on("CreatedDate", equals=day)) == {"Star", "Share"}
    assert passing(shelves, on("Closed", equals=day)) == {"First"}


def test_a_month_is_a_prefix_of_a_field_that_takes_only_days(shelves):
    assert passing(shelves, on("Writer.BirthDate", prefix="1950-12")) == {"Second"}


def test_an_excluded_bound_leaves_out_its_whole_year(shelves):
    after = {"min": "1918", "max": "1950", "min_excluded": True}
    before = {"max": "1919", "max_excluded": True}
    ends_after = {"category": APPRAISAL, "latest_end_date": {"min": "2010", "min_excluded": True}}

    assert passing(shelves, on("CreatedDate", range=after)) == {"Ten"}
    assert passing(shelves, {"dates": after}) == {"Ten"}
    assert passing(shelves, on("CreatedDate", range=before)) == {"One"}
    assert passing(shelves, {"dates": before}) == {"One"}
    assert passing(shelves, {"rule": ends_after}) == {"Ten"}


def test_only_an_included_max_takes_in_the_texts_that_start_with_it(shelves):
    limits = {"min": "AB-", "max": "AB-1"}

    assert passing(shelves, on("OriginatingSystemId", range=limits)) == {"One", "Ten"}
    assert not passing(shelves, on("OriginatingSystemId", range=limits | {"max_excluded": True}))


def test_a_range_may_say_how_an_extension_is_compared(shelves):
    def from_(low, kind):
        return on("Boxes", range={"min": low, "type": f"VALUE_TYPE_{kind}"})

    assert passing(shelves, from_("10", "NUMBER")) == {"Ten", "Star"}
    assert passing(shelves, from_("2", "TEXT")) == {"One"}
    assert passing(shelves, from_("1900", "DATE")) == {"Star"}
    assert passing(shelves, none_of(from_("1900", "DATE"))) == {"Share", "First", "Second"}


@pytest.mark.parametrize(
    ("condition", "at_fault"),
    [
        (on("CreatedDate", range={"min": "1918", "type": "VALUE_TYPE_TEXT"}), "field.range.type"),
        (on("Boxes", range={"min": "1", "type": 99}), "field.range.type"),
        (on("Boxes", range={"min": "many", "type": "VALUE_TYPE_NUMBER"}), "field.range.min"),
        (on("Title", range={"max": "soon", "type": "VALUE_TYPE_DATE"}), "field.range.max"),
        ({"depth": {"min": "deep"}}, "depth.min"),
        ({"depth": {"min": "3", "max": "2"}}, "depth"),
        ({"changes": {}}, "changes"),
    ],
)
def test_a_range_that_does_not_suit_its_field_is_refused(shelves, condition, at_fault):
    with fails("INVALID_ARGUMENT", f"selection.where.{at_fault}"):
        passing(shelves, condition)
