"""The one place where a call is admitted or refused."""

import hmac
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, get_args
from urllib.parse import unquote

import grpc

from chartrier.client.connection import CONTRACT_HEADER, TENANT_HEADER, USER_HEADER
from chartrier.client.credentials import Watched
from chartrier.errors import CallError, forbidden, invalid
from chartrier.runtime.callers.calls import NO_TENANT, SECRET_HEADER, SERVICE_HEADER, Call
from chartrier.runtime.callers.grants import (
    NOTHING,
    TENANT_LIMIT,
    Application,
    Grant,
    RoleName,
    User,
    read_grants,
)
from chartrier.runtime.callers.identity import identity_of
from chartrier.runtime.settings import Settings
from chartrier.v1 import caller_pb2
from chartrier.v1.caller_pb2_grpc import CallerServiceServicer
from chartrier.v1.error_pb2 import ErrorReason
from chartrier.v1.permission_pb2 import ROLE_OPERATE, Permission

Headers = Mapping[str, str]

_EVERYTHING = Grant(
    tenants="all", roles=list(get_args(RoleName)), without_contract=True, ingest_contracts="all"
)
_NO_RIGHTS = User()
_LOCAL_USER = User(grants=[_EVERYTHING], platform_operator=True)


@dataclass(frozen=True, slots=True)
class Caller:
    name: str
    rights: User
    is_service: bool = False
    application: str = ""


class Doorkeeper:
    """With TLS, goes by the certificate and the grants file.

    Without, admits anybody to the public methods, and the holders of the secret to the others.
    """

    def __init__(self, settings: Settings) -> None:
        self._secret = settings.internal_secret.get_secret_value()
        path = settings.grants_file
        self.grants = Watched(lambda: read_grants(path), path) if path else None

    def admit(self, permission: Permission, context: grpc.ServicerContext) -> Call:
        headers = _headers(context)
        caller = self._identify(headers, context)
        is_own_service = caller.is_service and caller.name in permission.services
        if not (permission.any_caller or permission.roles or is_own_service):
            raise forbidden("This method answers only the services that need it.")
        if permission.any_caller:
            return Call(NO_TENANT, caller.name)
        tenant = NO_TENANT if permission.platform_wide else _tenant(headers)
        contract_id = _name(headers, CONTRACT_HEADER)
        if is_own_service:
            return Call(tenant, caller.name, contract_id)

        grant = NOTHING if permission.platform_wide else caller.rights.grant_on(tenant)
        call = Call(
            tenant,
            caller.name,
            contract_id,
            grant.role_numbers | ({ROLE_OPERATE} if caller.rights.platform_operator else set()),
            grant.without_contract,
            None if grant.ingest_contracts == "all" else frozenset(grant.ingest_contracts),
            caller.application,
            grant.parties,
        )
        call.require(*permission.roles)
        if grant.without_contract or permission.platform_wide:
            return call
        if contract_id and contract_id not in grant.access_contracts:
            raise forbidden(f'The access contract "{contract_id}" is not granted to {caller.name}.')
        if not contract_id and permission.under_contract:
            raise forbidden(f"{caller.name} must name an access contract, in {CONTRACT_HEADER}.")
        return call

    def identify(self, context: grpc.ServicerContext) -> Caller:
        return self._identify(_headers(context), context)

    def holder_of(self, certificate: bytes) -> Caller:
        """The certificate's chain must have been verified."""
        assert self.grants is not None
        grants, identity = self.grants.current(), identity_of(certificate)
        if not identity:
            raise _unknown("The certificate has expired, or has no single URI or common name.")
        if (name := grants.holders.get(identity)) is None:
            raise _unknown(f'The grants file does not know the certificate "{identity}".')
        return Caller(name, grants.callers[name], is_service=name in grants.services)

    def _identify(self, headers: Headers, context: grpc.ServicerContext) -> Caller:
        user = _name(headers, USER_HEADER)
        if self.grants is None:
            secret = headers.get(SECRET_HEADER, "")
            if self._secret and hmac.compare_digest(secret.encode(), self._secret.encode()):
                return Caller(headers.get(SERVICE_HEADER, ""), _NO_RIGHTS, is_service=True)
            return Caller(user or "local", _LOCAL_USER)
        proven: Mapping[str, Any] = context.auth_context()
        (certificate,) = proven["x509_pem_cert"]
        holder = self.holder_of(certificate)
        if holder.is_service or user in ("", holder.name):
            return holder
        if not _acts_for_users(holder.rights):
            raise forbidden(f"{holder.name} may not act for users. Leave {USER_HEADER} out.")
        if (rights := self.grants.current().users.get(user)) is None:
            raise _unknown(f'The grants file does not know the user "{user}".')
        return Caller(user, rights, application=holder.name)


class CallerServicer(CallerServiceServicer):
    def __init__(self, doorkeeper: Doorkeeper) -> None:
        self._doorkeeper = doorkeeper

    def GetCaller(
        self, _: caller_pb2.GetCallerRequest, context: grpc.ServicerContext
    ) -> caller_pb2.GetCallerResponse:
        caller = self._doorkeeper.identify(context)
        return caller_pb2.GetCallerResponse(
            caller=caller_pb2.Caller(
                name=caller.name,
                application=caller.application,
                grants=[grant.to_proto() for grant in caller.rights.grants],
                platform_operator=caller.rights.platform_operator,
                acts_for_users=_acts_for_users(caller.rights),
            )
        )


def _acts_for_users(rights: User) -> bool:
    return isinstance(rights, Application) and rights.acts_for_users


def _unknown(message: str) -> CallError:
    return CallError.of(ErrorReason.ERROR_REASON_UNKNOWN_CALLER, message)


def _headers(context: grpc.ServicerContext) -> Headers:
    headers: dict[str, str] = {}
    for key, value in context.invocation_metadata() or ():
        if isinstance(value, str):
            # A proxy that adds its own header must not be outvoted by its client's.
            if key in headers and key in (TENANT_HEADER, CONTRACT_HEADER, USER_HEADER):
                raise invalid(key, "This header is given twice.")
            headers[key] = unquote(value)
    return headers


def _tenant(headers: Headers) -> int:
    text = headers.get(TENANT_HEADER, "")
    if not (text.isascii() and text.isdecimal() and len(text) < 11 and int(text) < TENANT_LIMIT):
        cause = f'"{text}" is not a tenant' if text else "The call names no tenant"
        raise invalid(TENANT_HEADER, f"{cause}. Send a whole number from 0 in this header.")
    return int(text)


def _name(headers: Headers, key: str) -> str:
    name = headers.get(key, "")
    if not name.isprintable() or len(name) > 200:
        raise invalid(key, "This must be 200 printable characters at most.")
    return name
