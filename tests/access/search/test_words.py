import unicodedata

import pytest
import sqlalchemy as sa

from chartrier.runtime.database.queries import Query
from chartrier.services.access.archive.stems import OVERFLOW, stems_of
from chartrier.services.access.archive.words import stem_of
from chartrier.services.access.search.conditions.text import full_text
from chartrier.services.access.search.conditions.word_patterns import completions
from chartrier.services.access.tables import cards


def matches(sql, text, query):
    """The index and the pattern must agree."""
    criterion = full_text(1, query, "text")
    card = sa.select(sa.literal(stems_of(1, {"Title": [text]})).label("stems")).cte("cards")
    tests = sa.select(criterion.alone[cards], criterion.leads[0].on[cards]).add_cte(card)
    by_pattern, by_index = Query(tests).run(sql, 1).fetchone()
    assert by_pattern == by_index
    return by_pattern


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
        ("Registres du 17e siècle", "17"),
        ("Registres du 17ème siècle", '"17 siecle"'),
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
        ("Lot 17b", "17"),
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
    assert OVERFLOW in stems_of(1, {"Title": [endless]})


@pytest.mark.parametrize(
    "word",
    [
        *("administrations", "deliberation", "financieres", "etablissements", "verbaux", "bureaux"),
        *("archeologie", "conferences", "religieuses", "eliminerions", "comptabilite", "envoyer"),
        *("evidemment", "contributions", "publiquement", "informatrices", "annuelles", "francais"),
    ],
)
def test_every_beginning_of_a_word_leads_to_its_stem(word):
    for length in range(1, len(word) + 1):
        beginning = word[:length]

        assert stem_of(word).startswith(beginning) or stem_of(word) in completions(beginning)
