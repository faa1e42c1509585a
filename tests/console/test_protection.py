import json
from urllib.parse import urlsplit

import pytest

from chartrier.console.app import create_app
from chartrier.console.protection import DOWNLOAD_POLICY, POLICY, PRINT_POLICY
from chartrier.console.settings import ConsoleSettings
from chartrier.local.platform import free_ports
from tests.console.visitor import Visitor
from tests.support.units import due, file, rule, under, unit

MARKUP = "\"'><mark class=x>{{7*7}}{count}</mark>&amp;"


def crawl(visitor, *start):
    """One page of each shape that links lead to."""
    waiting, seen = list(start), set()
    while waiting:
        parts = urlsplit(url := waiting.pop(0))
        shape = (parts.path, *sorted({pair.split("=")[0] for pair in parts.query.split("&")}))
        if shape not in seen and len(shape) < 4 and not parts.path.startswith("/language"):
            seen.add(shape)
            yield (page := visitor.get(url))
            waiting += page.tree.xpath("//a/@href[starts-with(., '/')]")


def test_on_every_page_the_archive_s_text_stays_text_and_nothing_comes_from_elsewhere(
    app, archive, visitor, tenant
):
    quoted = MARKUP.replace('"', '""')
    archive.import_file("Agencies", f'Identifier,Name,Description\nA,"{quoted}","{quoted}"\n')
    notice = [{"Name": MARKUP, "Description": MARKUP}]
    archive.import_file("AccessContracts", json.dumps(notice))
    held = unit(f"Held {MARKUP}", rule("HOL-OPEN", reason=MARKUP), file(), Description=MARKUP)
    archive.ingest(unit(MARKUP, due(2010), held), unit(f"Gone {MARKUP}", due(2010), file()))
    archive.ingest(unit("Refused", under(MARKUP)), agency=MARKUP, check=False)
    archive.edit(MARKUP, content={"Description": MARKUP})
    review = visitor.on(tenant, user=MARKUP).get(f"/search?analysis={archive.analyse().id}")
    drawn_up = review.follow("Request approval").submit("Draw up the list", reason=MARKUP)
    visitor.get("/language/fr")

    pages = list(crawl(visitor, "/", drawn_up.url, review.url, f"/search?q={MARKUP}"))

    for page in pages:
        assert page.status == 200, (page.url, page.text)
        assert not page.tree.xpath("//mark | //@style | //script[not(@src)]"), page.url
        assert "49" not in page.all("//h1")
        assert page.headers["Content-Security-Policy"] in (POLICY, PRINT_POLICY, DOWNLOAD_POLICY)
        assert page.headers["Cache-Control"] == "no-store"
        for address in page.tree.xpath("//@href | //@src | //@action"):
            assert address[0] in "/#" and not address.startswith("//"), page.url
    assert sum(MARKUP in page.text for page in pages) > 15
    routes = app.url_map.bind("localhost")
    visited = {routes.match(urlsplit(page.url).path)[0] for page in pages}
    offered = {route.endpoint for route in app.url_map.iter_rules() if "GET" in route.methods}
    assert offered - visited == {"static", "health", "preferences.language"}


def test_the_policy_allows_no_inline_code_and_no_other_host(visitor):
    policy = visitor.get("/").headers["Content-Security-Policy"]
    sources = {source for rule in policy.split(";") for source in rule.split()[1:]}

    assert sources == {"'self'", "'none'"}
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy


def test_an_object_is_a_download_whatever_it_holds(archive, visitor):
    content = b"<!DOCTYPE html><html><head><title>A</title></head><body><p>B</p></body></html>"
    archive.ingest(unit("Page", file('été "1";.html', content)))

    saved = visitor.get(f"/units/{archive.id('Page')}").follow("été")

    assert saved.data == content
    assert saved.headers["Content-Type"] == "application/octet-stream"
    assert saved.headers["X-Content-Type-Options"] == "nosniff"
    assert saved.headers["Content-Disposition"] == (
        "attachment; filename=\"_t_ _1__.html\"; filename*=UTF-8''%C3%A9t%C3%A9%20%221%22%3B.html"
    )


def test_a_damaged_object_is_not_handed_over(archive, visitor, platform):
    archive.ingest(unit("Letter", file()))
    (stored,) = (platform.folder / "store").rglob(archive.get("Letter").objects[0].id)
    stored.write_bytes(stored.read_bytes().upper())

    refused = visitor.get(f"/units/{archive.id('Letter')}").follow("note.txt")

    assert (refused.status, "missing or damaged" in refused.text) == (500, True)


def test_every_change_needs_the_session_s_own_token(app, archive, visitor, tenant):
    archive.ingest(unit("Invoice", due(2010)))
    form = visitor.get("/elimination/confirm?all=yes")
    other = Visitor(app).get("/preferences").tree.forms[0].fields["csrf_token"]
    routes = [route for route in app.url_map.iter_rules() if "POST" in route.methods]

    for token in (None, other):
        assert form.submit("Destroy for good", count="1", csrf_token=token).status == 400
    for route in routes:
        _, path = route.build(dict.fromkeys(route.arguments, "rules"))
        refused = visitor.get(path, method="POST", data={"scope": f"{tenant}/"})
        assert "The form has expired" in refused.text, path
    assert len(routes) > 10 and archive.titles() == {"Invoice"}


def test_a_form_does_not_follow_its_user_to_another_tenant(app, archive, tenants, tenant):
    archive.ingest(unit("Invoice", due(2010)))
    visitor = Visitor(app).on(next(tenants))
    form = visitor.get("/elimination/analyse?all=yes")

    visitor.on(tenant)

    assert "You have changed tenant" in form.submit("Run the analysis").text


@pytest.mark.parametrize(
    ("host", "status"),
    [("localhost:1", 200), ("[::1]", 200), ("example.org", 421), ("127.0.0.1.example.org", 421)],
)
def test_the_console_answers_under_its_own_names_only(app, host, status):
    assert app.test_client().get("/preferences", headers={"Host": host}).status_code == status


@pytest.mark.parametrize("address", ["//example.org", "https://example.org", "/\\a", "/\t/a"])
def test_a_link_cannot_send_the_user_to_another_site(visitor, address):
    sent = visitor.get("/language/fr", query_string={"next": address}, follow_redirects=False)

    assert sent.headers["Location"] == "/"


def test_a_faulty_address_gets_a_clear_page(visitor):
    faulty = {
        "/elimination/confirm": 400,
        "/elimination/confirm?all=no": 400,
        "/elimination/confirm?q=&unit=": 400,
        "/elimination/confirm?all=yes&threshold=99999999999": 400,
        "/search?kind=NONE": 400,
        "/search?start_year=%C2%B2000": 400,
        "/search?since=yesterday": 400,
        "/search?page=x": 400,
        "/search?order=size": 400,
        "/search?verdict=DESTROY": 400,
        "/selection/rules?all=yes&category=UNSPECIFIED": 400,
        "/logbook?show=FINE": 400,
        "/logbook?service=none": 404,
        "/operations/ingest-0": 404,
        "/requests/none": 404,
        "/units/none": 404,
        "/nowhere": 404,
    }

    pages = {url: visitor.get(url) for url in faulty}

    assert {url: page.status for url, page in pages.items()} == faulty
    assert all(page.all("//*[@role='alert']") for page in pages.values())


@pytest.mark.parametrize(
    ("referrer", "links"),
    [
        ("{base}/search?q=a", ["/search?q=a", "/"]),
        ("{base}//example.org", ["/", "/"]),
        ("{base}/nowhere", ["/"]),
        ("https://example.org/search", ["/"]),
    ],
)
def test_a_failure_leads_back_to_the_console_s_page_before_it(visitor, referrer, links):
    page = visitor.get("/nowhere", headers={"Referer": referrer.format(base=visitor.base)})

    assert page.tree.xpath("//main//a/@href") == links


def test_a_file_past_the_limit_is_refused(platform, tenant):
    app = create_app(ConsoleSettings(endpoint=platform.endpoint, console_max_upload_bytes=2000))

    refused = Visitor(app).on(tenant).get("/transfers").submit("Send", file=bytes(3000))

    assert (refused.status, "larger than the limit" in refused.text) == (413, True)


def test_units_stay_readable_while_other_services_are_down(platform, archive, tenant):
    archive.ingest(unit("Invoice", due(2010)))
    nowhere = f"127.0.0.1:{free_ports()}"
    down = {"elimination_endpoint": nowhere, "referential_endpoint": nowhere}
    visitor = Visitor(create_app(ConsoleSettings(endpoint=platform.endpoint, **down))).on(tenant)

    page = visitor.get(f"/units/{archive.id('Invoice')}")

    assert "verdict cannot be given" in page.text and "APP-10" in page.text
    assert visitor.get("/forecast").status == 503
