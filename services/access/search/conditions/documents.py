"""The field that a path names in a description, a management block, the extras or an object.

A path is checked, since a misspelt one would select nothing, or under `none_of`, everything.
"""

from collections.abc import Callable
from dataclasses import replace

import sqlalchemy as sa

from chartrier.errors import invalid
from chartrier.retention.management import FINAL_ACTION, NEED_AUTHORIZATION, PROPERTY_NAMES
from chartrier.retention.notation import BOOLEAN_PROPERTIES
from chartrier.retention.rules import CATEGORIES, Category
from chartrier.runtime.database.queries import Select, Test, Value, any_row, in_tenant
from chartrier.seda.description import shape_at
from chartrier.seda.grammar import Shape
from chartrier.seda.usages import USAGES
from chartrier.seda.values import KINDS, Kind, never

from ...tables import descriptions, objects, units
from ..criteria import Criterion, on_description, on_unit
from ..plans import Selected
from ..view import View
from .leaves import TEXT, Field, names_in
from .rules import end_of

_BOOLEAN = Kind("truth", ("true", "false").__contains__, "Use true or false.", never)
_TOKEN, _DATE, _NUMBER = KINDS["token"], KINDS["period"], KINDS["integer"]
_ACTIONS = {Category.STORAGE: KINDS["storageAction"], Category.APPRAISAL: KINDS["appraisalAction"]}
_RULE_FIELDS = {"Rule": _TOKEN, "StartDate": _DATE, "EndDate": _DATE}
_HOLD_FIELDS = {
    "HoldEndDate": _DATE,
    "HoldOwner": _TOKEN,
    "HoldReassessingDate": _DATE,
    "HoldReason": _TOKEN,
    "PreventRearrangement": _BOOLEAN,
}
_OBJECT_COLUMNS = {
    **dict.fromkeys(("id", "group_id", "digest", "format_id", "mime_type"), _TOKEN),
    "filename": _TOKEN,
    "ingest_id": _TOKEN,
    "version": _NUMBER,
    "size": _NUMBER,
    "physical": _BOOLEAN,
    "usage": Kind("usage", USAGES.__contains__, f"Use {', '.join(USAGES)}.", never),
}


def content_field(
    view: View, path: str, place: str, *, any_node: bool = False, advice: str = ""
) -> Field:
    """With `any_node`, the path may also be that of a block, and is taken as it is."""
    field = Field(descriptions.c.content, names_in(path))
    unknown = f'"{path}" is not a field of SEDA, nor of any stored unit. {advice}'.rstrip()
    return _typed(view, field, shape_at(path), on_description, any_node, (place, unknown))


def extra_field(view: View, path: str, place: str, *, any_node: bool = False) -> Field:
    field = Field(descriptions.c.extras, names_in(path))
    shape = shape_at(path, "Unit") or shape_at(path, "Management")
    unknown = f'"{path}" is not among the extras of any stored unit.'
    return _typed(view, field, shape, on_description, any_node, (place, unknown))


def object_field(view: View, path: str, place: str, *, any_node: bool = False) -> Field:
    """On a row of `objects`."""
    if kind := _OBJECT_COLUMNS.get(path):
        text = sa.func.nullif(sa.cast(objects.c[path], sa.Text), "")
        document = sa.func.jsonb_strip_nulls(sa.func.jsonb_build_object(path, text))
        return Field(document, [path], kind)
    head, _, rest = path.partition(".")
    if head != "metadata" or not rest:
        advice = f"Use {', '.join(sorted(_OBJECT_COLUMNS))}, or a path under metadata."
        raise invalid(place, f'"{path}" is not a field of an object. {advice}')
    field = Field(objects.c.metadata, names_in(rest))
    shape = shape_at(rest, "Binary") or shape_at(rest, "Physical")
    unknown = f'"{rest}" is not a field of SEDA, nor of any stored object.'

    def having(test: Test) -> Criterion:
        return on_unit(any_row(objects_shown(view).where(test)))

    return _typed(view, field, shape, having, any_node, (place, unknown))


def objects_shown(view: View) -> Select:
    """Those of a row of `units`."""
    return in_tenant(objects).where(objects.c.group_id == units.c.group_id, view.shows_object())


def _typed(
    view: View,
    field: Field,
    shape: Shape | None,
    having: Callable[[Test], Criterion],
    any_node: bool,
    unknown: tuple[str, str],
) -> Field:
    """An extension may bear the name of a block of another version of SEDA."""

    def is_stored(test: str = "") -> bool:
        return Selected(view, having(field.any_leaf(test))).exists()

    if not (field.names and (shape or is_stored())):
        raise invalid(*unknown)
    if any_node:
        return field
    if shape and not shape.kind and not is_stored('{}.type() == "string"'):
        raise _block(".".join(field.names), unknown[0])
    names = field.names[:-1] if field.names[1:] and field.names[-1] == "#text" else field.names
    return replace(field, names=names, kind=shape.kind if shape else None)


def declared_field(view: View, path: str, place: str, *, any_node: bool = False) -> Field:
    """On a row of `units`."""
    names = path.split(".")
    if path not in (paths := _declared_paths(CATEGORIES.get(names[0]))):
        choices = paths if names[0] in CATEGORIES else (*CATEGORIES, NEED_AUTHORIZATION)
        raise invalid(place, f'"{path}" is not what a unit can declare. Use {", ".join(choices)}.')
    if (kind := paths[path]) is None and not any_node:
        raise _block(path, place)
    field = Field(units.c.management, names, kind)
    if names[-1] == "EndDate":
        rule = sa.func.jsonb_array_elements(units.c.management[names[0]]["Rules"]).column_valued()
        end = sa.cast(end_of(rule, CATEGORIES[names[0]], view.published.rules), sa.Text)
        return _of_texts(sa.select(sa.func.jsonb_agg(end)).where(end.is_not(None)), kind)
    return _of_texts(field.over_texts(sa.func.jsonb_agg(TEXT)), kind) if kind is _BOOLEAN else field


def _of_texts(texts: Select, kind: Kind | None) -> Field:
    document: Value = sa.func.jsonb_build_object("values", texts.scalar_subquery())
    return Field(sa.func.jsonb_strip_nulls(document), ["values"], kind)


def _declared_paths(category: Category | None) -> dict[str, Kind | None]:
    """None for a block."""
    if category is None:
        return {NEED_AUTHORIZATION: _BOOLEAN}
    of_rules = _RULE_FIELDS | (_HOLD_FIELDS if category is Category.HOLD else {})
    below: dict[str, Kind | None] = {"PreventInheritance": _BOOLEAN, "RefNonRuleId": _TOKEN}
    below |= {"Rules": None} | {f"Rules.{name}": kind for name, kind in of_rules.items()}
    for name in PROPERTY_NAMES.get(category, ()):
        plain = _BOOLEAN if name in BOOLEAN_PROPERTIES else _DATE if "Date" in name else _TOKEN
        below[name] = _ACTIONS[category] if name == FINAL_ACTION else plain
    return {category.value: None} | {f"{category}.{name}": kind for name, kind in below.items()}


def _block(path: str, place: str) -> Exception:
    return invalid(place, f'"{path}" holds fields, not a value. Name one of them.')
