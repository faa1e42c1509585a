"""The records at stake in a history, and a model of which of them must be kept."""

from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from chartrier.client import CallError
from chartrier.retention.editing import Edit, RuleChange
from chartrier.retention.management import BlockedRule, UnitKind
from chartrier.retention.origins import Node
from chartrier.retention.rules import Category
from chartrier.runtime.messages.fields import today
from chartrier.v1.access_pb2 import MoveUnitsRequest, PlaceHoldRequest
from chartrier.v1.operation_pb2 import OUTCOME_KO, OUTCOME_OK, OUTCOME_WARNING
from tests.proof.approvals import DAY, Approvals
from tests.support import naive
from tests.support.archive import change_rule, codes
from tests.support.backlog import Backlog
from tests.support.units import (
    due,
    file,
    management,
    needs_authorization,
    rule,
    sharing,
    then,
    under,
    unit,
)

_SHORT = (rule("APP-5", "2000-01-01"), then("Destroy"))
_SWAP = Edit(change=(RuleChange(Category.APPRAISAL, "APP-5", "APP-0"),))
_LOSSES = ("units_leaving_hold", "units_losing_authorization", "units_falling_due")
_TOO_LATE = {"CHECK_CONCURRENT_WORKFLOW_LOCK", "NOT_FOUND"}


class Records:
    """A unit's title is a marker, which its description, its file and its past hold all quote."""

    def __init__(self, archive, random, size, query):
        self.archive, self.random = archive, random
        self.graph, self.group_of = {}, {}
        self.years = {"APP-0": 0, "APP-5": 5, "APP-10": 10, "HOL-OPEN": None, "HOL-OTHER": None}
        self.approvals, self.backlog = Approvals(self), Backlog(archive, query)
        self.protected = set()
        """Units that were there when something that protects them was accepted, and still does."""
        self.excused = set()
        """Units that had to stay at some moment of the elimination."""
        self.is_quiet = True
        """No elimination runs yet, so the model knows exactly what each change must report."""
        self.weakenings = 0
        stories, files = [], {}
        for _ in range(size):
            name = self._new_name()
            parents = random.sample(
                list(self.graph), min(len(self.graph), random.choice([0, 1, 1, 2]))
            )
            parts = random.choice([(), (), _SHORT] if parents else [(due(2010),), _SHORT])
            if not parents:
                parts = (*parts, rule("HOL-OTHER", end_date="2011-01-01", reason=name))
            # A file that two units share outlives one of them, so it quotes neither.
            files[name] = random.choice(
                [None, file(f"{name}.txt", f"Of {name}\n".encode()), _SHARED]
            )
            extras = [*map(under, parents), *filter(None, [files[name]])]
            stories.append(unit(name, *parts, *extras, Description=f"About {name}"))
            self.graph[name] = Node(UnitKind.INGEST, "A", management(*parts), tuple(parents))
        archive.ingest(*stories)
        archive.edit(content={"Description": "Rewritten, so that the lifecycle quotes the first"})
        self.selected = set(self.graph)
        self.selection = archive.select(*self.selected)
        self.group_of = {n: u.object_group_id for n, u in archive.units().items() if files[n]}
        self.quoted_by_file = {name for name in files if files[name] not in (None, _SHARED)}

    def _new_name(self):
        return f"zq{self.archive.client.tenant}w{len(self.graph)}k"

    def verdict(self, name, day=DAY):
        return naive.verdict(self.graph, name, self.years, day)[0]

    def needs_authorization(self, name):
        entries = naive.entries(self.graph, name)
        return any((e.name, e.declared) == ("NeedAuthorization", "true") for e in entries)

    def with_ancestors(self, names):
        kept = set(names)
        for name in reversed(self.graph):
            kept |= set(self.graph[name].parents) if name in kept else set()
        return kept

    def must_stay(self, present):
        """Among the units that are there: those that may not go, and their ancestors."""
        return self.with_ancestors(
            name
            for name in present
            if name not in self.selected
            or self.verdict(name) != "DESTROY"
            or self.approvals.keeps(name)
        )

    def play(self, what):
        """The change is made at once, so whatever is queued goes first."""
        self.backlog.release()
        name = what.replace(" ", "_")
        getattr(self if hasattr(self, name) else self.approvals, name)()

    def hold(self, name=None):
        self._declare(partial(self.archive.hold, check=False), rule("HOL-OPEN"), name)

    def keep(self):
        self._edit(self._target(), then("Keep"))

    def mark(self):
        self._edit(self._target(), needs_authorization())

    def queue_a_hold(self):
        name = self._target()
        request = PlaceHoldRequest(selection=self.archive.select(name), rule_id="HOL-OPEN")
        if self._accepted(partial(self.backlog.add, "PlaceHold", request), name):
            self._apply(name, rule("HOL-OPEN"))
            self.acknowledge(name)

    def queue_a_move(self):
        """Only before the elimination, whose lock would turn it away."""
        if move := self._a_move():
            name, parents, request = move
            with self._weakening():
                self.backlog.add("MoveUnits", request)
                self.graph[name] = replace(self.graph[name], parents=parents)

    def move(self):
        if not (move := self._a_move()):
            return
        name, parents, request = move
        with self._weakening() as ended:
            ended.append(
                self.archive.client.wait(self.archive.client.access.MoveUnits(request).operation)
            )
            if ended[0].outcome != OUTCOME_KO:
                self.graph[name] = replace(self.graph[name], parents=parents)
            else:
                assert not self.is_quiet and codes(ended[0]) <= _TOO_LATE, ended

    def weaken(self):
        """Undoes one of the things that keep a unit, or else dates a rule back."""
        ways = []
        for name in sorted(self.archive.titles() & self.selected):
            own = self.graph[name].management
            if self.needs_authorization(name):
                ways.append(partial(self._edit, name, needs_authorization("false")))
            if own.value_of(Category.APPRAISAL, "FinalAction") == "Keep":
                ways.append(partial(self._edit, name, then("Destroy")))
            if "HOL-OPEN" in own.rule_ids:
                ways.append(partial(self._lift, name))
            if "APP-5" in own.rule_ids and self.random.random() < 0.4:
                ways.append(partial(self._edit, name, _SWAP))
        if self.years["APP-5"] > 1:
            ways.append(self._shorten)
        if ways:
            with self._weakening() as ended:
                ended += filter(None, [self.random.choice(ways)()])

    @contextmanager
    def _weakening(self):
        """What it frees may go from now on, but must not have gone before."""
        present, ended = self.archive.titles(), []
        assert self.protected <= present, "a protected unit was destroyed"
        before = {name: self._standing(name) for name in present}
        self.weakenings += 1
        yield ended
        self.protected &= self.must_stay(present)
        self.acknowledge()
        for operation in ended if self.is_quiet else ():
            changes = [zip(before[name], self._standing(name), strict=True) for name in present]
            lost = [[was and not still for was, still in change] for change in changes]
            expected = [sum(column) for column in zip(*lost, strict=True)]
            assert [operation.counts.get(name, 0) for name in _LOSSES] == expected, operation

    def _standing(self, name):
        is_held = any(entry.name == "HOL-OPEN" for entry in naive.entries(self.graph, name))
        return is_held, self.needs_authorization(name), self.verdict(name, today()) != "DESTROY"

    def _a_move(self):
        """The new parent is an older unit, so that the graph stays in order and has no cycle."""
        present = self.archive.titles()
        names = [name for name in self.graph if name in present and name in self.selected]
        if len(names) < 2:
            return None
        place = self.random.randrange(1, len(names))
        name, parent = names[place], self.random.choice(names[:place])
        before = self.graph[name].parents
        leaving = {each for each in before if each != parent and self.random.random() < 0.7}
        request = MoveUnitsRequest(
            selection=self.archive.select(name),
            add_parent_ids=[self.archive.id(parent)],
            remove_parent_ids=map(self.archive.id, leaving),
        )
        return name, tuple({*before, parent} - leaving), request

    def _lift(self, name):
        lift = Edit(remove=(BlockedRule(Category.HOLD, "HOL-OPEN"),))
        return self._declare(lambda _: self.archive.lift(name, check=False), lift, name)

    def _shorten(self):
        self.years["APP-5"] = 1
        return self.archive.import_rules({"APP-5": "1,YEAR"})

    def _edit(self, name, part):
        management = (
            change_rule("APP-5", new_rule_id="APP-0")
            if part.change
            else {
                "set_properties": [
                    {
                        "category": category and "RULE_CATEGORY_APPRAISAL",
                        "name": key,
                        "value": value,
                    }
                    for category, key, value in part.properties
                ]
            }
        )
        act = partial(self.archive.edit, management=management, check=False)
        return self._declare(act, part, name)

    def lengthen(self):
        self.archive.import_rules({"APP-5": "500,YEAR"})
        self.years["APP-5"] = 500
        self.acknowledge()

    def attach(self):
        parent = self._target()
        self._add(parent, under(parent), parents=(parent,))

    def share(self):
        if self.group_of:
            holder = self._target(self.group_of)
            if name := self._add(holder, sharing(self.group_of[holder])):
                self.group_of[name] = self.group_of[holder]

    def _target(self, among=None):
        """By preference, a unit that is still there and about to go."""
        names = sorted(among or self.selected)
        present = self.archive.titles()
        doomed = sorted(present.intersection(names) - self.must_stay(present))
        return self.random.choice(doomed or names)

    def _declare(self, act, part, name=None):
        """Returns the operation, if it has made the change."""
        name = name or self._target()
        operation = self._accepted(partial(act, name), name)
        if not (operation and self._succeeded(operation, name)):
            return None
        self._apply(name, part)
        self.acknowledge()
        return operation

    def _accepted(self, act, name):
        try:
            return act()
        except CallError as error:
            assert error.code.name == "NOT_FOUND" and name not in self.archive.titles(), error
            return None

    def _apply(self, name, part):
        node = self.graph[name]
        self.graph[name] = replace(node, management=part.apply(node.management))

    def _add(self, target, link, parents=()):
        name = self._new_name()
        story = unit(name, link, then("Keep"))
        if not self._succeeded(self.archive.ingest(story, check=False), target):
            return None
        self.graph[name] = Node(UnitKind.INGEST, "A", management(then("Keep")), parents)
        self.acknowledge(name, *parents)
        return name

    def _succeeded(self, operation, target):
        """It may be refused only for coming too late, or for a hold that is there already."""
        if operation.outcome == OUTCOME_KO:
            assert target not in self.archive.titles() or "already" in str(operation), operation
            return False
        assert operation.outcome in (OUTCOME_OK, OUTCOME_WARNING), operation
        return True

    def acknowledge(self, *named):
        staying = {*named, *self.must_stay(self.archive.titles())}
        self.protected |= staying
        self.excused |= staying


_SHARED = file("shared.txt", b"A file of several units\n")
