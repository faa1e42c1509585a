import hashlib

import pytest
from google.protobuf.json_format import MessageToDict

from chartrier.retention.rules import Category
from chartrier.runtime.store.objects import object_key
from chartrier.v1 import access_pb2 as pb
from chartrier.v1.retention_pb2 import RULE_CATEGORY_HOLD, VERDICT_STATUS_DESTROY
from tests.support.errors import fails
from tests.support.units import blocks, due, file, prevents, rule, under, unit

LARGE = b"0123456789abcde\n" * 200_000


def read(archive, title, **options):
    request = pb.ReadObjectRequest(unit_id=archive.id(title), **options)
    return [part.chunk for part in archive.client.access.ReadObject(request)]


def test_a_unit_shows_what_it_declares_inherits_and_blocks_with_the_titles_of_the_origins(archive):
    item = unit("Item", rule("REU-10", "2016-02-29"), blocks("ACC-25"), prevents(Category.HOLD))
    archive.ingest(unit("Series", due(2010), rule("ACC-25", "2000-01-01"), unit("File", item)))

    answer = archive.get("Item")

    inherited, declared = answer.rules.rules
    assert (inherited.rule_id, inherited.declared_by.title) == ("APP-10", "Series")
    path = [answer.rules.titles[each] for each in inherited.paths[0].unit_ids]
    assert path == ["Item", "File", "Series"]
    assert (declared.end_date, declared.declared_by.title) == ("2026-02-28", "Item")
    assert [each.end_date for each in answer.unit.management.rules] == ["2026-02-28"]
    assert [each.rule_id for each in answer.rules.blocked_rules] == ["ACC-25"]
    assert answer.rules.prevented_categories == [RULE_CATEGORY_HOLD]


def test_an_implicit_keep_is_shown_as_such_and_is_not_in_the_management_block(archive):
    archive.ingest(unit("File"))

    answer = archive.get("File")

    assert [(p.value, p.implicit) for p in answer.rules.properties] == [("Keep", True)]
    assert not answer.unit.HasField("management")


def test_a_chain_5000_deep_is_ingested_shown_held_and_analysed(archive):
    chain = [unit(str(n), under(str(n - 1))) for n in range(1, 5000)]
    archive.ingest(unit("0", due(2010)), *chain)
    (last,) = archive.client.units(pb.SearchUnitsRequest(selection={"text": "4999"}).selection)

    answer = archive.client.access.GetUnit(pb.GetUnitRequest(id=last.id))

    assert len(answer.rules.rules[0].paths[0].unit_ids) == 5000
    assert [above.title for above in answer.unit.breadcrumb[-2:]] == ["4997", "4998"]
    assert archive.analyse().counts["destroy"] == 5000
    archive.hold(pb.SearchUnitsRequest(selection={"where": {"root": True}}).selection)
    assert archive.analyse().counts["conflict"] == 5000


def test_a_ladder_of_40_diamonds_is_ingested_shown_and_analysed(archive):
    rungs = [unit("0", due(2010))]
    for n in range(40):
        rungs += [unit(f"{n}{side}", under(str(n))) for side in "LR"]
        rungs.append(unit(str(n + 1), under(f"{n}L"), under(f"{n}R")))
    archive.ingest(*rungs)

    (inherited,) = archive.get("40").rules.rules

    assert (inherited.path_count, len(inherited.paths)) == (str(2**40), 100)
    assert archive.verdicts()["40"].status == VERDICT_STATUS_DESTROY


def test_a_description_nested_too_deep_for_protobuf_still_comes_back(archive):
    deep = "the end"
    for _ in range(40):
        deep = {"Inner": deep}
    archive.ingest(unit("File", Deep=deep))

    assert "the end" in str(MessageToDict(archive.units()["File"].content))


def test_an_object_is_read_by_usage_and_by_default_in_its_latest_version(archive):
    first, second = file(content=LARGE), file(content=b"Second\n", usage="BinaryMaster_2")
    archive.ingest(unit("Item", first, second, file(content=b"Copy\n", usage="Dissemination")))

    assert b"".join(read(archive, "Item")) == b"Second\n"
    assert b"".join(read(archive, "Item", version=1)) == LARGE
    assert b"".join(read(archive, "Item", usage="Dissemination")) == b"Copy\n"
    assert archive.get("Item").objects[0].digest == hashlib.sha512(LARGE).hexdigest()
    with fails("NOT_FOUND", saying="Thumbnail"):
        read(archive, "Item", usage="Thumbnail")


@pytest.mark.parametrize("damage", [LARGE[:-1] + b"!", None])
def test_a_damaged_or_missing_object_never_arrives_whole(archive, platform, tenant, damage):
    archive.ingest(unit("Item", file(content=LARGE)))
    path = platform.folder / "store" / object_key(tenant, archive.get("Item").objects[0].id)
    path.write_bytes(damage) if damage else path.unlink()

    received = 0
    with fails("DATA_LOSS"):
        for part in archive.client.access.ReadObject(
            pb.ReadObjectRequest(unit_id=archive.id("Item"))
        ):
            received += len(part.chunk)

    assert received < len(LARGE)


def test_the_lifecycle_says_which_operation_changed_what(archive):
    ingest = archive.ingest(unit("Old", unit("File")), unit("New"))
    edit = archive.edit("File", content={"Description": "Closed"})
    hold = archive.hold("File", start_date="2020-01-01")
    lift = archive.lift("File", reason="Case closed")
    move = archive.move("File", source="Old", to="New")

    request = pb.ListUnitEventsRequest(unit_id=archive.id("File"))
    events = archive.client.access.ListUnitEvents(request).events

    held = {"HoldRule": {"Rules": [{"Rule": "HOL-OPEN", "StartDate": "2020-01-01"}]}}
    assert [(e.operation_id, MessageToDict(e.before), MessageToDict(e.after)) for e in events] == [
        (ingest.id, {}, {}),
        (edit.id, {"Content": {}}, {"Content": {"Description": ["Closed"]}}),
        (hold.id, {"Management": {}}, {"Management": held}),
        (lift.id, {"Management": held}, {"Management": {}, "Reason": "Case closed"}),
        (move.id, {"Parents": [archive.id("Old")]}, {"Parents": [archive.id("New")]}),
    ]
