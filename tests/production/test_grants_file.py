import re

import pytest

from chartrier.client.credentials import CredentialsError
from chartrier.runtime.callers.grants import read_grants
from tests.support.programs import ROOT

SERVICES = "services: {referential: r, ingest: i, access: a, elimination: e}\n"


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8"):
        (path := tmp_path / "grants.yaml").write_text(text, encoding)
        return read_grants(path)

    return from_text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("users: {ann: {grant: []}}", "users.ann.grant: Extra inputs"),
        ("users: {ann: {grants: [{tenants: [1], roles: [operate]}]}}", r"grants.0.roles.0: Input"),
        ("users: {ann: {grants: [{tenants: [-1], roles: []}]}}", "users.ann.grants.0.tenants"),
        ("users: {ann: {acts_for_users: true}}", "users.ann.acts_for_users"),
        ("users:\n  ann: {}\n  ann: {}", 'line 4: "ann" is given twice'),
        ("users: {ingest: {}}", 'the name "ingest" is given twice'),
        ("applications: {hr: {certificate: a}}", 'the certificate "a" is given twice'),
        ("applications: {hr: {}}", "applications.hr.certificate: Field required"),
        (
            "users: {ann: {grants: [{tenants: [1], roles: []}, {tenants: [2, 1], roles: []}]}}",
            'users.ann: tenant "1" is given twice',
        ),
        ("users: [", "line 2"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place(read, text, message):
    with pytest.raises(CredentialsError, match=message):
        read(SERVICES + text)


def test_the_example_of_the_manual_is_a_grants_file(read):
    (example,) = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/security.md").read_text(), re.S)

    assert read(example).holders["spiffe://example.org/payroll"] == "payroll"


def test_the_four_services_must_be_named(read):
    with pytest.raises(CredentialsError, match="no certificate for referential, elimination"):
        read("services: {ingest: i, access: a}")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_names_are_read_as_they_are_written(read, encoding):
    text = "users: {Zoé: {grants: [{tenants: [1], roles: [read], access_contracts: [no, 007]}]}}"

    assert read(SERVICES + text, encoding).users["Zoé"].grant_on(1).access_contracts == [
        "no",
        "007",
    ]


def test_a_grant_that_names_a_tenant_replaces_the_one_for_all(read):
    text = "users: {ann: {grants: [{tenants: all, roles: [edit]}, {tenants: [2], roles: [read]}]}}"

    ann = read(SERVICES + text).users["ann"]

    assert (ann.grant_on(1).roles, ann.grant_on(2).roles) == (["edit"], ["read"])
