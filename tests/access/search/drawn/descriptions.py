"""Descriptions and management blocks, with every form of value that search must tell apart."""

import unicodedata

from chartrier.retention.rules import Category
from chartrier.seda.dates import ends_before_it_starts
from tests.support.units import blocks, needs_authorization, prevents, rule, stated, then

WORDS = (
    *("facture", "Factures", "facturation", "budget", "BUDGETS", "école", "Ecoles", "conseil"),
    *("municipal", "municipaux", "délibération", "œuvre", "siècle", "mairie", "marie", "17e"),
    *("17", "de", "la", "du", "de", unicodedata.normalize("NFD", "école"), "procès-verbal"),
)
COMPOUND, PARTS = "BailRural2777", ("bail", "rural", "2777")
SIGNS = ("50%", "a_b", "a*b", "a?b", "aXb", "a\\b", "l'été", "(x)", "é", "e\u0301", "Zèbre", "zoo")
LANGUAGES = ("fr", "FR", "en", "en-GB")

_LONG = "FRAD069/" + "versement/" * 11
IDENTIFIERS = (
    *("AB-1", "AB-10", "AB-2", "ab-1", "É-1", "E\u0301-1", "AB_1", "9", "10", COMPOUND),
    *(_LONG + end for end in ("", "A", "B", "a", "B/1")),
    *(_LONG[:length] for length in (99, 100, 101)),
)
DATES = (
    *("1949-12-31", "1950", "1950-02", "1950-02-28", "1950-12-31", "1950-12-31Z", "1951-01-01"),
    *("1950-12-31+02:00", "1950-12-31T23:30:00-05:00", "1951-01-01T04:30:00Z", "1951", "2016-09"),
    *("1951-01-01T00:30:00.25+01:00", "1950-12-31T23:30:00", "2016-09-26Z", "2016-09-26", "0843"),
)
NO_DATES = ("--07-14", "-0052")
NUMBERS = ("9", "10", "+0120", "120", "-30", "0")


def phrase(chance, longest=4):
    return " ".join(chance.choices(WORDS, k=chance.randint(1, longest)))


def _text(chance):
    text = phrase(chance) + chance.choice([""] * 9 + [f" {COMPOUND}"])
    if chance.random() < 0.35:
        return {"@xml:lang": chance.choice(LANGUAGES), "#text": text}
    return text


def _some(chance, draw, most=3):
    return [draw(chance) for _ in range(chance.choice([1, 1, chance.randint(1, most)]))]


def _among(*values):
    return lambda chance: chance.choice(values)


def _writer(chance):
    born = {"BirthDate": chance.choice(["1950-12-31", "1950-12-31Z", "1949-12-31"])}
    return {"FullName": phrase(chance, 2)} | chance.choice([{}, born])


def _shelf(chance):
    return {"Room": [phrase(chance, 2)], "Row": _some(chance, _among("1", "2", "10", "B"))}


_date, _identifier = _among(*DATES), _among(*IDENTIFIERS)
_closing = _among(*DATES[:8], "01/05/1950", "1949-02-29")
_boxes = _among(*NUMBERS, "2.5", "many", {"@unit": "m", "#text": "2.50"})
FIELDS = {
    "Title": (1, lambda c: _some(c, _text)),
    "Description": (0.4, lambda c: _some(c, _text)),
    "DescriptionLevel": (0.7, _among("Series", "File", "File", "Item", "Item")),
    "OriginatingSystemId": (0.6, lambda c: _some(c, _identifier)),
    "ArchivalAgencyArchiveUnitIdentifier": (0.3, lambda c: _some(c, _identifier)),
    "FilePlanPosition": (0.2, lambda c: _some(c, _identifier)),
    "Tag": (0.5, lambda c: _some(c, _among(*SIGNS))),
    "Writer": (0.3, lambda c: _some(c, _writer)),
    "CreatedDate": (0.5, _among(*DATES, *NO_DATES)),
    "SentDate": (0.2, _date),
    "AcquiredDate": (0.2, _date),
    "Event": (0.2, lambda c: _some(c, lambda c: {"EventDateTime": _date(c)})),
    "Gps": (0.3, lambda c: {"GpsAltitude": c.choice(NUMBERS)}),
    "Boxes": (0.4, lambda c: _some(c, _boxes)),
    "Closed": (0.25, lambda c: _some(c, _closing)),
    "ClosingDate": (0.2, lambda c: _some(c, _closing)),
    "Shelf": (0.08, lambda c: _some(c, _shelf)),
}
"""How often each is there, and how it is drawn."""


def period(chance):
    """A StartDate and an EndDate, either of which may be None."""
    start = chance.choice([None, *DATES]) if chance.random() < 0.5 else None
    later = [each for each in DATES if not (start and ends_before_it_starts(start, each))]
    end = chance.choice([start, *later]) if chance.random() < 0.4 else None
    return {"StartDate": start, "EndDate": end}


def description(chance):
    fields = {name: draw(chance) for name, (odds, draw) in FIELDS.items() if chance.random() < odds}
    return fields | {name: text for name, text in period(chance).items() if text}


def patch(chance):
    """The `content` of an edit."""
    names = chance.sample(sorted(FIELDS), 5)
    removed = {} if names[0] == "Title" else {names[0]: None}
    fields = {name: FIELDS[name][1](chance) for name in names}
    return fields | removed | chance.choice([{}, period(chance)])


def extras(chance):
    return chance.choice([{}, {}, *({"ArchiveUnitProfile": p} for p in ("AUP-1", "AUP-2", "Bail"))])


_STARTS = ("2000-01-01", "2000-01-01", "2000-02-29", "2004-06-30", "2090-01-01", None)


def declarations(chance):
    """Parts for `management(...)`, which pass the checks together."""
    pick, start = chance.choice, chance.choice(_STARTS)
    appraisal = [
        *([rule(each, start)] for each in ("APP-10", "APP-10", "APP-5", "APP-UNLIMITED")),
        *([rule("APP-10", "2000-01-01")], [rule("APP-5", "2001-01-01"), rule("APP-10", start)]),
        *([blocks("APP-10")], [prevents(Category.APPRAISAL), rule("APP-5", "2003-12-31")], []),
    ]
    access = [
        *(rule("ACC-0", "2000-01-01"), rule("ACC-0", start), rule("ACC-25", "1980-01-01")),
        *(rule("ACC-25", start), blocks("ACC-25"), prevents(Category.ACCESS)),
    ]
    holds = [
        *(rule("HOL-OPEN", owner="Court", reason="Litigation"), rule("HOL-1", "2010-01-01")),
        *(rule("HOL-OPEN", "2001-01-01", end_date="2012-01-01"), blocks("HOL-OPEN")),
    ]
    secrecy = [
        stated(Category.CLASSIFICATION, "ClassificationLevel", pick(["Secret", "Confidentiel"])),
        stated(Category.CLASSIFICATION, "ClassificationOwner", "A"),
    ]
    choices = [
        (0.4, [*pick(appraisal), then(pick(["Destroy", "Destroy", "Destroy", "Keep"]))]),
        (0.35, [pick(access)]),
        (0.08, [pick(holds)]),
        (0.1, [rule("STO-1", start), then(pick(["Copy", "Transfer"]))]),
        (0.1, [rule("DIS-25", pick(["1980-01-01", start]))]),
        (0.04, [rule("CLASS-10", start), *secrecy]),
        (0.08, [needs_authorization(pick(["true", "false"]))]),
    ]
    return [part for odds, parts in choices if chance.random() < odds for part in parts]
