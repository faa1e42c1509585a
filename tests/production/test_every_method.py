"""Walks the methods that reflection finds, so that a new one cannot be left open."""

from dataclasses import replace
from datetime import timedelta
from functools import partial

import grpc
import pytest
from grpc import StatusCode

from chartrier.client.connection import SERVICES, Connection
from chartrier.local.authority import Authority
from chartrier.runtime.callers.calls import SECRET_HEADER, SERVICE_HEADER
from chartrier.v1.permission_pb2 import Role
from tests.support.secured import DAY

ROLES = ("read", "ingest", "edit", "administer", "eliminate", "approve")
REFUSALS = (StatusCode.PERMISSION_DENIED, StatusCode.UNAUTHENTICATED, StatusCode.UNAVAILABLE)


class Direct:
    """A connection that tries each call once, and shows the files that it is given."""

    def __init__(self, platform, *, folder=None, tls=True):
        self.headers = {"x-tenant-id": "1"}
        own = [(folder / name).read_bytes() for name in ("tls.key", "tls.crt")] if folder else []
        ca = (platform.certificates.folder / "ca.crt").read_bytes()
        credentials = grpc.ssl_channel_credentials(ca, *own)
        opening = partial(grpc.secure_channel, credentials=credentials)
        opening = opening if tls else grpc.insecure_channel
        options = [("grpc.enable_http_proxy", 0)]
        self.channel = {s: opening(platform.addresses[s], options=options) for s in SERVICES}.get


def statuses(methods, connection):
    return {method.status(connection) for method in methods}


def admitted(methods, connection):
    return {method for method in methods if method.status(connection) not in REFUSALS}


def open_to_all(methods):
    return {method for method in methods if not method.is_ours or method.permission.any_caller}


def taking(methods, role):
    return {m for m in methods if Role.Value(f"ROLE_{role.upper()}") in m.permission.roles}


def test_only_health_reflection_and_ones_own_name_take_no_role(methods):
    assert {method.descriptor.containing_service.name for method in open_to_all(methods)} == {
        "CallerService",
        "Health",
        "ServerReflection",
    }


def test_a_public_method_states_roles_and_an_internal_one_states_services(methods):
    for method in set(methods) - open_to_all(methods):
        is_internal = ".internal." in method.descriptor.full_name
        assert bool(method.permission.services) == is_internal, method
        assert bool(method.permission.roles) != is_internal, method
        assert set(method.permission.services) <= set(SERVICES), method


def test_a_public_method_that_selects_units_is_under_contract(methods):
    selecting = [
        method
        for method in methods
        if method.permission.roles
        for field in method.descriptor.input_type.fields
        if field.name in ("selection", "unit_id")
    ]

    assert [method for method in selecting if not method.permission.under_contract] == []


def test_nothing_answers_without_tls(secured, methods):
    assert statuses(methods, Direct(secured, tls=False)) == {StatusCode.UNAVAILABLE}


def test_nothing_answers_without_a_certificate(secured, methods):
    assert statuses(methods, Direct(secured)) == {StatusCode.UNAVAILABLE}


def test_nothing_answers_a_known_name_from_another_authority(secured, methods, tmp_path):
    foreign = Authority(tmp_path).issue("archivist", "archivist", DAY)

    assert statuses(methods, Direct(secured, folder=foreign)) == {StatusCode.UNAVAILABLE}


def test_nothing_answers_an_expired_certificate(secured, methods):
    lapsed = secured.certificates.authority.issue("lapsed", "archivist", timedelta(minutes=-1))

    assert statuses(methods, Direct(secured, folder=lapsed)) == {StatusCode.UNAVAILABLE}


def test_nothing_answers_a_certificate_that_the_grants_file_does_not_know(secured, methods):
    stranger = secured.certificates.authority.issue("stranger", "stranger", DAY)

    assert statuses(methods, Direct(secured, folder=stranger)) == {StatusCode.UNAUTHENTICATED}


@pytest.mark.parametrize("role", ROLES)
def test_a_role_opens_its_own_methods_and_no_other(secured, methods, tenant, role):
    client = secured.application(f"only-{role}", tenant, role)
    own = {method for method in taking(methods, role) if not method.permission.platform_wide}
    if role == "administer":
        # With no kind, the request is for an ordinary transfer, which takes the role ingest.
        own = {method for method in own if method.descriptor.name != "Ingest"}

    assert own
    assert admitted(methods, client.connection) == own | open_to_all(methods)


def test_every_role_on_one_tenant_opens_nothing_on_another(secured, methods, tenants):
    client = secured.application("neighbour", next(tenants), *ROLES, ingest_contracts="all")
    elsewhere = client.connection.on(next(tenants))

    assert statuses(set(methods) - open_to_all(methods), elsewhere) == {
        StatusCode.PERMISSION_DENIED
    }


def test_units_are_closed_to_a_caller_who_leaves_its_contract_out(secured, methods, tenant):
    client = secured.application("bound", tenant, *ROLES, access_contracts=["HR"])
    on_units = [method for method in methods if method.permission.under_contract]

    assert statuses(on_units, client.connection) == {StatusCode.PERMISSION_DENIED}


def test_an_operator_reaches_operations_and_no_unit(secured, methods, tenant):
    reached = admitted(methods, secured.client("operator", tenant).connection)

    assert reached == taking(methods, "operate") | open_to_all(methods)
    assert [method for method in reached if method.permission.under_contract] == []


def test_the_console_can_do_nothing_in_its_own_name(secured, methods, tenant):
    assert admitted(methods, secured.client("console", tenant).connection) == open_to_all(methods)


@pytest.mark.parametrize("service", SERVICES)
def test_a_service_reaches_only_the_internal_methods_that_it_needs(
    secured, methods, tenant, service
):
    others = [
        m for m in set(methods) - open_to_all(methods) if service not in m.permission.services
    ]

    assert statuses(others, secured.client(service, tenant).connection) == {
        StatusCode.PERMISSION_DENIED
    }


def test_with_tls_the_internal_secret_proves_nothing(secured, methods, tenant):
    for method in (method for method in methods if method.permission.services):
        claim = {SERVICE_HEADER: method.permission.services[0], SECRET_HEADER: secured.secret}
        connection = Connection(secured.addresses, secured.certificates.of("archivist"), claim)

        assert method.status(connection.on(tenant)) is StatusCode.PERMISSION_DENIED, method
        connection.close()


def test_without_tls_internal_methods_still_take_the_secret(connection, methods, tenant):
    for method in (method for method in methods if method.permission.services):
        claim = {SERVICE_HEADER: method.permission.services[0], SECRET_HEADER: "a guess"}
        claiming = replace(connection, headers=claim).on(tenant)

        assert method.status(claiming) is StatusCode.PERMISSION_DENIED, method
