"""Seeded packages for a realistic archive: plans, and accessions of files with their items."""

import hashlib
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import accumulate, chain, product
from pathlib import Path
from random import Random

from chartrier.retention.management import DeclaredRule, Management, Property
from chartrier.retention.rules import Category
from chartrier.seda.records import (
    DataObject,
    Header,
    Link,
    ManagementMetadata,
    Unit,
    UpdateOperation,
)
from chartrier.seda.transfer import write_transfer

AGENCIES = ("FINANCE", "PERSONNEL", "LEGAL")
RULES = """RuleId,RuleType,RuleValue,RuleDescription,RuleDuration,RuleMeasurement
APP-5,AppraisalRule,Five years,,5,YEAR
APP-10,AppraisalRule,Ten years,,10,YEAR
APP-30,AppraisalRule,Thirty years,,30,YEAR
ACC-25,AccessRule,Twenty-five years,,25,YEAR
HOL-CASE,HoldRule,Litigation,,,
HOL-AUDIT,HoldRule,Audit,,,
"""
SERIES_IN_A_PLAN = 20

_FILES_IN_A_SERIES = 100
_FIRST_DAY, _DAYS = date(1990, 1, 1), 30 * 365
_SYLLABLES = "ma ri vé lo ta ni cou pré sa di bu fon gè ter mi por ca lu ven tion".split()  # noqa: SIM905
WORDS = ["".join(parts) for parts in product(_SYLLABLES, repeat=3)]
Random(0).shuffle(WORDS)
# Zipf's law: a few words are in most descriptions, and most words are in few.
_WEIGHTS = list(accumulate(1 / rank for rank in range(1, len(WORDS) + 1)))


@dataclass(frozen=True)
class Shape:
    units: int
    own_policies: bool = False
    """The worst case: no two units share a policy."""
    all_due: bool = False
    """No hold, no Keep, no other agency and nothing recent, so that every unit can go."""
    items: int = 10
    """In a file, on average."""
    created_dates: bool = False


def write_plan(path: Path, agency: str) -> Path:
    return _write(path, agency, *plan(agency))


def plan(agency: str) -> tuple[list[Unit], list[Link]]:
    access = Management((DeclaredRule(Category.ACCESS, "ACC-25", _FIRST_DAY),))
    series = [f"S{number}" for number in range(SERIES_IN_A_PLAN)]
    units = [
        Unit("Plan", {"Title": [f"Plan of {agency}"]}, access),
        *(Unit(name, {"Title": [f"{agency} {name}"]}) for name in series),
    ]
    return units, [Link("Plan", name) for name in series]


def write_accession(
    path: Path,
    shape: Shape,
    seed: int,
    parent_id: str,
    other_agencies_ids: Sequence[str],
    agency: str = AGENCIES[0],
) -> Path:
    units, links = accession(shape, seed, len(other_agencies_ids))
    stored = {"P": parent_id} | {f"X{n}": each for n, each in enumerate(other_agencies_ids)}
    references = (
        Unit(name, {"Title": ["stored"]}, update=UpdateOperation(system_id=stored_id))
        for name, stored_id in stored.items()
    )
    return _write(path, agency, chain(references, units), links)


def accession(shape: Shape, seed: int, other_agencies: int) -> tuple[Iterator[Unit], list[Link]]:
    """One root, with series of files of items. 2% of the units have two parents.

    The root, U0, hangs under P. X0, X1 and so on stand for units of the other agencies.
    """
    random = Random(seed)
    links, levels = [Link("P", "U0")], ["Fonds"]
    series = file = previous_file = "U0"
    items = files = 0
    for number in range(1, shape.units):
        name = f"U{number}"
        if items:
            items -= 1
            levels.append("Item")
            links.append(Link(file, name))
            if random.random() < 0.022:
                is_ours = shape.all_due or random.random() < 0.5
                other = f"X{random.randrange(other_agencies)}"
                links.append(Link(previous_file if is_ours else other, name))
        elif files:
            files, previous_file, file = files - 1, file, name
            items = random.randint(shape.items - 3, shape.items + 3)
            levels.append("File")
            links.append(Link(series, name))
        else:
            files, series = _FILES_IN_A_SERIES, name
            levels.append("Series")
            links.append(Link("U0", name))

    def units() -> Iterator[Unit]:
        for number, level in enumerate(levels):
            content = _content(random, level)
            if shape.created_dates:
                content["CreatedDate"] = str(any_day(random))
            yield Unit(f"U{number}", content, _block(random, shape, level, number))

    return units(), links


def any_day(random: Random) -> date:
    return _FIRST_DAY + timedelta(random.randrange(_DAYS))


def _content(random: Random, level: str) -> dict[str, object]:
    """About 400 bytes of JSON."""
    words = random.choices(WORDS, cum_weights=_WEIGHTS, k=28)
    day = any_day(random)
    return {
        "DescriptionLevel": level,
        "Title": [" ".join(words[:5]).capitalize()],
        "OriginatingSystemId": [f"{random.getrandbits(40):010x}"],
        "Description": [" ".join(words[5:]).capitalize()],
        "StartDate": str(day),
        "EndDate": str(day + timedelta(random.randrange(400))),
    }


def _block(random: Random, shape: Shape, level: str, number: int) -> Management:
    rules, properties = [], []
    if level == "File" or (shape.all_due and level != "Item"):
        rule_id = "APP-5" if shape.all_due else random.choice(["APP-5", "APP-10", "APP-30"])
        start = any_day(random)
        action = "Destroy" if shape.all_due or random.random() < 0.85 else "Keep"
        rules.append(DeclaredRule(Category.APPRAISAL, rule_id, start))
        properties.append(Property(Category.APPRAISAL, "FinalAction", action))
        if not shape.all_due and random.random() < 0.01:
            rules.append(DeclaredRule(Category.HOLD, "HOL-CASE", start))
    if shape.own_policies:
        rules.append(DeclaredRule(Category.ACCESS, "ACC-25", date(1000, 1, 1) + timedelta(number)))
    return Management(tuple(rules), tuple(properties))


def write_files(path: Path, count: int, size: int, seed: int) -> Path:
    """Text files, each with its unit. They are stored, as packages of real documents mostly are."""
    random, digests = Random(seed), {}
    with zipfile.ZipFile(path, "w") as package:
        for number in range(count):
            digest = hashlib.sha512()
            with package.open(f"Content/{number}.txt", "w", force_zip64=size > 2**30) as entry:
                for start in range(0, size, 2**20):
                    chunk = random.randbytes(min(2**20, size - start) // 2).hex().encode()
                    digest.update(chunk)
                    entry.write(chunk)
            digests[number] = digest.hexdigest()
    units = [Unit(f"U{n}", _content(random, "Item"), group_ids=(f"G{n}",)) for n in digests]
    return _write(path, AGENCIES[0], units, [], digests)


def _write(
    path: Path,
    agency: str,
    units: Iterable[Unit],
    links: Iterable[Link],
    digests: Mapping[int, str] | None = None,
) -> Path:
    objects = (
        DataObject(f"O{n}", f"G{n}", "BinaryMaster_1", uri=f"Content/{n}.txt", digest=digest)
        for n, digest in (digests or {}).items()
    )
    mode = zipfile.ZipFile(path, "a" if digests else "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with mode as package, package.open("manifest.xml", "w", force_zip64=True) as manifest:
        header, metadata = Header("BENCH", agreement="IC"), ManagementMetadata(agency)
        write_transfer(manifest, header, metadata, objects=objects, units=units, links=links)
    return path
