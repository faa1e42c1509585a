"""Shows what applies to a unit, and where it comes from."""

from collections.abc import Iterator

from chartrier.cli.display.terminal import Terminal
from chartrier.cli.display.words import bare
from chartrier.v1.retention_pb2 import RuleCategory
from chartrier.v1.unit_pb2 import ApplicableProperty, ApplicableRule, UnitRules

_PATH_ENDS = 3


def show_unit_rules(terminal: Terminal, unit: UnitRules) -> None:
    if terminal.as_json:
        terminal.emit(unit)
        return
    terminal.say(unit.title, "bold")
    # By category, then by agency, so that a final action follows the rules that it ends.
    rows = sorted(_rows(unit), key=lambda row: (row[0], row[4]))
    terminal.table(
        ("Category", "Rule", "Start", "End", "Agency", "From"),
        ([bare(RuleCategory, category).lower() or "any", *rest] for category, *rest in rows),
    )
    if not rows:
        terminal.say("No rule applies.")


def _rows(unit: UnitRules) -> Iterator[tuple[int, str, str, str, str, str]]:
    for rule in unit.rules:
        dates = (rule.start_date, rule.end_date or "never")
        yield rule.category, rule.rule_id, *dates, rule.originating_agency, _origin(unit, rule)
    for stated in unit.properties:
        is_action = stated.name == "FinalAction"
        name = f"then {stated.value}" if is_action else f"{stated.name}: {stated.value}"
        name += " (implicit)" * stated.implicit
        yield stated.category, name, "", "", stated.originating_agency, _origin(unit, stated)
    for blocked in unit.blocked_rules:
        yield blocked.category, f"blocks {blocked.rule_id}", "", "", "", "itself"
    for category in unit.prevented_categories:
        yield category, "inherits nothing", "", "", "", "itself"


def _origin(unit: UnitRules, entry: ApplicableRule | ApplicableProperty) -> str:
    """The declaring unit, then the units on the first path down from it."""
    if entry.declared_by.id == unit.unit_id:
        return "itself"
    titles = [unit.titles[each] for each in reversed(entry.paths[0].unit_ids[1:])]
    if not entry.HasField("declared_by"):
        titles.insert(0, "(hidden)")
    if len(titles) > 2 * _PATH_ENDS:
        titles[_PATH_ENDS:-_PATH_ENDS] = ["…"]
    paths = "" if entry.path_count == "1" else f" (1 of {entry.path_count} paths)"
    return " > ".join(titles) + paths
