import io
import zipfile

import pytest

from chartrier.client import Client
from chartrier.retention.rules import Category
from chartrier.v1 import access_pb2 as pb
from chartrier.v1 import operation_pb2, register_pb2
from chartrier.v1.selection_pb2 import Condition, Selection
from tests.elimination.procedure import add_object, start_request
from tests.support.archive import EVERYTHING, codes
from tests.support.errors import fails
from tests.support.units import due, file, prevents, rule, then, under, unit

PAST, FUTURE = "1950-01-01", "2090-01-01"


def exported(archive, form):
    request = pb.ExportUnitsRequest(selection=EVERYTHING, format=form)
    content = b"".join(part.chunk for part in archive.client.access.ExportUnits(request))
    if form == pb.EXPORT_FORMAT_CSV:
        return content.decode()
    with zipfile.ZipFile(io.BytesIO(content)) as zipped:
        return "".join(name + zipped.read(name).decode() for name in zipped.namelist())


def readable(archive):
    return {title for title in archive.titles() if archive.get(title).objects}


@pytest.fixture(scope="module")
def reading_rooms(module_archive):
    def record(title, **starts):
        rules = [rule(name.replace("_", "-"), start) for name, start in starts.items()]
        return unit(title, file(), *rules, *[then("Copy")] * ("STO_1" in starts))

    module_archive.ingest(
        record("Free", ACC_25=PAST, DIS_25=PAST, REU_10=PAST),
        record("Not reusable", ACC_25=PAST, DIS_25=PAST, REU_10=FUTURE),
        record("Not communicable", ACC_25=FUTURE, DIS_25=PAST, REU_10=PAST),
        record("Not online", ACC_25=PAST, DIS_25=FUTURE),
        record("One of two open", ACC_25=PAST, ACC_0=None),
        record("Storage over", STO_1=PAST),
        record("Storage running", STO_1=FUTURE),
    )
    return module_archive


def test_a_producing_service_sees_only_what_its_storage_rule_has_released(reading_rooms):
    producer = reading_rooms.under_contract(RuleCategoryToFilter=["StorageRule"])

    assert producer.titles() == {"Storage over"}


def test_an_open_data_portal_sees_only_what_is_free_in_all_three_respects(reading_rooms):
    portal = reading_rooms.under_contract(
        RuleCategoryToFilter=["AccessRule", "DisseminationRule", "ReuseRule"]
    )

    assert portal.titles() == readable(portal) == {"Free"}


def test_a_reading_room_sees_every_description_and_only_communicable_objects(reading_rooms):
    room = reading_rooms.under_contract(ObjectRuleCategoryToFilter=["AccessRule"])

    assert room.titles() == reading_rooms.titles()
    assert readable(room) == {"Free", "Not reusable", "Not online"}
    assert exported(room, pb.EXPORT_FORMAT_DIP).count("Some plain text.") == 3
    with fails("NOT_FOUND"):
        list(
            room.client.access.ReadObject(pb.ReadObjectRequest(unit_id=room.id("Not communicable")))
        )


def test_an_online_reading_room_sees_only_descriptions_that_may_be_published(reading_rooms):
    online = reading_rooms.under_contract(
        RuleCategoryToFilter=["DisseminationRule"], ObjectRuleCategoryToFilter=["AccessRule"]
    )

    assert online.titles() == {"Free", "Not reusable", "Not communicable"}
    assert readable(online) == {"Free", "Not reusable"}


def test_an_agency_sees_its_units_what_hangs_under_them_and_the_holding_scheme(archive):
    archive.ingest(unit("Scheme"), kind="holding-scheme")
    archive.ingest(unit("Of A", under("Scheme")))
    archive.ingest(unit("Of B"), unit("Of B under A", under("Of A")), agency="B")

    agency = archive.under_contract(OriginatingAgencies=["A"])

    assert agency.titles() == {"Scheme", "Of A", "Of B under A"}
    assert agency.register().keys() == {"A"}


def test_an_excluded_subtree_is_hidden_even_by_its_other_parents(archive):
    archive.ingest(
        unit("Top", unit("Seen", unit("Secret", unit("Both", under("Seen"))), unit("Open")))
    )

    seen = archive.under_contract(
        RootUnits=[archive.id("Seen")], ExcludedRootUnits=[archive.id("Secret")]
    )

    assert seen.titles() == {"Seen", "Open"}
    assert seen.titles(Selection(where=Condition(root=True))) == {"Seen"}
    assert seen.units()["Seen"].child_count == 1
    assert seen.register() == {}


def test_nothing_of_a_hidden_unit_shows_through_a_visible_one(archive):
    archive.ingest(unit("HIDDEN theirs"), agency="B")
    archive.ingest(
        unit("HIDDEN top", due(2010), unit("HIDDEN middle", under("HIDDEN theirs"), unit("File"))),
        unit("HIDDEN former", unit("Moved", under("File"))),
        unit("HIDDEN child", under("File"), prevents(Category.HOLD), file(), Boxes="1"),
    )
    archive.move("Moved", source="HIDDEN former")
    earlier = archive.analyse()
    hidden = {unit.id for title, unit in archive.units().items() if "HIDDEN" in title}
    seen = archive.under_contract(
        RootUnits=[archive.id("File")],
        ExcludedRootUnits=[archive.id("HIDDEN child")],
        WritingPermission=True,
    )
    access = seen.client.access
    elimination = seen.done(seen.start_elimination())
    hold = seen.hold("File", cover_descendants=True)

    answers = [
        seen.units(),
        seen.get("File"),
        seen.units(Selection(analysis_id=earlier.id)),
        seen.verdicts(),
        access.ListUnitRules(pb.ListUnitRulesRequest(selection=EVERYTHING)),
        access.ListUnitEvents(pb.ListUnitEventsRequest(unit_id=seen.id("Moved"))),
        access.ListHolds(pb.ListHoldsRequest(selection=EVERYTHING)),
        exported(seen, pb.EXPORT_FORMAT_CSV),
        exported(seen, pb.EXPORT_FORMAT_DIP),
        [hold, *seen.client.report(hold.id)],
        [elimination, *seen.client.report(elimination.id)],
    ]

    shown = str(answers)
    assert "ACCESS_LINK_INCONSISTENCY" in shown
    assert [leak for leak in ("HIDDEN", "Boxes", *hidden) if leak in shown] == []
    assert seen.rules("File") >= {("APP-10", "2010-01-01")}
    assert codes(hold) == {"HOLD_ESCAPED"}
    counted = access.CountUnits(pb.CountUnitsRequest(selection=EVERYTHING, facets=[pb.FACET_KIND]))
    assert (counted.total, counted.facets[0].counts[0].units) == (2, 2)
    with fails("NOT_FOUND"):
        list(
            seen.client.operations(earlier.id).WatchOperation(
                operation_pb2.WatchOperationRequest(id=earlier.id)
            )
        )


def test_what_a_contract_hides_can_be_neither_read_nor_changed_nor_destroyed(archive):
    archive.ingest(unit("Mine", due(2010)))
    archive.ingest(unit("Theirs", due(2010), file()), agency="B")
    mine = archive.under_contract(OriginatingAgencies=["A"], WritingPermission=True)
    theirs = archive.id("Theirs")

    for attempt in (
        lambda: mine.get("Theirs"),
        lambda: mine.edit("Theirs", content={"Title": "x"}),
        lambda: mine.hold("Theirs"),
        lambda: mine.titles(mine.subtree("Theirs")),
        lambda: list(mine.client.access.ReadObject(pb.ReadObjectRequest(unit_id=theirs))),
        lambda: mine.client.access.ListUnitEvents(pb.ListUnitEventsRequest(unit_id=theirs)),
    ):
        with fails("NOT_FOUND"):
            attempt()
    assert codes(mine.move("Mine", to="Theirs", check=False)) == {"NOT_FOUND"}
    assert mine.verdicts().keys() == {"Mine"}
    assert mine.eliminate() == {"Mine": "DELETED"}
    assert archive.titles() == {"Theirs"}


def test_a_contract_says_whether_its_holder_may_write_and_what(archive):
    archive.ingest(unit("File", due(2010)), unit("Other"))
    reader = archive.under_contract()
    describer = archive.under_contract(WritingPermission=True, WritingRestrictedDesc=True)
    need = {"set_properties": [{"name": "NeedAuthorization", "value": "true"}]}

    for attempt in (
        lambda: reader.edit("File", content={"Title": "x"}),
        lambda: reader.eliminate(),
        lambda: describer.edit("File", management=need),
        lambda: describer.hold("File"),
        lambda: describer.move("File", to="Other"),
        lambda: describer.eliminate(),
    ):
        with fails("PERMISSION_DENIED"):
            attempt()
    describer.edit("File", content={"Title": "Renamed"})
    assert reader.verdicts().keys() == {"Renamed"}


def test_a_contract_limits_the_usages_and_logs_the_downloads(archive):
    archive.ingest(unit("Item", file(), file(content=b"Copy\n", usage="Dissemination")))
    public = archive.under_contract(DataObjectVersion=["Dissemination"], AccessLog="ACTIVE")
    (copy,) = public.get("Item").objects
    request = pb.ReadObjectRequest(unit_id=archive.id("Item"), usage="Dissemination")

    list(public.client.access.ReadObject(request))
    list(archive.client.access.ReadObject(request))
    assert "Some plain text" not in exported(public, pb.EXPORT_FORMAT_DIP)

    logged = archive.client.access.ListDownloads(pb.ListDownloadsRequest()).downloads
    assert [each.object_id for each in logged] == [copy.id, copy.id]


def test_an_unknown_or_inactive_contract_shows_nothing(archive, connection, tenant):
    inactive = archive.under_contract(Status="INACTIVE")
    unknown = Client(connection, tenant=tenant, access_contract="NOPE")

    with fails("PERMISSION_DENIED", saying="not active"):
        inactive.titles()
    with fails("PERMISSION_DENIED", saying="does not exist"):
        unknown.register.ListHoldings(register_pb2.ListHoldingsRequest())


def test_an_ingest_that_the_contract_hides_fails_like_one_that_never_was(archive):
    own, other = archive.ingest(unit("Own")), archive.ingest(unit("Other"), agency="B")
    confined = archive.under_contract(OriginatingAgencies=["A"])

    assert confined.titles(Selection(ingest_ids=[own.id])) == {"Own"}
    with fails("NOT_FOUND", "selection.ingest_ids"):
        confined.titles(Selection(ingest_ids=[own.id, other.id]))


def test_an_analysis_that_the_contract_hides_fails_like_one_that_never_was(archive):
    archive.ingest(unit("Own", due(2010)), unit("Kept", due(2090)))
    archive.ingest(unit("Other", due(2010)), agency="B")
    confined = archive.under_contract(OriginatingAgencies=["A"], WritingPermission=True)
    hidden, unknown = archive.analyse("Other"), operation_pb2.Operation(id="elimination-0")

    def answers(analysis):
        with fails("NOT_FOUND", "selection.analysis_id") as raised:
            confined.titles(Selection(analysis_id=analysis.id))
        refused = confined.done(start_request(confined, analysis), check=False)
        return f"{raised.value.message} {refused.findings}".replace(analysis.id, "")

    assert answers(hidden) == answers(unknown)
    assert confined.titles(Selection(analysis_id=archive.analyse().id)) == {"Own"}
    assert confined.verdicts("Kept") == {}


def test_paths_and_origins_tell_nothing_of_how_hidden_units_are_linked(archive):
    closed = rule("ACC-25", PAST)
    archive.ingest(
        unit("Top", due(2010), unit("Left", closed), unit("Right", closed)),
        unit("Series", under("Left"), under("Right"), unit("Box 1"), unit("Box 2")),
        unit("File", under("Box 1"), under("Box 2")),
    )
    seen = archive.under_contract(RootUnits=[archive.id("Series")])

    def paths(reader):
        rules = reader.get("File").rules.rules
        return sorted((r.rule_id, int(r.path_count), len(r.paths)) for r in rules)

    assert paths(archive) == [("ACC-25", 2, 2), ("ACC-25", 2, 2), ("APP-10", 4, 4)]
    assert paths(seen) == [("ACC-25", 2, 2), ("APP-10", 2, 2)]


def test_a_history_names_no_object_that_the_contract_hides(archive):
    archive.ingest(unit("Item", file()))
    add_object(archive, "Item")

    def additions(**terms):
        request = pb.ListUnitEventsRequest(unit_id=archive.id("Item"))
        events = archive.under_contract(**terms).client.access.ListUnitEvents(request).events
        return [list(event.after["Objects"]) for event in events[1:]]

    assert additions(DataObjectVersion=["PhysicalMaster"]) == [["PhysicalMaster_1"]]
    assert additions(DataObjectVersion=["BinaryMaster"]) == []
    assert additions(ObjectRuleCategoryToFilter=["AccessRule"]) == []
