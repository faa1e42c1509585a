"""Applications, the users that they act for, and what each sees of the logbook."""

import json

import pytest

from chartrier.client import CallError
from chartrier.v1.caller_pb2 import GetCallerRequest
from chartrier.v1.operation_pb2 import (
    GetOperationRequest,
    ListOperationsRequest,
    StreamReportRequest,
)
from chartrier.v1.permission_pb2 import ROLE_EDIT, ROLE_READ
from chartrier.v1.register_pb2 import ComputeSymbolicHoldingsRequest, ListHoldingsRequest
from tests.support.commands import run_command
from tests.support.secured import grant


def an_operation(client):
    started = client.register.ComputeSymbolicHoldings(ComputeSymbolicHoldingsRequest())
    return client.wait(started.operation)


def logbook(client):
    listed = client.operations("access").ListOperations(ListOperationsRequest())
    return {operation.id for operation in listed.operations}


def who(client):
    return client.caller.GetCaller(GetCallerRequest()).caller


def chartrier(secured, name, *arguments):
    settings = secured.certificates.settings(name) | {"CHARTRIER_ENDPOINT": secured.endpoint}
    return run_command(*arguments, **settings)


def test_an_operation_records_the_application_that_asked(secured, tenant):
    operation = an_operation(secured.application("payroll", tenant, "administer"))

    assert operation.caller == "payroll"
    assert "application" not in operation.subjects


def test_the_console_acts_with_its_users_rights_and_in_their_name(secured, tenant):
    secured.certificates.add_user("Zoé Martin", grant(tenant, "administer"))
    secured.certificates.add_user("visitor", grant(tenant, "read"))

    operation = an_operation(secured.client("console", tenant, user="Zoé Martin"))

    assert (operation.caller, operation.subjects["application"]) == ("Zoé Martin", "console")
    with pytest.raises(CallError, match="takes the role administer"):
        an_operation(secured.client("console", tenant, user="visitor"))


def test_a_user_gains_nothing_from_the_rights_of_the_application(secured, tenant):
    terms = {"acts_for_users": True, "platform_operator": True}
    secured.certificates.add_application("portal", grant(tenant, "administer"), **terms)
    secured.certificates.add_user("newcomer")

    with pytest.raises(CallError, match="takes the role"):
        logbook(secured.client("portal", tenant, user="newcomer"))


@pytest.mark.parametrize("user", ["nobody", "operator", "ingest"])
def test_the_console_can_stand_only_for_a_listed_user(secured, user):
    with pytest.raises(CallError) as refusal:
        who(secured.client("console", user=user))

    assert refusal.value.reason == "UNKNOWN_CALLER"


def test_other_callers_cannot_name_a_user(secured):
    with pytest.raises(CallError, match="archivist may not act for users"):
        who(secured.client("archivist", user="approver"))


def test_the_console_learns_a_users_tenants_roles_and_contracts(secured):
    terms = {"access_contracts": ["HR", "Légal"], "ingest_contracts": ["IC-1"]}
    secured.certificates.add_user("lea", grant(7, "edit", "read", **terms))

    caller = who(secured.client("console", user="lea"))

    (only,) = caller.grants
    assert (caller.name, caller.application, caller.platform_operator) == ("lea", "console", False)
    assert (only.tenants, only.roles) == ([7], [ROLE_READ, ROLE_EDIT])
    assert (only.access_contract_ids, only.without_contract) == (["HR", "Légal"], False)
    assert (only.ingest_contract_ids, only.every_ingest_contract) == (["IC-1"], False)


def test_a_contract_that_is_not_granted_is_refused(secured, tenant):
    client = secured.application("hr", tenant, "read", access_contracts=["HR"], contract="LEGAL")

    with pytest.raises(CallError, match='"LEGAL" is not granted to hr'):
        client.register.ListHoldings(ListHoldingsRequest())
    with pytest.raises(CallError, match='"LEGAL" is not granted to hr'):
        logbook(client)


@pytest.mark.parametrize("role", ["read", "administer"])
def test_leaving_the_contract_out_does_not_show_other_peoples_operations(secured, tenant, role):
    theirs = an_operation(secured.client("archivist", tenant)).id
    bound = secured.application("bound", tenant, role, access_contracts=["HR"])

    assert logbook(bound) == set()
    with pytest.raises(CallError, match="no operation"):
        bound.operations(theirs).GetOperation(GetOperationRequest(id=theirs))
    with pytest.raises(CallError, match="no operation"):
        list(bound.operations(theirs).StreamReport(StreamReportRequest(id=theirs)))
    assert theirs in logbook(secured.application("auditor", tenant, role))
    assert theirs in logbook(secured.client("operator", tenant))


def test_a_header_given_twice_is_refused(secured):
    channel = secured.client("console").connection.channel("access")
    call = channel.unary_unary("/chartrier.v1.CallerService/GetCaller")

    with pytest.raises(Exception, match="x-user-id: This header is given twice"):
        call(b"", metadata=[("x-user-id", "approver"), ("x-user-id", "archivist")])


def test_the_command_line_shows_a_certificate(secured):
    done = chartrier(secured, "approver", "whoami", "--json")

    assert json.loads(done.stdout)["name"] == "approver"


def test_the_command_line_reaches_a_service_that_is_elsewhere(secured):
    elsewhere = ["--endpoint", "127.0.0.1:1", "--access-endpoint", secured.addresses["access"]]

    assert chartrier(secured, "operator", "whoami", *elsewhere).stdout == (
        "operator, platform operator\n"
    )


def test_the_command_line_without_a_certificate_points_at_its_options(secured):
    assert "--tls-certificate" in run_command("whoami", "--endpoint", secured.endpoint).stderr


def test_a_probe_passes_with_the_replicas_own_certificate_only(secured):
    port = secured.addresses["ingest"].rpartition(":")[2]
    secured.certificates.add_application("retired")
    secured.certificates.enrol("applications", "retired", None)

    assert chartrier(secured, "ingest", "probe", f"0.0.0.0:{port}").returncode == 0
    assert "does not know" in chartrier(secured, "retired", "probe", f"0.0.0.0:{port}").stderr
