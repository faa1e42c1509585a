"""The units that both sides hold: a large tenant and a small one, each with its plans."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, Self

from benchmarks import generator
from benchmarks.generator import AGENCIES, SERIES_IN_A_PLAN, Shape
from chartrier.seda.records import Link, Unit

# The console opens on tenant 0.
LARGE, SMALL = 0, 1

_UNITS, _ACCESSIONS, _ROOTS = 1_000_000, 20, 10
_IN_PLANS = len(AGENCIES) * (1 + SERIES_IN_A_PLAN)


@dataclass(frozen=True)
class Record:
    """A unit as a search engine takes it, with what the archive would have worked out."""

    key: str
    content: Mapping[str, Any]
    agency: str
    lineage: list[str]
    """Its own key, and those of its ancestors."""


@dataclass(frozen=True)
class Accession:
    seed: int
    units: int
    tenant: int = LARGE

    @property
    def agency(self) -> str:
        return AGENCIES[self.seed % len(AGENCIES)]

    @property
    def top_key(self) -> str:
        return f"{self.seed} U0"

    def write(self, path: Path, plans: Mapping[str, str]) -> Path:
        """`plans` has the id of each unit of the plans, by its title."""
        parent, *others = (plans[f"{agency} {name}"] for agency, name in self._parents.values())
        return generator.write_accession(path, self._shape, self.seed, parent, others, self.agency)

    def records(self) -> Iterator[Record]:
        above = {
            stand_in: {f"{agency} {name}", f"{agency} Plan"}
            for stand_in, (agency, name) in self._parents.items()
        }
        units, links = generator.accession(self._shape, self.seed, len(AGENCIES) - 1)
        return _records(str(self.seed), self.agency, units, links, above)

    @property
    def _shape(self) -> Shape:
        return Shape(self.units, items=9, created_dates=True)

    @property
    def _parents(self) -> dict[str, tuple[str, str]]:
        others = (agency for agency in AGENCIES if agency != self.agency)
        own = {"P": (self.agency, f"S{self.seed % SERIES_IN_A_PLAN}")}
        return own | {f"X{number}": (agency, "S0") for number, agency in enumerate(others)}


@dataclass(frozen=True)
class Corpus:
    large: list[Accession]
    small: Accession

    @classmethod
    def at(cls, scale: float) -> Self:
        """A larger archive has more accessions, and a smaller one has smaller accessions."""
        count = max(_ACCESSIONS, round(_ACCESSIONS * scale))
        size = max(20, round(_UNITS * scale / count))
        large = [Accession(seed, size) for seed in range(count)]
        return cls(large, Accession(10**6, size // 10, SMALL))

    @property
    def units(self) -> int:
        """In the accessions of the large tenant."""
        return sum(accession.units for accession in self.large)

    @property
    def units_with_plans(self) -> int:
        return self.units + _IN_PLANS

    @property
    def under_contract(self) -> list[Accession]:
        """Those whose top units are the contract's roots."""
        return self._spread(_ROOTS)

    def identifiers(self) -> list[str]:
        """Some of those that the large tenant holds."""
        return [
            record.content["OriginatingSystemId"][0]
            for accession in self._spread(_ACCESSIONS)
            for record in islice(accession.records(), 200)
        ]

    def _spread(self, count: int) -> list[Accession]:
        return self.large[:: len(self.large) // count][:count]


def plan_records() -> Iterator[Record]:
    for agency in AGENCIES:
        yield from _records(agency, agency, *generator.plan(agency), {})


def _records(
    prefix: str,
    agency: str,
    units: Iterable[Unit],
    links: Iterable[Link],
    above: Mapping[str, set[str]],
) -> Iterator[Record]:
    """Parents come before their children."""
    parents, lineages = defaultdict(list), dict(above)
    for link in links:
        parents[link.child_id].append(link.parent_id)
    for unit in units:
        key = f"{prefix} {unit.id}"
        lineages[unit.id] = {key}.union(*(lineages[parent] for parent in parents[unit.id]))
        yield Record(key, unit.content, agency, sorted(lineages[unit.id]))
