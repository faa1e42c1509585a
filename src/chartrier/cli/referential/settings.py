"""`chartrier settings`: a tenant's default rules, and when destruction needs approval."""

from typing import Annotated

import typer

from chartrier.cli.options.common import Change, command
from chartrier.cli.options.connection import Connected
from chartrier.cli.options.final_actions import FinalAction, StorageAction, final_actions
from chartrier.cli.referential.parts import Assignments, add_version_commands, assign, show_entry
from chartrier.v1 import referential_pb2 as pb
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
    rules: Annotated[
        list[str], typer.Argument(metavar="RULE[@START]", help="Such as APP-10Y@2020-12-31.")
    ],
    change: Change,
    final_action: FinalAction = None,
    storage_action: StorageAction = None,
) -> None:
    """Replace the tenant's default rules. `update --set default_rules=` removes them."""
    referential, request = terminal.client.referential, pb.UpdateTenantSettingsRequest(**change)
    defaults = request.settings.default_rules
    for rule_id, _, start_date in (rule.partition("@") for rule in rules):
        category = referential.GetRule(pb.GetRuleRequest(id=rule_id)).rule.category
        defaults.rules.add(category=category, rule_id=rule_id, start_date=start_date)
    defaults.properties.extend(final_actions(final_action, storage_action))
    terminal.finish(referential.UpdateTenantSettings(request).operation)


add_version_commands(app, lambda: PART_SETTINGS)
