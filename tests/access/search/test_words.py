import unicodedata

import pytest

from chartrier.services.access.archive.words import OVERFLOW, query_of, vector_of


def matches(sql, text, query):
    statement = "SELECT %s::tsvector @@ %s::tsquery"
    return sql.execute(statement, [vector_of(text), query_of(query)]).fetchone()[0]


@pytest.mark.parametrize(
    ("text", "query"),
    [
        ("Factures éliminées", "facture ELIMINE"),
        ("Facture à éliminer", "éliminées"),
        ("Archives financières", "financier"),
        ("Procès-verbaux du conseil", "proces verbal"),
        ("Main-d’œuvre", "oeuvre"),
        (unicodedata.normalize("NFD", "Délibérations"), "délibération"),
        ("L'école", "ecoles"),
        ("Budget mairie", "le budget de la mairie"),
        ("scan_2019.pdf", "2019"),
        ("Série A", "a"),
        ("Conseil municipal de Lyon", '"conseils municipaux"'),
        ("Budget", "facture or budget"),
        ("Budget 2019", "budget -2020"),
        ("東京 ½ \\ ':*", "東京 ½ ':* & | !"),
    ],
)
def test_a_search_finds_the_same_words_however_they_are_written(sql, text, query):
    assert matches(sql, text, query)


@pytest.mark.parametrize(
    ("text", "query"),
    [
        ("Budget", "budget facture"),
        ("Conseil de Lyon municipal", '"conseil municipal"'),
        ("Budget 2020", "budget -2020"),
        ("Budget de fonctionnement", 'budget -"de fonctionnement"'),
    ],
)
def test_a_search_needs_all_that_it_asks(sql, text, query):
    assert not matches(sql, text, query)


def test_a_very_long_text_is_indexed_as_far_as_it_can_be_and_says_so(sql):
    long = " ".join(f"mot{number}" for number in range(20_000))
    endless = " ".join(f"mot{number}" for number in range(150_000))

    assert matches(sql, long, "mot19999")
    assert matches(sql, endless, "mot40000")
    assert vector_of(endless).endswith(OVERFLOW)
