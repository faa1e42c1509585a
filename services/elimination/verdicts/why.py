"""Why a unit can or cannot be destroyed on a day, in plain words."""

from collections.abc import Callable
from datetime import date

import orjson

from chartrier.ids import pack, split
from chartrier.internal.v1.appraisal_pb2 import (
    Ancestor,
    Descendants,
    DescribeUnitsRequest,
    ReadFamilyRequest,
)
from chartrier.internal.v1.appraisal_pb2_grpc import AppraisalServiceStub
from chartrier.retention.fingerprint import policy_from_text
from chartrier.retention.notation import management_from_json
from chartrier.retention.origins import Ancestry, Node, Origin
from chartrier.retention.outlook import NEVER, Obstacle, ObstacleType, earliest_day, obstacles_on
from chartrier.retention.policy import AppliedRule
from chartrier.retention.rules import Rules
from chartrier.retention.verdict import Reason, ReasonType, judge
from chartrier.runtime.messages.retention import kind_from, verdict_message
from chartrier.v1 import elimination_pb2 as pb
from chartrier.v1.unit_pb2 import UnitReference

from .. import wording
from .judging import Judge

_DESCENDANTS_NAMED = 10


class _Below:
    """What a unit's descendants add to its own verdict: it cannot go before the last of them."""

    def __init__(self, rules: Rules, day: date) -> None:
        self._rules, self._day = rules, day
        self.earliest, self.count = date.min, 0
        self.staying, self.some_hidden = 0, False
        self.examples: list[bytes] = []

    def add(self, alike: Descendants) -> None:
        earliest = earliest_day(policy_from_text(alike.policy_text), self._rules)
        self.earliest, self.count = max(self.earliest, earliest), self.count + alike.units
        if not _has_come(earliest, self._day):
            self.staying += alike.units
            self.some_hidden |= not alike.units
            self.examples = sorted(self.examples + split(alike.packed_unit_ids))
            del self.examples[_DESCENDANTS_NAMED:]


def explain(
    access: AppraisalServiceStub,
    given_id: str,
    day: date,
    words: wording.Words,
    refused_under: Callable[[str], list[str]],
) -> pb.ExplainUnitResponse:
    responses = access.ReadFamily(ReadFamilyRequest(unit_id=given_id))
    first = next(responses)
    unit_id, bench = first.unit_id, Judge(first.basis, day)
    family: dict[str, Ancestor] = {}
    below = _Below(bench.rules, day)
    for response in responses:
        family |= {ancestor.id: ancestor for ancestor in response.ancestors}
        for alike in response.descendants:
            below.add(alike)

    nodes = {ancestor.id: _node(ancestor) for ancestor in family.values()}
    hidden = {ancestor.id for ancestor in family.values() if ancestor.hidden}
    ancestry, teller = Ancestry(nodes, hidden), _Teller(unit_id, family, words)
    policy, node = ancestry.policies[unit_id], nodes[unit_id]
    parents = [("" if family[p].hidden else p, ancestry.policies[p]) for p in node.parents]
    verdict = judge(policy, bench.rules, day, node.management, parents)
    origins = ancestry.origins(unit_id)

    obstacles = [
        teller.of_entry(obstacle, origin)
        for obstacle in obstacles_on(day, policy, bench.rules)
        for origin in origins
        if origin.entry == obstacle.entry
    ]
    links = (r for r in verdict.reasons if r.type is ReasonType.ACCESS_LINK_INCONSISTENCY)
    obstacles += map(teller.of_link, links)
    if below.staying:
        obstacles.append(teller.of_descendants(below, _named(access, b"".join(below.examples))))
    if below.some_hidden:
        obstacles.append(teller.told("HIDDEN_DESCENDANTS"))
    earliest = max(earliest_day(policy, bench.rules), below.earliest)
    refused = refused_under(unit_id)
    if others := [each for each in refused if each != unit_id]:
        named = _named(access, pack(others[:_DESCENDANTS_NAMED]))
        obstacles.append(teller.of_refused_descendants(len(others), named))
    if unit_id in refused:
        obstacles.append(teller.told("REFUSED"))
    elif earliest != NEVER and bench.needs_approval(policy):
        obstacles.append(teller.told("APPROVAL"))

    return pb.ExplainUnitResponse(
        unit=teller.reference(unit_id),
        date=str(day),
        verdict=verdict_message(verdict),
        destroyable=_has_come(earliest, day),
        # Only an empty holding unit has no first day.
        earliest_date=str(day) if earliest == date.min else _iso(earliest),
        summary=teller.summary(verdict.status, day, earliest, below.count, bool(refused)),
        obstacles=obstacles,
    )


class _Teller:
    def __init__(self, unit_id: str, family: dict[str, Ancestor], words: wording.Words) -> None:
        self._unit_id, self._family, self._words = unit_id, family, words
        self._phrases: dict[str, str] = words["why"]

    def summary(
        self, status: str, day: date, earliest: date, descendants: int, is_refused: bool
    ) -> str:
        phrases, on = self._phrases, wording.day(self._words, day)
        if is_refused and _has_come(earliest, day):
            return phrases["refused"].format(day=on)
        if _has_come(earliest, day):
            count = wording.number(self._words, descendants)
            return phrases["can_go_together" if descendants else "can_go"].format(
                day=on, count=count
            )
        when = phrases["never" if earliest == NEVER else "earliest"]
        first_day = wording.day(self._words, earliest)
        return f"{phrases[status].format(day=on)} {when.format(day=first_day)}"

    def of_entry(self, obstacle: Obstacle, origin: Origin) -> pb.Obstacle:
        entry, source = obstacle.entry, origin.declared_by
        rule_id = entry.declared.rule_id if isinstance(entry, AppliedRule) else ""
        ends = obstacle.type is ObstacleType.HOLD and obstacle.until != NEVER
        told = self.told(
            obstacle.type,
            "HOLD_THAT_ENDS" if ends else "",
            rule=rule_id,
            agency=entry.agency,
            source=self._name(source),
            end=wording.day(self._words, obstacle.until),
        )
        parent = next(iter(origin.paths[0][1:]), "")
        if parent and parent != source and self.reference(parent):
            told.message += " " + self._phrases["through"].format(parent=self._name(parent))
        told.MergeFrom(
            pb.Obstacle(
                originating_agency=entry.agency,
                rule_id=rule_id,
                end_date=_iso(obstacle.until),
                declared_by=self.reference(source),
                parent=self.reference(parent),
            )
        )
        return told

    def of_link(self, reason: Reason) -> pb.Obstacle:
        told = self.told(
            "SHARED_PARENT",
            source=self._name(reason.parent_id),
            agency=", ".join(reason.destroyable),
            others=", ".join(reason.non_destroyable),
        )
        told.MergeFrom(pb.Obstacle(parent=self.reference(reason.parent_id)))
        return told

    def of_descendants(self, below: _Below, named: list[UnitReference]) -> pb.Obstacle:
        told = self.told("DESCENDANTS", count=wording.number(self._words, below.staying))
        told.descendant_count, told.end_date = below.staying, _iso(below.earliest)
        told.descendants.extend(named)
        return told

    def of_refused_descendants(self, count: int, named: list[UnitReference]) -> pb.Obstacle:
        told = self.told("REFUSED", "REFUSED_BELOW", count=wording.number(self._words, count))
        told.descendant_count = count
        told.descendants.extend(named)
        return told

    def told(self, kind: str, variant: str = "", **values: str) -> pb.Obstacle:
        message, remedy = self._words["obstacles"][variant or str(kind)]
        return pb.Obstacle(
            type=pb.ObstacleType.Value(f"OBSTACLE_TYPE_{kind}"),
            message=message.format(**values),
            remedy=remedy.format(**values),
        )

    def reference(self, unit_id: str) -> UnitReference | None:
        unit = self._family.get(unit_id)
        return UnitReference(id=unit.id, title=unit.title) if unit and not unit.hidden else None

    def _name(self, unit_id: str) -> str:
        if unit_id == self._unit_id:
            return self._phrases["this_unit"]
        if unit := self.reference(unit_id):
            return self._phrases["named_unit"].format(title=unit.title)
        return self._phrases["hidden_unit"]


def _named(access: AppraisalServiceStub, packed: bytes) -> list[UnitReference]:
    units = access.DescribeUnits(DescribeUnitsRequest(packed_unit_ids=packed)).units
    return [UnitReference(id=unit.id, title=unit.title) for unit in units]


def _node(ancestor: Ancestor) -> Node:
    management = management_from_json(orjson.loads(ancestor.management_json or b"{}"))
    kind = kind_from(ancestor.kind, "kind")
    return Node(kind, ancestor.agency, management, tuple(ancestor.parent_ids))


def _has_come(earliest: date, day: date) -> bool:
    return earliest != NEVER and earliest <= day


def _iso(day: date) -> str:
    return "" if day == NEVER else str(day)
