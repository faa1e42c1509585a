import os
import re
import signal
import subprocess
import sys

import pytest

from chartrier.demo.archive import DemoError, load_sample
from chartrier.v1.selection_pb2 import Selection
from tests.support.commands import CHARTRIER


def start_demo(scratch, *options, **settings):
    return subprocess.Popen(
        [*CHARTRIER, "demo", *map(str, options)],
        env=os.environ | {"TMPDIR": str(scratch)} | settings,
        cwd=scratch,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
    )


def processes_in(folder):
    listed = subprocess.run(["ps", "-eww", "-o", "args"], capture_output=True, text=True)
    return [line for line in listed.stdout.splitlines() if str(folder) in line]


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("demo")


@pytest.fixture(scope="module")
def story(scratch):
    """Told beside the settings of another archive, which would stop it if they were heeded."""
    demo = start_demo(scratch, CHARTRIER_ENDPOINT="none", CHARTRIER_ELIMINATION_THRESHOLD="1")
    told, errors = demo.communicate()
    assert (demo.returncode, errors) == (0, "")
    return told


def rows(story, chapter):
    """The cells of each line of a chapter."""
    text = re.split(r"^\d\. ", story, flags=re.MULTILINE)[chapter]
    return [re.split(r"\s{2,}", line.strip(" ├└─│")) for line in text.splitlines()]


def test_an_invoice_inherits_from_both_its_parents(story):
    rules = rows(story, 2)

    assert [
        "appraisal",
        "APP-10Y",
        "2009-12-31",
        "2019-12-31",
        "FINANCES",
        "Factures 2009",
    ] in rules
    assert [
        "appraisal",
        "APP-LIFE",
        "2010-09-01",
        "never",
        "TRAVAUX",
        "Chantier de l'école",
    ] in rules


def test_the_analysis_shows_each_verdict_and_each_reason(story):
    verdicts = {title: cells[1:] for title, *cells in rows(story, 3)}

    assert verdicts["Facture papeterie"] == verdicts["Factures 2009"] == ["DESTROY"]
    assert verdicts["Budget 2009"] == verdicts["Permis de construire"] == ["KEEP"]
    assert verdicts["Facture voirie"] == ["CONFLICT", "BLOCKED_BY_HOLD_RULE"]
    assert verdicts["Facture fontaine"] == ["CONFLICT", "FINAL_ACTION_INCONSISTENCY"]
    assert verdicts["Facture charpente"] == ["CONFLICT", "KEEP_ACCESS_SP"]
    assert re.search(r"Bon de livraison .* KEEP_ACCESS_SP\s+ACCESS_LINK_INCONSISTENCY", story)


def test_the_elimination_keeps_a_parent_for_its_child_and_detaches_a_shared_file(story):
    report = {title: cells for title, *cells in rows(story, 4)}

    assert report["Factures 2009"] == ["NON_DESTROYABLE_HAS_CHILD_UNITS"]
    assert report["Facture voirie"] == ["GLOBAL_STATUS_CONFLICT"]
    assert report["Annexe horloge"] == ["GLOBAL_STATUS_KEEP"]
    assert {title: cells[1:] for title, cells in report.items() if cells[:1] == ["DELETED"]} == {
        "Plannings 2012": [],
        "Planning des tontes": ["DELETED"],
        "Facture papeterie": ["DELETED"],
        "Facture horloge": ["PARTIAL_DETACHMENT"],
    }


def test_the_register_counts_what_came_in_what_went_and_what_remains(story):
    register = {agency: cells[:4] for agency, *cells in rows(story, 5)}

    assert register["FINANCES"] == ["13", "2", "11", "5"]
    assert register["TRAVAUX"] == ["5", "2", "3", "1"]


def test_the_demo_leaves_nothing_behind(story, scratch):
    assert (list(scratch.iterdir()), processes_in(scratch)) == ([], [])


def test_its_closing_commands_take_a_folder_to_its_elimination(story, platform, tenant, tmp_path):
    (tmp_path / "YOUR_FOLDER").mkdir()
    (tmp_path / "YOUR_FOLDER" / "invoice.txt").write_text("Paid in full.\n")
    commands = story.partition("Now with your own files")[2].split("\n\n")[1]
    commands = re.sub("chartrier serve.*", "", commands).replace("eliminate", "eliminate --yes")
    script = f'chartrier() {{ "$PYTHON" -m chartrier "$@"; }}\n{commands}\nchartrier register list'
    settings = {"CHARTRIER_ENDPOINT": platform.endpoint, "CHARTRIER_TENANT": str(tenant)}
    done = subprocess.run(
        ["sh", "-ec", script],
        env=os.environ | settings | {"PYTHON": sys.executable},
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
    )

    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[-1].split() == ["FINANCES", "2", "2", "0", "0", "0", "0"]


def test_ctrl_c_leaves_nothing_behind(tmp_path):
    demo = start_demo(tmp_path, PYTHONIOENCODING="ascii")
    next(line for line in demo.stdout if "holding scheme" in line)
    assert processes_in(tmp_path)
    demo.send_signal(signal.SIGINT)

    assert (demo.communicate()[1], demo.returncode) == ("", 130)
    assert (list(tmp_path.iterdir()), processes_in(tmp_path)) == ([], [])


def test_the_demo_never_runs_on_a_folder_that_is_in_use(tmp_path):
    (tmp_path / "lock").touch()
    demo = start_demo(tmp_path, "--data", tmp_path)

    assert "is in use" in demo.communicate()[1]
    assert (demo.returncode, list(tmp_path.iterdir())) == (1, [tmp_path / "lock"])


def test_the_sample_loads_into_an_empty_tenant_and_only_once(client):
    load_sample(client)
    with pytest.raises(DemoError, match="ingest contract"):
        load_sample(client)

    assert len(list(client.units(Selection(all=True)))) == 21
