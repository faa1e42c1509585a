import os
import subprocess

import pytest
import requests
from pydantic import ValidationError

from chartrier.console.app import create_app
from chartrier.console.settings import ConsoleSettings
from chartrier.v1.operation_pb2 import ListOperationsRequest
from tests.console.provider import CLIENT_ID, CLIENT_SECRET, Provider, new_key
from tests.console.visitor import Visitor
from tests.support.archive import Archive
from tests.support.commands import CHARTRIER
from tests.support.secured import grant
from tests.support.units import due, unit

SECRET = "s" * 32
PUBLIC = {"console_url": "https://archives.example.org", "console_secret": "c" * 32}
USER = "//a[@class='user']/strong"


def console(secured, certificate="console", **settings):
    folder = secured.certificates.folder / certificate
    tls = {"tls_certificate": "tls.crt", "tls_key": "tls.key", "tls_ca": "ca.crt"}
    files = {name: folder / file for name, file in tls.items()}
    return create_app(ConsoleSettings(endpoint=secured.endpoint, **files, **settings))


@pytest.fixture(scope="module")
def provider():
    with Provider() as running:
        yield running


@pytest.fixture(scope="module")
def behind_proxy(secured):
    return console(secured, **PUBLIC, console_sign_in="proxy", console_proxy_secret=SECRET)


@pytest.fixture(scope="module")
def with_oidc(secured, provider):
    return console(
        secured,
        **PUBLIC,
        console_sign_in="oidc",
        console_oidc_issuer=provider.issuer,
        console_oidc_client_id=CLIENT_ID,
        console_oidc_client_secret=CLIENT_SECRET,
        console_oidc_claim="email",
    )


def proxied(app, name):
    as_sent = name.encode().decode("latin-1")
    return Visitor(app, **{"X-Forwarded-User": as_sent, "X-Proxy-Secret": SECRET})


def way_back(visitor, provider, key=None, path="/", **claims):
    """Where the provider sends the browser once it has signed it in."""
    provider.claims = {"sub": "1", "email": "archivist", "email_verified": True} | claims
    provider.signing_key = key or provider.key
    to_provider = visitor.get(path, follow_redirects=False).headers["Location"]
    assert to_provider.startswith(provider.issuer)
    return requests.get(to_provider, allow_redirects=False).headers["Location"]


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"listen": "0.0.0.0:7604"}, "CHARTRIER_CONSOLE_SIGN_IN"),
        ({"listen": "[::]:7604"}, "CHARTRIER_CONSOLE_SIGN_IN"),
        ({"console_url": "https://archives.example.org"}, "CHARTRIER_CONSOLE_SIGN_IN"),
        ({"console_url": "http://archives.example.org"}, "https://"),
        ({"console_url": "https://example.org/archives"}, "no path"),
        ({"console_secret": "short"}, "32 random characters"),
        ({**PUBLIC, "console_sign_in": "proxy"}, "CHARTRIER_CONSOLE_PROXY_SECRET"),
        ({**PUBLIC, "console_sign_in": "oidc"}, "CHARTRIER_CONSOLE_OIDC_ISSUER"),
        ({**PUBLIC, "console_sign_in": "proxy", "console_proxy_secret": SECRET}, "TLS_KEY"),
    ],
)
def test_settings_that_would_let_anybody_in_are_refused(settings, complaint):
    with pytest.raises(ValidationError, match=complaint):
        ConsoleSettings(**settings)


def test_the_command_does_not_start_for_a_public_address_without_sign_in():
    settings = {"CHARTRIER_CONSOLE_URL": PUBLIC["console_url"]}
    command = [*CHARTRIER, "serve", "console"]

    done = subprocess.run(command, env=os.environ | settings, capture_output=True, timeout=120)

    assert done.returncode and b"CHARTRIER_CONSOLE_SIGN_IN" in done.stderr
    assert b"Traceback" not in done.stderr


def test_a_user_acts_with_their_own_rights_and_is_named_in_the_logbook(
    secured, behind_proxy, tenant, tenants
):
    archive = Archive(secured.client("archivist", tenant)).set_up()
    archive.ingest(unit("Invoice", due(2010)))
    archive.ingest(unit("Payslip"), agency="B")
    seen = archive.under_contract(OriginatingAgencies=["B"]).client.connection.headers
    contracts = [seen["x-access-contract-id"]]
    secured.certificates.add_user("Éditrice", grant(tenant, "read", "edit"))
    secured.certificates.add_user("lecteur", grant(tenant, "read", access_contracts=contracts))
    editor, reader = proxied(behind_proxy, "Éditrice"), proxied(behind_proxy, "lecteur")

    editor.get(f"/units/{archive.id('Invoice')}").follow("Place a hold").submit("Place the hold")
    (hold,) = archive.client.operations("access").ListOperations(ListOperationsRequest()).operations
    assert (hold.caller, hold.subjects["application"]) == ("Éditrice", "console")
    assert editor.get("/elimination/confirm?all=yes").status == 403
    assert editor.on(next(tenants)).get("/search").status == 403

    found = reader.get("/search")
    assert found.hits == ["Payslip"]
    assert "Place a hold" not in found.follow("Payslip").text
    assert reader.get("/selection/hold?all=yes").submit("Place the hold").status == 403
    assert reader.on(tenant, contract="").get("/search").hits == ["Payslip"]


def test_only_the_proxy_may_name_a_user_and_only_one_with_a_grant(behind_proxy):
    named = {"X-Forwarded-User": "archivist"}

    for headers in (named, named | {"X-Proxy-Secret": "é" * 32}, {"X-Proxy-Secret": SECRET}):
        assert Visitor(behind_proxy, **headers).get("/").status == 401
    assert proxied(behind_proxy, "stranger").get("/").status == 403
    assert proxied(behind_proxy, "archivist").get("http://localhost/").status == 421
    cookie = proxied(behind_proxy, "archivist").get("/").headers["Set-Cookie"]
    assert all(part in cookie for part in ("__Host-", "Secure", "HttpOnly", "SameSite=Lax"))


def test_without_sign_in_a_console_under_tls_takes_nobody_s_word(secured):
    visitor = Visitor(console(secured))
    form = dict(visitor.get("/preferences").tree.forms[0].form_values())

    visitor.get("/preferences", method="POST", data=form | {"user": "archivist"})

    assert visitor.get("/preferences").all(USER) == ["console"]


def test_openid_connect_signs_in_to_the_page_asked_for_and_out(with_oidc, provider):
    visitor = Visitor(with_oidc)

    page = visitor.get(way_back(visitor, provider, path="/search?q=deeds"))

    assert (page.all(USER), page.url) == (["archivist"], f"{visitor.base}/search?q=deeds")
    assert "You have signed out" in page.submit("Sign out").text
    assert visitor.get("/", follow_redirects=False).status == 302


@pytest.mark.parametrize(
    "fault",
    [
        {"aud": "another"},
        {"iss": "https://example.org"},
        {"nonce": "another"},
        {"exp": 1},
        {"email_verified": False},
        {"email": ""},
        {"key": new_key()},
    ],
    ids=lambda fault: next(iter(fault)),
)
def test_a_faulty_id_token_signs_nobody_in(with_oidc, provider, fault):
    visitor = Visitor(with_oidc)

    assert visitor.get(way_back(visitor, provider, **fault)).status == 401
    assert visitor.get("/", follow_redirects=False).status == 302


def test_a_sign_in_begun_in_one_browser_does_not_end_in_another(with_oidc, provider):
    assert Visitor(with_oidc).get(way_back(Visitor(with_oidc), provider)).status == 401


def test_a_sign_in_runs_out(with_oidc, provider):
    visitor = Visitor(with_oidc)
    form = visitor.get(way_back(visitor, provider, path="/preferences"))
    with visitor.browser.session_transaction(base_url=visitor.base) as session:
        session["signed_in"] -= 8 * 3600

    assert form.submit("Save").status == 401
