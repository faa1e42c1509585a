"""No more units go than the caller was told would, and it is told what they are."""

import pytest

from chartrier.v1.elimination_pb2 import ExplainUnitRequest
from chartrier.v1.operation_pb2 import OUTCOME_KO
from tests.elimination.procedure import preview
from tests.elimination.test_commands import at_a_terminal
from tests.support.archive import ask, codes
from tests.support.errors import fails
from tests.support.units import due, needs_authorization, rule, then, under, unit

LATER = (rule("APP-5", "2900-01-01"), then("Destroy"))
RECENT = (rule("APP-UNLIMITED", "2000-01-01"), then("Destroy"))
SHORTENED = {"APP-UNLIMITED": "1,YEAR"}


def test_nothing_goes_if_more_would_than_were_confirmed(archive):
    archive.ingest(unit("Due", due(2010)), *(unit(f"File {n}", *RECENT) for n in range(3)))
    shown = preview(archive).to_delete
    archive.import_rules(SHORTENED)

    ended = archive.client.wait(archive.start_elimination(confirmed_units=shown))

    assert (shown, ended.outcome, codes(ended)) == (1, OUTCOME_KO, {"CHECK_CONFIRMATION"})
    assert len(archive.titles()) == 4
    assert codes(preview(archive, confirmed_units=0)) == {"CHECK_CONFIRMATION"}
    with fails("INVALID_ARGUMENT", "confirmed_units"):
        archive.start_elimination(confirmed_units=-1)


def test_the_command_holds_the_service_to_the_count_in_its_question(archive, platform, tenant):
    archive.ingest(unit("Due", due(2010)), unit("File", *RECENT))

    process, keyboard, shown = at_a_terminal(platform, tenant, "eliminate", "--all")
    with process, keyboard:
        archive.import_rules(SHORTENED)
        keyboard.write(b"y\n")
        said, _ = process.communicate()

    assert "Destroy 1 unit for good?" in shown
    assert (b"CHECK_CONFIRMATION" in said, archive.titles()) == (True, {"Due", "File"})


def test_a_unit_that_falls_due_while_a_confirmed_elimination_runs_stays(archive, stalls):
    files = [unit(f"File {n}", *RECENT) for n in range(2)]
    archive.ingest(
        unit("First", due(2010)), *files, unit("Held", due(2010)), unit("Last", due(2010))
    )
    paused = stalls.stop_after("First", "Pause", confirmed_units=3)
    archive.import_rules(SHORTENED)
    archive.hold("Held")

    assert archive.report(archive.done(ask(archive.client, "Resume", paused))) == {
        "First": "DELETED",
        "File 0": "GLOBAL_STATUS_KEEP",
        "File 1": "GLOBAL_STATUS_KEEP",
        "Held": "GLOBAL_STATUS_CONFLICT",
        "Last": "DELETED",
    }


def test_a_preview_says_what_kinds_of_unit_would_go(archive, cli):
    archive.ingest(unit("Scheme"), unit("Empty"), kind="holding-scheme")
    archive.ingest(unit("Plan", under("Scheme"), due(2010)), kind="filing-plan")
    archive.ingest(
        unit("Marked", due(2010), needs_authorization()), unit("Kept", needs_authorization())
    )

    shown = preview(archive)

    assert (shown.to_delete, shown.holding_units, shown.filing_units) == (4, 2, 1)
    assert shown.needing_authorization == 1
    said = cli("eliminate", "--all", "--dry-run").stdout
    assert "2 of a holding scheme" in said and "1 marked as needing an authorisation" in said


@pytest.mark.parametrize(
    ("language", "words"),
    [("en", ("move", "lift", "block", "replace")), ("fr", ("déplac", "levez", "bloqu", "remplac"))],
)
def test_advice_never_leads_to_shedding_a_protection(archive, language, words):
    held = unit("Held", rule("HOL-OPEN"), unit("Below", rule("HOL-1", "2900-01-01")))
    archive.ingest(unit("Folder", due(2010), held, unit("Endless", *RECENT), unit("Later", *LATER)))
    archive.ingest(unit("Theirs", under("Folder"), due(2010)), agency="B")

    remedies = {
        obstacle.remedy.lower()
        for found in archive.units().values()
        for request in [ExplainUnitRequest(unit_id=found.id, language=language)]
        for obstacle in archive.client.elimination.ExplainUnit(request).obstacles
    }

    assert len(remedies) >= 5
    assert [remedy for remedy in remedies if any(word in remedy for word in words)] == []
