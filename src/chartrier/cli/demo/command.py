"""`chartrier demo`: the whole job, from transfer to elimination, on an archive of its own."""

import io
import os
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from chartrier.cli.demo import story
from chartrier.cli.demo.page import Page
from chartrier.cli.display.interruption import ignore_interruptions, interruptible
from chartrier.cli.display.terminal import CommandError, Terminal
from chartrier.cli.running.serve import explaining_start_failures, stop_signal, supervise
from chartrier.client import Client
from chartrier.demo.archive import DemoError, load_sample
from chartrier.local.platform import LocalPlatform


def demo(
    data: Annotated[
        Path | None, typer.Option(help="Keep the archive in this folder, which must be new.")
    ] = None,
    console: Annotated[
        bool,
        typer.Option("--console", help="Load the sample, and leave the rest to you in a browser."),
    ] = False,
) -> None:
    """Follow a town hall's records from transfer to elimination, on a temporary archive."""
    if data and data.exists() and (not data.is_dir() or any(data.iterdir())):
        raise CommandError(f"{data} is in use. The demo destroys records: give it a new folder.")
    # The settings of a real archive must not reach the demo's services.
    for name in [name for name in os.environ if name.startswith("CHARTRIER_")]:
        del os.environ[name]

    if isinstance(sys.stdout, io.TextIOWrapper):
        # A terminal that cannot draw a tree should still get the story.
        sys.stdout.reconfigure(errors="replace")

    with interruptible(), ExitStack() as stack:
        platform = LocalPlatform(data or _temporary_folder(stack), console=console)
        terminal = Terminal(Client(platform.endpoint, user="demo"))
        terminal.say("Chartrier", "bold")
        Page(terminal).prose(story.OPENING)
        with explaining_start_failures():
            stack.enter_context(platform)
        stack.enter_context(terminal.client)
        try:
            if console:
                _leave_open(platform, terminal)
                return
            story.tell(terminal)
        except DemoError as error:
            raise CommandError(str(error)) from None
        finally:
            ignore_interruptions()
        story.hand_over(terminal, data)


def _leave_open(platform: LocalPlatform, terminal: Terminal) -> None:
    page = Page(terminal)
    page.chapter("The records come in", "The rules, the trees and a transfer from each agency.")
    load_sample(terminal.client, page.step)
    stopping = stop_signal()
    page.chapter("The console is open", "Nothing is destroyed yet. Stop with Ctrl-C.")
    page.commands(platform.console_url)
    page.paragraph("To use the command line on this archive too, in another terminal:")
    page.commands(f"export CHARTRIER_ENDPOINT={platform.endpoint}")
    sys.stdout.flush()
    supervise(platform, stopping)


def _temporary_folder(stack: ExitStack) -> Path:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="chartrier-demo-")))
    # Under root, PostgreSQL may run as another user, who must reach its own folder inside.
    folder.chmod(0o711)
    return folder
