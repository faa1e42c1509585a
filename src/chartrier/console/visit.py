"""One request's user, with the tenant and the access contract that they work under."""

from flask import current_app, g, request, session
from werkzeug.utils import cached_property

from chartrier.client import CallError, Client, pages
from chartrier.console.failures import Refusal
from chartrier.console.sign_in import is_public
from chartrier.v1 import referential_pb2
from chartrier.v1.caller_pb2 import Caller, GetCallerRequest, Grant
from chartrier.v1.permission_pb2 import Role
from chartrier.v1.rule_pb2 import Rule

_PAGE = 1000


class Visit:
    """It only spares the user what would be refused. The services decide what is allowed."""

    def __init__(self, user: str) -> None:
        connection = current_app.config["CONNECTION"]
        self.caller = Client(connection, user=user).caller.GetCaller(GetCallerRequest()).caller
        self.tenant: int = session.get("tenant", 0)
        self.grant = grant_on(self.caller, self.tenant)
        if not self.grant.roles and self.tenants and "tenant" not in session:
            self.tenant = self.tenants[0]
            self.grant = grant_on(self.caller, self.tenant)
        self.contract: str = session.get("contract", "")
        granted = self.grant.access_contract_ids
        if not self.grant.without_contract and self.contract not in granted:
            self.contract = next(iter(granted), "")
        self.client = Client(
            connection, tenant=self.tenant, access_contract=self.contract, user=user
        )

    @property
    def tenants(self) -> list[int]:
        return sorted(tenant for grant in self.caller.grants for tenant in grant.tenants)

    @property
    def scope(self) -> str:
        return f"{self.tenant}/{self.contract}"

    def may(self, *roles: str) -> bool:
        """With any one of these roles."""
        held = {*self.grant.roles, *([Role.ROLE_OPERATE] if self.caller.platform_operator else [])}
        return any(Role.Value(f"ROLE_{role.upper()}") in held for role in roles)

    @cached_property
    def rules(self) -> dict[str, Rule]:
        listing = referential_pb2.ListRulesRequest(page_size=_PAGE)
        listed = pages(self.client.referential.ListRules, listing)
        return {rule.id: rule for page in listed for rule in page.rules}

    def rule_label(self, rule_id: str) -> str:
        """Labels and names are a comfort: units stay readable while the referential is down."""
        return self._rule_labels.get(rule_id, "")

    def agency_name(self, agency_id: str) -> str:
        return self._agency_names.get(agency_id, agency_id)

    @cached_property
    def _rule_labels(self) -> dict[str, str]:
        try:
            return {rule.id: rule.label for rule in self.rules.values()}
        except CallError:
            return {}

    @cached_property
    def _agency_names(self) -> dict[str, str]:
        listing = referential_pb2.ListAgenciesRequest(page_size=_PAGE)
        try:
            listed = pages(self.client.referential.ListAgencies, listing)
            return {agency.id: agency.name for page in listed for agency in page.agencies}
        except CallError:
            return {}


def grant_on(caller: Caller, tenant: int) -> Grant:
    general = next((grant for grant in caller.grants if grant.every_tenant), Grant())
    return next((grant for grant in caller.grants if tenant in grant.tenants), general)


def begin() -> None:
    if is_public():
        return
    g.visit = Visit(g.user)
    # A form that says "everything" must not follow a change of tenant made in another tab.
    if request.method == "POST" and request.form.get("scope") != g.visit.scope:
        raise Refusal(409, "failure.other_scope")


def current_visit() -> Visit:
    visit: Visit = g.visit
    return visit


def client() -> Client:
    return current_visit().client
