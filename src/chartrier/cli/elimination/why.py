"""`chartrier why`."""

from chartrier.cli.display.words import bare
from chartrier.cli.options.common import Day, Id, Language, command
from chartrier.cli.options.connection import Connected
from chartrier.v1.elimination_pb2 import ExplainUnitRequest
from chartrier.v1.retention_pb2 import VerdictStatus

_COLOURS = {"DESTROY": "green", "CONFLICT": "yellow", "KEEP": "blue"}


@command
def why(
    terminal: Connected,
    unit_id: Id,
    day: Day = "",
    language: Language = "en",
) -> None:
    """Explain a unit's verdict: what stands in the way, until when, and what to do."""
    request = ExplainUnitRequest(unit_id=unit_id, date=day, language=language)
    explained = terminal.client.elimination.ExplainUnit(request)
    if terminal.as_json:
        terminal.emit(explained)
        return
    status = bare(VerdictStatus, explained.verdict.status)
    terminal.console.print(status, style=f"bold {_COLOURS[status]}", end="  ")
    terminal.say(explained.unit.title, "bold")
    terminal.say(explained.summary)
    for obstacle in explained.obstacles:
        terminal.say(f"  • {obstacle.message}")
        for unit in obstacle.descendants:
            terminal.say(f"      {unit.id}  {unit.title}")
        source = f" [{obstacle.declared_by.id}]" if obstacle.declared_by.id else ""
        is_elsewhere = obstacle.declared_by.id != explained.unit.id
        terminal.say(f"    → {obstacle.remedy}{source * is_elsewhere}", "dim")
