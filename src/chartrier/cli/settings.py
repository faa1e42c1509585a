"""`chartrier settings`: a tenant's default rules, and when destruction needs approval."""

from typing import Annotated

import typer

from chartrier.cli.options import command
from chartrier.cli.referential import (
    Assignments,
    Change,
    add_version_commands,
    assign,
    show_entry,
)
from chartrier.cli.terminal import Connected
from chartrier.v1 import referential_pb2 as pb
from chartrier.v1 import retention_pb2
from chartrier.v1.tenant_pb2 import TenantSettings
from chartrier.v1.version_pb2 import PART_SETTINGS

app = typer.Typer()


@app.command()
@command
def get(terminal: Connected) -> None:
    """Show the tenant's settings."""
    request = pb.GetTenantSettingsRequest()
    show_entry(terminal, terminal.client.referential.GetTenantSettings(request).settings)


@app.command()
@command
def update(terminal: Connected, assignments: Assignments, change: Change) -> None:
    """Change settings, such as `--set approval=never|when-needed|always`."""
    mask = assign(settings := TenantSettings(), assignments)
    request = pb.UpdateTenantSettingsRequest(settings=settings, update_mask=mask, **change)
    terminal.finish(terminal.client.referential.UpdateTenantSettings(request).operation)


@app.command("default-rules")
@command
def default_rules(
    terminal: Connected,
    rules: Annotated[list[str], typer.Argument(metavar="RULE[=START_DATE]...")],
    change: Change,
    appraisal_action: Annotated[str, typer.Option(help="Keep or Destroy.")] = "",
    storage_action: Annotated[str, typer.Option(help="RestrictAccess, Transfer or Copy.")] = "",
) -> None:
    """Replace the tenant's default rules. `update --set default_rules=` removes them."""
    referential, request = terminal.client.referential, pb.UpdateTenantSettingsRequest(**change)
    defaults = request.settings.default_rules
    for rule_id, _, start_date in (rule.partition("=") for rule in rules):
        category = referential.GetRule(pb.GetRuleRequest(id=rule_id)).rule.category
        defaults.rules.add(category=category, rule_id=rule_id, start_date=start_date)
    for category, action in (
        (retention_pb2.RULE_CATEGORY_APPRAISAL, appraisal_action),
        (retention_pb2.RULE_CATEGORY_STORAGE, storage_action),
    ):
        if action:
            defaults.properties.add(category=category, name="FinalAction", value=action)
    terminal.finish(referential.UpdateTenantSettings(request).operation)


add_version_commands(app, lambda: PART_SETTINGS)
