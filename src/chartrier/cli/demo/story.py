"""The life of the sample's records, from transfer to elimination, as the services report it."""

import shlex
import shutil
import sys
from pathlib import Path

from chartrier.cli.access.register import show_holdings
from chartrier.cli.access.unit_rules import show_unit_rules
from chartrier.cli.demo.page import Page
from chartrier.cli.display.terminal import Terminal, succeeded
from chartrier.cli.display.words import bare
from chartrier.demo.archive import CONTRACT, SAMPLE, DemoError, load_sample
from chartrier.v1.access_pb2 import GetUnitRequest
from chartrier.v1.elimination_pb2 import AnalyseRequest, EliminateRequest
from chartrier.v1.operation_pb2 import Operation, Outcome, ReportStatus
from chartrier.v1.retention_pb2 import UNIT_KIND_INGEST, ReasonType, VerdictStatus
from chartrier.v1.selection_pb2 import Selection
from chartrier.v1.unit_pb2 import Unit

OPENING = (
    "The town hall of Valbrenne, which does not exist, wants to destroy its old records, and none "
    "that it must keep. Starting PostgreSQL and the four services…"
)
_REASONS = {
    "BLOCKED_BY_HOLD_RULE": "the invoice is held for a court case",
    "FINAL_ACTION_INCONSISTENCY": "one parent says Destroy, the other Keep",
    "KEEP_ACCESS_SP": "its own agency would destroy it, another would not",
    "ACCESS_LINK_INCONSISTENCY": "that disagreement comes through a single parent",
}
_OWN_FILES = f"""\
chartrier serve              # then, in another terminal:
chartrier rules import sample/rules.csv
chartrier agencies import sample/agencies.csv
chartrier contracts import ingest sample/contracts.json
chartrier pack YOUR_FOLDER --ingest --agency FINANCES \\
    --ingest-contract {CONTRACT} --appraisal-rule APP-10Y \\
    --start-date 2009-12-31 --final-action destroy
chartrier analyse --all
chartrier eliminate --all    # asks before it destroys"""


def tell(terminal: Terminal) -> None:
    """Destroys records: the terminal's client must be on a tenant made for the purpose."""
    page = Page(terminal)
    _transfer(page)
    everything = terminal.client.units(Selection(all=True))
    records = [unit for unit in everything if unit.kind == UNIT_KIND_INGEST]
    selection = Selection(unit_ids=[unit.id for unit in records])
    _inherit(page, next(unit for unit in records if unit.title == "Facture charpente"))
    _analyse(page, records, selection)
    _eliminate(page, records, selection)
    page.chapter("5. The register balances", "Units ingested and deleted, then what remains.")
    show_holdings(terminal)


def hand_over(terminal: Terminal, kept_in: Path | None) -> None:
    page = Page(terminal)
    if kept_in:
        page.chapter("This archive is kept", "To look around in it:")
        page.commands(f"chartrier serve --data {shlex.quote(str(kept_in))}\nchartrier units tree")
    page.chapter(
        "Now with your own files",
        "Copy the sample's rules, agencies and contract, edit them, and pack a folder:",
    )
    page.commands(f"cp -R {shlex.quote(str(SAMPLE))} .\n{_OWN_FILES}")
    activate = Path(sys.prefix, "bin", "activate")
    if activate.exists() and not shutil.which("chartrier"):
        page.paragraph("For the shell to find `chartrier`, start each terminal with:")
        page.commands(f". {shlex.quote(str(activate))}")


def _transfer(page: Page) -> None:
    page.chapter(
        "1. The records come in",
        "First the retention rules and the trees that give each record its place. Then a SEDA "
        "transfer from each of two agencies: public works and finance.",
    )
    load_sample(page.terminal.client, page.step)


def _inherit(page: Page, invoice: Unit) -> None:
    page.chapter(
        "2. Rules come down from every parent",
        "The invoice for the school's roof declares no rule. It is filed both with the invoices "
        "of 2009 and with the school's building works, and inherits from each.",
    )
    answer = page.terminal.client.access.GetUnit(GetUnitRequest(id=invoice.id))
    show_unit_rules(page.terminal, answer.rules)


def _analyse(page: Page, records: list[Unit], selection: Selection) -> None:
    client = page.terminal.client
    page.chapter("3. What may be destroyed today?", "An analysis judges, and changes nothing.")
    started = client.elimination.Analyse(AnalyseRequest(selection=selection)).operation
    analysis = _finished(page, "the analysis", started)
    verdicts = {unit.id: unit.verdict for unit in client.units(Selection(analysis_id=analysis.id))}

    def cells(unit: Unit) -> tuple[str, ...]:
        # An analysis records every verdict but KEEP.
        if not (verdict := verdicts.get(unit.id)):
            return unit.originating_agency, "KEEP", ""
        reasons = "\n".join(bare(ReasonType, reason.type) for reason in verdict.reasons)
        return unit.originating_agency, bare(VerdictStatus, verdict.status), reasons

    page.tree(records, ("Agency", "Verdict", "Reason"), cells)
    page.paragraph("A conflict is for an archivist to settle. Until then the unit stays.")
    page.terminal.say()
    page.legend(_REASONS)


def _eliminate(page: Page, records: list[Unit], selection: Selection) -> None:
    client = page.terminal.client
    page.chapter(
        "4. Eliminate them all",
        f"All {len(records)} units are selected. The elimination judges each one again, destroys "
        "only what is due, and reports on every one.",
    )
    started = client.elimination.Eliminate(EliminateRequest(selection=selection)).operation
    elimination = _finished(page, "the elimination", started)
    report = {
        entry.unit_id or entry.object_group_id: bare(ReportStatus, entry.status)
        for entry in client.report(elimination.id)
    }

    def cells(unit: Unit) -> tuple[str, ...]:
        is_gone = report[unit.id] == "DELETED"
        return report[unit.id], report.get(unit.object_group_id, "") if is_gone else ""

    page.tree(records, ("Report", "Its file"), cells)
    page.paragraph(
        f"It ends {bare(Outcome, elimination.outcome)}, as some units remain. Factures 2009 was "
        "due, but stays for its children. Facture horloge is gone, but its file is only detached: "
        "the budget's annex shares it."
    )


def _finished(page: Page, step: str, started: Operation) -> Operation:
    operation = page.terminal.client.wait(started)
    if not succeeded(operation):
        raise DemoError(step, operation)
    return operation
