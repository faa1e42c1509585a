"""Requests as a story would put them, and answers by title."""

from chartrier.v1 import access_pb2 as pb
from chartrier.v1.selection_pb2 import Selection

APPRAISAL = "RULE_CATEGORY_APPRAISAL"
ACCESS = "RULE_CATEGORY_ACCESS"


def on(path, source="field", **test):
    return {source: {"path": path, **test}}


def words(path, text, match="ALL", language=None, **options):
    asked = {"text": text, "match": f"WORD_MATCH_{match}", **options}
    return on(path, words=asked, language=language)


def all_of(*conditions):
    return {"all_of": {"conditions": conditions}}


def none_of(*conditions):
    return {"none_of": {"conditions": conditions}}


def these(archive, *titles):
    return {"unit_ids": {"values": [*map(archive.id, titles)]}}


def passing(archive, condition, **selection):
    return archive.titles(Selection(where=condition, **selection))


def page(archive, selection=None, **request):
    asked = pb.SearchUnitsRequest(selection=selection or {"all": True}, **request)
    return archive.client.access.SearchUnits(asked)


def ordered(archive, order_by, **selection):
    return [unit.title for unit in page(archive, selection, order_by=order_by).units]


def counted(archive, selection=None, **request):
    asked = pb.CountUnitsRequest(selection=selection or {"all": True}, **request)
    return archive.client.access.CountUnits(asked)


def pairs(counts):
    return [(count.value, count.units) for count in counts.counts]


def broken_down(archive, **breakdown):
    return pairs(counted(archive, breakdowns=[breakdown]).breakdowns[0])


def groups(archive, selection=None, **request):
    asked = pb.SearchObjectGroupsRequest(selection=selection or {"all": True}, **request)
    return archive.client.access.SearchObjectGroups(asked)


def with_parts(archive, title, *parts):
    request = pb.GetUnitRequest(id=archive.id(title), parts=[f"UNIT_PART_{p}" for p in parts])
    return archive.client.access.GetUnit(request).unit
