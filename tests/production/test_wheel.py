"""The wheel, away from the sources that an editable install falls back on."""

import shutil
import sys
import sysconfig
import zipfile

import pytest

from tests.support.programs import ROOT, run

pytestmark = pytest.mark.production


@pytest.fixture(scope="module")
def sources():
    return run("git", "ls-files", "src", "services", cwd=ROOT).splitlines()


@pytest.fixture(scope="module")
def wheel(sources, tmp_path_factory):
    """Built from a copy, so that nothing left in `build/` can fill a gap."""
    folder = tmp_path_factory.mktemp("wheel")
    for name in ("pyproject.toml", "README.md", *sources):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, folder)
    (built,) = folder.glob("*.whl")
    return built


def test_the_wheel_holds_every_module_and_data_file_and_nothing_else(wheel, sources):
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}

    assert packed == {
        name.removeprefix("src/") if name.startswith("src/") else f"chartrier/{name}"
        for name in sources
    }


def test_the_installed_wheel_runs_the_demo(wheel, tmp_path):
    home = tmp_path / "venv"
    run(sys.executable, "-m", "venv", "--without-pip", home)
    python = home / "bin" / "python"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", wheel)
    # This lends it our dependencies. Python does not follow the editable install's own .pth there.
    (packages,) = home.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))

    story = run(home / "bin" / "chartrier", "demo", cwd=tmp_path)

    assert "5. The register balances" in story
    assert f"cp -R {packages}/chartrier/demo/sample ." in story
