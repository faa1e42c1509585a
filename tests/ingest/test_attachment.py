"""Hanging a transfer under stored units, and reaching their object groups."""

import pytest

from chartrier.v1.operation_pb2 import OUTCOME_WARNING
from tests.ingest.desk import codes, warnings
from tests.ingest.packages import (
    TEXT,
    appraisal,
    binary,
    group,
    one_object,
    package,
    reference,
    shares,
    stored,
    tag,
    unit,
    uses,
)

KINDS = ["holding-scheme", "filing-plan", "sip"]
NOWHERE = "00000000-0000-7000-8000-000000000000"


def plant(desk, units, kind="filing-plan"):
    desk.accept(package(units), kind=kind)
    return {title: each.id for title, each in desk.units().items()}


def addition(target, version="Dissemination", **header):
    objects = group("G1", binary(version=version))
    return package(stored("S1", target, uses("G1")), objects, {"Content/a.txt": TEXT}, **header)


def test_a_unit_hangs_under_parents_named_by_id_by_key_and_by_contract(desk):
    keyed = unit("B", content=tag("FilePlanPosition", "4.2"))
    ids = plant(desk, unit("A") + keyed + unit("C") + unit("D"))
    contract = desk.contract("UNDER-D", LinkParentId=ids["D"])
    units = (
        stored("S1", ids["A"], unit("New", unit("Leaf")))
        + stored("S2", ("FilePlanPosition", "4.2"), reference("R1", "New"))
        + stored("S3", ("#id", ids["C"]), reference("R2", "New"))
    )

    operation = desk.accept(package(units, contract=contract))

    found = desk.units()
    assert set(found["New"].parent_ids) == set(ids.values())
    assert found["Leaf"].parent_ids == [found["New"].id]
    assert operation.counts["units"] == 2


@pytest.mark.parametrize("above", KINDS)
def test_no_route_hangs_a_unit_under_a_lower_kind(desk, above):
    parent = plant(desk, unit("Top"), above)["Top"]
    routes = [
        package(stored("S1", parent, unit("New"))),
        package(stored("S1", ("Title", "Top"), unit("New"))),
        package(unit("New"), contract=desk.contract("UNDER", LinkParentId=parent)),
    ]

    for kind in KINDS:
        for content in routes:
            if KINDS.index(above) <= KINDS.index(kind):
                desk.accept(content, kind=kind)
            else:
                assert codes(desk.refuse(content, kind=kind)) == ["CHECK_MANIFEST"]


def test_a_placeholder_must_stand_for_exactly_one_unit_and_have_no_parent(desk):
    ids = plant(desk, unit("A") + unit("B"))
    targets = [NOWHERE, "not an id", ("Title", "C"), ("DescriptionLevel", "Item")]
    faulty = [stored("S1", target, unit("New")) for target in targets]

    for units in [*faulty, unit("New", stored("S1", ids["A"]))]:
        assert codes(desk.refuse(package(units))) == ["CHECK_MANIFEST"]


def test_a_key_is_found_in_another_letter_case_and_with_decomposed_accents(desk):
    ids = plant(desk, unit("A", title="D\xe9penses") + unit("B", title="Ope\u0301rations"))
    units = stored("S1", ("title", "De\u0301penses"), unit("New"))
    units += stored("S2", ("Title", "Op\xe9rations"), reference("R1", "New"))

    desk.accept(package(units), kind="filing-plan")

    assert set(desk.units()["New"].parent_ids) == set(ids.values())


def test_a_placeholder_with_rules_is_refused_and_an_idle_one_pointed_out(desk):
    target = plant(desk, unit("A"))["A"]
    update = tag("UpdateOperation", tag("SystemId", target))
    ruled = unit("Ruled", unit("New"), management=appraisal() + update)

    refused = desk.refuse(package(ruled), kind="filing-plan")
    accepted = desk.accept(package(unit("New") + stored("Idle", target)), kind="filing-plan")

    assert [(each.place.unit_id, each.place.field) for each in refused.findings] == [
        ("Ruled", "Management")
    ]
    assert [finding.place.unit_id for finding in accepted.findings] == ["Idle"]
    assert codes(desk.refuse(package(stored("Idle", target)))) == ["CHECK_MANIFEST"]


def test_another_tenants_unit_is_no_target(desk, shared_desk):
    theirs = plant(shared_desk, unit("Theirs"))["Theirs"]

    assert codes(desk.refuse(package(stored("S1", theirs, unit("New"))))) == ["CHECK_MANIFEST"]


def test_a_contract_requires_forbids_or_confines_attachments(desk):
    ids = plant(desk, unit("A", unit("A1")) + unit("B"))
    required = desk.contract("REQUIRED", CheckParentLink="REQUIRED", CheckParentId=[ids["A"]])
    forbidden = desk.contract("FORBIDDEN", CheckParentLink="UNAUTHORIZED")

    def under(title, contract):
        return package(stored("S1", ids[title], unit("New")), contract=contract)

    desk.accept(under("A1", required))
    desk.accept(package(contract=forbidden))
    for content in (under("B", required), package(contract=required), under("A", forbidden)):
        assert codes(desk.refuse(content)) == ["CHECK_MANIFEST"]


def test_a_filing_unit_with_two_parents_is_a_warning(shared_desk):
    units = unit("A", unit("Both")) + unit("B", reference("R1", "Both"))

    assert warnings(shared_desk.accept(package(units), kind="filing-plan")) == ["CHECK_MANIFEST"]


def test_objects_join_a_stored_group_of_the_same_agency_if_the_contract_allows(desk):
    desk.accept(one_object())
    target = desk.units()["U1"].id
    copies = desk.contract("COPIES", DataObjectVersion=["Dissemination"])

    for refused in (
        addition(target),
        addition(target, "BinaryMaster", contract=copies),
        addition(target, contract=copies, agency="IT"),
    ):
        assert codes(desk.refuse(refused)) == ["CHECK_MANIFEST"]
    desk.accept(addition(target, contract=copies))
    operation = desk.accept(addition(target, contract=copies))

    versions = sorted(f"{each.usage}_{each.version}" for each in desk.objects())
    assert versions == ["BinaryMaster_1", "Dissemination_1", "Dissemination_2"]
    assert set(desk.files()) == {each.id for each in desk.objects()}
    reply = desk.reply(operation)
    assert reply.findtext(".//{*}SystemId") == target
    assert reply.findtext(".//{*}DataObjectGroupSystemId") == desk.units()["U1"].object_group_id
    assert reply.findtext(".//{*}DataObjectVersion") == "Dissemination_2"


def test_a_new_unit_shares_a_stored_group(desk):
    desk.accept(one_object())
    group_id = desk.units()["U1"].object_group_id

    desk.accept(package(unit("U2", shares(group_id))))

    assert desk.objects("U2") == desk.objects("U1")
    assert codes(desk.refuse(package(unit("U3", shares(NOWHERE))))) == ["CHECK_MANIFEST"]


def answer(operation, named):
    """What a producer is told, less what it wrote itself."""
    return str(list(operation.findings)).replace(named, "")


def two_groups(desk):
    """The units Inside and Outside, with an object each, and a contract confined to Inside."""
    for title in ("Inside", "Outside"):
        content = package(unit(title, uses("G1")), group("G1", binary()), {"Content/a.txt": TEXT})
        desk.accept(content)
    found = desk.units()
    confined = desk.contract("CONFINED", CheckParentId=[found["Inside"].id])
    return found["Inside"].object_group_id, found["Outside"].object_group_id, confined


def test_sharing_a_group_obeys_the_contract_and_tells_nothing_of_what_lies_outside_it(desk):
    inside, outside, confined = two_groups(desk)
    forbidden = desk.contract("FORBIDDEN", CheckParentLink="UNAUTHORIZED")

    def refusal(group_id, contract):
        refused = desk.refuse(package(unit("New", shares(group_id)), contract=contract))
        return answer(refused, group_id)

    for contract in (confined, forbidden, "UNKNOWN"):
        assert refusal(outside, contract) == refusal(NOWHERE, contract)
    assert "allows no attachment" in refusal(inside, forbidden)
    desk.accept(package(unit("New", shares(inside)), contract=confined))


def test_sharing_a_group_does_not_stand_for_a_required_parent(desk):
    inside, *_ = two_groups(desk)
    required = desk.contract("REQUIRED", CheckParentLink="REQUIRED")

    refused = desk.refuse(package(unit("New", shares(inside)), contract=required))

    assert codes(refused) == ["CHECK_MANIFEST"]


def test_sharing_another_agencys_group_is_a_warning(desk):
    desk.accept(one_object())
    sharer = unit("U2", shares(desk.units()["U1"].object_group_id))

    own, other = (desk.accept(package(sharer, agency=agency)) for agency in ("HR", "IT"))

    assert "CHECK_MANIFEST" not in warnings(own)
    (warning,) = (each for each in other.findings if each.code.endswith("CHECK_MANIFEST"))
    assert (other.outcome, warning.place.unit_id) == (OUTCOME_WARNING, "U2")
    assert '"HR"' in warning.message


@pytest.mark.parametrize("contract", ["CONFINED", "FORBIDDEN", "DORMANT", "UNKNOWN"])
def test_a_producer_learns_nothing_of_the_units_that_its_contract_does_not_reach(desk, contract):
    twins = unit("T1", title="Twin") + unit("T2", title="Twin")
    ids = plant(desk, unit("Mine") + unit("Single") + twins)
    desk.contract("CONFINED", CheckParentId=[ids["Mine"]])
    desk.contract("FORBIDDEN", CheckParentLink="UNAUTHORIZED")
    desk.contract("DORMANT", Status="INACTIVE")

    def refusal(field, value):
        content = package(stored("S1", (field, value), unit("New")), contract=contract)
        return answer(desk.refuse(content, kind="holding-scheme"), value)

    assert refusal("Title", "Single") == refusal("Title", "Twin") == refusal("Title", "Absent")
    assert refusal("#id", ids["Single"]) == refusal("#id", NOWHERE)


def test_a_key_need_only_be_unique_where_the_contract_allows_attachments(desk):
    ids = plant(desk, unit("Mine", unit("T1", title="Twin")) + unit("T2", title="Twin"))
    confined = desk.contract("CONFINED", CheckParentId=[ids["Mine"]])

    desk.accept(package(stored("S1", ("Title", "Twin"), unit("New")), contract=confined))

    assert [above.title for above in desk.units()["New"].breadcrumb] == ["Mine", "Twin"]


def test_default_rules_that_reach_no_unit_are_pointed_out(desk):
    desk.accept(one_object())
    copies = desk.contract("COPIES", DataObjectVersion=["Dissemination"])

    added = desk.accept(addition(desk.units()["U1"].id, contract=copies, defaults=appraisal()))

    assert "ManagementMetadata" in [finding.place.field for finding in added.findings]
