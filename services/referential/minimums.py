"""The shortest durations that the platform allows, and the alert when a change goes below."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import cache

import structlog
import yaml
from prometheus_client import Counter

from chartrier.retention.rules import Category, Duration, Measurement, Rule
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.messages.findings import Finding

from .rule_table import CATEGORIES, MEASUREMENTS, known

log = structlog.get_logger()

Minimums = dict[int, dict[Category, Duration]]

TOO_SHORT = "RULE_DURATION_TOO_SHORT"
_ALERTS = Counter(
    "chartrier_security_alerts", "Changes refused as a threat to the archive.", ["reason", "tenant"]
)
_VITAM_KEY = "listMinimumRuleDuration"
# The first and last day of each month of a leap cycle: a span is longest and shortest from these.
_STARTS = [
    date(year, month, 1) - timedelta(days)
    for year in range(2000, 2004)
    for month in range(1, 13)
    for days in (0, 1)
]


def read_minimums(setting: object) -> object:
    """A slip here must stop the service from starting, rather than switch the guard off."""
    if not isinstance(setting, str):
        return setting
    try:
        tenants = yaml.load(setting, yaml.BaseLoader) or {}
        tenants |= tenants.pop(_VITAM_KEY, None) or {}
        return {
            int(tenant): {_category(name): _duration(text) for name, text in durations.items()}
            for tenant, durations in tenants.items()
        }
    except (yaml.YAMLError, AttributeError, TypeError):
        raise ValueError("Write it as {2: {AppraisalRule: 1 year}}.") from None


def _category(name: str) -> Category:
    if (category := known(CATEGORIES, name)) is None:
        raise ValueError(f'"{name}" is not a category. Use {", ".join(Category)}.')
    return category


def _duration(text: str) -> Duration:
    amount, _, unit = text.strip().partition(" ")
    if not amount.isdecimal() or (measurement := known(MEASUREMENTS, unit)) is None:
        raise ValueError(f'"{text}" is not a duration. Write it as 5 years.')
    return Duration(int(amount), measurement)


def is_too_short(rule: Rule, minimum: Duration) -> bool:
    """Whether it could end sooner, from any start: 365 days are short of a leap year."""
    if rule.duration is None:
        return False
    if Measurement.DAY in (rule.duration.measurement, minimum.measurement):
        return min(_spans(rule.duration)) < max(_spans(minimum))
    return _months(rule.duration) < _months(minimum)


def _months(duration: Duration) -> int:
    return duration.amount * (12 if duration.measurement is Measurement.YEAR else 1)


def _spans(duration: Duration) -> frozenset[int]:
    """The numbers of days that it can last."""
    if duration.measurement is Measurement.DAY:
        return frozenset([duration.amount])
    return _spans_of_months(_months(duration))


@cache
def _spans_of_months(months: int) -> frozenset[int]:
    duration = Duration(months, Measurement.MONTH)
    return frozenset((duration.after(start) - start).days for start in _STARTS)


def raise_alert(findings: Sequence[Finding], call: Call) -> Iterator[Finding]:
    """If any duration was too short: a log event, a count, and a finding for the logbook."""
    if not (rules := sum(finding.code == TOO_SHORT for finding in findings)):
        return
    log.error("security alert", reason=TOO_SHORT, caller=call.caller, rules=rules)
    _ALERTS.labels(TOO_SHORT, call.tenant).inc()
    message = "A duration below the platform's minimum has raised a security alert."
    yield Finding("SECURITY_ALERT", message)
