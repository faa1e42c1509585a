"""What both sides are asked, in terms that belong to neither."""

from calendar import monthrange
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import Any, Literal, NamedTuple

from benchmarks.generator import WORDS, any_day
from benchmarks.search.corpus import LARGE, SMALL

PAGE_SIZE = 20

# By the generator's law these are in 45%, 39% and 34% of units, and the rare ones in 0.04%.
COMMON_WORDS, _RARE_WORDS = WORDS[4:7], WORDS[-1000:]
_PREFIX_LENGTH = 4

Content = Mapping[str, Any]


@dataclass(frozen=True)
class Question:
    identifier: str = ""
    prefix: str = ""
    created: str = ""
    period: tuple[str, str] | None = None
    word: str = ""
    order: Literal["", "title", "newest"] = ""
    facets: bool = False
    """Counts by level, start year and agency, in place of a page."""
    total: bool = False
    """The number of units, in place of a page."""
    under_contract: bool = False
    tenant: int = LARGE

    def admits(self, content: Content) -> bool:
        """As far as a description can tell, with no stemming and no tree."""
        (identifier,) = content.get("OriginatingSystemId", [""])
        if self.period:
            first, last = self.period
            if not (first <= content.get("EndDate", "") and content["StartDate"] <= last):
                return False
        return (
            self.identifier in ("", identifier)
            and identifier.startswith(self.prefix)
            and self.created in ("", content.get("CreatedDate"))
        )


class Row(NamedTuple):
    work: str
    draw: Callable[[Random], Question]
    target: int | None = None
    """At most so many times OpenSearch."""


def rows(identifiers: Sequence[str]) -> list[Row]:
    def month(random: Random) -> Question:
        day = any_day(random)
        _, last = monthrange(day.year, day.month)
        return Question(period=(str(day.replace(day=1)), str(day.replace(day=last))))

    def always(question: Question) -> Callable[[Random], Question]:
        return lambda _: question

    def with_one_of(words: Sequence[str], question: Question) -> Callable[[Random], Question]:
        return lambda random: replace(question, word=random.choice(words))

    by_title, facets = Question(order="title"), Question(facets=True)
    small_by_title = replace(by_title, tenant=SMALL)
    return [
        Row(
            "By an exact `OriginatingSystemId`",
            lambda random: Question(identifier=random.choice(identifiers)),
            3,
        ),
        Row(
            "By a prefix of it",
            lambda random: Question(prefix=random.choice(identifiers)[:_PREFIX_LENGTH]),
            3,
        ),
        Row("By one `CreatedDate`", lambda random: Question(created=str(any_day(random))), 3),
        Row("By `dates`, a month", month, 3),
        Row("All, by title", always(by_title), 3),
        Row("All, newest first", always(Question(order="newest")), 3),
        Row("A word in 40% of units, by title", with_one_of(COMMON_WORDS, by_title), 3),
        Row(
            "All by title, under a contract with ten root units",
            always(replace(by_title, under_contract=True)),
            3,
        ),
        Row("Three facets over all", always(facets), 3),
        Row("Three facets under that contract", always(replace(facets, under_contract=True)), 3),
        Row("Three facets over that word", with_one_of(COMMON_WORDS, facets), 5),
        Row("The total of all", always(Question(total=True))),
        Row("The total of that word", with_one_of(COMMON_WORDS, Question(total=True))),
        Row("A rare word", with_one_of(_RARE_WORDS, Question())),
        Row("A rare word, by title", with_one_of(_RARE_WORDS, by_title)),
        Row("A small tenant: the common word, by title", with_one_of(COMMON_WORDS, small_by_title)),
        Row("A small tenant: all, by title", always(small_by_title)),
        Row("A small tenant: three facets", always(replace(facets, tenant=SMALL))),
    ]
