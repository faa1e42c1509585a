"""What `chartrier pack` is told of a transfer: its contract, agency, rules and stored parents."""

import uuid
from datetime import date
from enum import StrEnum
from typing import Annotated, Any

import typer

from chartrier.cli.display.terminal import CommandError
from chartrier.cli.options.common import BuiltBy, Repeated
from chartrier.cli.options.final_actions import FinalAction
from chartrier.json_files.values import Misfit, Reader, text, unambiguous_day
from chartrier.retention.management import FINAL_ACTION, DeclaredRule, Management, Property
from chartrier.retention.rules import DATE_LIMIT, Category
from chartrier.seda.records import Header, ManagementMetadata, UpdateOperation
from chartrier.seda.vocabulary import Version


class Seda(StrEnum):
    """SEDA 2.0 has no standard place for the originating agency."""

    V2_1 = Version.V2_1.value
    V2_2 = Version.V2_2.value
    V2_3 = Version.V2_3.value


def _option(panel: str, summary: str, metavar: str | None = None) -> Any:
    return typer.Option(help=summary, metavar=metavar, show_default=False, rich_help_panel=panel)


def _header(
    ingest_contract: Annotated[str, _option("Transfer", "The contract it comes under.", "ID")],
    archival_agency: Annotated[str, _option("Transfer", "The archive it is sent to.", "ID")] = "",
    message_id: Annotated[str, _option("Transfer", "By default a new UUID.", "ID")] = "",
    seda_version: Annotated[Seda, _option("Transfer", "By default the latest.")] = Seda.V2_3,
) -> Header:
    return Header(
        message_id or str(uuid.uuid4()),
        agreement=ingest_contract.strip(),
        archival_agency=archival_agency,
        version=Version(seda_version),
    )


def _metadata(
    agency: Annotated[str, _option("Transfer", "The originating agency.", "ID")] = "",
    submission_agency: Annotated[str, _option("Transfer", "Who sends it, if another.", "ID")] = "",
    profile: Annotated[str, _option("Transfer", "The archive profile it follows.", "ID")] = "",
    appraisal_rule: Annotated[
        Repeated, _option("Default rules", "How long to keep it; repeatable.", "ID")
    ] = None,
    final_action: FinalAction = None,
    access_rule: Annotated[
        Repeated, _option("Default rules", "How long it is closed; repeatable.", "ID")
    ] = None,
    start_date: Annotated[str, _option("Default rules", "When these rules start.", "DAY")] = "",
) -> ManagementMetadata:
    if appraisal_rule and not final_action:
        raise CommandError("--appraisal-rule needs --final-action keep or --final-action destroy.")
    if start_date and not (appraisal_rule or access_rule):
        raise CommandError("--start-date goes with --appraisal-rule or --access-rule.")
    named = {Category.APPRAISAL: appraisal_rule, Category.ACCESS: access_rule}
    start = _read("--start-date", _start_day, start_date) if start_date else None
    rules = dict.fromkeys(
        DeclaredRule(category, _read(f"--{category.name.lower()}-rule", text, rule_id), start)
        for category, rule_ids in named.items()
        for rule_id in rule_ids or ()
    )
    actions = (
        [Property(Category.APPRAISAL, FINAL_ACTION, final_action.value)] if final_action else []
    )
    management = Management(tuple(rules), tuple(actions))
    return ManagementMetadata(
        agency.strip(), submission_agency.strip(), profile.strip(), management
    )


def _read(option: str, read: Reader, given: str) -> Any:
    if not given.strip():
        raise CommandError(f"{option}: It is empty. Give it a value.")
    try:
        return read(given)
    except Misfit as misfit:
        raise CommandError(f"{option}: {misfit.message}") from None


def _start_day(given: str) -> date:
    if (day := date.fromisoformat(unambiguous_day(given))) >= DATE_LIMIT:
        raise Misfit(given, f"is too late. Dates must fall before {DATE_LIMIT}.")
    return day


def _parents(
    parent: Annotated[
        Repeated, _option("Attachment", "A stored unit to hang under; repeatable.", "ID")
    ] = None,
    parent_field: Annotated[
        Repeated,
        _option("Attachment", "The same, as the one unit with this value.", "PATH=VALUE"),
    ] = None,
) -> list[UpdateOperation]:
    stored = [UpdateOperation(unit_id.strip()) for unit_id in parent or ()]
    for pair in parent_field or ():
        key, _, value = (part.strip() for part in pair.partition("="))
        if not (key and value):
            raise CommandError(f'--parent-field: "{pair}" is incomplete. Write Title=Invoices.')
        stored.append(UpdateOperation(key=key, value=value))
    return stored


Addressed = Annotated[Header, BuiltBy(_header)]
Managed = Annotated[ManagementMetadata, BuiltBy(_metadata)]
Attached = Annotated[list[UpdateOperation], BuiltBy(_parents)]
