"""The six pieces of work, each timed beside its floor."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks import floors
from benchmarks.generator import Shape
from benchmarks.stand import Stand, Timed
from chartrier.v1.access_pb2 import LiftHoldRequest, PlaceHoldRequest
from chartrier.v1.elimination_pb2 import AnalyseRequest, EliminateRequest
from chartrier.v1.selection_pb2 import Selection

DAY = "2026-01-01"
NO_LIMIT = 10**9


class Measure(NamedTuple):
    work: str
    seconds: float
    floor: float
    target: float
    """At most so many times the floor."""


def analyse(stand: Stand, selection: Selection) -> Timed:
    request = AnalyseRequest(selection=selection, date=DAY, threshold=NO_LIMIT)
    return stand.time(lambda: stand.client.elimination.Analyse(request).operation)


def eliminate(stand: Stand, selection: Selection) -> Timed:
    request = EliminateRequest(selection=selection, date=DAY, threshold=NO_LIMIT)
    return stand.time(lambda: stand.client.elimination.Eliminate(request).operation)


def on_units(stand: Stand, shape: Shape) -> Iterator[Measure]:
    """Ingests an accession, analyses it and holds it. The units stay in the archive."""
    package, name = stand.accession(shape), f"{shape.units:,} units"
    floor = floors.parse_and_copy(stand, package)
    stand.rest()
    seconds, ingest = stand.ingest(package)
    yield Measure(f"Ingest {name}", seconds, floor, 6)

    stand.rest()
    seconds, _ = analyse(stand, Selection(ingest_ids=[ingest.id]))
    yield Measure(f"Analyse {name}", seconds, floors.copy_out_and_in(stand, ingest.id), 3)

    access, top = stand.client.access, Selection(unit_ids=[stand.top_of(ingest.id)])
    floor = floors.update_column(stand, ingest.id)
    stand.rest()
    place = PlaceHoldRequest(selection=top, rule_id="HOL-AUDIT")
    seconds, _ = stand.time(lambda: access.PlaceHold(place).operation)
    yield Measure(f"Place a hold above {name}", seconds, floor, 4)
    lift = LiftHoldRequest(selection=top, rule_id="HOL-AUDIT")
    stand.time(lambda: access.LiftHold(lift).operation)


def elimination(stand: Stand, shape: Shape) -> Measure:
    _, ingest = stand.ingest(stand.accession(shape))
    stand.rest()
    floor = floors.delete_rows(stand, ingest.id)
    stand.rest()
    seconds, done = eliminate(stand, Selection(ingest_ids=[ingest.id]))
    if done.counts["deleted"] != shape.units:
        raise SystemExit(f"Not every unit was deleted: {done}")
    return Measure(f"Eliminate {shape.units:,} units", seconds, floor, 5)


def on_files(stand: Stand, work: str, package: Path, *, identify: bool) -> Measure:
    floor = floors.unpack_and_sync(stand, package, identify=identify)
    stand.rest()
    return Measure(work, stand.ingest(package).seconds, floor, 2.5)
