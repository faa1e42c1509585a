"""`chartrier verify`: checks a tenant's logbooks and its archive."""

import json
from collections import defaultdict
from pathlib import Path
from typing import Annotated

import typer

from chartrier.cli.display.terminal import CommandError, succeeded
from chartrier.cli.options.common import command
from chartrier.cli.options.connection import Connected
from chartrier.client.connection import SERVICES
from chartrier.v1.access_pb2 import AuditArchiveRequest
from chartrier.v1.operation_pb2 import ChainHead, VerifyLogbookRequest

_LONG_CALL = 24 * 3600


@command
def verify(
    terminal: Connected,
    heads: Annotated[
        Path | None, typer.Option(help="What `verify --json` printed earlier, to check against.")
    ] = None,
    skip_digests: Annotated[
        bool, typer.Option("--skip-digests", help="Look for each object without reading it.")
    ] = False,
) -> None:
    """Check the register, the policies, the objects and the four logbooks; print the chain heads.

    Keep the heads somewhere else: only they show a logbook that was cut short or rewritten.
    """
    client = terminal.client
    known = _read_heads(heads, client.tenant) if heads else {}
    audit = client.access.AuditArchive(AuditArchiveRequest(skip_digests=skip_digests))
    is_sound = succeeded(terminal.follow(audit.operation))
    rows = []
    for service in SERVICES:
        request = VerifyLogbookRequest(known_heads=known.get(service))
        answer = client.operations(service).VerifyLogbook(request, timeout=_LONG_CALL)
        if terminal.as_json:
            for finding in answer.findings:
                terminal.emit(finding)
        else:
            terminal.show_findings(answer.findings)
        is_sound &= not answer.findings
        state = "BROKEN" if answer.findings else "OK"
        rows.append((client.tenant, service, state, answer.head.sequence, answer.head.digest))
    terminal.records(("tenant", "service", "chain", "sequence", "digest"), rows)
    if not is_sound:
        raise typer.Exit(1)


def _read_heads(path: Path, tenant: int) -> dict[str, list[ChainHead]]:
    """Lines that are no heads, or are another tenant's, are passed over: runs can be appended."""
    heads = defaultdict(list)
    content = path.read_bytes()
    text = content.decode(json.detect_encoding(content), errors="replace")
    for number, line in enumerate(text.splitlines(), 1):
        try:
            entry = json.loads(line) if line.strip() else {}
            if "digest" in entry and entry["tenant"] == tenant:
                head = ChainHead(sequence=entry["sequence"], digest=entry["digest"])
                heads[entry["service"]].append(head)
        except (ValueError, TypeError, KeyError):
            message = "This is not a line that `chartrier verify --json` prints."
            raise CommandError(f"{path}, line {number}: {message}") from None
    if not heads:
        raise CommandError(f"{path} holds no chain head of tenant {tenant}.")
    return heads
