"""One tenant's archive, driven through the public API, with units named by their titles."""

import json
from itertools import count

from chartrier.client import Client
from chartrier.v1 import access_pb2, elimination_pb2, operation_pb2, referential_pb2, register_pb2
from chartrier.v1.operation_pb2 import OUTCOME_OK, OUTCOME_WARNING, ReportStatus
from chartrier.v1.retention_pb2 import HoldTerms
from chartrier.v1.selection_pb2 import Selection, Subtree
from tests.support.units import category_of, package

DURATIONS = {
    "STO-1": "1,YEAR",
    "APP-0": "0,YEAR",
    "APP-5": "5,YEAR",
    "APP-10": "10,YEAR",
    "APP-UNLIMITED": "unlimited,YEAR",
    "ACC-0": "0,YEAR",
    "ACC-25": "25,YEAR",
    "DIS-25": "25,YEAR",
    "REU-10": "10,YEAR",
    "CLASS-10": "10,YEAR",
    "HOL-OPEN": ",",
    "HOL-OTHER": ",",
    "HOL-1": "1,YEAR",
}
AGENCIES = ("A", "B", "C")
EVERYTHING = Selection(all=True)
_CONTRACT_NUMBERS = count(1)


def codes(operation):
    return {finding.code for finding in operation.findings}


def set_authorization(value):
    """The `management` of an edit."""
    return {"set_properties": [{"name": "NeedAuthorization", "value": value}]}


def change_rule(rule_id, **change):
    """The `management` of an edit, with `new_rule_id` or `start_date`."""
    category = f"RULE_CATEGORY_{category_of(rule_id).name}"
    return {"change_rules": [{"category": category, "rule_id": rule_id, **change}]}


def status_name(status):
    return ReportStatus.Name(status).removeprefix("REPORT_STATUS_")


def ask(client, wish, operation):
    """`wish` is Get, Pause, Resume or Cancel."""
    request = getattr(operation_pb2, f"{wish}OperationRequest")(id=operation.id)
    return getattr(client.operations(operation.id), f"{wish}Operation")(request).operation


class Archive:
    """A method that starts an operation waits for it, and unless `check=False`, for its success."""

    def __init__(self, client, known=None, contract_id=""):
        self.client, self.contract_id = client, contract_id
        self._ids = {} if known is None else known

    def set_up(self):
        """The rules of `DURATIONS`, agencies A, B and C, and the ingest contract IC."""
        self.import_rules()
        agencies = "".join(f"{agency},Agency {agency},\n" for agency in AGENCIES)
        self.import_file("Agencies", f"Identifier,Name,Description\n{agencies}")
        contract = {"Identifier": "IC", "Name": "Open", "Status": "ACTIVE"}
        self.import_file("IngestContracts", json.dumps([contract]))
        return self

    def done(self, operation, check=True):
        operation = self.client.wait(operation)
        assert not check or operation.outcome in (OUTCOME_OK, OUTCOME_WARNING), operation
        return operation

    def import_file(self, what, text, check=True):
        request = getattr(referential_pb2, f"Import{what}Request")(
            file={"name": what, "content": text.encode() if isinstance(text, str) else text}
        )
        return self.done(
            getattr(self.client.referential, f"Import{what}")(request).operation, check
        )

    def import_rules(self, changes=None, check=True):
        """`{"APP-10": "50,YEAR"}` changes a duration, and None drops a rule."""
        lines = [
            f"{rule_id},{category_of(rule_id)},Rule {rule_id},,{duration}\n"
            for rule_id, duration in (DURATIONS | (changes or {})).items()
            if duration is not None
        ]
        heading = "RuleId,RuleType,RuleValue,RuleDescription,RuleDuration,RuleMeasurement\n"
        return self.import_file("Rules", heading + "".join(lines), check)

    def under_contract(self, **fields):
        """The same archive as seen under a new access contract, which by default hides nothing."""
        name = f"AC-{next(_CONTRACT_NUMBERS)}"
        contract = {
            "Identifier": name,
            "Name": name,
            "Status": "ACTIVE",
            "EveryOriginatingAgency": "OriginatingAgencies" not in fields,
            "EveryDataObjectVersion": "DataObjectVersion" not in fields,
        }
        self.import_file("AccessContracts", json.dumps([contract | fields]))
        self.units()
        seen = Client(self.client.connection, tenant=self.client.tenant, access_contract=name)
        return Archive(seen, self._ids, name)

    def update_contract(self, seen, **fields):
        """Changes the access contract under which `seen` was made."""
        request = referential_pb2.UpdateAccessContractRequest(
            contract={"id": seen.contract_id, **fields}, update_mask={"paths": list(fields)}
        )
        self.done(self.client.referential.UpdateAccessContract(request).operation)

    def ingest(self, *stories, kind="sip", check=True, **options):
        """Options are those of `package`: agency, contract, defaults."""
        zipped = package(*stories, stored_id=self.id, **options)
        return self.done(self.client.transfer(zipped, kind=kind), check)

    def id(self, title):
        """It is remembered after the unit has gone."""
        if title not in self._ids:
            self.units()
        return self._ids[title]

    def title(self, unit_id):
        if unit_id not in self._ids.values():
            self.units()
        return next(title for title, known in self._ids.items() if known == unit_id)

    def select(self, *titles):
        """Titles, one `Selection`, or nothing for the whole tenant."""
        if titles and isinstance(titles[0], Selection):
            return titles[0]
        return Selection(unit_ids=map(self.id, titles)) if titles else EVERYTHING

    def subtree(self, title):
        return Selection(subtrees=[Subtree(unit_id=self.id(title))])

    def units(self, *titles):
        units = {unit.title: unit for unit in self.client.units(self.select(*titles))}
        self._ids.update((title, unit.id) for title, unit in units.items())
        return units

    def titles(self, *titles):
        return set(self.units(*titles))

    def get(self, title):
        return self.client.access.GetUnit(access_pb2.GetUnitRequest(id=self.id(title)))

    def rules(self, title):
        """Rules with their end dates, and properties: `{("APP-10", "2010-01-01"), ...}`."""
        rules = self.get(title).rules
        return {(rule.rule_id, rule.end_date) for rule in rules.rules} | {
            (stated.name, stated.value) for stated in rules.properties
        }

    def edit(self, *titles, check=True, content=None, management=None, **options):
        """`management` is a `ManagementEdit`, or its fields."""
        request = access_pb2.EditUnitsRequest(
            selection=self.select(*titles), management=management, **options
        )
        request.content.update(content or {})
        return self.done(self.client.access.EditUnits(request).operation, check)

    def hold(self, *titles, rule="HOL-OPEN", check=True, terms=None, **options):
        request = access_pb2.PlaceHoldRequest(
            selection=self.select(*titles), rule_id=rule, terms=HoldTerms(**terms or {}), **options
        )
        return self.done(self.client.access.PlaceHold(request).operation, check)

    def lift(self, *titles, rule="HOL-OPEN", check=True, **options):
        request = access_pb2.LiftHoldRequest(
            selection=self.select(*titles), rule_id=rule, **options
        )
        return self.done(self.client.access.LiftHold(request).operation, check)

    def move(self, *titles, source=None, to=None, check=True, **options):
        request = access_pb2.MoveUnitsRequest(
            selection=self.select(*titles),
            remove_parent_ids=[self.id(source)] if source else [],
            add_parent_ids=[self.id(to)] if to else [],
            **options,
        )
        return self.done(self.client.access.MoveUnits(request).operation, check)

    def analyse(self, *titles, check=True, **options):
        request = elimination_pb2.AnalyseRequest(selection=self.select(*titles), **options)
        return self.done(self.client.elimination.Analyse(request).operation, check)

    def verdicts(self, *titles, **options):
        """The DESTROY and CONFLICT verdicts of a new analysis, by title."""
        found = self.units(Selection(analysis_id=self.analyse(*titles, **options).id))
        return {title: unit.verdict for title, unit in found.items()}

    def start_elimination(self, *titles, **options):
        self.units()
        request = elimination_pb2.EliminateRequest(selection=self.select(*titles), **options)
        return self.client.elimination.Eliminate(request).operation

    def eliminate(self, *titles, **options):
        """The report: `{"Invoice 1": "DELETED"}`."""
        return self.report(self.done(self.start_elimination(*titles, **options)))

    def report(self, operation):
        """Its units' statuses, by title. Each unit must be there once."""
        entries = [entry for entry in self.client.report(operation.id) if entry.unit_id]
        statuses = {self.title(entry.unit_id): status_name(entry.status) for entry in entries}
        assert len(statuses) == len(entries)
        return statuses

    def register(self):
        """What remains: `{"A": (units, groups, objects, bytes)}`."""
        listed = self.client.register.ListHoldings(register_pb2.ListHoldingsRequest())
        return {
            h.originating_agency: (h.units, h.object_groups, h.objects, h.bytes)
            for h in listed.holdings
        }

    def audit(self, check=True):
        started = self.client.access.AuditArchive(access_pb2.AuditArchiveRequest())
        return self.done(started.operation, check)
