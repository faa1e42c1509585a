"""The options that name units, the same for every command."""

import functools
from enum import StrEnum
from typing import Annotated, Any

from chartrier.cli.display.terminal import CommandError
from chartrier.cli.options import notation
from chartrier.cli.options.common import BuiltBy, Repeated, option
from chartrier.cli.options.conditions import Tests
from chartrier.v1.retention_pb2 import RULE_CATEGORY_APPRAISAL, VerdictStatus
from chartrier.v1.selection_pb2 import (
    Condition,
    Conditions,
    Range,
    RuleCondition,
    Selection,
    Subtree,
    VerdictCondition,
)


class VerdictChoice(StrEnum):
    DESTROY = "destroy"
    CONFLICT = "conflict"


def _option(name: str, metavar: str | None, summary: str) -> Any:
    return option(name, metavar, summary, "Selection")


def _selection(
    everything: Annotated[bool, _option("--all", None, "Every unit of the tenant.")] = False,
    unit: Annotated[Repeated, _option("--unit", "ID", "A unit; repeatable.")] = None,
    under: Annotated[
        Repeated, _option("--under", "ID", "A unit and its descendants; repeatable.")
    ] = None,
    depth: Annotated[
        int | None, _option("--depth", "N", "How many links --under goes down.")
    ] = None,
    ingest: Annotated[
        Repeated, _option("--ingest", "OPERATION", "Only the units of this ingest.")
    ] = None,
    analysis: Annotated[
        Repeated, _option("--analysis", "OPERATION", "Only its DESTROY and CONFLICT units.")
    ] = None,
    verdict: Annotated[
        VerdictChoice | None, _option("--verdict", None, "Only this verdict of --analysis.")
    ] = None,
    text: Annotated[
        Repeated, _option("--text", "WORDS", "Only units described by these words.")
    ] = None,
    field: Annotated[
        Repeated, _option("--field", "PATH=VALUE", "Only where a field has a value.")
    ] = None,
    agency: Annotated[
        Repeated, _option("--agency", "ID", "Only this originating agency's.")
    ] = None,
    due_by: Annotated[
        Repeated, _option("--due-by", "DAY", "Only with Destroy, and appraisal ended by then.")
    ] = None,
    where: Annotated[
        Repeated, _option("--where", "JSON", "Any condition of the API, as JSON.")
    ] = None,
    exclude: Annotated[Repeated, _option("--exclude", "ID", "Not this unit; repeatable.")] = None,
    exclude_under: Annotated[
        Repeated, _option("--exclude-under", "ID", "Not this subtree; repeatable.")
    ] = None,
    *,
    conditions: Tests,
) -> Selection:
    tests = [*(_field_condition(pair) for pair in field or ()), *conditions]
    if agency:
        tests.append(Condition(originating_agency=_once("--agency", agency)))
    if verdict:
        status = VerdictStatus.Value(f"VERDICT_STATUS_{verdict.name}")
        tests.append(Condition(verdict=VerdictCondition(status=status)))
    if due_by:
        due = RuleCondition(
            category=RULE_CATEGORY_APPRAISAL,
            final_action="Destroy",
            latest_end_date=Range(max=_once("--due-by", due_by)),
        )
        tests.append(Condition(rule=due))
    if where:
        tests.append(notation.json_condition("--where", _once("--where", where)))
    # In a `Subtree`, zero stands for no limit.
    if depth is not None and depth < 1:
        raise CommandError("--depth is 1 or more. For a unit without its descendants, use --unit.")
    if depth and not under:
        raise CommandError("--depth goes with --under.")
    return Selection(
        all=everything,
        unit_ids=unit,
        subtrees=[Subtree(unit_id=top, max_depth=depth or 0) for top in under or ()],
        ingest_ids=ingest,
        analysis_id=_once("--analysis", analysis),
        text=_once("--text", text),
        where=Condition(all_of=Conditions(conditions=tests)) if tests else None,
        excluded_unit_ids=exclude,
        excluded_subtrees=[Subtree(unit_id=top) for top in exclude_under or ()],
    )


def _once(name: str, values: Repeated) -> str:
    """Typer would keep the last value, and drop the other filters without a word."""
    if values and len(values) > 1:
        raise CommandError(f"{name} may be given only once.")
    return values[0] if values else ""


def _field_condition(pair: str) -> Condition:
    path, equals, value = pair.partition("=")
    if not equals:
        raise CommandError(f'--field: "{pair}" has no value. Write it as Title=Invoices.')
    return Condition(field=notation.field_test("--field", path, equals=value))


def is_named(selection: Selection) -> bool:
    """Exclusions alone name no unit."""
    return any(not field.name.startswith("excluded_") for field, _ in selection.ListFields())


def require_named(selection: Selection) -> Selection:
    if not is_named(selection):
        raise CommandError("No unit is named. Use --all, --unit, --under, --ingest or a search.")
    return selection


@functools.wraps(_selection)
def _named_selection(**options: Any) -> Selection:
    return require_named(_selection(**options))


Selected = Annotated[Selection, BuiltBy(_named_selection)]
Narrowed = Annotated[Selection, BuiltBy(_selection)]
"""For a command that has units of its own to start from, so that its selection may be empty."""
