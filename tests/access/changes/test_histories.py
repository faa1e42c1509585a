"""Random histories against real services, held after every step to a model kept in memory."""

from dataclasses import replace
from datetime import date

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from chartrier.client import Client
from chartrier.retention.editing import Edit
from chartrier.retention.fingerprint import policy_from_text
from chartrier.retention.management import UnitKind
from chartrier.retention.origins import Node
from chartrier.retention.rules import Category
from chartrier.runtime.messages.retention import CATEGORY_NUMBERS, management_message
from chartrier.v1.operation_pb2 import OUTCOME_KO, OUTCOME_OK
from chartrier.v1.retention_pb2 import VerdictStatus
from tests.support import naive, units
from tests.support.archive import Archive
from tests.support.random_rules import YEARS, declarations

CONTENT = b"123456789\n"
picks = st.integers(0, 50)


class History(RuleBasedStateMachine):
    def __init__(self, archive, sql):
        super().__init__()
        self.archive, self.sql = archive, sql
        self.graph, self.with_file, self.years, self.born = {}, set(), dict(YEARS), 0

    def pick(self, number):
        return list(self.graph)[number % len(self.graph)]

    def descends(self, name, ancestor):
        return name == ancestor or any(self.descends(p, ancestor) for p in self.graph[name].parents)

    @initialize(parts=declarations)
    def first_transfer(self, parts):
        self.ingest("A", [((units.due(2010),), [], True), (parts, [0], False), ((), [1], True)])

    @rule(
        agency=st.sampled_from("AAB"),
        drafts=st.lists(
            st.tuples(declarations, st.lists(picks, max_size=2), st.booleans()),
            min_size=1,
            max_size=4,
        ),
    )
    def ingest(self, agency, drafts):
        stories = []
        for parts, numbers, has_file in drafts:
            name, self.born = f"U{self.born}", self.born + 1
            parents = tuple({self.pick(n): None for n in numbers if self.graph})
            files = [units.file(content=CONTENT)] * has_file
            stories.append(units.unit(name, *parts, *map(units.under, parents), *files))
            self.graph[name] = Node(UnitKind.INGEST, agency, units.management(*parts), parents)
            self.with_file |= {name} if has_file else set()
        self.archive.ingest(*stories, agency=agency)

    @precondition(lambda self: self.graph)
    @rule(number=picks, parts=declarations)
    def edit(self, number, parts):
        name, block = self.pick(number), units.management(*parts)
        message = management_message(block)
        need = [] if block.value_of(None, "NeedAuthorization") else [{"name": "NeedAuthorization"}]
        edit = {
            "clear_categories": [CATEGORY_NUMBERS[category] for category in Category],
            "add_rules": message.rules,
            "set_properties": [*message.properties, *need],
            "block_rules": message.blocked_rules,
            "prevent_inheritance": message.prevented_categories,
        }
        self.archive.edit(name, management=edit)
        self.graph[name] = replace(self.graph[name], management=block)

    @precondition(lambda self: self.graph)
    @rule(number=picks)
    def place_or_lift_a_hold(self, number):
        node = self.graph[name := self.pick(number)]
        if any(each.rule_id == "HOL-OPEN" for each in node.management.rules):
            self.archive.lift(name)
            change = Edit(remove=units.blocks("HOL-OPEN").block)
        else:
            self.archive.hold(name, start_date="2020-01-01")
            change = units.rule("HOL-OPEN", "2020-01-01")
        self.graph[name] = replace(node, management=change.apply(node.management))

    @precondition(lambda self: self.graph)
    @rule(number=picks, target_number=picks, leaves=st.booleans())
    def move(self, number, target_number, leaves):
        name, target = self.pick(number), self.pick(target_number)
        parents = self.graph[name].parents
        source = parents[0] if leaves and parents and parents[0] != target else None
        moved = self.archive.move(name, source=source, to=target, check=False)
        assert (moved.outcome == OUTCOME_KO) == self.descends(target, name)
        if moved.outcome != OUTCOME_KO:
            after = tuple({p: None for p in (*parents, target) if p != source})
            self.graph[name] = replace(self.graph[name], parents=after)

    @rule(rule_id=st.sampled_from(["APP-5", "APP-10", "HOL-1"]), years=st.sampled_from([1, 8, 99]))
    def change_a_duration(self, rule_id, years):
        self.years[rule_id] = years
        self.archive.import_rules(
            {key: f"{self.years[key]},YEAR" for key in ("APP-5", "APP-10", "HOL-1")}
        )

    @precondition(lambda self: self.graph)
    @rule(day=st.sampled_from([date(2010, 2, 28), date(2024, 1, 1), date.max]))
    def analyse(self, day):
        expected = {n: naive.verdict(self.graph, n, self.years, day)[:3] for n in self.graph}
        assert {
            name: (
                VerdictStatus.Name(verdict.status).removeprefix("VERDICT_STATUS_"),
                tuple(verdict.destroyable_agencies),
                tuple(verdict.non_destroyable_agencies),
            )
            for name, verdict in self.archive.verdicts(date=str(day)).items()
        } == {name: verdict for name, verdict in expected.items() if verdict[0] != "KEEP"}

    @precondition(lambda self: self.graph)
    @rule(day=st.sampled_from([date(2010, 2, 28), date(2024, 1, 1)]))
    def eliminate(self, day):
        verdicts = {n: naive.verdict(self.graph, n, self.years, day)[0] for n in self.graph}

        def fate(name):
            children = [child for child, node in self.graph.items() if name in node.parents]
            if verdicts[name] != "DESTROY":
                return f"GLOBAL_STATUS_{verdicts[name]}"
            is_free = all(fate(child) == "DELETED" for child in children)
            return "DELETED" if is_free else "NON_DESTROYABLE_HAS_CHILD_UNITS"

        expected = {name: fate(name) for name in self.graph}
        assert self.archive.eliminate(date=str(day)) == expected
        self.graph = {n: node for n, node in self.graph.items() if expected[n] != "DELETED"}

    @invariant()
    def stored_policies_equal_a_computation_from_scratch(self):
        rows = self.sql.execute(
            """SELECT title, text FROM access.units u
               JOIN access.descriptions d ON (d.tenant, d.unit_id) = (u.tenant, u.id)
               JOIN access.policies p ON (p.tenant, p.id) = (u.tenant, u.policy_id)
               WHERE u.tenant = %s""",
            [self.archive.client.tenant],
        )
        stored = {
            title: {(r.declared, r.agency, False) for r in policy.rules}
            | {(p.declared.value, p.agency, p.implicit) for p in policy.properties}
            for title, text in rows
            for policy in [policy_from_text(text)]
        }
        assert stored == {n: {e[3:6] for e in naive.entries(self.graph, n)} for n in self.graph}

    @invariant()
    def the_register_equals_a_recount(self):
        recount = {}
        for agency in {node.agency for node in self.graph.values()}:
            names = {name for name, node in self.graph.items() if node.agency == agency}
            files = len(names & self.with_file)
            recount[agency] = (len(names), files, files, files * len(CONTENT))
        assert {a: held for a, held in self.archive.register().items() if any(held)} == recount

    @invariant()
    def the_audit_finds_nothing(self):
        assert self.archive.audit().outcome == OUTCOME_OK


def test_policies_and_the_register_are_right_after_every_step(connection, tenants, sql):
    run_state_machine_as_test(
        lambda: History(Archive(Client(connection, tenant=next(tenants))).set_up(), sql),
        settings=settings(max_examples=10, stateful_step_count=15),
    )
