"""A random history, played on a real archive and on the naive one alike."""

import json
from datetime import date
from types import SimpleNamespace

from google.protobuf.json_format import MessageToDict

from chartrier.retention.editing import Edit
from chartrier.retention.management import UnitKind
from chartrier.retention.notation import management_to_json
from chartrier.retention.rules import Category, Duration, Measurement, Rule
from chartrier.runtime.messages.retention import CATEGORY_NUMBERS, management_message
from chartrier.v1 import access_pb2 as pb
from chartrier.v1.operation_pb2 import REPORT_STATUS_DELETED
from chartrier.v1.selection_pb2 import Selection
from tests.access.search.naive.archive import Contents, Group, Sight, Unit
from tests.support.archive import AGENCIES, DURATIONS
from tests.support.units import category_of, due, management, rule

from . import descriptions, transfers
from .transfers import Transfer, bush, chain, ladder

_PACKAGES = {
    UnitKind.HOLDING_UNIT: "holding-scheme",
    UnitKind.FILING_UNIT: "filing-plan",
    UnitKind.INGEST: "sip",
}
_DEEP = 25
"""From so many ancestors on, the storage changes its method."""


class History:
    def __init__(self, archive, chance):
        self._archive, self._client, self._chance = archive, archive.client, chance
        self.contents = Contents(_rules(DURATIONS), AGENCIES)
        self._units, self._held = self.contents.units, []
        terms = {"Name": "Any", "Status": "ACTIVE", "EveryDataObjectVersion": True}
        contract = terms | {"Identifier": transfers.CONTRACT, "MasterMandatory": False}
        archive.import_file("IngestContracts", json.dumps([contract]))

    def fill(self):
        chance = self._chance
        self._ingest(UnitKind.HOLDING_UNIT, "", bush(chance, 3))
        self._ingest(UnitKind.FILING_UNIT, chance.choice(AGENCIES), bush(chance, 5))
        for agency in AGENCIES:
            self._ingest(UnitKind.INGEST, agency, bush(chance, 16))
        self.analyse()

    def ingest_deep(self):
        for shape in (chain(_DEEP + 3), ladder(_DEEP // 2 + 3)):
            self._ingest(UnitKind.INGEST, self._chance.choice(AGENCIES), shape)

    def ingest_below(self):
        """Under units that have about as many ancestors as make the storage change its method."""
        sight = Sight(self.contents)
        nearest = sorted(self._units, key=lambda each: abs(len(sight.above(each)) - _DEEP))
        agency = self._chance.choice(AGENCIES)
        self._ingest(UnitKind.INGEST, agency, bush(self._chance, 8), under=nearest[:8])

    def add_objects(self):
        owners = [u for u in self._units.values() if u.group_id and self._owns_its_group(u)]
        agency = self._chance.choice(owners).agency
        by_group = {unit.group_id: unit.id for unit in owners if unit.agency == agency}
        transfer = Transfer(self._chance, UnitKind.INGEST, agency)
        groups = self._some(by_group, 3)
        for group_id in groups:
            transfer.add_objects(by_group[group_id])
        ingest_id = self._send(transfer)
        for group_id in groups:
            objects = self.contents.groups[group_id].objects = self._objects(by_group[group_id])
            added = {each.id for each in objects if each.ingest_id == ingest_id}
            for unit in Sight(self.contents).users(group_id):
                unit.events.append((ingest_id, added))

    def edit_descriptions(self):
        patch, units = descriptions.patch(self._chance), self._some(self._units, 12)
        operation = self._archive.edit(Selection(unit_ids=units), content=patch)
        for unit in map(self._units.get, units):
            edited = {name: v for name, v in (unit.content | patch).items() if v is not None}
            unit.events += [(operation.id, None)] * (edited != unit.content)
            unit.content = edited

    def edit_rules(self):
        parts = [*descriptions.declarations(self._chance), rule("REU-10", "2000-01-01")]
        block = management(*parts).within({None, *Category} - {Category.HOLD})
        self._redeclare(self._some(self._ruled(), 4), block)

    def hold(self):
        sight = Sight(self.contents)
        free = [each for each in self._ruled() if not sight.rules(each, Category.HOLD)]
        self._held = self._some(free, 3)
        selection, terms = Selection(unit_ids=self._held), {"owner": "Audit office"}
        placed = self._archive.hold(
            selection, rule="HOL-OTHER", start_date="2020-01-01", terms=terms
        )
        self._apply(placed, self._held, rule("HOL-OTHER", "2020-01-01", **terms))

    def lift(self):
        lifted = self._archive.lift(Selection(unit_ids=self._held[:2]), rule="HOL-OTHER")
        self._apply(lifted, self._held[:2], Edit(remove=((Category.HOLD, "HOL-OTHER"),)))

    def move(self):
        """It gives a unit a new parent, takes one away, or both."""
        chance, sight = self._chance, Sight(self.contents)
        unit = self._units[chance.choice([i for i, u in self._units.items() if u.parents])]
        places = [
            other.id
            for other in self._units.values()
            if unit.kind.may_hang_under(other.kind)
            and other.id not in unit.parents
            and not sight.is_within(other.id, [unit.id])
        ]
        added = self._some(places, chance.choice([0, 1, 1, 1]))
        removed = self._some(unit.parents, chance.choice([0, 1, 2]) if added else 1)
        request = pb.MoveUnitsRequest(
            selection={"unit_ids": [unit.id]}, add_parent_ids=added, remove_parent_ids=removed
        )
        moved = self._archive.done(self._client.access.MoveUnits(request).operation)
        unit.parents = unit.parents - set(removed) | set(added)
        unit.events.append((moved.id, None))

    def change_a_duration(self):
        changes = {self._chance.choice(["APP-10", "ACC-25"]): "60,YEAR"}
        self._archive.import_rules(changes)
        self.contents.rules = _rules(DURATIONS | changes)

    def analyse(self):
        day = self._chance.choice([date(2012, 1, 1), date(2030, 1, 1), date(2200, 1, 1)])
        units = self._some(self._units, len(self._units) - 10)
        analysis = self._archive.analyse(Selection(unit_ids=units), date=str(day))
        self.contents.analyses[analysis.id] = Sight(self.contents).verdicts_on(day, units)

    def remove_an_analysis(self):
        analysis_id = self._chance.choice(list(self.contents.analyses))
        request = pb.RemoveAnalysesRequest(analysis_ids=[analysis_id])
        self._archive.done(self._client.access.RemoveAnalyses(request).operation)
        del self.contents.analyses[analysis_id]

    def purge(self):
        """Some small subtrees are made due, and whatever can go then goes."""
        sight = Sight(self.contents)
        trees = {i: [u for u in self._units if sight.is_within(u, [i])] for i in self._ruled()}
        tops = self._some([top for top, tree in trees.items() if len(tree) < 6], 10)
        doomed = sorted({each for top in tops for each in trees[top]})
        cut_off = Edit(prevent=frozenset([Category.APPRAISAL]))
        self._redeclare(doomed, management(due(1900), cut_off))
        purge = self._archive.done(self._archive.start_elimination(Selection(unit_ids=doomed)))
        report = self._client.report(purge.id)
        gone = [e.unit_id for e in report if e.unit_id and e.status == REPORT_STATUS_DELETED]
        assert gone
        for holder in (self._units, *self.contents.analyses.values()):
            for unit_id in gone:
                holder.pop(unit_id, None)

    def contracts(self):
        """The id and terms of each. Every term is in one at least, and most show several units."""
        names = self._chance.sample(sorted(self._terms()), len(self._terms()))
        for own in (names[:1], names[1:3], names[3:]):
            for _ in range(40):
                terms = {n: t for n, t in self._terms().items() if n in own or self._now_and_then()}
                if len(Sight(self.contents, terms).shown) >= 8:
                    break
            yield self._archive.under_contract(**terms).contract_id, terms

    def _now_and_then(self):
        return self._chance.random() < 0.15

    def _terms(self):
        chance = self._chance
        places = self._some(self._units, 5)
        categories = [["AccessRule"], ["AppraisalRule"], ["AccessRule", "DisseminationRule"]]
        return {
            "OriginatingAgencies": self._some(AGENCIES, chance.randint(1, 2)),
            "RootUnits": places[: chance.randint(1, 3)],
            "ExcludedRootUnits": places[chance.randint(3, 4) :],
            "RuleCategoryToFilter": chance.choice(categories),
            "ObjectRuleCategoryToFilter": chance.choice(categories),
            "DataObjectVersion": self._some(transfers.USAGES, 2),
        }

    def _some(self, among, count):
        """Ids differ from run to run, but their order does not."""
        return self._chance.sample(sorted(among), min(count, len(among)))

    def _ruled(self):
        return [unit.id for unit in self._units.values() if unit.agency]

    def _owns_its_group(self, unit):
        return unit.agency == self.contents.groups[unit.group_id].agency

    def _redeclare(self, unit_ids, block):
        """The block replaces what the units say in its categories."""
        stated = management_message(block)
        message = pb.ManagementEdit(
            clear_categories=sorted(CATEGORY_NUMBERS[each] for each in block.categories),
            add_rules=stated.rules,
            set_properties=stated.properties,
            block_rules=stated.blocked_rules,
            prevent_inheritance=stated.prevented_categories,
        )
        operation = self._archive.edit(Selection(unit_ids=unit_ids), management=message)
        parts = {"properties": block.properties, "block": block.blocked, "prevent": block.prevented}
        edit = Edit(clear=frozenset(block.categories), add=block.rules, **parts)
        self._apply(operation, unit_ids, edit)

    def _apply(self, operation, unit_ids, edit):
        for unit in map(self._units.get, unit_ids):
            edited = edit.apply(unit.management)
            is_changed = management_to_json(edited) != management_to_json(unit.management)
            unit.events += [(operation.id, None)] * is_changed
            unit.management = edited

    def _send(self, transfer):
        started = self._client.transfer(transfer.zipped(), kind=_PACKAGES[transfer.kind])
        self.contents.ingests.append(self._archive.done(started).id)
        return started.id

    def _ingest(self, kind, agency, *shapes, under=None):
        transfer = Transfer(self._chance, kind, agency)
        groups = sorted({unit.group_id for unit in self._units.values()} - {""})
        for shape in shapes:
            transfer.add_units(shape, under or list(self._units), groups)
        ingest_id = self._send(transfer)
        new = {
            u.extras["Mark"][0]: u for u in self._client.units(Selection(ingest_ids=[ingest_id]))
        }
        ids = {name: unit.id for name, unit in new.items()}
        ids |= {placeholder.id: stored_id for stored_id, placeholder in transfer.stored.items()}
        for sent in transfer.units:
            unit_id, group_id = ids[sent.id], new[sent.id].object_group_id
            parents = {ids[link.parent_id] for link in transfer.links if link.child_id == sent.id}
            said = (sent.content, sent.extras, sent.management)
            self._units[unit_id] = Unit(unit_id, kind, agency, ingest_id, *said, parents, group_id)
            if group_id and group_id not in self.contents.groups:
                objects = self._objects(unit_id)
                self.contents.groups[group_id] = Group(group_id, agency, ingest_id, objects)

    def _objects(self, unit_id):
        """Ingest finds their formats, so they are read back."""
        return [
            SimpleNamespace(
                **{field.name: getattr(each, field.name) for field in each.DESCRIPTOR.fields}
                | {"metadata": MessageToDict(each.metadata)}
            )
            for each in self._client.access.GetUnit(pb.GetUnitRequest(id=unit_id)).objects
        ]


def _rules(durations):
    rules = {}
    for rule_id, text in durations.items():
        years = text.partition(",")[0]
        duration = Duration(int(years), Measurement.YEAR) if years.isdigit() else None
        rules[rule_id] = Rule(rule_id, category_of(rule_id), duration, years == "unlimited")
    return rules
