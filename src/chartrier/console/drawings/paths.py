"""The paths by which rules come down to a unit, in rows, with the unit at the bottom."""

from collections import defaultdict
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import pairwise
from statistics import fmean
from textwrap import wrap

from chartrier.console.wording import brief, t, term
from chartrier.v1.retention_pb2 import RULE_CATEGORY_HOLD
from chartrier.v1.unit_pb2 import ApplicableProperty, ApplicableRule, UnitRules

_WIDTH, _GAP, _LANE, _RISE, _MARGIN = 196, 22, 10, 38, 4
_LINE, _PADDING = 18, 10
_CHARACTERS = 24
_MOST_UNITS = 30
_MOST_ENTRIES = 5


@dataclass
class Box:
    """With no unit, it is the lane through a row that a longer link takes."""

    unit_id: str = ""
    title: str = ""
    lines: list[tuple[str, str]] = field(default_factory=list)
    """Each text with its class."""
    below: list["Box"] = field(default_factory=list)
    x: float = 0
    y: float = 0
    height: float = 0

    @property
    def width(self) -> int:
        return _WIDTH if self.unit_id else _LANE

    @property
    def middle(self) -> float:
        return self.x + self.width / 2


@dataclass(frozen=True)
class Picture:
    width: float
    height: float
    boxes: list[Box]
    arrows: list[str]
    lanes: list[str]
    is_partial: bool


def draw_paths(rules: UnitRules) -> Picture | None:
    """None for a unit that inherits nothing."""
    entries: list[ApplicableRule | ApplicableProperty] = [*rules.rules, *rules.properties]
    children: dict[str, dict[str, None]] = {rules.unit_id: {}}
    is_partial = any(str(len(entry.paths)) != entry.path_count for entry in entries)
    # The shortest path of every entry comes before anybody's second.
    paths = [
        (rank, path.unit_ids)
        for entry in entries
        for rank, path in enumerate(sorted(entry.paths, key=lambda each: len(each.unit_ids)))
    ]
    for _, unit_ids in sorted(paths, key=lambda ranked: ranked[0]):
        for child, parent in pairwise(unit_ids):
            if parent not in children and len(children) == _MOST_UNITS:
                is_partial = True
                break
            children.setdefault(parent, {})[child] = None
    if len(children) == 1:
        return None
    boxes = {unit_id: _box(unit_id, rules, entries) for unit_id in children}
    rows = _rows(children, boxes)
    width, height = _place(rows)
    links = [(box, lower) for row in rows for box in row for lower in box.below]
    return Picture(
        width,
        height,
        list(boxes.values()),
        [_curve(box, lower) for box, lower in links if lower.unit_id],
        [f"{_curve(box, lower)}v{lower.height}" for box, lower in links if not lower.unit_id],
        is_partial,
    )


def _box(unit_id: str, rules: UnitRules, entries: list[ApplicableRule | ApplicableProperty]) -> Box:
    title = rules.title if unit_id == rules.unit_id else rules.titles.get(unit_id, "")
    declared = list(dict.fromkeys(_line(e) for e in entries if e.declared_by.id == unit_id))
    if len(declared) > _MOST_ENTRIES:
        declared[_MOST_ENTRIES - 1 :] = [("…", "rule")]
    heading = wrap(title, _CHARACTERS, max_lines=2, placeholder="…")
    return Box(unit_id, title, [*((line, "title") for line in heading), *declared])


def _line(entry: ApplicableRule | ApplicableProperty) -> tuple[str, str]:
    if isinstance(entry, ApplicableRule):
        text = f"{entry.rule_id} → {entry.end_date[:4] or '∞'}"
        kind = "hold" if entry.category == RULE_CATEGORY_HOLD else "rule"
    elif entry.implicit:
        text, kind = t("unit.implicit_keep"), "property"
    elif entry.name == "FinalAction":
        text, kind = term("value", entry.value), "property"
    else:
        text, kind = term("seda", entry.name), "property"
    return brief(text, _CHARACTERS), kind


def _rows(children: dict[str, dict[str, None]], boxes: dict[str, Box]) -> list[list[Box]]:
    """From the bottom up. Each unit stands above the highest of its children."""
    levels: dict[str, int] = {}
    rows: dict[int, list[Box]] = defaultdict(list)
    for unit_id in TopologicalSorter(children).static_order():
        level = levels[unit_id] = max((levels[c] + 1 for c in children[unit_id]), default=0)
        rows[level].append(boxes[unit_id])
        for child in children[unit_id]:
            lower = boxes[child]
            for crossed in range(levels[child] + 1, level):
                rows[crossed].append(lower := Box(below=[lower]))
            boxes[unit_id].below.append(lower)
    return [rows[level] for level in range(len(rows))]


def _place(rows: list[list[Box]]) -> tuple[float, float]:
    """Each box goes as near as it can to the middle of those below it."""

    def wish(box: Box) -> float:
        return fmean([lower.middle for lower in box.below] or [0])

    for row in rows:
        row.sort(key=wish)
        edge = float("-inf")
        for box in row:
            box.x = max(wish(box) - box.width / 2, edge)
            edge = box.x + box.width + _GAP
        drift = fmean(box.middle - wish(box) for box in row)
        for box in row:
            box.x -= drift
    left = min(row[0].x for row in rows) - _MARGIN
    top = _MARGIN
    for row in reversed(rows):
        height = max(len(box.lines) for box in row) * _LINE + 2 * _PADDING
        for box in row:
            box.x, box.y, box.height = round(box.x - left), top, height
        top += height + _RISE
    return max(row[-1].x + row[-1].width for row in rows) + _MARGIN, top - _RISE + _MARGIN


def _curve(upper: Box, lower: Box) -> str:
    start = upper.y + upper.height
    # Links that meet in a unit keep apart, each on the side that it comes from.
    lean = max(-60, min(60, (upper.middle - lower.middle) / 3)) if lower.unit_id else 0
    end, bend = round(lower.middle + lean), start + _RISE / 2
    return f"M{upper.middle},{start}C{upper.middle},{bend} {end},{bend - 6} {end},{lower.y}"
