"""Runs `chartrier` in a process of its own, forked from one that has done the imports.

Those are most of what a short command or a service's start costs. A test of how the program starts
or ends uses `CHARTRIER`, a new interpreter.
"""

import multiprocessing
import os
import signal
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from subprocess import CompletedProcess

from chartrier.cli.main import main
from chartrier.local.child import Child

CHARTRIER = (sys.executable, "-m", "chartrier")

_STREAMS = ("stdin", "stdout", "stderr")
_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    [
        *("chartrier.cli.main", "chartrier.cli.display.terminal"),
        *("typer._adapters", "rich.progress"),
        *("chartrier.cli.running.serve", "chartrier.runtime.server"),
    ]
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


class ForkedService(Child):
    def __init__(self, service, log, environment):
        log.touch()
        self.log, self._log_start = log, log.stat().st_size
        given = (["serve", service], environment, [os.devnull, log, log])
        self._fork = _FORKS.Process(target=_become_service, args=given, daemon=True)
        self._fork.start()
        self.pid = self._fork.pid

    @property
    def status(self):
        return self._fork.exitcode

    def send(self, number):
        if self.is_running:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def wait(self, seconds=30):
        self._fork.join(seconds)
        self.send(signal.SIGKILL)
        self._fork.join()


def _become_service(*command):
    def end_with_the_tests():
        multiprocessing.parent_process().join()
        os._exit(1)

    threading.Thread(target=end_with_the_tests, daemon=True).start()
    os.chdir("/")
    _become_command(*command)


def _become_command(arguments, environment, files):
    for number, file in enumerate(files):
        os.dup2(os.open(file, os.O_RDWR | os.O_CREAT | os.O_APPEND), number)
    sys.stdin = os.fdopen(0, encoding="utf-8", closefd=False)
    sys.argv = ["chartrier", *arguments]
    os.environ.clear()
    os.environ.update(environment)
    main()
