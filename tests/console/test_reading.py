import re
from datetime import UTC, datetime
from uuid import uuid4

from chartrier.console import basket
from chartrier.retention.rules import Category
from tests.support.units import blocks, due, file, prevents, rule, then, under, unit


def test_the_tree_opens_by_itself_and_closes_on_request(archive, visitor):
    archive.ingest(unit("Works", unit("School", unit("Roof", under("Bills")))), unit("Bills"))
    names = "//span[@class='name']/a"

    tree = visitor.get("/")
    assert tree.all(names) == ["Bills", "Roof", "Works", "School", "Roof"]
    closed = tree.follow("Close Works").follow("Close Bills")
    assert closed.all(names) == ["Bills", "Works"]
    assert closed.follow("Open Works").all(names) == ["Bills", "Works", "School"]


def test_a_hit_has_its_breadcrumb_and_its_light(archive, visitor):
    secret = rule("ACC-25", "2020-01-01")
    archive.ingest(unit("Staff", unit("Careers", secret, unit("Médailles"))), unit("Other"))

    found = visitor.get("/search").submit("Search", q="medaille")

    assert found.hits == ["Médailles"]
    assert found.all("//ol[@class='breadcrumb']/li") == ["Staff", "Careers"]
    assert found.all("//span[starts-with(@class, 'light')]") == ["Restricted"]


def test_a_date_is_searched_for_however_it_is_typed(archive, visitor):
    archive.ingest(*(unit(day, StartDate=day, EndDate=day) for day in ("1918-02-03", "1918-03-02")))
    form = visitor.get("/search")

    for typed in ("1918-02-03", "03/02/1918", "3.2.1918", "1918/2/3", "2/1918", "1918-02"):
        assert form.submit("Search", until=typed).hits == ["1918-02-03"], typed
    for typed in ("30/02/1918", "3/2/18", "0/1918", "0000"):
        assert f"“{typed}” is not a date" in form.submit("Search", until=typed).text


def test_each_facet_leads_to_as_many_units_as_it_counts(archive, visitor):
    archive.ingest(
        unit("Long", due(2010), StartDate="1914-08-01", EndDate="1918-11-11"),
        unit("Short", due(2010), rule("HOL-OPEN"), StartDate="1915", EndDate="1915-06"),
        unit("Dated", due(2010), CreatedDate="1915-01-01", DescriptionLevel="Item"),
        unit("Open", due(2010), StartDate="1914-12-31"),
        unit("Undated", due(2010)),
    )
    archive.ingest(unit("Works", rule("APP-UNLIMITED"), then("Keep")), agency="B")
    archive.ingest(unit("Shared", due(2010), under("Works")))
    review = visitor.get(f"/search?analysis={archive.analyse().id}")
    links = review.tree.xpath("//aside//a")

    assert len(review.all("//aside//h3")) == 9
    for link in links:
        assert len(visitor.get(link.get("href")).hits) == int(link[1].text), link.get("href")


def test_a_long_result_comes_page_by_page_with_its_criteria(archive, visitor):
    archive.ingest(*(unit(f"Letter {n}") for n in range(30)), unit("Map"))

    first = visitor.get("/search?q=letter")
    second = first.follow("Next page")

    assert sorted(first.hits + second.hits) == sorted(f"Letter {n}" for n in range(30))
    assert second.follow("← First page").hits == first.hits


def test_a_unit_shows_what_it_declares_inherits_and_blocks(archive, visitor):
    above = (due(2010), rule("ACC-25", "2000-01-01"), rule("DIS-25", "2000-01-01"))
    own = (rule("REU-10", "2001-02-03"), blocks("ACC-25"), prevents(Category.DISSEMINATION))
    child = unit("Platform", under("Right"), rule("HOL-OPEN", reason="Lawsuit"), *own)
    archive.ingest(unit("Network", *above, unit("Left", child), unit("Right")))

    page = visitor.get(f"/units/{archive.id('Platform')}")

    assert page.rows[:-1] == [
        "Appraisal",
        "APP-10 Rule APP-10 1 Jan 2000 1 Jan 2010 expired Inherited from Network "
        "Agency A · by 2 paths",
        "Destroy Final action Inherited from Network Agency A · by 2 paths",
        "Access",
        "ACC-25 Rule ACC-25 Blocked here",
        "Dissemination",
        "This unit inherits nothing in this category.",
        "Reuse",
        "REU-10 Rule REU-10 3 Feb 2001 3 Feb 2011 expired Declared here Agency A",
        "Hold",
    ]
    assert "Lawsuit" in page.rows[-1]
    assert sorted(page.all("//svg//a/title")) == ["Left", "Network", "Platform", "Right"]
    assert len(page.tree.xpath("//svg//path[@marker-end]")) == 4
    assert page.all("//svg[@class='timeline']//tspan") == ["APP-10", "REU-10"]
    assert "HOL-OPEN" in page.all("//ul[@class='obstacles']")[0]
    assert page.follow("Network", "//table").all("//h1") == ["Network"]


def test_a_unit_can_be_judged_on_another_day(archive, visitor):
    archive.ingest(unit("Invoice", due(2090)))
    verdict = "//section[contains(@class, 'fate')]/header/span"

    page = visitor.get(f"/units/{archive.id('Invoice')}")

    assert page.all(verdict) == ["To keep"]
    assert page.submit("Judge", date="2090-01-01").all(verdict) == ["Destroyable"]


def test_a_contract_hides_a_parent_from_every_part_of_the_page(archive, visitor, tenant):
    archive.ingest(unit("Secret fonds", due(2090), unit("Letter")))
    seen = archive.under_contract(RootUnits=[archive.id("Letter")])
    visitor.on(tenant, contract=seen.client.connection.headers["x-access-contract-id"])

    page = visitor.get(f"/units/{archive.id('Letter')}")

    assert "Inherited from a unit that you cannot see" in page.text
    assert b"Secret fonds" not in page.data + visitor.get("/").data
    assert visitor.get(f"/units/{archive.id('Secret fonds')}").status == 404


def test_the_selection_gathers_units_and_subtrees_and_forgets_the_destroyed(archive, visitor):
    archive.ingest(unit("Folder", unit("Letter")), unit("Invoice", due(2010)), unit("Map"))

    visitor.get("/").submit("With descendants", ticked=archive.id("Folder"))
    page = visitor.get("/search").submit("Ticked units", ticked=archive.id("Invoice"))
    assert sorted(page.hits) == ["Folder", "Invoice", "Letter"]
    assert b"Letter" in page.follow("Export as CSV").data

    archive.eliminate("Invoice")
    assert sorted(visitor.get("/selection").hits) == ["Folder", "Letter"]
    assert "Nothing is selected" in visitor.get("/selection").submit("Remove").text


def test_a_full_selection_fits_its_cookie_and_says_what_to_do(archive, visitor):
    archive.ingest(unit("Letter"))
    token = visitor.get("/").tree.forms[-1].form_values()
    fields = dict(token) | {"ticked": [str(uuid4()) for _ in range(basket.CAPACITY)]}

    full = visitor.get("/selection", method="POST", data=fields, follow_redirects=False)
    one_more = visitor.get("/").submit("Ticked units", ticked=archive.id("Letter"))

    assert 2000 < len(full.headers["Set-Cookie"]) < 4000
    assert "80 entries at most" in one_more.text


def test_the_forecast_draws_each_year_to_scale(archive, visitor):
    soon = datetime.now(UTC).year + 2
    archive.ingest(unit("Old", due(2010), file()), unit("Far", due(soon + 100)), unit("Kept"))
    archive.ingest(unit("Next", due(soon), unit("Item")), agency="B")

    page = visitor.get("/forecast")

    bars = {bar[0].text: float(bar.get("height")) for bar in page.tree.xpath("//svg//rect")}
    assert bars == {
        "Due · Agency A · 1": 120,
        f"{soon} · Agency B · 2": 240,
        f"{soon + 23}+ · Agency A · 1": 120,
    }
    assert page.follow("Volume").all("//svg//rect") == ["Due · Agency A · 17 B"]


def test_the_register_gives_each_ingest_and_the_symbolic_history(archive, visitor):
    archive.ingest(unit("Kept"), unit("Invoice", due(2010), file()))
    archive.ingest(unit("Annex", under("Kept")), agency="B")
    archive.eliminate("Invoice")

    detail = visitor.get("/register").submit("Compute now").follow("Agency A")

    rows = [re.sub(r"\d+ \w+ \d{4}, \S+ UTC ?", "", row) for row in detail.rows]
    assert rows[:3] == ["Ingested 2 1 1 17 B", "Destroyed 1 1 1 17 B", "Remaining 1 0 0 0 B"]
    assert "Elimination −1 −1 −1 −17 B" in rows
    assert rows[-1] == "1 0 0 0 B"
    assert detail.submit("Filter", since="2000-01-01").rows == detail.rows
    assert detail.submit("Filter", until="2000-01-01").rows == detail.rows[:-1]
    assert visitor.get("/referential/agencies").follow("Agency A").rows == detail.rows


def test_a_unit_s_page_says_its_kind_and_who_submitted_it(archive, visitor):
    archive.ingest(unit("Plan"), kind="filing-plan", submitter="B")

    page = visitor.get(f"/units/{archive.id('Plan')}")

    assert "Filing plan Agency A" in page.text and "Submitted by Agency B" in page.text


def test_contradictory_final_actions_are_found_before_any_analysis(archive, visitor):
    both = unit("Both", under("Kept"))
    archive.ingest(unit("Kept", due(2010, "Keep")), unit("Due", due(2010), both))

    found = visitor.get("/search").submit("Search", contradictory="yes")

    assert found.hits == ["Both"]
    assert (
        found.submit("Leave the ticked units out of this result", ticked=archive.id("Both")).hits
        == []
    )
