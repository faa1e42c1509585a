"""What all commands share: the progress bar, the exit statuses, and the manual's spelling."""

import os
import pty
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
import typer
from typer.main import get_command

from chartrier.cli.main import COMMANDS, build
from chartrier.cli.options.placeholders import name_values
from tests.elimination.stalls import Stalls
from tests.support.commands import run_command
from tests.support.units import due, unit

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.fixture
def on_a_terminal(platform, tenant):
    """Starts a command with a terminal as its standard error, and gives what it draws there."""
    screen, device = pty.openpty()

    def drawn():
        text = b""
        # Linux ends the reading with an error, once the command has gone.
        with suppress(OSError):
            while more := os.read(screen, 4096):
                text += more
                yield text.decode(errors="replace")

    def start(*arguments):
        where = ["--endpoint", platform.endpoint, "--tenant", str(tenant)]
        command = subprocess.Popen(
            [sys.executable, "-m", "chartrier", *map(str, arguments), *where],
            env=os.environ | {"TERM": "xterm", "COLUMNS": "100"},
            stdout=subprocess.PIPE,
            stderr=device,
            encoding="utf-8",
        )
        os.close(device)
        return command, drawn()

    yield start
    os.close(screen)


def test_a_terminal_shows_the_step_under_way_and_the_output_stays_json(
    archive, platform, sql, on_a_terminal
):
    archive.ingest(unit("Invoice", due(2010)))

    with Stalls(platform.postgres.url, sql, archive).inside_the_purge_of("Invoice"):
        command, screens = on_a_terminal("eliminate", "--all", "--yes", "--json")
        assert any(re.search(r"deleting .*0%", screen) for screen in screens)
    *_, last = screens

    (line,) = command.communicate()[0].splitlines()
    assert '"deleted": "1"' in line
    assert last.endswith("\x1b[2K"), "the bar is erased"


def test_packing_and_sending_count_their_bytes(archive, on_a_terminal, tmp_path):
    folder = tmp_path / "[red]Invoices"
    folder.mkdir()
    (folder / "invoice.txt").write_text("Paid.\n" * 500)

    command, screens = on_a_terminal(
        "pack", folder, "--ingest", "--agency", "A", "--ingest-contract", "IC"
    )
    *_, last = screens

    assert command.communicate()[0].startswith("OK")
    assert re.search(r"packing .*3\.0/3\.0 kB", last)
    assert re.search(r"sending \[red\]Invoices\.zip .*m(\d\.\d)/\1 kB", last)


def test_a_script_tells_a_refusal_from_a_command_line_that_cannot_be_read(cli):
    refused = cli("eliminate", "--all", "--yes", "--date", "2999-01-01")
    misread = cli("rules", "list", "--category", "long")

    assert (refused.returncode, refused.stdout.split()[0], refused.stderr) == (1, "KO", "")
    assert (misread.returncode, misread.stdout) == (2, "")
    assert "storage" in misread.stderr


def test_every_command_in_the_manual_exists_with_its_options():
    manual = "".join(page.read_text("utf-8") for page in PAGES).replace("\\\n", " ")
    lines = re.findall(r"(?:^|`|bin/)chartrier ([a-z][^`#|\n]*)", manual, re.MULTILINE)

    for line in lines:
        words = line.split()
        command = get_command(build(words))
        while words and hasattr(command, "commands"):
            assert words[0] in command.commands, line
            command = command.commands[words.pop(0)]
        known = {name for parameter in command.params for name in parameter.opts}
        assert {*re.findall(r"(?<![\w-])--?[a-z][\w-]*", line)} <= known, line
    assert len(lines) > 80


def test_help_explains_every_option_and_shows_no_python_type():
    names = [name for panel in COMMANDS.values() for name in panel]
    waiting = [get_command(build([name])).commands[name] for name in names]

    for command in waiting:
        name_values(command)
        waiting += getattr(command, "commands", {}).values()
        for parameter in command.get_params(context := typer.Context(command)):
            assert parameter.help, (command.name, parameter.name)
            assert "<" not in parameter.display_type_rich(ctx=context)
    shown = run_command("eliminate", "--help", COLUMNS="200", TERM="dumb").stdout
    assert re.search(r"--threshold +N +The", shown) and re.search(r"--yes +Do not", shown)
