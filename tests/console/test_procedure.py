import pytest

from chartrier.v1.operation_pb2 import Operation
from tests.elimination.procedure import approve, request_destruction
from tests.elimination.stalls import Stalls
from tests.support.units import due, file, rule, unit

COUNT = "//div[contains(@class, 'narrow')]/h2"


@pytest.fixture
def review(archive, visitor):
    archive.ingest(
        unit("Invoice", due(2010), file()),
        unit("Receipt", due(2010)),
        unit("Disputed", due(2010), rule("HOL-OPEN")),
        unit("Deed", due(2010, "Keep")),
    )
    archive.units()
    return visitor.get("/elimination").follow("What has fallen due").submit("Run the analysis")


def test_the_procedure_goes_from_analysis_to_certificate(archive, review):
    assert review.follow("A hold is active").hits == ["Disputed"]

    narrowed = review.submit("Search", q="invoice")
    request = narrowed.follow("Request approval").submit("Draw up the list", reason="Campaign")
    assert "somebody else must record" in request.text
    assert b"Invoice" in request.follow("Print the list").data
    assert b"AuthorizationOriginatingAgencyRequest" in request.follow("SEDA request to Ag").data

    request = request.submit("Continue under this name", user="Directrice générale")
    for _party in range(2):
        assert "Go on to the elimination" not in request.text
        request = request.submit("Record for good", decision="approve", reference="V-7")
    assert "One person for an agency and for the authority" in request.text
    request = request.follow("See the request")
    report = request.follow("Go on to the elimination").submit("Destroy for good", count="1")

    assert archive.titles() == {"Receipt", "Disputed", "Deed"}
    assert report.rows[0] == f"Invoice {archive.id('Invoice')} Destroyed"
    assert f"{archive.id('Invoice')};;DELETED".encode() in report.follow("Export as CSV").data
    certificate = report.follow("Print the certificate")
    assert all(said in certificate.text for said in ("Invoice", "V-7", "Directrice générale"))


def test_a_party_leaves_a_line_out_and_the_requester_withdraws_the_rest(archive, review):
    url = f"/requests/{request_destruction(archive)}"
    visitor, line = review.visitor, archive.id("Receipt")
    visitor.on(archive.client.tenant, user="Direction")
    assert visitor.get(url).tree.xpath("//input[@form='decision'][@value=$id]", id=line)
    form = visitor.get(url).tree.get_element_by_id("decision")
    sent = {**dict(form.form_values()), "decision": "approve", "except": line}

    again = visitor.get(url, method="POST", data=sent | {"digest": "0", "request_id": "first"})
    assert again.tree.xpath("//input[@name='except'][@checked]/@value") == [line]
    decided = visitor.get(url, method="POST", data=sent)

    assert "but for 1 line" in decided.text
    withdrawn = (
        visitor.on(archive.client.tenant, user="local").get(url).submit("Withdraw the request")
    )
    assert "Withdrawn" in withdrawn.text
    assert "Destruction refused 1" in visitor.get("/elimination/confirm?all=yes").text


def test_the_review_says_that_a_destroyable_parent_depends_on_its_children(archive, visitor):
    archive.ingest(unit("Folder", due(2010), unit("Invoice")))

    review = visitor.get(f"/search?analysis={archive.analyse().id}")

    assert review.all("//div[p='Goes only if all its children go']/p/a") == ["Folder"]


def test_a_unit_left_out_of_the_review_is_not_eliminated(archive, review):
    narrowed = review.submit(
        "Leave the ticked units out of this result", ticked=archive.id("Receipt")
    )
    assert narrowed.hits == ["Invoice", "Disputed"]

    narrowed.follow("Eliminate without approval").submit("Destroy for good", count="1")

    assert archive.titles() == {"Receipt", "Disputed", "Deed"}


def test_exclusions_alone_select_nothing_to_eliminate(archive, review):
    form = review.visitor.get(f"/elimination/confirm?excluded={archive.id('Deed')}")

    assert form.status == 400


def test_an_approved_list_past_its_threshold_can_be_given_a_higher_one(archive, review):
    approved = approve(archive, request_destruction(archive))
    refused = review.visitor.get(f"/elimination/confirm?request={approved}&threshold=1")

    assert refused.submit("Count again", threshold="2").all(COUNT) == ["2 units will be destroyed"]


def test_a_refused_request_leads_nowhere(archive, review):
    request = review.follow("Request approval").submit("Draw up the list")
    request = request.submit("Continue under this name", user="other")

    refused = request.submit("Record for good", decision="refuse")
    forced = review.visitor.get(f"/elimination/confirm?request={refused.url.rpartition('/')[2]}")

    assert "Refuses" in refused.rows[0] and "Go on to" not in refused.text
    assert forced.all(COUNT) == ["Nothing would be destroyed"]


@pytest.mark.parametrize("typed", ["1", "3", "", "two"])
def test_nothing_is_destroyed_without_the_right_count(archive, review, typed):
    refused = review.follow("Eliminate without approval").submit("Destroy for good", count=typed)

    assert refused.status in (400, 409)
    assert len(archive.titles()) == 4


def test_a_count_that_has_grown_since_the_page_was_shown_is_refused(archive, visitor, review):
    form = visitor.get("/elimination/confirm?all=yes")
    assert form.all(COUNT) == ["2 units will be destroyed"]
    archive.lift("Disputed")

    refused = form.submit("Destroy for good", count="2")

    assert refused.all(COUNT) == ["3 units will be destroyed"]
    assert len(archive.titles()) == 4


def test_a_second_click_shows_the_first_one_s_report(archive, visitor, review):
    form = visitor.get(f"/elimination/confirm?unit={archive.id('Invoice')}")

    first, second = (form.submit("Destroy for good", count="1") for _ in range(2))

    assert second.url == first.url and "/operations/" in first.url


def test_the_report_names_what_stayed_and_why(visitor, review):
    report = visitor.get("/elimination/confirm?all=yes").submit("Destroy for good", count="2")

    assert report.follow("In conflict").rows[1:] == [
        "Disputed In conflict A hold is active (HOL-OPEN)"
    ]


def test_an_elimination_is_paused_found_by_its_lock_and_resumed(
    archive, visitor, platform, sql, monkeypatch
):
    archive.ingest(unit("Folder", due(2010), unit("Invoice")))
    stalls = Stalls(platform.postgres.url, sql, archive)
    before_the_lock = stalls.holding("LOCK elimination.platform_lock IN EXCLUSIVE MODE")

    with monkeypatch.context() as hurried, before_the_lock:
        hurried.setattr("chartrier.console.forms._PATIENCE_SECONDS", 0.05)
        running = visitor.get("/elimination/confirm?all=yes").submit("Destroy for good", count="2")
        stalls.until_waiting()
        assert running.tree.xpath("//progress") and b'http-equiv="refresh"' in running.data
        assert "will stop as soon as" in running.submit("Pause").text
    operation = archive.client.wait(Operation(id=running.url.rpartition("/")[2]))

    paused = visitor.get("/logbook").follow("See the operation", "/p")
    assert (paused.url, "Paused" in paused.text) == (running.url, True)
    assert "no other elimination or move can start" in paused.text
    paused.submit("Resume")
    assert archive.done(operation).counts["deleted"] == 2
    assert "The lock is free" in visitor.get("/logbook").text
