"""Access changes its ways with size. With tiny bounds, each way gives what a naive one does."""

import random
from collections import Counter
from itertools import product

import pytest

from chartrier.errors import CallError
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Database
from chartrier.runtime.settings import DatabaseSettings
from chartrier.services.access.archive import subtree
from chartrier.services.access.archive.declarations import text_of
from chartrier.services.access.search import plans, view
from chartrier.services.access.search.facets import count_units
from chartrier.services.access.search.pages import search
from chartrier.v1 import access_pb2 as pb
from chartrier.v1.selection_pb2 import Condition, Selection, Subtree
from tests.support.units import due, management, rule, under, unit

ORDERS = ["", "", "", "title", "title desc", "start_date", "start_date desc", "end_date desc"]


@pytest.fixture
def database(platform):
    opened = Database("access", DatabaseSettings(database_url=platform.postgres.url))
    yield opened
    opened.close()


def use_bounds(monkeypatch, chance):
    monkeypatch.setattr(plans, "MANY", chance.choice([0, 5, 2000]))
    monkeypatch.setattr(plans, "ROUNDS", chance.choice([(), ((3, 0), (12, 0)), ((2, 2), (7, 30))]))


class World:
    """A random archive of three agencies, as a caller with no contract reads it."""

    def __init__(self, archive, chance):
        self.archive, titles = archive, []
        for agency in "ABC":
            stories = []
            for _ in range(11):
                parts = [*map(under, chance.sample(titles, min(len(titles), chance.randrange(3))))]
                parts += chance.choice([[], [due(2010)], [due(2011)], [due(2100)]])
                parts += chance.choice([[], [], [rule("ACC-0", "2000-01-01")], [rule("ACC-25")]])
                titles.append(f"{chance.choice('pqr')}{len(titles):02}")
                fields = {"Tag": chance.choice(["red", "blue"])}
                if year := chance.choice([0, 1990, 1991]):
                    fields["StartDate"] = f"{year}-01-01"
                stories.append(unit(titles[-1], *parts, **fields))
            archive.ingest(*stories, agency=agency)
        for _ in range(2):
            older, newer = sorted(chance.sample(range(len(titles)), 2))
            archive.move(titles[older], to=titles[newer], check=False)
        self.units = {each.id: each for each in archive.units().values()}
        self.analysis = archive.analyse().id
        self.judged = {
            each.id for each in archive.client.units(Selection(analysis_id=self.analysis))
        }
        self.open = {
            each.id
            for each in self.units.values()
            if {"ACC-0", "ACC-25"} & dict(archive.rules(each.title)).keys() == {"ACC-0"}
        }

    def below(self, tops):
        found = set(tops)
        while more := {i for i, u in self.units.items() if found & set(u.parent_ids)} - found:
            found |= more
        return found

    def of_agency(self, agency):
        return {i for i, each in self.units.items() if each.originating_agency == agency}

    def contract(self, chance):
        """Its name, and the units that it shows."""
        ids, terms, shown = sorted(self.units), {}, set(self.units)
        if chance.random() < 0.7:
            terms["RootUnits"] = chance.sample(ids[:16], chance.randint(1, 3))
            shown &= self.below(terms["RootUnits"])
        if chance.random() < 0.6:
            others = [each for each in ids if each not in terms.get("RootUnits", ())]
            terms["ExcludedRootUnits"] = [chance.choice(others)]
            shown -= self.below(terms["ExcludedRootUnits"])
        if chance.random() < 0.4:
            terms["OriginatingAgencies"] = [chance.choice("ABC")]
            shown &= self.below(self.of_agency(*terms["OriginatingAgencies"]))
        if chance.random() < 0.3:
            terms["RuleCategoryToFilter"] = ["AccessRule"]
            shown &= self.open
        name = f"RANDOM-{chance.getrandbits(32)}"
        self.archive.under_contract(Identifier=name, **terms)
        return name, shown

    def selection(self, chance, shown):
        """With the units that it gives, or None if it names something hidden."""
        asked, given, named = Selection(), set(shown), []
        some = sorted(shown if shown and chance.random() < 0.9 else self.units)
        picked = chance.sample(some, min(len(some), chance.choice([1, 2, 6])))
        match chance.randrange(4):
            case 0:
                asked.unit_ids.extend(picked)
                given &= set(picked)
                named += [{each} for each in picked]
            case 1:
                asked.subtrees.extend(Subtree(unit_id=each) for each in picked)
                given &= self.below(picked)
                named += [{each} for each in picked]
            case _:
                asked.all = True
        if chance.random() < 0.35:
            ingests = [self.of_agency(each) for each in chance.sample("ABC", chance.randint(1, 2))]
            asked.ingest_ids.extend(self.units[min(each)].ingest_id for each in ingests)
            given &= set().union(*ingests)
            named += ingests
        if chance.random() < 0.35:
            asked.analysis_id = self.analysis
            given &= self.judged
            named.append(self.judged)
        if chance.random() < 0.25:
            asked.text = "red"
            given = {each for each in given if "red" in str(self.units[each].content["Tag"])}
        if chance.random() < 0.25:
            asked.where.CopyFrom(Condition(root=(wanted := chance.random() < 0.5)))
            given = {i for i in given if shown.isdisjoint(self.units[i].parent_ids) == wanted}
        if chance.random() < 0.15:
            asked.excluded_subtrees.add(unit_id=(top := chance.choice(some)))
            given -= self.below([top])
            named.append({top})
        return asked, given if all(shown & each for each in named) else None

    def start_of(self, unit_id, undated=""):
        return dict(self.units[unit_id].content).get("StartDate", undated)

    def in_order(self, ids, order):
        """Units with no date come last in either direction."""
        name, _, descending = order.partition(" ")
        keys = {"": str, "title": lambda each: self.units[each].title}
        key = keys.get(name, lambda each: self.start_of(each, "" if descending else "9999"))
        return sorted(ids, key=lambda each: (key(each), each), reverse=bool(descending))


def every_page(seen, request):
    while True:
        page = search(seen, request)
        yield from page.units
        if not page.next_page_token:
            return
        request.page_token = page.next_page_token


def test_pages_and_totals_under_a_contract_are_those_of_a_naive_reading(
    archive, database, monkeypatch
):
    chance = random.Random(0)
    world = World(archive, chance)
    contracts = [("", set(world.units)), *(world.contract(chance) for _ in range(4))]
    for (contract, shown), _ in product(contracts, range(14)):
        use_bounds(monkeypatch, chance)
        asked, given = world.selection(chance, shown)
        order = chance.choice(ORDERS)
        request = pb.SearchUnitsRequest(
            selection=asked, order_by=order, page_size=chance.choice([2, 4, 50])
        )
        call = Call(archive.client.tenant, "tester", contract_id=contract)
        with view.viewing(database, call) as seen:
            if given is None:
                with pytest.raises(CallError, match=r"no unit|No ingest|No analysis"):
                    search(seen, request)
                continue
            found = list(every_page(seen, request))
            facets = [pb.FACET_ORIGINATING_AGENCY, pb.FACET_START_YEAR]
            counted = count_units(seen, pb.CountUnitsRequest(selection=asked, facets=facets))

        assert [each.id for each in found] == world.in_order(given, order), request
        assert counted.total == len(given)
        assert [{c.value: c.units for c in facet.counts} for facet in counted.facets] == [
            Counter(world.units[each].originating_agency for each in given),
            Counter(world.start_of(each)[:4] for each in given if world.start_of(each)),
        ]
        for each in found:
            assert set(each.parent_ids) == shown & set(world.units[each.id].parent_ids)
            assert each.child_count == sum(each.id in world.units[i].parent_ids for i in shown)


def test_a_hold_that_is_written_in_several_runs_reaches_every_unit(archive, database, monkeypatch):
    monkeypatch.setattr(subtree, "RUN_SIZE", 2)
    files = [unit(f"File {n}", due(2010 + n % 3), unit(f"Item {n}")) for n in range(4)]
    archive.ingest(unit("Series", *files))
    top, held = archive.id("Series"), text_of(management(rule("HOL-OPEN")))

    with database.transaction() as tx:
        seen = view.View(tx, Call(archive.client.tenant, "tester"))
        tx.execute("UPDATE units SET management = %s WHERE id = %s", [held, top])
        below = subtree.Subtree(tx, seen.tenant, [top])
        below.drop_former(below.refresh(seen.published.rules))

    assert [each.on_hold for each in archive.units().values()] == [True] * 9
    assert not archive.audit().findings
