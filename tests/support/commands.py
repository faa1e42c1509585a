"""Runs `chartrier` in a process of its own, forked from one that has done the imports.

Those are most of what a short command costs. A test of how the program starts or ends uses
`CHARTRIER`, a new interpreter.
"""

import multiprocessing
import os
import sys
import tempfile
from pathlib import Path
from subprocess import CompletedProcess

from chartrier.cli.main import main

CHARTRIER = (sys.executable, "-m", "chartrier")

_STREAMS = ("stdin", "stdout", "stderr")
_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    ["chartrier.cli.main", "chartrier.cli.terminal", "typer._adapters", "rich.progress"]
)


def run_command(*arguments, stdin="", **settings):
    """`settings` are environment variables, on top of this process's own."""
    arguments = list(map(str, arguments))
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, name) for name in _STREAMS]
        files[0].write_text(stdin, "utf-8")
        given = (arguments, os.environ | settings, files)
        process = _FORKS.Process(target=_become_command, args=given, daemon=True)
        process.start()
        process.join()
        output, errors = (file.read_text("utf-8") for file in files[1:])
    return CompletedProcess(arguments, process.exitcode, output, errors)


def _become_command(arguments, environment, files):
    for number, file in enumerate(files):
        os.dup2(os.open(file, os.O_RDWR | os.O_CREAT), number)
    sys.stdin = os.fdopen(0, encoding="utf-8", closefd=False)
    sys.argv = ["chartrier", *arguments]
    os.environ.clear()
    os.environ.update(environment)
    main()
