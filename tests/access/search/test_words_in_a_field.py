"""Words are looked for in one field or language, and the best match can come first."""

import pytest

from tests.access.search.asking import none_of, on, ordered, passing, words
from tests.support.errors import fails
from tests.support.units import unit

CHURCH, COUNCIL, SCHOOL = "Église du 17e siècle", "Conseil municipal de Lyon", "Factures de l'école"


@pytest.fixture(scope="module")
def town(module_archive):
    translated = [{"@xml:lang": "en", "#text": "School bills"}, "Payées par le conseil"]
    module_archive.ingest(
        unit(CHURCH, Tag=["conseil", "municipal"]),
        unit(COUNCIL, Description="Budget"),
        unit(SCHOOL, Description=translated),
        unit("FactureClient2010"),
        unit("Registre", OriginatingSystemId="BailRural1999"),
        unit("Budget"),
        unit("Budget annexe des eaux"),
    )
    return module_archive


@pytest.mark.parametrize(
    ("condition", "titles"),
    [
        (words("Title", "conseils"), {COUNCIL}),
        (words("Description", "conseils"), {SCHOOL}),
        (words("", "conseils"), {CHURCH, COUNCIL, SCHOOL}),
        (words("Title", "LYON conseil"), {COUNCIL}),
        (words("Title", "lyon eglise"), set()),
        (words("Title", "lyon eglise", "ANY"), {CHURCH, COUNCIL}),
        (words("Tag", "municipal conseil"), {CHURCH}),
        (words("Title", 'lyon or -"conseil"', "ANY"), {COUNCIL}),
        (words("Title", "lyon -conseil"), {COUNCIL}),
    ],
)
def test_words_are_found_in_the_field_that_is_named(town, condition, titles):
    assert passing(town, condition) == titles


def test_a_small_word_counts_only_in_a_phrase_or_alone(town):
    assert passing(town, words("Title", "la lyon")) == {COUNCIL}
    assert passing(town, words("Title", "du lyon", "ANY")) == {COUNCIL}
    assert passing(town, words("Title", "municipal du lyon", "PHRASE")) == set()
    assert passing(town, words("Title", "du")) == {CHURCH}


def test_a_phrase_stays_within_one_value(town):
    assert passing(town, words("", "conseils municipaux", "PHRASE")) == {COUNCIL}
    assert passing(town, words("Tag", "conseil municipal", "PHRASE", gap=10)) == set()
    assert passing(town, None, text='"conseil municipal"') == {COUNCIL}


def test_a_gap_lets_other_words_into_a_phrase_but_keeps_its_order(town):
    assert passing(town, words("Title", "conseil lyon", "PHRASE", gap=1)) == set()
    assert passing(town, words("Title", "conseil lyon", "PHRASE", gap=2)) == {COUNCIL}
    assert passing(town, words("Title", "lyon conseil", "PHRASE", gap=10)) == set()


@pytest.mark.parametrize("typed", ["conseil m", "conseil munic", "conseils municipau"])
def test_a_phrase_is_found_while_its_last_word_is_being_typed(town, typed):
    assert passing(town, words("Title", typed, "BEGINNING")) == {COUNCIL}


def test_only_the_last_word_may_be_a_beginning(town):
    assert passing(town, words("Title", "cons municipal", "BEGINNING")) == set()


@pytest.mark.parametrize(("typed", "typos"), [("lyno", 1), ("lion", 1), ("lyn", 1), ("liom", 2)])
def test_a_word_is_found_with_as_many_typos_as_are_allowed(town, typed, typos):
    assert passing(town, words("Title", typed, typos=typos)) == {COUNCIL}
    assert passing(town, words("Title", typed, typos=typos - 1)) == set()


def test_a_language_keeps_to_its_own_values(town):
    assert passing(town, words("Description", "school", language="EN")) == {SCHOOL}
    assert passing(town, words("Description", "school", language="")) == set()
    assert passing(town, words("Description", "conseil", language="")) == {SCHOOL}
    assert passing(town, on("Description", exists=True, language="en")) == {SCHOOL}
    assert passing(town, on("Description", equals="Budget", language="en")) == set()


def test_a_number_finds_its_ordinal(town):
    assert passing(town, None, text="17") == {CHURCH}
    assert passing(town, words("Title", "17")) == {CHURCH}
    assert passing(town, words("Title", "17 siècle", "PHRASE")) == {CHURCH}
    assert passing(town, None, text="1") == set()


def test_the_parts_of_a_compound_are_words_but_not_in_an_identifier(town):
    assert passing(town, words("Title", "client 2010")) == {"FactureClient2010"}
    assert passing(town, words("Title", "factureclient2010")) == {"FactureClient2010"}
    assert passing(town, words("", "rural")) == set()
    assert passing(town, words("", "bailrural1999")) == {"Registre"}


def test_a_unit_without_the_field_has_none_of_its_words(town):
    assert passing(town, none_of(words("Description", "budget"))) == town.titles() - {COUNCIL}


def test_the_best_match_has_more_of_the_words_and_then_the_shorter_text(town):
    either = words("Title", "budget eaux lyon", "ANY")

    assert ordered(town, "relevance", where=either) == ["Budget annexe des eaux", "Budget", COUNCIL]
    assert ordered(town, "relevance", text="budget") == [
        "Budget",
        "Budget annexe des eaux",
        COUNCIL,
    ]


def test_the_other_fields_play_no_part_in_the_length_of_one(archive):
    archive.ingest(unit("Budget eau"), unit("Budget rue", Writer={"FullName": "Dupont"}))

    titles = ordered(archive, "relevance", where=words("Title", "budget"))

    assert titles == ["Budget eau", "Budget rue"]


@pytest.mark.parametrize(
    ("asked", "at_fault"),
    [
        ({"text": ""}, "text"),
        ({"text": "?!"}, "text"),
        ({"text": "word " * 201}, "text"),
        ({"text": "a b", "match": 99}, "match"),
        ({"text": "a b", "match": "WORD_MATCH_PHRASE", "gap": 11}, "gap"),
        ({"text": "a b", "match": "WORD_MATCH_PHRASE", "gap": -1}, "gap"),
        ({"text": "word", "typos": 3}, "typos"),
        ({"text": "word", "typos": -1}, "typos"),
    ],
)
def test_words_past_their_limits_are_refused(town, asked, at_fault):
    with fails("INVALID_ARGUMENT", f"selection.where.field.words.{at_fault}"):
        passing(town, on("Title", words=asked))


def test_only_words_may_go_without_a_path(town):
    with fails("INVALID_ARGUMENT", "selection.where.field.path"):
        passing(town, on("", equals="Budget"))
