"""`chartrier rules`: the rules of the referential."""

import re
from typing import Annotated

import typer

from chartrier.cli.display.terminal import CommandError
from chartrier.cli.display.words import bare, enum_value
from chartrier.cli.options.common import Change, Id, command
from chartrier.cli.options.connection import Connected
from chartrier.cli.referential.parts import (
    InputFile,
    Search,
    add_version_commands,
    file_from,
    show_entry,
)
from chartrier.client import pages
from chartrier.v1 import referential_pb2 as pb
from chartrier.v1.retention_pb2 import RuleCategory
from chartrier.v1.rule_pb2 import Measurement, Rule, RuleDuration
from chartrier.v1.version_pb2 import PART_RULES

app = typer.Typer()
_CATEGORY = typer.Option(
    help="storage, appraisal, access, dissemination, reuse, classification, hold."
)
_LABEL = typer.Option(help="The rule's title.")
_DESCRIPTION = typer.Option(help="What it applies to, and from when.")
_DURATION = typer.Option(help="Such as `10 years`; `unlimited`; or `none`, for a hold rule.")


@app.command("import")
@command
def import_rules(terminal: Connected, path: InputFile, change: Change) -> None:
    """Replace the rules with those of a CSV file or a workbook."""
    request = pb.ImportRulesRequest(file=file_from(path), **change)
    terminal.finish(terminal.client.referential.ImportRules(request).operation)


@app.command("list")
@command
def list_rules(
    terminal: Connected, search: Search, category: Annotated[str | None, _CATEGORY] = None
) -> None:
    """List or search the rules."""
    request = pb.ListRulesRequest(category=_category(category), **search)
    found = pages(terminal.client.referential.ListRules, request)
    terminal.show(
        (rule for page in found for rule in page.rules),
        {
            "Id": lambda rule: rule.id,
            "Category": lambda rule: bare(RuleCategory, rule.category).lower(),
            "Duration": lambda rule: _in_words(rule.duration),
            "Label": lambda rule: rule.label,
        },
    )


@app.command()
@command
def get(terminal: Connected, rule_id: Id) -> None:
    """Show one rule."""
    show_entry(terminal, terminal.client.referential.GetRule(pb.GetRuleRequest(id=rule_id)).rule)


@app.command()
@command
def add(
    terminal: Connected,
    rule_id: Id,
    change: Change,
    category: Annotated[str, _CATEGORY],
    label: Annotated[str, _LABEL],
    duration: Annotated[str, _DURATION] = "none",
    description: Annotated[str, _DESCRIPTION] = "",
) -> None:
    """Add one rule."""
    rule = _rule(rule_id, category, label, duration, description)
    request = pb.UpdateRulesRequest(added=[rule], **change)
    terminal.finish(terminal.client.referential.UpdateRules(request).operation)


@app.command()
@command
def update(
    terminal: Connected,
    rule_id: Id,
    change: Change,
    category: Annotated[str | None, _CATEGORY] = None,
    label: Annotated[str | None, _LABEL] = None,
    duration: Annotated[str | None, _DURATION] = None,
    description: Annotated[str | None, _DESCRIPTION] = None,
) -> None:
    """Change one rule. End dates follow at once."""
    given = {"category": category, "label": label, "duration": duration, "description": description}
    request = pb.UpdateRulesRequest(changed=[_rule(rule_id, **given)], **change)
    request.update_mask.paths.extend(name for name, value in given.items() if value is not None)
    if not request.update_mask.paths:
        raise CommandError("Give --category, --label, --duration or --description.")
    terminal.finish(terminal.client.referential.UpdateRules(request).operation)


@app.command()
@command
def remove(terminal: Connected, rule_id: Id, change: Change) -> None:
    """Remove one rule that is not in use."""
    request = pb.UpdateRulesRequest(removed_ids=[rule_id], **change)
    terminal.finish(terminal.client.referential.UpdateRules(request).operation)


add_version_commands(app, lambda: PART_RULES)


def _rule(
    rule_id: str,
    category: str | None,
    label: str | None,
    duration: str | None,
    description: str | None,
) -> Rule:
    return Rule(
        id=rule_id,
        category=_category(category),
        label=label or "",
        duration=_duration(duration or "none"),
        description=description or "",
    )


def _category(text: str | None) -> RuleCategory.ValueType:
    number = 0 if text is None else enum_value(RuleCategory.DESCRIPTOR, text, "--category")
    return RuleCategory.ValueType(number)


def _duration(text: str) -> RuleDuration | None:
    if (word := text.strip().lower()) in ("none", "unlimited"):
        return RuleDuration(unlimited=True) if word == "unlimited" else None
    if not (found := re.fullmatch(r"([0-9]{1,9}) *(day|month|year)s?", word)):
        raise CommandError(f'--duration: "{text}" is not a duration. Write it as "10 years".')
    unit = enum_value(Measurement.DESCRIPTOR, found[2], "--duration")
    return RuleDuration(amount=int(found[1]), measurement=unit)


def _in_words(duration: RuleDuration) -> str:
    if not duration.measurement:
        return "unlimited" if duration.unlimited else "none"
    unit = bare(Measurement, duration.measurement).lower()
    return f"{duration.amount} {unit}{'s' * (duration.amount != 1)}"
