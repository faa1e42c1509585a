"""The outside programs that tests run."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from chartrier.local.postgres import UNPRIVILEGED

ROOT = Path(__file__).parents[2]
PATH = os.pathsep.join(
    [str(Path(sys.executable).parent), "/usr/lib/postgresql/15/bin", os.environ["PATH"]]
)


def program(name):
    """Its path."""
    return shutil.which(name, path=PATH) or give_up(
        f"{name} is not installed; .ci/production installs it"
    )


def without_root(otherwise=pytest.skip):
    """The words to put before a command that must not run as root."""
    if os.geteuid() != 0:
        return ["env"]
    if not shutil.which("unshare") or subprocess.run([*UNPRIVILEGED, "true"]).returncode:
        otherwise("root cannot give up its rights here: it takes unshare, and user namespaces")
    return UNPRIVILEGED


def run(name, *arguments, env=None, **options):
    """What it prints, once it has succeeded."""
    done = subprocess.run(
        [program(name), *map(str, arguments)],
        env=os.environ | {"PATH": PATH} | (env or {}),
        capture_output=True,
        text=True,
        **options,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def give_up(reason):
    """Skips the test, except in CI, where that would hide it."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
