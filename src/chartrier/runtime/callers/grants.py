"""The grants file: who each certificate is, and what it may do on which tenants."""

from collections import Counter
from collections.abc import Hashable, Iterable
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import yaml
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from chartrier.client.connection import SERVICES
from chartrier.client.credentials import CredentialsError, read_file
from chartrier.v1 import caller_pb2
from chartrier.v1.permission_pb2 import Role

ALL = "all"
TENANT_LIMIT = 2**31

Name = Annotated[str, Field(min_length=1, max_length=200)]
Tenant = Annotated[int, Field(ge=0, lt=TENANT_LIMIT)]
RoleName = Literal["read", "ingest", "edit", "administer", "eliminate", "approve"]


class _Entry(BaseModel):
    # A misspelt key must not pass for a grant that says nothing.
    model_config = ConfigDict(extra="forbid", frozen=True)


class Parties(_Entry):
    authority: bool = False
    agencies: list[Name] | Literal["all"] = []

    def to_proto(self) -> caller_pb2.Parties:
        return caller_pb2.Parties(
            control_authority=self.authority,
            agencies=[] if self.agencies == ALL else self.agencies,
            every_agency=self.agencies == ALL,
        )


class Grant(_Entry):
    tenants: list[Tenant] | Literal["all"]
    roles: list[RoleName]
    access_contracts: list[Name] = []
    without_contract: bool = False
    ingest_contracts: list[Name] | Literal["all"] = []
    approves_for: Parties | None = None

    @cached_property
    def role_numbers(self) -> frozenset[Role.ValueType]:
        return frozenset(Role.Value(f"ROLE_{role.upper()}") for role in self.roles)

    @property
    def parties(self) -> caller_pb2.Parties | None:
        return self.approves_for.to_proto() if self.approves_for else None

    def to_proto(self) -> caller_pb2.Grant:
        return caller_pb2.Grant(
            tenants=[] if self.tenants == "all" else self.tenants,
            every_tenant=self.tenants == ALL,
            roles=sorted(self.role_numbers),
            access_contract_ids=self.access_contracts,
            without_contract=self.without_contract,
            ingest_contract_ids=[] if self.ingest_contracts == ALL else self.ingest_contracts,
            every_ingest_contract=self.ingest_contracts == ALL,
            approves_for=self.parties,
        )


NOTHING = Grant(tenants=[], roles=[])


class User(_Entry):
    certificate: Name | None = None
    grants: list[Grant] = []
    platform_operator: bool = False

    def grant_on(self, tenant: int) -> Grant:
        named = (g for g in self.grants if g.tenants != "all" and tenant in g.tenants)
        general = (g for g in self.grants if g.tenants == ALL)
        return next(named, None) or next(general, NOTHING)

    @model_validator(mode="after")
    def _one_grant_a_tenant(self) -> Self:
        """Two would lend the roles of one to the contracts of the other."""
        _once(
            "tenant", (t for g in self.grants for t in ([ALL] if g.tenants == ALL else g.tenants))
        )
        return self


class Application(User):
    certificate: Name
    acts_for_users: bool = False


class Grants(_Entry):
    services: dict[Literal["referential", "ingest", "access", "elimination"], Name]
    applications: dict[Name, Application] = {}
    users: dict[Name, User] = {}

    @cached_property
    def callers(self) -> dict[str, User]:
        """A service is a caller with no grant."""
        services = {str(name): User(certificate=held) for name, held in self.services.items()}
        return {**self.users, **self.applications, **services}

    @cached_property
    def holders(self) -> dict[str, str]:
        """The name of each certificate's holder, by the certificate's identity."""
        return {c.certificate: name for name, c in self.callers.items() if c.certificate}

    @model_validator(mode="after")
    def _nobody_twice(self) -> Self:
        if missing := [name for name in SERVICES if name not in self.services]:
            raise ValueError(f"services names no certificate for {', '.join(missing)}")
        _once("the name", [*self.services, *self.applications, *self.users])
        _once("the certificate", filter(None, (c.certificate for c in self.callers.values())))
        return self


def _once(what: str, values: Iterable[Hashable]) -> None:
    for value, count in Counter(values).items():
        if count > 1:
            raise ValueError(f'{what} "{value}" is given twice')


class _Loader(yaml.BaseLoader):
    """Leaves every value as text, so that a contract called `no` or `007` keeps its name."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        # YAML's own rule keeps the last of two entries without a word.
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(
                    None, None, f'"{key.value}" is given twice', key.start_mark
                )
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def read_grants(path: Path) -> Grants:
    try:
        return Grants.model_validate(yaml.load(read_file(path), _Loader) or {})
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise CredentialsError(f"{path}, line {line}: {error.problem}.") from None
    except yaml.YAMLError:
        raise CredentialsError(f"{path} is not text in UTF-8 or UTF-16.") from None
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(str(step) for step in fault["loc"] if "[" not in str(step))
        cause = fault["msg"].removeprefix("Value error, ")
        raise CredentialsError(f"{path}{place and ', '}{place}: {cause}.") from None
