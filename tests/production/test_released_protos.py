import shutil
import subprocess
import sys
from functools import partial

import pytest

from tests.support.programs import ROOT, program, run

pytestmark = pytest.mark.production


@pytest.mark.parametrize("release", ["tag", "file"])
def test_a_released_field_may_gain_a_neighbour_but_not_change_its_number(tmp_path, release):
    program("buf")
    git = partial(run, "git", "-c", "user.name=test", "-c", "user.email=test@", cwd=tmp_path)
    shutil.copytree(ROOT / "protos", tmp_path / "protos", ignore=shutil.ignore_patterns("RELEASED"))
    shutil.copy(ROOT / "buf.yaml", tmp_path)
    if release == "file":
        (tmp_path / "protos/RELEASED").write_text("1.0.0\n")
    git("init")
    git("add", ".")
    git("commit", "-m", "Release")
    if release == "tag":
        git("tag", "v1.0.0")

    def check_after(old, new):
        contract = tmp_path / "protos/chartrier/v1/caller.proto"
        contract.write_text(contract.read_text().replace(old, new))
        git("commit", "-am", "Change")
        git("commit", "--allow-empty", "-m", "Go on")
        command = [sys.executable, ROOT / "tools/check_released_protos.py"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    added = check_after("string name = 1;", "string name = 1; string note = 99;")
    renumbered = check_after("string name = 1;", "string name = 98;")

    assert (added.returncode, renumbered.returncode) == (0, 1)
    assert 'field "1" with name "name"' in renumbered.stdout
