"""A slip of the hand, or a variable left empty, must never select more than was meant."""

import pytest

from chartrier.console.criteria import Criteria
from chartrier.console.failures import Refusal
from chartrier.v1.selection_pb2 import Selection
from tests.support.errors import fails
from tests.support.units import due, unit


@pytest.fixture(scope="module")
def due_series(module_archive):
    module_archive.ingest(unit("Series", due(2010), unit("File")))
    return module_archive


@pytest.mark.parametrize(
    ("slip", "at_fault"),
    [
        (["--agency", ""], "--agency"),
        (["--destruction-request", ""], "--destruction-request"),
        (["--text", "--dry-run"], "--text"),
        (["--text", "Invoices", "--text", "File"], "--text"),
        (["--depth", "0"], "--depth"),
        (["--where", '{"dates": {"min": "1900", "max": ""}}'], "--where"),
        (["--where", '{"rule": {"category": 2, "latestEndDate": null}}'], "--where"),
        (["--threshold", "9" * 20], "--threshold"),
        (["--text", "Caf\udce9"], "--text"),
    ],
)
def test_a_slip_on_the_command_line_is_named_and_destroys_nothing(archive, cli, slip, at_fault):
    archive.ingest(unit("Series", due(2010), unit("File")))

    refused = cli("eliminate", "--under", archive.id("Series"), *slip, "--yes")

    assert archive.titles() == {"Series", "File"}
    assert refused.returncode != 0
    assert at_fault in refused.stderr
    assert "Traceback" not in refused.stderr


def test_content_that_no_message_can_hold_is_one_message(cli):
    refused = cli("units", "edit", "--all", "--content", '{"Title": "\\ud800"}')

    assert (refused.returncode, refused.stderr.count("\n")) == (1, 1)
    assert "--content" in refused.stderr


@pytest.mark.parametrize(
    ("where", "at_fault"),
    [
        ({"originating_agency": ""}, "originating_agency"),
        ({"field": {"path": "Title", "prefix": ""}}, "field.prefix"),
        (
            {"none_of": {"conditions": [{"originating_agency": "Misspelt"}]}},
            "none_of.conditions[0].originating_agency",
        ),
    ],
)
def test_a_condition_that_would_select_by_accident_is_refused(due_series, where, at_fault):
    with fails("INVALID_ARGUMENT", f"selection.where.{at_fault}"):
        due_series.units(Selection(where=where))


def test_a_second_analysis_in_a_consoles_address_is_refused_not_ignored():
    with pytest.raises(Refusal, match="bad_value"):
        Criteria.of(analysis=["elimination-1", "elimination-2"]).selection()


def test_a_filter_from_a_later_release_is_refused_not_ignored(due_series):
    field_99_set_to_true = b"\x98\x06\x01"
    selection = Selection.FromString(Selection(all=True).SerializeToString() + field_99_set_to_true)

    with fails("INVALID_ARGUMENT", "selection"):
        due_series.start_elimination(selection)


def test_the_need_for_an_approval_is_removed_by_a_word_and_not_by_an_empty_value(archive, cli):
    archive.ingest(unit("File"))
    archive.edit(management={"set_properties": [{"name": "NeedAuthorization", "value": "true"}]})

    cli("units", "edit", "--all", "--need-authorization", "")
    assert ("NeedAuthorization", "true") in archive.rules("File")

    cli("units", "edit", "--all", "--need-authorization", "unset")
    assert "NeedAuthorization" not in dict(archive.rules("File"))
