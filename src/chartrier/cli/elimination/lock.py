"""`chartrier lock`."""

from chartrier.cli.display.words import bare, moment
from chartrier.cli.options.common import command
from chartrier.cli.options.connection import Connected
from chartrier.v1.elimination_pb2 import GetLockRequest
from chartrier.v1.operation_pb2 import OperationKind


@command
def lock(terminal: Connected) -> None:
    """Show which elimination or move holds the platform lock, and since when."""
    state = terminal.client.elimination.GetLock(GetLockRequest())
    since = f"since {moment(state.acquire_time)} UTC"
    holder = state.holder
    if terminal.as_json:
        terminal.emit(state)
    elif not state.held:
        terminal.say("The lock is free.")
    elif not holder.operation_id:
        terminal.say(f"Another tenant has held the lock {since}.")
    else:
        kind = bare(OperationKind, holder.kind).lower()
        terminal.say(f"The {kind} {holder.operation_id} has held the lock {since}. To stop it:")
        terminal.say(
            f"  chartrier operations cancel {holder.operation_id} --tenant {holder.tenant}"
        )
