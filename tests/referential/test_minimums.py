"""The platform's minimum durations."""

import json

import pytest
from prometheus_client import REGISTRY
from pydantic import ValidationError

from chartrier.client import Client
from chartrier.retention.rules import Category, Duration, Measurement, Rule
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.messages.findings import Finding
from chartrier.services.referential.minimums import TOO_SHORT, is_too_short, raise_alert
from chartrier.services.referential.settings import ReferentialSettings
from tests.referential.desk import GUARDED_TENANT, Desk, about, rules, years


def duration(text):
    amount, unit = text.split()
    return Duration(int(amount), Measurement(unit))


@pytest.mark.parametrize(
    ("minimum", "passes", "falls_short"),
    [
        ("5 YEAR", "5 YEAR", "4 YEAR"),
        ("5 YEAR", "60 MONTH", "59 MONTH"),
        ("1 YEAR", "366 DAY", "365 DAY"),
        ("4 YEAR", "1461 DAY", "1460 DAY"),
        ("30 DAY", "2 MONTH", "1 MONTH"),
        ("30 DAY", "30 DAY", "29 DAY"),
    ],
)
def test_a_rule_may_never_end_sooner_than_the_minimum(minimum, passes, falls_short):
    rules = (Rule("R", Category.APPRAISAL, duration(text)) for text in (passes, falls_short))

    assert [is_too_short(rule, duration(minimum)) for rule in rules] == [False, True]


def test_a_rule_that_never_ends_is_long_enough():
    assert not is_too_short(Rule("R", Category.APPRAISAL, unlimited=True), duration("999 YEAR"))


def minimums(monkeypatch, setting):
    monkeypatch.setenv("CHARTRIER_MINIMUM_RULE_DURATIONS", setting)
    return ReferentialSettings(database_url="", store_url="").minimum_rule_durations


@pytest.mark.parametrize(
    "setting",
    [
        "{2: {AppraisalRule: 1 year}}",
        '{"2": {"appraisalrule": "1 YEARS"}}',
        "listMinimumRuleDuration:\n  2:\n    AppraisalRule : 1 year\n",
        "listMinimumRuleDuration:\n2:\n  AppraisalRule : 1 year\n",
    ],
)
def test_the_setting_is_yaml_or_json(monkeypatch, setting):
    assert minimums(monkeypatch, setting) == {2: {Category.APPRAISAL: duration("1 YEAR")}}


@pytest.mark.parametrize(
    "setting",
    ["{2: {Appraisal: 1 year}}", "{2: {AppraisalRule: 1}}", "{two: {}}", "{2: 1 year}", "{", "[1]"],
)
def test_a_slip_in_the_setting_stops_the_service_from_starting(monkeypatch, setting):
    with pytest.raises(ValidationError, match="minimum_rule_durations"):
        minimums(monkeypatch, setting)


def test_a_refused_change_counts_as_one_alert_and_other_faults_as_none():
    call, labels = Call(77, "eve"), {"reason": TOO_SHORT, "tenant": "77"}

    assert list(raise_alert([Finding("INVALID_FIELD", "")], call)) == []
    assert len(list(raise_alert([Finding(TOO_SHORT, "")] * 2, call))) == 1
    assert REGISTRY.get_sample_value("chartrier_security_alerts_total", labels) == 1


def test_a_duration_below_the_minimum_refuses_the_change_and_raises_an_alert(referential_platform):
    def alerts():
        lines = (referential_platform.folder / "logs" / "referential.log").read_text().splitlines()
        return [json.loads(line) for line in lines if "security alert" in line]

    short = rules("A,AppraisalRule,a,,59,MONTH", "B,AccessRule,b,,0,YEAR")
    with Client(referential_platform.endpoint, tenant=GUARDED_TENANT, user="eve") as client:
        desk = Desk(client)
        desk.do("ImportRules", short, dry_run=True, ends="KO")
        assert alerts() == []
        refused = desk.do("ImportRules", short, ends="KO")
        desk.do("ImportRules", short.replace("59", "60"))
        desk.do("UpdateRules", changed=[{"id": "A", "duration": years(4)}], ends="KO")
        Desk(Client(client.connection, tenant=GUARDED_TENANT + 1)).do("ImportRules", short)

    assert about(refused) == {(TOO_SHORT, "59 months"), ("SECURITY_ALERT", "")}
    first, _ = alerts()
    assert (first["tenant"], first["caller"]) == (GUARDED_TENANT, "eve")
    assert first["operation"] == refused.id
