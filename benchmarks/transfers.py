"""What a transfer of one file costs each process, with a small referential and a large one."""

import os
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks import generator
from benchmarks.figures import table
from benchmarks.stand import Stand, Stopwatch

_WARM_UP = 20
_RULES, _AGENCIES = 2000, 10_000
_CLIENTS = (1, 4)
_PROCESSES = ("ingest", "access", "referential", "elimination", "PostgreSQL")


def report(stand: Stand, transfers: int = 200) -> None:
    """Leaves the stand with the large referential. Nothing else may be at work on it."""
    package = generator.write_files(stand.folder / "one-file.zip", 1, 10_000, seed=1)
    rows = [["Small", *row] for row in _measure(stand, package, transfers)]
    # With no ANALYZE afterwards: transfers do not wait for one to follow an import.
    _enlarge_referential(stand)
    large = f"{_RULES:,} rules, {_AGENCIES:,} agencies"
    rows += [[large, *row] for row in _measure(stand, package, transfers)]
    headings = ["Referential", "Clients", *_PROCESSES, "All", "Transfers a second"]
    table("A transfer of one file, in ms of CPU", " | ".join(headings), rows)


def _measure(stand: Stand, package: Path, transfers: int) -> Iterator[list[str]]:
    for _ in range(_WARM_UP):
        stand.ingest(package)
    for clients in _CLIENTS:
        before = cpu_seconds(stand)
        with Stopwatch() as watch, ThreadPoolExecutor(clients) as senders:
            list(senders.map(stand.ingest, [package] * transfers))
        spent = cpu_seconds(stand) - before
        seconds = [*(spent[name] for name in _PROCESSES), spent.total()]
        each = (f"{figure / transfers * 1000:.1f}" for figure in seconds)
        yield [str(clients), *each, f"{transfers / watch.seconds:.1f}"]


def _enlarge_referential(stand: Stand) -> None:
    rules = (f"APP-X{n},AppraisalRule,Rule {n},,{n % 99 + 1},YEAR\n" for n in range(_RULES))
    stand.load("Rules", generator.RULES + "".join(rules))
    names = (*generator.AGENCIES, *(f"AGENCY-{n}" for n in range(_AGENCIES)))
    agencies = "".join(f"{name},{name},\n" for name in names)
    stand.load("Agencies", f"Identifier,Name,Description\n{agencies}")


def cpu_seconds(stand: Stand) -> Counter[str]:
    """So far, in the kernel and out of it. Linux only."""
    ids = {name: [child.pid] for name, child in stand.platform.processes.items()}
    server = int(_status(stand.sql.info.backend_pid)[1])
    children = Path(f"/proc/{server}/task/{server}/children").read_text()
    ids["PostgreSQL"] = [server, *map(int, children.split())]
    # A process's own times, then those of its children that have ended.
    ticks = {
        name: sum(int(field) for pid in pids for field in _status(pid)[11:15])
        for name, pids in ids.items()
    }
    return Counter({name: count / os.sysconf("SC_CLK_TCK") for name, count in ticks.items()})


def _status(pid: int) -> list[str]:
    """The fields that follow the process's name, or none if it has just ended."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except (FileNotFoundError, ProcessLookupError):
        return []
