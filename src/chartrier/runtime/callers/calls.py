"""Who is calling, for which tenant and under which contract."""

from contextvars import ContextVar
from dataclasses import dataclass

from chartrier.errors import forbidden
from chartrier.v1.caller_pb2 import Parties
from chartrier.v1.permission_pb2 import Role

SERVICE_HEADER = "x-service"
SECRET_HEADER = "x-internal-secret"
NO_TENANT = -1


@dataclass(frozen=True, slots=True)
class Call:
    """In an operation's job it has the tenant, the caller and the contracts, and no roles."""

    tenant: int
    caller: str
    contract_id: str = ""
    """Empty for a call that sees the whole tenant, if its method is `under_contract`."""
    roles: frozenset[Role.ValueType] = frozenset()
    without_contract: bool = False
    """The caller is granted the whole tenant."""
    ingest_contracts: frozenset[str] | None = frozenset()
    """None for every contract."""
    application: str = ""
    """The one that acts for the caller, if the caller is its user."""
    approves_for: Parties | None = None
    """None for every party."""

    def require(self, *roles: Role.ValueType) -> None:
        """Fails unless the caller has one of these roles."""
        if self.roles.isdisjoint(roles):
            names = " or ".join(Role.Name(role).removeprefix("ROLE_").lower() for role in roles)
            where = "" if self.tenant == NO_TENANT else f" on tenant {self.tenant}"
            raise forbidden(f"This takes the role {names}{where}.")

    def may_ingest_under(self, contract_id: str) -> bool:
        return self.ingest_contracts is None or contract_id in self.ingest_contracts


CURRENT_CALL: ContextVar[Call] = ContextVar("call")


def current_call() -> Call:
    """The call that this thread is serving."""
    return CURRENT_CALL.get()
