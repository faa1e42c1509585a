"""The one procedure by which any part of the referential changes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Generic

from chartrier.errors import unavailable
from chartrier.internal.v1.publication_pb2 import PublishResponse
from chartrier.runtime.database.connections import Database
from chartrier.runtime.messages.findings import Finding, Findings, Severity
from chartrier.runtime.operations.work import Refused, Request, Work
from chartrier.tabular.faults import Unreadable
from chartrier.v1.version_pb2 import Version

from . import versions
from .comparison import previews
from .draft import UNREADABLE_FILE, Draft
from .minimums import raise_alert
from .parts import RULES, Entry, Part
from .publication import Publisher
from .snapshot import Snapshot
from .usage import RULE_IN_USE_CHANGED

_OVERTAKEN = "Another change to the referential came first."


@dataclass(frozen=True)
class Revision(Generic[Request, Entry]):
    part: Part[Entry]
    write: Callable[[Draft[Entry], Request], None]
    """Makes the draft what the request asks for, and notes what is wrong with that."""
    database: Database
    publisher: Publisher

    def run(self, work: Work[Any]) -> None:
        # A crashed operation may have lost its turn, so whichever comes next settles for it.
        self.publisher.settle(work.tenant)
        if self._conclude_if_made(work, None):
            return
        work.checkpoint()
        work.progress("checking")
        draft = self._draft(work)
        findings = Findings()
        findings.add(*sorted(draft.findings, key=lambda finding: finding.line))
        summary = versions.summary_of(draft, work.id, work.call.caller)
        if work.request.dry_run or draft.is_refused:
            self._preview(work, draft, summary, findings)
            return
        work.checkpoint()
        work.progress("publishing")
        with work.transaction() as tx:
            version = versions.propose(tx, draft, summary, findings)
        answer = self.publisher.publish(version, draft) if version else None
        if self._conclude_if_made(work, draft):
            return
        if answer is None or answer.accepted:
            # The runtime takes this for an outage, and starts the operation again.
            raise unavailable(_OVERTAKEN)
        work.findings = findings
        self._report(work, summary, answer, draft)

    def _draft(self, work: Work[Any]) -> Draft[Entry]:
        snapshot = Snapshot(self.database, work.tenant)
        draft = Draft(self.part, snapshot, getattr(work.request, "file", None))
        try:
            self.write(draft, work.request)
        except Unreadable as error:
            raise Refused(draft.finding(UNREADABLE_FILE, error.fault)) from None
        found = self.publisher.existing_units(work.tenant, {f.value for f in draft.if_missing})
        draft.findings += (finding for finding in draft.if_missing if finding.value not in found)
        draft.findings += () if draft.is_refused else draft.if_accepted
        return draft

    def _preview(
        self, work: Work[Any], draft: Draft[Entry], summary: Version, findings: Findings
    ) -> None:
        """A refused file is previewed too, so that one report also names what is in use."""
        work.findings = findings
        self._report(work, summary, self.publisher.preview(draft, work.id), draft)
        if not work.request.dry_run:
            work.findings.add(*raise_alert(draft.findings, work.call))
        elif not findings.has(Severity.ERROR):
            work.findings.add(*previews(draft))

    def _conclude_if_made(self, work: Work[Any], draft: Draft[Entry] | None) -> bool:
        with self.database.transaction() as tx:
            version = versions.made_by(tx, work.tenant, work.id)
        if version is None or version.answer is None:
            return False
        checks = version.checks
        work.findings.add(*map(Finding.from_proto, checks.findings), total=checks.finding_count)
        self._report(work, version.summary, version.answer, draft)
        work.counts["version"] = version.number
        return True

    def _report(
        self, work: Work[Any], summary: Version, answer: PublishResponse, draft: Draft[Entry] | None
    ) -> None:
        """An attempt that takes over after a crash has no draft, and so no lines."""
        for finding in _findings_of(answer):
            line = draft.lines.get(finding.value, 0) if draft else 0
            work.findings.add(replace(finding, file=summary.source_name, line=line))
        if work.findings.has(Severity.ERROR):
            return
        work.counts[self.part.name] = summary.entries
        for change in ("added", "changed", "removed"):
            work.counts[f"{self.part.name}_{change}"] = getattr(summary, change)
        if self.part is RULES:
            work.counts["units_redated"] = answer.units_redated
            work.counts["units_falling_due"] = answer.units_falling_due
        for name in ("units_leaving_hold", "units_losing_authorization"):
            if units := getattr(answer, name):
                work.counts[name] = units


def _findings_of(answer: PublishResponse) -> Iterator[Finding]:
    if due := answer.units_falling_due:
        units = "1 unit" if due == 1 else f"{due:,} units"
        message = f"These durations make {units} destroyable at once. Check that they are meant."
        yield Finding("UNITS_FALLING_DUE", message, Severity.WARNING)
    yield from map(Finding.from_proto, answer.findings)
    reported = {finding.place.value for finding in answer.findings}
    for rule_id in answer.reworded_rule_ids_in_use:
        if rule_id not in reported:
            message = f'Rule "{rule_id}" is in use, and its wording changes.'
            yield Finding(RULE_IN_USE_CHANGED, message, Severity.WARNING, value=rule_id)
