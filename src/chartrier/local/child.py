"""A child process that does not outlive its parent, even after `kill -9`."""

import os
import signal
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

# The shell becomes the program, and leaves behind a reader of the parent's pipe. The pipe closes
# when the parent ends, however it ends, and the reader then interrupts its own process group.
_TETHER = 'exec 3<&0 </dev/null; (read _ <&3; kill -INT 0; kill -CONT 0) & exec "$@" 3<&-'


class LaunchError(Exception):
    pass


class Child:
    def __init__(
        self,
        command: Sequence[str],
        log: Path,
        env: Mapping[str, str] | None = None,
        keep_open: Sequence[int] = (),
        user: int | None = None,
    ) -> None:
        self.log = log
        with log.open("ab") as output:
            self._log_start = output.tell()
            self._process = subprocess.Popen(
                ["/bin/sh", "-c", _TETHER, "sh", *command],
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                env=env,
                cwd="/",
                start_new_session=True,
                pass_fds=keep_open,
                user=user,
            )
        self.pid = self._process.pid

    @property
    def is_running(self) -> bool:
        return self.status is None

    @property
    def status(self) -> int | None:
        return self._process.poll()

    def send(self, number: signal.Signals) -> None:
        self._process.send_signal(number)

    def wait(self, seconds: float = 30) -> None:
        """Waits for its end, and kills it if that takes longer."""
        try:
            self._process.wait(seconds)
        except subprocess.TimeoutExpired:
            with suppress(ProcessLookupError):
                os.killpg(self.pid, signal.SIGKILL)
            self._process.wait()
        assert self._process.stdin is not None
        self._process.stdin.close()

    def failure(self, name: str) -> LaunchError:
        lines = self.log.read_bytes()[self._log_start :].decode(errors="replace").splitlines()
        last = lines[-1] if lines else "It said nothing."
        return LaunchError(f"{name} did not start: {last} (see {self.log})")
