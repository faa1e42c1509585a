import pytest
from lxml import etree

from tests.packing.packages import SAMPLE_PLAN
from tests.seda.official import CONFORMANCE, needs_official_files, schema_errors

pytestmark = needs_official_files
PLANS = CONFORMANCE / "data" / "plans"
RULES = ("--appraisal-rule", "A", "--final-action", "keep", "--start-date", "2010-01-01")


@pytest.mark.parametrize("version", ["2.1", "2.2", "2.3"])
def test_packed_manifests_are_valid_in_every_version(pack, folder, version):
    described = {
        "Title": {"value": "Paie", "lang": "fr"},
        "Management": {"AccessRule": {"Rule": "B", "StartDate": "2011-01-01"}},
    }
    records = folder({"a.txt": "a", "Pay/ArchiveUnitMetadata.json": described, "Pay/é b": "b"})
    scheme = ("--ingest-contract", "IC-1", "--kind", "holding-scheme")

    for packed in (
        pack(records, *RULES, "--seda-version", version),
        pack(SAMPLE_PLAN, *RULES, "--seda-version", version),
        pack(SAMPLE_PLAN, "--seda-version", version, sender=scheme),
    ):
        assert schema_errors(packed.package.manifest) == []


def test_an_attachment_departs_from_the_standard_only_by_vitams_update_operation(pack):
    manifest = etree.fromstring(pack(SAMPLE_PLAN, "--parent", "abc").package.manifest)
    etree.strip_elements(manifest, "{*}UpdateOperation")

    assert schema_errors(etree.tostring(manifest)) == []


def test_a_real_plan_gives_a_unit_for_each_of_its_rows(pack):
    packed = pack(PLANS / "TestOK.csv")

    assert (len(packed.package.units), packed.messages) == (51, [])
    assert schema_errors(packed.package.manifest) == []


def test_the_one_orphan_of_a_real_plan_is_named_by_its_line(pack):
    refused, skipped = pack(PLANS / "TestKO1.csv"), pack(PLANS / "TestKO1.csv", "--skip-faulty")

    assert refused.package is None
    assert len(refused.messages) == 2
    assert refused.messages[0].startswith(
        'TestKO1.csv, line 4, serie: No row has the identifier "REPO."'
    )
    assert skipped.package.tree() == pack(PLANS / "TestOK.csv").package.tree()


def test_each_row_of_a_large_faulty_plan_is_either_packed_or_named(pack):
    packed = pack(PLANS / "input.csv", "--skip-faulty")

    left_out = [message for message in packed.messages if message.startswith("left out")]
    repeated = {message.split('"')[1] for message in left_out if "is also the id" in message}
    assert sum("No row has the identifier" in message for message in left_out) == 269
    assert len(repeated) == 13
    assert len(packed.package.units) + len({m.split(", ")[1] for m in left_out}) == 22_829
    assert schema_errors(packed.package.manifest) == []
