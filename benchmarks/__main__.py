"""Runs the benchmarks, and prints their figures as Markdown tables."""

import argparse
import os
import platform
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks import approval, generator, reads, transfers, work
from benchmarks.figures import against_floors, medians, table, tenfold
from benchmarks.generator import Shape
from benchmarks.search import part as search
from benchmarks.stand import Stand, Timed
from benchmarks.work import Measure
from chartrier.local.platform import LocalPlatform
from chartrier.v1.selection_pb2 import Selection

PARTS = ("small", "worst", "large", "transfers", "search")


class Run:
    def __init__(self, scratch: Path, scale: float, rounds: int) -> None:
        self._scratch, self._rounds = scratch, rounds
        self._units, self._files = int(100_000 * scale), int(10_000 * scale)
        self._large_file = int(10**9 * scale)
        self._small: dict[str, Measure] = {}

    @contextmanager
    def _stand(self) -> Iterator[Stand]:
        with (
            tempfile.TemporaryDirectory(dir=self._scratch) as folder,
            LocalPlatform(Path(folder)) as running,
        ):
            yield Stand(running)

    def _round(self, stand: Stand, *, own_policies: bool = False) -> Iterator[Measure]:
        yield from work.on_units(stand, Shape(self._units, own_policies))
        yield work.elimination(stand, Shape(self._units // 10, own_policies, all_due=True))
        if own_policies:
            return
        for name, count, size in (
            (f"Ingest {self._files:,} files of 10 kB", self._files, 10_000),
            (f"Ingest one file of {self._large_file / 10**9:g} GB", 1, self._large_file),
        ):
            if not (package := self._scratch / f"{count}.zip").exists():
                generator.write_files(package, count, size, seed=count)
            yield work.on_files(stand, name, package, identify=count > 1)

    def _on_new_platforms(self, *, own_policies: bool) -> Iterator[Measure]:
        for _ in range(self._rounds):
            with self._stand() as stand:
                yield from self._round(stand, own_policies=own_policies)

    def small(self) -> None:
        self._small = medians(self._on_new_platforms(own_policies=False))
        against_floors(f"In an archive of {self._units:,} units", self._small)

    def worst(self) -> None:
        measures = medians(self._on_new_platforms(own_policies=True))
        against_floors("With a policy for each unit", measures)

    def transfers(self) -> None:
        with self._stand() as stand:
            transfers.report(stand)

    def large(self) -> None:
        units, everything = self._units * 10, Selection(all=True)
        rows = []
        with self._stand() as stand:

            def whole(name: str, run: Callable[[], Timed]) -> float:
                stand.rest()
                with stand.peak_memory() as peaks:
                    seconds, operation = run()
                memory = ", ".join(f"{service} {size}" for service, size in peaks.items())
                rows.append((name.format_map(operation.counts), f"{seconds:.1f} s", memory))
                return seconds

            package = stand.accession(Shape(units))
            ingest = whole("Ingest {units:,} units as one transfer", lambda: stand.ingest(package))
            analysis = whole("Analyse all {units:,}", lambda: work.analyse(stand, everything))
            self._reads(stand)
            measures = medians(each for _ in range(self._rounds) for each in self._round(stand))
            against_floors(f"In an archive of {units:,} units", measures, self._small)
            elimination = work.elimination(stand, Shape(self._units, all_due=True)).seconds
            ingested, analysed, _, eliminated, *_ = measures.values()
            tenfold([(ingested, ingest), (analysed, analysis), (eliminated, elimination)])
            steps = approval.procedure(stand, Shape(self._units, all_due=True))
            table("Under an approval", "Step | Time", ((s, f"{t:.1f} s") for s, t in steps))
            whole(
                "Eliminate {deleted:,} of all {units:,}", lambda: work.eliminate(stand, everything)
            )
        table("The whole archive", "Work | Time | Peak memory in MB", rows)

    def _reads(self, stand: Stand) -> None:
        stand.rest()
        reader = reads.Reader(stand)
        measured = list(reads.at_rest(reader))
        package, ingests = stand.accession(Shape(self._units, all_due=True)), []
        measured.append(
            reads.during(
                "an ingest", reader, lambda: ingests.append(stand.ingest(package).operation.id)
            )
        )
        measured.append(
            reads.during(
                "an elimination",
                reader,
                lambda: work.eliminate(stand, Selection(ingest_ids=ingests)),
            )
        )
        rows = (
            (name, f"{mid:.0f} ms", f"{p99:.0f} ms", f"{rate:.0f}")
            for name, mid, p99, rate in measured
        )
        table("Reads under an access contract", "Read | Median | p99 | Calls a second", rows)
        commands = (("--help",), ("register", "list"), ("register", "list", "--json"))
        times = (
            (f"`chartrier {' '.join(c)}`", f"{reads.start_up(stand, *c):.2f} s") for c in commands
        )
        table("The command line", "Command | Time", times)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="run only this part")
    parser.add_argument("--rounds", type=int, default=3, help="figures are medians of so many")
    parser.add_argument("--scale", type=float, default=1, help="multiplies every size")
    parser.add_argument("--folder", type=Path, help="where to work; it needs about 15 GB")
    search.add_options(parser)
    options = parser.parse_args()
    parts = options.only or PARTS
    if "search" in parts:
        search.check_options(options)
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory(dir=options.folder) as scratch:
        run = Run(Path(scratch), options.scale, options.rounds)
        for part in parts:
            if part == "search":
                search.run(Path(scratch), options)
            else:
                getattr(run, part)()


main()
