"""The commands, run inside the test's process against the real services."""

import json
import shlex

import pytest
from typer.testing import CliRunner

from chartrier.cli.display.terminal import explain
from chartrier.cli.main import build
from tests.referential.desk import SAMPLES, rules


@pytest.fixture
def run(platform, tenant, monkeypatch):
    """Gives what a command line prints, or the message with which it fails."""
    monkeypatch.chdir(SAMPLES.parents[1])
    settings = {"CHARTRIER_ENDPOINT": platform.endpoint, "CHARTRIER_TENANT": str(tenant)}

    def invoke(line, status=0):
        arguments = shlex.split(line)
        result = CliRunner().invoke(build(arguments), arguments, env=settings)
        assert result.exit_code == status, (line, result.output, result.exception)
        return explain(result.exception) or result.output

    return invoke


def test_every_command_of_the_manual_works_as_written(run, desk, tmp_path):
    manual = (SAMPLES.parent / "referentials.md").read_text()
    lines = [line for line in manual.splitlines() if line.startswith("chartrier ")]

    for line in lines:
        run(line.removeprefix("chartrier ").replace("-o ", f"-o {tmp_path}/"))

    assert desk.duration("APP-1") == 15
    assert (tmp_path / "rules-1.csv").read_bytes() == desk.export("PART_RULES", version=1)
    contract = desk.call("GetAccessContract", id="AC-FINANCES").contract
    assert (contract.agencies, contract.may_write) == (["FINANCES", "PERSONNEL"], False)
    assert json.loads(desk.export("PART_SETTINGS"))[0]["Approval"] == "WHEN_NEEDED"


def test_a_fault_says_where_what_and_what_to_do(cli, tmp_path):
    (path := tmp_path / "rules.csv").write_text(rules("A,AccessRule,a,,1,CENTURY"))

    result = cli("rules", "import", path)

    assert result.returncode == 1
    assert (
        'rules.csv, line 2, RuleMeasurement: "CENTURY" does not measure a duration. '
        "Use DAY, MONTH or YEAR." in result.stdout
    )


def test_lists_and_comparisons_are_readable(run):
    run("rules import docs/samples/rules.csv")
    run("rules update APP-1 --duration '1 year'")

    assert run("rules list --search comptables").split()[4:8] == ["APP-1", "appraisal", "1", "year"]
    assert "RuleDuration: 10 → 1" in run("rules compare")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("rules import missing.csv", "missing.csv: No such file"),
        ("rules update A", "Give --category"),
        ("rules update A --duration 10", "not a duration"),
        ("agencies update A --set colour=blue", "not FIELD=VALUE"),
        ("agencies update A --set id=B", "not a field that can change"),
        ("contracts update access A --set active=maybe", "--set active"),
        ("contracts update ingest A --set default_rules={", "--set default_rules"),
        ("contracts update ingest A --set default_rules=3", "--set default_rules"),
        ("profiles get A", 'no profile "A"'),
    ],
)
def test_a_slip_gets_one_clear_message(run, line, cause):
    assert cause in run(line, status=1)
