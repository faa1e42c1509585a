"""The real process, in headless Chromium."""

import os
import shutil
import signal

import pytest
from playwright.sync_api import expect, sync_playwright

from chartrier.demo.archive import load_sample
from chartrier.local.platform import HOST, free_ports
from tests.elimination.stalls import Stalls
from tests.support.archive import Archive
from tests.support.platforms import start

OFF_THE_NETWORK = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE = 120_000
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
NO_BROWSER = "Chromium is not on PATH. On Debian, .ci/browser installs it."

pytestmark = pytest.mark.skipif(not CHROMIUM and os.environ.get("CI") != "true", reason=NO_BROWSER)


@pytest.fixture(scope="module")
def browser():
    assert CHROMIUM, NO_BROWSER
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=CHROMIUM, args=OFF_THE_NETWORK, timeout=PATIENCE
        )


@pytest.fixture(scope="module")
def address(browser, platform):
    listen = platform.addresses["console"] = f"{HOST}:{free_ports()}"
    start(platform, "console")
    yield f"http://{listen}"
    del platform.addresses["console"]
    process = platform.processes.pop("console")
    process.send(signal.SIGTERM)
    process.wait()
    assert process.status == 0


@pytest.fixture
def page(browser, address, client):
    load_sample(client)
    complaints, requested = [], []
    with browser.new_context(base_url=address, locale="fr-FR") as context:
        context.set_default_timeout(PATIENCE)
        page = context.new_page()
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.on("request", lambda request: requested.append(request.url))
        page.goto("/preferences")
        page.get_by_label("Tenant").fill(str(client.tenant))
        enter(page)
        expect(page.get_by_role("heading", name="Arborescence")).to_be_visible()
        yield page
    assert complaints == []
    assert [url for url in requested if not url.startswith(address)] == []


def click(page, name, role="button"):
    target = page.get_by_role(role, name=name).first
    # A slow operation's page reloads itself first, and that is not the navigation to wait for.
    target.wait_for()
    page.wait_for_load_state()
    with page.expect_navigation():
        target.click()


def enter(page):
    """A page's elements can be found before its styles have come, and before it takes keys."""
    with page.expect_navigation():
        page.keyboard.press("Enter")


def test_an_archivist_goes_from_the_tree_to_the_certificate(page, client, platform, sql):
    archive = Archive(client)
    before = archive.titles()

    page.get_by_label("Sélectionner Factures 2009").check()
    click(page, "Avec leur descendance")
    click(page, "Analyser pour élimination", "link")
    click(page, "Lancer l’analyse")
    # A slow operation is followed on its own page, which then offers the next step.
    conflict = page.get_by_role("link", name="Gel en cours")
    onward = page.get_by_role("link", name="Examiner le résultat")
    if conflict.or_(onward).text_content() == "Examiner le résultat":
        click(page, "Examiner le résultat", "link")
    click(page, "Gel en cours", "link")
    expect(page.locator(".hits .title")).to_have_text(["Facture voirie"])
    with page.expect_download() as saving:
        page.get_by_role("link", name="Exporter en CSV").click()
    assert "Facture voirie" in saving.value.path().read_text(encoding="utf-8")

    click(page, "Demander le visa", "link")
    click(page, "Établir le bordereau")
    click(page, "Voir la demande", "link")
    page.get_by_label("cette personne donne son nom").fill("direction")
    click(page, "Continuer sous ce nom")
    request = page.url
    for _party in range(2):
        page.get_by_role("radio", name="Accord").check()
        click(page, "Enregistrer définitivement")
        expect(page.get_by_role("progressbar")).to_have_count(0)
        page.goto(request)
    click(page, "Passer à l’élimination", "link")
    expect(page.get_by_role("heading", name="2 unités seront détruites")).to_be_visible()
    page.get_by_label("Pour confirmer").fill("2")
    with Stalls(platform.postgres.url, sql, archive).inside_the_purge_of("Facture horloge"):
        click(page, "Détruire définitivement")
        expect(page.get_by_role("progressbar")).to_be_visible()

    page.get_by_role("link", name="Imprimer le certificat").click()
    expect(page.get_by_role("heading", name="Certificat de destruction")).to_be_visible()
    assert before - archive.titles() == {"Facture papeterie", "Facture horloge"}


def test_the_console_works_by_keyboard_and_in_a_narrow_window(page, client):
    def tab_to(name):
        for _ in range(40):
            page.keyboard.press("Tab")
            focused = page.locator(":focus")
            assert focused.evaluate("e => getComputedStyle(e).outlineStyle") == "solid"
            if name in (focused.get_attribute("aria-label"), focused.text_content()):
                return
        pytest.fail(f"The keyboard does not reach {name}.")

    page.set_viewport_size({"width": 360, "height": 640})
    tab_to("Aller au contenu")
    page.keyboard.press("Enter")
    tab_to("Replier Finances communales")
    enter(page)
    expect(page.get_by_label("Déplier Finances communales")).to_be_focused()
    tab_to("Chantier de l'école")
    enter(page)
    expect(page.get_by_role("heading", level=1)).to_have_text("Chantier de l'école")

    archive = Archive(client)
    invoice = archive.id("Facture charpente")
    archive.edit("Chantier de l'école", content={"Title": "chantier_" * 12})
    menu = [link.get_attribute("href") for link in page.locator(".side nav a").all()]
    forms = (f"/selection/{name}?unit={invoice}" for name in ("rules", "move"))
    for path in (*menu, f"/units/{invoice}", *forms):
        page.goto(path)
        assert page.locator("html").evaluate("e => e.scrollWidth") == 360, path
