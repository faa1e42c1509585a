"""Loads and measures each side in turn, so that the two never run at the same time."""

import argparse
import os
from collections.abc import Sequence
from pathlib import Path

from benchmarks.figures import table
from benchmarks.search import archive, comparison, engine, node, questions
from benchmarks.search.comparison import Column
from benchmarks.search.corpus import Corpus
from benchmarks.search.measures import Measures, measure
from benchmarks.search.questions import Row
from benchmarks.search.shelf import Shelf
from chartrier.local.platform import LocalPlatform

_OURS, _THEIRS = _SIDES = ("chartrier", "opensearch")


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the search part")
    group.add_argument(
        "--opensearch",
        type=Path,
        metavar="HOME",
        default=os.environ.get("OPENSEARCH_HOME") or None,
        help="the folder that has bin/opensearch; by default OPENSEARCH_HOME",
    )
    group.add_argument(
        "--keep",
        type=Path,
        metavar="FOLDER",
        help="leave what is loaded there, and use it again in the next run",
    )
    group.add_argument(
        "--side",
        choices=_SIDES,
        help="measure only this one; with --keep, the other's last figures and answers stand",
    )


def check_options(options: argparse.Namespace) -> None:
    """Before the other parts have taken their half hour."""
    if options.side == _THEIRS and not options.opensearch:
        raise SystemExit("--side opensearch needs --opensearch HOME, or OPENSEARCH_HOME.")
    if options.opensearch and options.side != _OURS:
        node.launcher_in(options.opensearch)


def run(scratch: Path, options: argparse.Namespace) -> None:
    corpus = Corpus.at(options.scale)
    rows = questions.rows(corpus.identifiers())
    folder = options.keep or scratch
    folder.mkdir(parents=True, exist_ok=True)
    # Under root, OpenSearch runs as `nobody`, who must get through to its folder.
    scratch.chmod(0o711)
    shelves = {side: Shelf(folder / side, corpus) for side in _SIDES}
    measured = []
    if options.side != _THEIRS:
        _measure_archive(shelves[_OURS], corpus, rows)
        measured.append(_OURS)
    if options.side != _OURS and options.opensearch:
        _measure_engine(shelves[_THEIRS], corpus, rows, options.opensearch, scratch)
        measured.append(_THEIRS)

    ours = _column(shelves[_OURS], "not measured")
    theirs = _column(shelves[_THEIRS], "not measured" if options.opensearch else "not installed")
    title = f"Search in {corpus.units:,} units, beside a tenant of {corpus.small.units:,}"
    comparison.print_times(title, rows, ours, theirs)
    for side, shelf in shelves.items():
        if shelf.loading_seconds is not None and not shelf.is_fresh:
            what = "The loading time" if side in measured else "Every figure"
            print(f"\n{what} of {side} is from an earlier run.")
    comparison.print_crowds(ours, theirs)
    comparison.require_agreement(ours.measures, theirs.measures)


def _column(shelf: Shelf, absence: str) -> Column:
    return Column(shelf.last_measures() or Measures(), shelf.loading_seconds, absence)


def _measure_archive(shelf: Shelf, corpus: Corpus, rows: Sequence[Row]) -> None:
    is_empty = shelf.needs_loading()
    with LocalPlatform(shelf.folder, console=True) as platform:
        if is_empty:
            shelf.note_loading(archive.load(platform, corpus))
        side = archive.Archive(platform, corpus)
        shelf.note(measure(side, rows))
        work, seconds, floor, target = side.forecast()
        pages = [(name, _milliseconds(time)) for name, time in side.console()]
    forecast = [work, _milliseconds(seconds), _milliseconds(floor)]
    forecast += comparison.against(seconds / floor, target)
    table("A forecast", "Work | Time | Floor | Times the floor | Target | Met", [forecast])
    table("The console's search page", "Search | Time", pages)


def _measure_engine(
    shelf: Shelf, corpus: Corpus, rows: Sequence[Row], home: Path, scratch: Path
) -> None:
    is_empty = shelf.needs_loading()
    with node.running(home, shelf.folder) as running:
        if is_empty:
            shelf.note_loading(engine.load(running, corpus, scratch))
        shelf.note(measure(engine.Engine(running, corpus), rows))


def _milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:,.1f} ms"
