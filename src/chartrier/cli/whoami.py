"""`chartrier whoami`."""

from chartrier.cli.connection import Connected
from chartrier.cli.options import command
from chartrier.cli.words import word
from chartrier.v1.caller_pb2 import GetCallerRequest
from chartrier.v1.permission_pb2 import Role


@command
def whoami(terminal: Connected) -> None:
    """Show who the services take you for, and your tenants, roles and contracts."""
    caller = terminal.client.caller.GetCaller(GetCallerRequest()).caller
    if terminal.as_json:
        terminal.emit(caller)
        return
    notes = (
        caller.application and f"through {caller.application}",
        caller.platform_operator and "platform operator",
        caller.acts_for_users and "acts for users",
    )
    terminal.say(", ".join([caller.name, *(note for note in notes if note)]))
    terminal.show(
        caller.grants,
        {
            "Tenants": lambda g: "all" if g.every_tenant else ", ".join(map(str, g.tenants)),
            "Roles": lambda g: ", ".join(word(Role, role) for role in g.roles),
            "Access contracts": lambda g: (
                "any, or none" if g.without_contract else ", ".join(g.access_contract_ids)
            ),
            "Ingest contracts": lambda g: (
                "all" if g.every_ingest_contract else ", ".join(g.ingest_contract_ids)
            ),
        },
    )
