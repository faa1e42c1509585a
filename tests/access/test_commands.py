"""The commands of docs/access.md, run as a user runs them."""

import json
import re
import shlex
from pathlib import Path

from chartrier.local.platform import free_ports
from tests.support.units import due, file, rule, under, unit

MANUAL = (Path(__file__).parents[2] / "docs" / "access.md").read_text()


def ok(done):
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_how_to_removes_a_transfer_ingested_by_mistake_and_nothing_else(archive, cli):
    archive.ingest(unit("Plan", rule("APP-UNLIMITED"), due(2090, "Keep")), kind="filing-plan")
    mistake = archive.ingest(
        unit("Wrong", under("Plan"), unit("Item", due(2090), file())), agency="B"
    )
    (script,) = re.findall(r"by mistake\n.*?```sh\n(.*?)```", MANUAL, re.DOTALL)

    for line in script.splitlines():
        ok(cli(*shlex.split(line.replace("$INGEST", mistake.id))[1:]))

    assert archive.titles() == {"Plan"}
    assert archive.register() == {"A": (1, 0, 0, 0), "B": (0, 0, 0, 0)}


def test_every_condition_that_the_manual_shows_is_accepted(archive, cli):
    examples = [json.loads(text) for text in re.findall(r'`(\{".*?\})`', MANUAL)]
    everything = json.dumps({"anyOf": {"conditions": examples}})
    archive.ingest(unit("File", due(2010)))

    listed = cli("units", "list", "--analysis", archive.analyse().id, "--where", everything)

    assert len(examples) == 18
    assert "File" in ok(listed)


def test_the_tree_and_a_unit_are_shown_with_the_archives_text_as_text(archive, cli):
    title = "[bold]File[/] :smile: \x9b31m"
    archive.ingest(unit("Series", due(2010), unit(title, unit("Item", file("scan.txt")))))

    tree = ok(cli("units", "tree"))
    shown = ok(cli("units", "get", archive.id("Item")))

    assert [line.split("  0")[0] for line in tree.splitlines()] == [
        "Series (1)",
        "└─ [bold]File[/] :smile: \ufffd31m (1)",
        "   └─ Item",
    ]
    assert re.search(r"appraisal +APP-10 +2000-01-01 +2010-01-01 +A +Series > \[bold\]File", shown)
    assert "scan.txt" in shown


def test_edit_hold_and_move_reach_the_archive(archive, cli):
    archive.ingest(unit("Old", unit("File", due(2010))), unit("New"))
    this = ("--unit", archive.id("File"))

    ok(
        cli(
            *("units", "edit", *this, "--set", "Tag=a", "--set", "Tag=b=c"),
            *("--start-date", "appraisal:APP-10=2001-01-01"),
            *("--replace-rule", "appraisal:APP-10=APP-5", "--need-authorization", "true"),
        )
    )
    ok(cli("units", "move", *this, "--from", archive.id("Old"), "--to", archive.id("New")))
    ok(cli("hold", "place", *this, "--rule", "HOL-OPEN", "--reason", "Litigation"))

    edited = archive.units()["File"]
    assert (list(edited.content["Tag"]), edited.parent_ids) == (["a", "b=c"], [archive.id("New")])
    assert archive.rules("File") >= {("APP-5", "2006-01-01"), ("NeedAuthorization", "true")}
    assert "Litigation" in ok(cli("hold", "list", "--all"))
    assert "hold placed" in ok(cli("units", "lifecycle", archive.id("File")))
    assert re.search(r"remaining +3 ", ok(cli("register", "detail")))


def test_a_failed_download_leaves_the_earlier_file_and_says_why_in_one_line(archive, cli, tmp_path):
    archive.ingest(unit("Item", file(content=b"The record\n")))
    target = tmp_path / "record.txt"
    ok(cli("units", "download", archive.id("Item"), "-o", target))

    failed = cli("units", "download", archive.id("Item"), "--version", "2", "-o", target)

    assert (failed.returncode, failed.stderr.count("\n")) == (1, 1)
    assert "has no binary object BinaryMaster_2" in failed.stderr
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"The record\n"]


def test_an_unreachable_server_is_one_message(cli):
    port = free_ports()

    failed = cli("units", "list", "--all", "--endpoint", f"127.0.0.1:{port}")

    assert (failed.returncode, failed.stdout, failed.stderr.count("\n")) == (1, "", 1)
    assert f"The access service does not answer at 127.0.0.1:{port + 2}" in failed.stderr
