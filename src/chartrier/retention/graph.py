"""The order in which a graph of units is walked."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any, TypeVar

Id = TypeVar("Id", bound=Hashable)


class CycleError(Exception):
    def __init__(self, cycle: Sequence[Any]) -> None:
        super().__init__("the links form a cycle")
        self.cycle = cycle


def parents_first(parents: Mapping[Id, Collection[Id]]) -> list[Id]:
    """The keys, each after those of its parents that are keys too, and otherwise in their order.

    `graphlib` does the same with an object per node, which a million units cannot afford.
    """
    pending = {parent for above in parents.values() for parent in above if parent in parents}
    children: dict[Id, list[Id]] = defaultdict(list)
    waiting: dict[Id, int] = {}
    order: list[Id] = []
    for unit, above in parents.items():
        if not pending.isdisjoint(above):
            awaited = pending.intersection(above)
            waiting[unit] = len(awaited)
            for parent in awaited:
                children[parent].append(unit)
            continue
        ready = [unit]
        while ready:
            order.append(placed := ready.pop())
            if placed in pending:
                pending.remove(placed)
                for child in reversed(children.pop(placed, ())):
                    waiting[child] -= 1
                    if not waiting[child]:
                        del waiting[child]
                        ready.append(child)
    if waiting:
        raise CycleError(_a_cycle(parents, waiting.keys()))
    return order


def _a_cycle(parents: Mapping[Id, Collection[Id]], stuck: Collection[Id]) -> list[Id]:
    seen: dict[Id, int] = {}
    unit = next(iter(stuck))
    while unit not in seen:
        seen[unit] = len(seen)
        unit = next(parent for parent in parents[unit] if parent in stuck)
    return list(seen)[seen[unit] :]
