"""`chartrier whoami`."""

from chartrier.cli.display.words import word
from chartrier.cli.options.common import command
from chartrier.cli.options.connection import Connected
from chartrier.v1.caller_pb2 import GetCallerRequest, Grant
from chartrier.v1.permission_pb2 import ROLE_APPROVE, Role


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
            "Decides for": _parties,
        },
    )


def _parties(grant: Grant) -> str:
    if not grant.HasField("approves_for"):
        return "anybody" if ROLE_APPROVE in grant.roles else ""
    parties = grant.approves_for
    agencies = ["every agency"] if parties.every_agency else parties.agencies
    return ", ".join([*["the authority"] * parties.control_authority, *agencies])
