"""Conditions on a path, made from values that are stored there or nearly so."""

import re

from chartrier.v1 import selection_pb2 as pb
from tests.access.search.naive import values
from tests.access.search.naive.words import SMALL, words_of

from .descriptions import COMPOUND, DATES, LANGUAGES, NUMBERS, PARTS, WORDS, phrase

LANGUAGE = {word for text in (*WORDS, *PARTS) for word in words_of(text)}

_IDENTIFIERS = ("OriginatingSystemId", "ArchivalAgencyArchiveUnitIdentifier", "FilePlanPosition")
_PROSE = ("Title", "Title", "Description", "Writer.FullName", "Shelf.Room")
CONTENT = (
    *(*_PROSE, *_IDENTIFIERS, "OriginatingSystemId", "Tag", "DescriptionLevel", "Title.@xml:lang"),
    *("CreatedDate", "CreatedDate", "StartDate", "EndDate", "SentDate", "AcquiredDate"),
    *("Writer.BirthDate", "Event.EventDateTime", "Gps.GpsAltitude"),
    *("Boxes", "Closed", "ClosingDate", "Shelf.Row"),
)
DECLARED = (
    *("AppraisalRule.FinalAction", "AppraisalRule.Rules.Rule", "AppraisalRule.Rules.StartDate"),
    *("AppraisalRule.Rules.EndDate", "AppraisalRule.RefNonRuleId", "AccessRule.Rules.EndDate"),
    *("AppraisalRule.PreventInheritance", "AccessRule.PreventInheritance", "NeedAuthorization"),
    *("AccessRule.RefNonRuleId", "StorageRule.FinalAction", "HoldRule.Rules.HoldOwner"),
    *(
        "HoldRule.Rules.HoldEndDate",
        "HoldRule.Rules.Rule",
        "ClassificationRule.ClassificationLevel",
    ),
)
OBJECT = (
    *("usage", "format_id", "size", "version", "filename", "mime_type", "physical", "group_id"),
    *("id", "ingest_id", "digest", "metadata.FileInfo.LastModified", "metadata.PhysicalId"),
)
PATHS = {"field": CONTENT, "declared": DECLARED, "extra": ("ArchiveUnitProfile",), "object": OBJECT}
_BLOCKS = {"field": ("Writer", "Shelf"), "declared": ("AppraisalRule", "HoldRule", "AccessRule")}
# These take only their own values.
_CODED = re.compile("Level$|lang$|Action$|Inheritance$|Authorization$|^physical|id$|^usage")
_TYPOS = ("factrue", "budjet", "conseeil", "munipal", "maire", "siecel", "oeuvr")


def limits(chance, bounds, key=str):
    """A range that is never empty. `key` gives a bound's first and last point."""
    while True:
        low, high = chance.choice([*bounds, ""]), chance.choice([*bounds, ""])
        drawn = chance.choice([{"min": low}, {"max": high}, {"min": low, "max": high}])
        drawn = {name: bound for name, bound in drawn.items() if bound}
        if len(drawn) == 1 or (drawn and key(low)[-1] < key(high)[0]):
            if len(drawn) == 1 or chance.random() < 0.5:
                drawn[f"{chance.choice(sorted(drawn))}_excluded"] = chance.random() < 0.5
            return drawn
        if drawn and low == high:
            return drawn


def day_limits(chance, bounds):
    return limits(chance, bounds, values.days_of)


def number_limits(chance, bounds):
    return limits(chance, [*map(str, bounds)], lambda text: [float(text)])


class Fields:
    """`stored(source, path)` gives the texts that some unit has there."""

    def __init__(self, chance, stored):
        self._chance, self._stored = chance, stored

    def condition(self, source, test):
        chance = self._chance
        if test == "words":
            return self.words(source)
        paths = chance.sample(PATHS[source], len(PATHS[source]))
        path = next((each for each in paths if self._suits(source, each, test)), None)
        if test == "exists" or not path:
            path = chance.choice([*PATHS[source], *_BLOCKS.get(source, ())])
            return self._in_a_language({"path": path, "exists": chance.random() < 0.6})
        given = getattr(self, f"_{test}")(path, self._stored(source, path))
        return self._in_a_language({"path": path, test: given})

    def words(self, source="field"):
        chance = self._chance
        path = {
            "field": chance.choice(["", "", "", *_PROSE, *_PROSE, "OriginatingSystemId"]),
            "declared": "HoldRule.Rules.HoldOwner",
            "extra": "ArchiveUnitProfile",
            "object": "filename",
        }[source]
        stored = chance.choice(self._stored(source, path or "Title") or WORDS).split()
        some = [word for word in stored if chance.random() < 0.75][-3:] or stored[:1]
        text = chance.choice([" ".join(some)[:40], " ".join(some)[:40], phrase(chance, 3)])
        asked = {"text": text, "match": chance.choice(pb.WordMatch.values())}
        if asked["match"] >= pb.WORD_MATCH_PHRASE:
            asked["gap"] = chance.choice([0, 0, 1, 2])
        if asked["match"] == pb.WORD_MATCH_BEGINNING:
            last = words_of(text)[-1]
            asked["text"] = " ".join([*words_of(text)[:-1], last[: chance.randint(3, 12)]])
        elif chance.random() < 0.2:
            asked |= {"text": chance.choice([text, *_TYPOS]), "typos": chance.randint(1, 2)}
        elif chance.random() < 0.15:
            asked["text"] = chance.choice([*PARTS, COMPOUND])
        return self._in_a_language({"path": path, "words": asked})

    def text(self):
        """For `Selection.text`."""
        chance, words = self._chance, [word for word in WORDS if "-" not in word]
        terms = [
            lambda: chance.choice([*words, *PARTS]),
            lambda: chance.choice(words),
            lambda: f'"{chance.choice(self._stored("field", "Title"))}"',
            lambda: f'{chance.choice(["", "-"])}"{phrase(chance, 2)}"',
            lambda: f"-{chance.choice(words)}",
        ]
        first, second = (
            " ".join(chance.choice(terms)() for _ in range(chance.choice([1, 1, 2])))
            for _ in range(2)
        )
        # After small words alone, "or" is a word.
        is_alone = SMALL.issuperset(first.split()) or chance.random() < 0.65
        return first if is_alone else f"{first} or {second}"

    def _suits(self, source, path, test):
        is_plain = not (_CODED.search(path) or values.type_of(path))
        suits = {
            "range": not _CODED.search(path),
            "prefix": is_plain or (source == "field" and values.type_of(path) == values.DATE),
            "wildcard": is_plain,
            "regex": is_plain,
        }
        return suits.get(test, True) and self._stored(source, path)

    def _in_a_language(self, condition):
        if condition["path"] in ("", "Title", "Description") and self._chance.random() < 0.4:
            condition["language"] = self._chance.choice(["", *LANGUAGES])
        return condition

    def _equals(self, path, texts):
        return self._chance.choice(texts)

    def _one_of(self, path, texts):
        return {"values": self._chance.choices(texts, k=self._chance.randint(1, 4))}

    def _prefix(self, path, texts):
        text = self._chance.choice(texts)
        return text[: self._chance.choice([1, 2, 4, 7, 100, 101, 119])]

    def _range(self, path, texts):
        chance, kind = self._chance, values.type_of(path)
        likely = {"Closed": values.DATE, "ClosingDate": values.DATE, "Boxes": values.NUMBER}
        stated = 0 if kind or chance.random() < 0.6 else chance.choice(pb.ValueType.values()[1:])
        match kind or stated or likely.get(path):
            case values.DATE:
                ruled = ("2000", "2000-02-29", "2004-06", "2010-01-01", "2014-06-30", "2025")
                bounds = ruled if "Rule" in path else DATES
                drawn = limits(chance, bounds, lambda text: _around(values.moments_of(text)))
            case values.NUMBER:
                drawn = number_limits(chance, [*NUMBERS, 1, 2, 17, *(() if kind else ["2.5"])])
            case _:
                cuts = [text[:size].strip() for text in texts for size in (1, 3, 100, 200)]
                bounds = [cut for cut in cuts if stated or not re.match(r"[\d+-]", cut)]
                drawn = limits(chance, bounds or ["A"], lambda text: [text])
        return drawn | {"type": stated}

    def _wildcard(self, path, texts):
        return self._pattern(texts, lambda c: f"\\{c}" if c in "*?\\" else c, "?", "*")

    def _regex(self, path, texts):
        def literal(character):
            return f"\\{character}" if character in "\\.*?+()[]{}|^$" else character

        one = self._chance.choice([".", "[^ ]", "[a-z]?", "(a|e|é)+"])
        choices = range(self._chance.choice([1, 1, 2]))
        return "|".join(self._pattern(texts, literal, one, ".*") for _ in choices)

    def _pattern(self, texts, literal, one, many):
        chance = self._chance
        pieces = [*map(literal, chance.choice(texts))]
        if chance.random() < 0.5:
            pieces[chance.randrange(len(pieces))] = one
        first, last = sorted(chance.choices(range(len(pieces) + 1), k=2))
        forms = [[*pieces[:last], many], [many, *pieces[first:]], [many, *pieces[first:last], many]]
        return "".join(chance.choice([*forms, pieces, [*pieces[:first], many, *pieces[last:]]]))


def _around(moments):
    """Bounds in different zones may cross in one reading and not in another, so they keep apart."""
    return moments[0].toordinal() - 1, moments[1].toordinal() + 1
