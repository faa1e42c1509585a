"""Where each entry of a policy comes from, and by which paths."""

from collections import Counter
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from chartrier.retention.graph import parents_first
from chartrier.retention.management import Management, UnitKind
from chartrier.retention.policy import AppliedProperty, AppliedRule, Policy, inherit, through

PATHS_LISTED = 100
"""Paths multiply in a graph of diamonds, so only so many are listed. All are counted."""

Entry = AppliedRule | AppliedProperty


@dataclass(frozen=True, slots=True)
class Node:
    kind: UnitKind
    agency: str
    management: Management
    parents: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Origin:
    entry: Entry
    declared_by: str
    """Empty for all the hidden units together."""
    path_count: int
    paths: list[list[str]]
    """Each runs from the unit up to the declaring unit, or stops short of a hidden one."""


class Ancestry:
    """Some units together with all their ancestors.

    What hidden units declare applies, but nothing tells how many they are, or how they are linked.
    """

    def __init__(self, nodes: Mapping[str, Node], hidden: Container[str] = ()) -> None:
        self._nodes, self._hidden = nodes, hidden
        self.policies: dict[str, Policy] = {}
        self._path_counts: dict[str, Counter[tuple[Entry, str]]] = {}
        for unit_id in parents_first({key: node.parents for key, node in nodes.items()}):
            self._trace(unit_id, nodes[unit_id])

    def _trace(self, unit_id: str, node: Node) -> None:
        above = [self.policies[parent] for parent in node.parents]
        policy = self.policies[unit_id] = inherit(node.kind, node.agency, node.management, above)
        counts: Counter[tuple[Entry, str]] = Counter()
        own: set[Entry] = {*policy.rules, *policy.properties}
        from_hidden: set[tuple[Entry, str]] = set()
        for parent in node.parents:
            rules, properties = through(self.policies[parent], node.management, policy)
            inherited: set[Entry] = {*rules, *properties}
            own -= inherited
            for key, count in self._path_counts[parent].items():
                if key[0] not in inherited:
                    continue
                if parent in self._hidden:
                    from_hidden.add(key)
                else:
                    counts[key] += count
        counts.update(from_hidden)
        counts.update((entry, "" if unit_id in self._hidden else unit_id) for entry in own)
        self._path_counts[unit_id] = counts

    def origins(self, unit_id: str) -> list[Origin]:
        return [
            Origin(*key, count, list(islice(self._paths(unit_id, key), PATHS_LISTED)))
            for key, count in self._path_counts[unit_id].items()
        ]

    def _paths(self, unit_id: str, key: tuple[Entry, str]) -> Iterator[list[str]]:
        """Climbs only through units that hold the entry, so no branch is a dead end."""
        path: list[str] = []
        pending = [(unit_id, 0)]
        while pending:
            unit, height = pending.pop()
            del path[height:]
            path.append(unit)
            if unit == key[1]:
                yield path.copy()
                continue
            parents = [p for p in self._nodes[unit].parents if key in self._path_counts[p]]
            shown = [parent for parent in parents if parent not in self._hidden]
            if len(shown) < len(parents):
                yield path.copy()
            pending += ((parent, height + 1) for parent in reversed(shown))
