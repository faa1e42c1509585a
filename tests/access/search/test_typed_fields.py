"""A condition compares by its field's type, and refuses what is not of that type."""

import pytest

from chartrier.seda.dates import date_span
from chartrier.seda.grammar import EXTENSION, loosest_shapes
from chartrier.v1 import access_pb2 as pb
from chartrier.v1.elimination_pb2 import ForecastRequest
from chartrier.v1.selection_pb2 import Selection
from tests.access.search.test_search import APPRAISAL, field, found
from tests.support.errors import fails
from tests.support.units import due, unit

CREATED = {
    "Year": "1950",
    "Month": "1950-02",
    "Day": "1950-12-31",
    "Evening": "1950-12-31T23:30:00-05:00",
    "Morning": "1951-01-01T00:30:00.25+01:00",
    "Recent": "2017-03-04",
    "Antique": "-0052",
    "July": "--07-14",
}
CLOSED = {
    "Closed early": "1949-05-01",
    "Closed late": "2017-05-01",
    "Closed in French": "01/05/2017",
    "Closed on no day": "1949-02-29",
}
HEIGHTS = {"Low": "9", "High": "+0120", "Deep": "-30"}
EVERY = {*CREATED, *CLOSED, *HEIGHTS, "Signed"}


@pytest.fixture(scope="module")
def dated(module_archive):
    events = [{"EventDateTime": "1940"}, {"EventDateTime": "1960-06-01T10:00:00Z"}]
    module_archive.ingest(
        *(unit(title, due(2010), CreatedDate=day) for title, day in CREATED.items()),
        *(unit(title, Closed=day, ClosingDate=day) for title, day in CLOSED.items()),
        *(unit(title, Gps={"GpsAltitude": n}, Boxes=n) for title, n in HEIGHTS.items()),
        unit("Signed", Event=events, Boxes=["many", {"@unit": "m", "#text": "2.5"}], Shelf="B4"),
    )
    return module_archive


def none_of(condition):
    return {"none_of": {"conditions": [condition]}}


def between(path, low="", high=""):
    return field(path, range={"min": low, "max": high})


@pytest.mark.parametrize(
    ("condition", "titles", "in_doubt"),
    [
        (between("CreatedDate", high="1950"), "Year,Month,Day,Evening,Antique", "July"),
        (between("CreatedDate", "1950-01-01", "1950-12-31"), "Year,Month,Day,Evening", "July"),
        (between("CreatedDate", "1950-02-01", "1950-02-28"), "Month", "Year,July"),
        (between("CreatedDate", "1950-02-02"), "Day,Evening,Morning,Recent", "Year,Month,July"),
        (between("CreatedDate", "1951-01-01T00:00:00Z"), "Evening,Recent", "July"),
        (between("CreatedDate", "1951-01-01T00:00:00"), "Morning,Recent", "July"),
        (
            between("CreatedDate", "1950-12-31T23:30:00Z", "1951-01-01T01:30:00+02:00"),
            "Morning",
            "Year,Day,July",
        ),
        (field("CreatedDate", equals="1950"), "Year", ""),
        (field("CreatedDate", equals="1951-01-01T04:30:00Z"), "Evening", ""),
        (field("CreatedDate", one_of={"values": ["--07-14", "-0052"]}), "July,Antique", ""),
        (field("CreatedDate", prefix="1950-1"), "Day,Evening", ""),
        (between("Event.EventDateTime", "1960", "1960"), "Signed", ""),
        (between("Event.EventDateTime", "1941", "1959"), "", ""),
        (between("Gps.GpsAltitude", "+10"), "High", ""),
        (between("Gps.GpsAltitude", "-100", "9"), "Low,Deep", ""),
        (field("Gps.GpsAltitude", equals="120"), "High", ""),
        (between("Boxes", "2.5", "10"), "Low,Signed", ""),
        (between("Boxes", "10"), "High", "Signed"),
        (between("Closed", high="1950-12"), "Closed early", "Closed in French,Closed on no day"),
        (between("ClosingDate", high="1950"), "Closed early", "Closed in French,Closed on no day"),
        (field("ClosingDate", equals="01/05/2017"), "Closed in French", ""),
        (between("Shelf", "A", "B"), "Signed", ""),
        (between("Title", "Da", "De"), "Day,Deep", ""),
    ],
)
def test_a_unit_in_doubt_passes_neither_a_condition_nor_its_opposite(
    dated, condition, titles, in_doubt
):
    passing = set(filter(None, titles.split(",")))

    assert found(dated, where=condition) == passing
    assert found(dated, where=none_of(condition)) == EVERY - passing - set(in_doubt.split(","))
    assert found(dated, where=none_of(none_of(condition))) == passing


def test_no_stored_text_breaks_a_search_and_only_real_dates_are_found(archive):
    years = ("0000", "0004", "1900", "2000", "2023", "2024", "9999")
    days = [f"{year}-{month:02}-{day}" for year in years for month in range(14) for day in (29, 31)]
    times = ("T24:00:00Z", "T24:00:01", f"T23:59:59.{'9' * 300}-14:00", "T10:00", "+14:01", "Z")
    texts = [*days, *(f"9998-12-31{time}" for time in times), *years, "٢٠٢٤", "", "9" * 300]
    archive.ingest(*(unit(f"On {text}.", Closed=text) for text in texts))
    real = {f"On {text}." for text in texts if date_span(text)}

    for low in ("0001-01", "0001-01-01T00:00:00Z"):
        assert found(archive, where=between("Closed", low)) == real
    assert found(archive, where=between("Closed", "9998-12", "9998-12")) == {
        f"On 9998-12-31{time}." for time in (times[2], "Z")
    }


def typed_paths(shape, path=()):
    kinds = {(*path, name): kind for name, kind in shape.attributes.items()} | {path: shape.kind}
    for names, kind in kinds.items():
        if kind and kind.name not in ("string", "token"):
            yield ".".join(names)
    for name, slot in shape.slots.items():
        if name != EXTENSION:
            yield from typed_paths(slot.shape, (*path, name))


def test_every_typed_field_refuses_what_is_not_of_its_type_in_every_test(dated):
    paths, wrong = list(typed_paths(loosest_shapes()["Content"])), "31/12/1950"
    tests = {
        "equals": {"equals": wrong},
        "one_of.values[0]": {"one_of": {"values": [wrong]}},
        "range.min": {"range": {"min": wrong}},
        "range.max": {"range": {"max": wrong}},
        "prefix": {"prefix": wrong},
    }

    assert {"DescriptionLevel", "Writer.BirthDate", "Title.@xml:lang", "Language"} < set(paths)
    for path in paths:
        for place, test in tests.items():
            with fails("INVALID_ARGUMENT", f"selection.where.field.{place}", saying=wrong):
                found(dated, where=field(path, **test))


@pytest.mark.parametrize(
    ("condition", "at_fault"),
    [
        (between("CreatedDate", high="1950-02-30"), "field.range.max"),
        (between("CreatedDate", high="195"), "field.range.max"),
        (between("CreatedDate.#text", high="yesterday"), "field.range.max"),
        (between("CreatedDate", "--07"), "field.range.min"),
        (between("CreatedDate", "1951", "1950-12"), "field.range"),
        (between("Gps.GpsAltitude", "1.5"), "field.range.min"),
        (between("Gps.GpsAltitude", "10", "9"), "field.range"),
        (between("Closed", high="31/12/1950"), "field.range.max"),
        (between("Closed", high="1950-13-01"), "field.range.max"),
        (between("Closed", "1900-01", "soon"), "field.range.max"),
        (between("ClosingDate", high="soon"), "field.range.max"),
        (between("Coverage.Temporal", high="31 décembre 1950"), "field.range.max"),
        (between("Boxes", high="1,5"), "field.range.max"),
        (between("Boxes", "1", "2O"), "field.range.max"),
        (between("Title", "Z", "A"), "field.range"),
        (field("DescriptionLevel", equals="item"), "field.equals"),
        (field("DescriptionLevel", one_of={"values": ["File", ""]}), "field.one_of.values[1]"),
        (field("Writer.BirthDate", equals="1950"), "field.equals"),
        (field("Tag", equals=""), "field.equals"),
        (field("Writer", equals="Dupont"), "field.path"),
        ({"dates": {"min": "1951", "max": "1950"}}, "dates"),
        (
            {"rule": APPRAISAL | {"latest_end_date": {"min": "2030", "max": "2020"}}},
            "rule.latest_end_date",
        ),
    ],
)
def test_what_is_not_understood_is_refused_under_none_of_too(dated, condition, at_fault):
    with fails("INVALID_ARGUMENT", f"selection.where.{at_fault}"):
        found(dated, where=condition)
    with fails("INVALID_ARGUMENT", f"selection.where.none_of.conditions[0].{at_fault}"):
        found(dated, where=none_of(condition))


@pytest.mark.parametrize("name", ["destroyable_agency", "non_destroyable_agency"])
def test_a_misspelt_agency_of_a_verdict_cannot_be_negated(dated, name):
    analysis = dated.analyse()

    with fails("INVALID_ARGUMENT", f"selection.where.none_of.conditions[0].verdict.{name}"):
        found(dated, analysis_id=analysis.id, where=none_of({"verdict": {name: "Misspelt"}}))


def test_a_day_written_in_french_is_refused_wherever_a_selection_is_taken(dated):
    slip = Selection(where=between("CreatedDate", high="31/12/1950"))
    access, elimination = dated.client.access, dated.client.elimination
    export = pb.ExportUnitsRequest(selection=slip, format=pb.EXPORT_FORMAT_CSV)

    for attempt in (
        lambda: dated.eliminate(slip),
        lambda: dated.analyse(slip),
        lambda: dated.edit(slip, content={"Title": "Old"}),
        lambda: dated.hold(slip),
        lambda: dated.lift(slip),
        lambda: dated.move(slip, to="Signed"),
        lambda: elimination.Forecast(ForecastRequest(selection=slip)),
        lambda: access.CountUnits(pb.CountUnitsRequest(selection=slip)),
        lambda: access.ListHolds(pb.ListHoldsRequest(selection=slip)),
        lambda: access.ListUnitRules(pb.ListUnitRulesRequest(selection=slip)),
        lambda: list(access.ExportUnits(export)),
    ):
        with fails("INVALID_ARGUMENT", "selection.where.field.range.max", saying="31/12/1950"):
            attempt()
    assert dated.titles() == EVERY
