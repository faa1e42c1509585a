import json
import os
import pty
import subprocess

from tests.support.commands import CHARTRIER
from tests.support.units import due, file, rule, unit


def at_a_terminal(platform, tenant, *arguments):
    """Starts the command, and reads up to its question. Returns it with the keyboard."""
    keyboard, terminal = pty.openpty()
    connection = ["--endpoint", platform.endpoint, "--tenant", str(tenant)]
    process = subprocess.Popen(
        [*CHARTRIER, *arguments, *connection],
        stdin=terminal,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    os.close(terminal)
    shown = b""
    while b"[y/N]" not in shown and (more := process.stdout.read1()):
        shown += more
    return process, os.fdopen(keyboard, "wb", buffering=0), shown.decode()


def test_an_elimination_is_confirmed_with_its_count_and_cannot_grow_meanwhile(
    archive, platform, tenant, cli
):
    archive.ingest(unit("Folder", due(2010), unit("Due"), unit("Held", rule("HOL-OPEN"))))
    unattended = cli("eliminate", "--all", stdin="y\n")
    assert (unattended.returncode, "--yes" in unattended.stderr) == (1, True)

    for answer, newcomer, status in ((b"n\n", False, 1), (b"y\n", True, 1), (b"y\n", False, 0)):
        assert "Due" in archive.titles()
        process, keyboard, shown = at_a_terminal(platform, tenant, "eliminate", "--all")
        with process, keyboard:
            if newcomer:
                archive.ingest(unit("Newcomer"))
            keyboard.write(answer)
            process.communicate()
        assert "Destroy 1 unit for good?" in shown
        assert process.returncode == status

    assert archive.titles() == {"Folder", "Held", "Newcomer"}


def test_the_procedure_runs_from_an_analysis_to_a_certificate(archive, cli, tmp_path):
    archive.ingest(unit("Invoice", due(2010), file()), unit("Contract", due(2040)))

    def run(*arguments):
        done = cli(*arguments)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    assert "runs until 2040-01-01" in run("why", archive.id("Contract"), "--date", "2030-01-01")
    chart = run("forecast", "--date", "2030-01-01").splitlines()
    assert [line.split()[:3] for line in chart[1:]] == [["due", "A", "1"], ["2040", "A", "1"]]
    archive.ingest(unit("Rare", due(2010)))
    analysis = json.loads(run("analyse", "--all", "--date", "2030-01-01", "--json"))["id"]
    request = json.loads(run("requests", "create", "--analysis", analysis, "--json"))["id"]
    run("requests", "withdraw", request)
    request = json.loads(run("requests", "create", "--analysis", analysis, "--json"))["id"]
    but = ("--except", archive.id("Rare"))
    run("requests", "approve", request, "--as", "agency", *but, "--user", "Björn")
    assert "awaited" in (shown := run("requests", "get", request)) and "all but 1" in shown
    run("requests", "approve", request, "--as", "authority", "--user", "Carole")
    run("eliminate", "--destruction-request", request, "--yes", "--at-most", "1")
    run("requests", "export", request, "certificate", "-o", tmp_path / "certificate.html")

    assert archive.titles() == {"Contract", "Rare"}
    assert "Invoice" in (tmp_path / "certificate.html").read_text(encoding="utf-8")
