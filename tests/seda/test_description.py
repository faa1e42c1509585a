from datetime import date

import pytest

from chartrier.seda.dates import date_span
from chartrier.seda.description import (
    content_faults,
    is_known_field,
    normalise_content,
    title_of,
)
from chartrier.seda.records import text_of


def in_language(language, text):
    return {"@xml:lang": language, "#text": text}


def test_the_title_is_the_one_with_no_language_then_the_french_one():
    english, french = in_language("en", "Summer"), in_language("fr-CA", "Été")

    assert title_of({"Title": [english, french, "Plain"]}) == "Plain"
    assert title_of({"Title": ["", english, french]}) == "Été"
    assert title_of({"Title": [english, in_language("de", "Sommer")]}) == "Summer"
    assert title_of({}) == ""


def test_a_leaf_has_a_text_with_or_without_attributes():
    assert [text_of(each) for each in ("a", in_language("fr", "b"), {}, None)] == ["a", "b", "", ""]


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("1914", "1914-01-01", "1914-12-31"),
        ("1916-02", "1916-02-01", "1916-02-29"),
        ("1918-11-11Z", "1918-11-11", "1918-11-11"),
        ("1914-05:00", "1914-01-01", "1914-12-31"),
        ("1918-11-11T23:30:00-05:00", "1918-11-11", "1918-11-11"),
    ],
)
def test_a_date_spans_its_first_to_its_last_day(text, first, last):
    assert date_span(text) == (date.fromisoformat(first), date.fromisoformat(last))


@pytest.mark.parametrize("text", ["", "spring", "1900-02-29", "1914-00", "--07", "-0052", "١٩١٤"])
def test_other_texts_span_nothing(text):
    assert date_span(text) is None


def test_known_fields_are_those_of_any_version():
    known = ["Title", "Title.@xml:lang", "Signature.Signer.FullName", "SigningInformation"]
    unknown = ["", "Titel", "Title.Text", "Keyword.", "Keyword.#text", "..."]

    assert list(filter(is_known_field, known + unknown)) == known


def test_what_a_person_writes_takes_the_stored_form():
    patch = {
        "Title": " x ",
        "Status": ["draft"],
        "Keyword": {"KeywordContent": {"#text": "tax"}},
        "Gps": {"GpsAltitude": 36},
        "Box": {"@open": True, "Shelf": 4},
        "Tag": None,
    }

    assert normalise_content(patch) == {
        "Title": ["x"],
        "Status": "draft",
        "Keyword": [{"KeywordContent": "tax"}],
        "Gps": {"GpsAltitude": "36"},
        "Box": [{"@open": "true", "Shelf": ["4"]}],
        "Tag": None,
    }


def test_a_sound_description_has_no_fault_in_any_order_of_keys():
    content = {
        "{urn:x}Box": [{"@a": "1"}],
        "EndDate": "1918",
        "StartDate": "1914",
        "Title": ["<&>"],
    }

    assert content_faults(content) == []


def deep(levels):
    value = "x"
    for _ in range(levels):
        value = {"a": [value]}
    return [value]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"Title": []}, "Title"),
        ({"Title": "x"}, "Title"),
        ({"Title": ["a\x00"]}, "Title"),
        ({"Title": [in_language("français", "x")]}, "Title.@xml:lang"),
        ({"Status": ["a", "b"]}, "Status"),
        ({"Status": 3}, "Status"),
        ({"DescriptionLevel": "Box"}, "DescriptionLevel"),
        ({"StartDate": "1918", "EndDate": "1914"}, "EndDate"),
        ({"SentDate": "9000"}, "SentDate"),
        ({"Keyword": ["tax"]}, "Keyword"),
        ({"Keyword": [{}]}, "Keyword"),
        ({"Gps": {"Height": ["3"]}}, "Gps.Height"),
        ({"two words": ["x"]}, "two words"),
        ({"Box": [{"@xmlns": "urn:x"}]}, "Box.@xmlns"),
        ({"Box": [{"@size": ["1"]}]}, "Box.@size"),
        ({"Box": [{"Shelf": [{"@size": "\x01"}]}]}, "Box.Shelf.@size"),
        ({"Box": deep(2000)}, "Box" + ".a" * 50),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_an_edit_is_refused_with_its_field(change, field):
    assert [fault.field for fault in content_faults({"Title": ["x"]} | change)] == [field]


def test_an_edit_is_not_refused_for_a_field_that_it_leaves_alone():
    before = {"Title": ["x"], "Signature": ["J. Moulin"], "StartDate": "1918"}

    assert content_faults(before | {"Title": ["y"]}, before) == []
    assert [fault.field for fault in content_faults(before | {"EndDate": "1914"}, before)] == [
        "EndDate"
    ]
