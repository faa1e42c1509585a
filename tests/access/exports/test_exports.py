import csv
import hashlib
import io
import json
import zipfile
from collections import Counter

import pytest
from lxml import etree

from chartrier.client import Client
from chartrier.v1 import access_pb2 as pb
from chartrier.v1.referential_pb2 import AttachProfileSchemaRequest
from chartrier.v1.selection_pb2 import Selection
from tests.seda.official import CONFORMANCE, needs_official_files, sample_packages, schema_errors
from tests.support.archive import EVERYTHING, Archive
from tests.support.errors import fails
from tests.support.units import due, file, rule, unit

MARKUP = '=1+1; <b>&amp; "quoted"</b>\nsecond line'


def export(archive, form, selection=EVERYTHING, **options):
    request = pb.ExportUnitsRequest(selection=selection, format=form, **options)
    return b"".join(part.chunk for part in archive.client.access.ExportUnits(request))


def dip(archive, selection=EVERYTHING, **options):
    return zipfile.ZipFile(io.BytesIO(export(archive, pb.EXPORT_FORMAT_DIP, selection, **options)))


def texts(manifest, name):
    return [element.text for element in etree.fromstring(manifest).iter(f"{{*}}{name}")]


@pytest.fixture(scope="module")
def invoices(module_archive):
    scan = file("scan.txt", b"The scan\n")
    copy = file("../../copy.txt", b"The copy\n", "Dissemination")
    module_archive.ingest(
        unit("Invoices", due(2010), unit(MARKUP, scan, Tag=["a", "b"]), unit("Twin", scan)),
        unit("Undecided", file(content=b"Other\n"), Writer={"FullName": "Accounts"}),
    )
    module_archive.ingest(unit("Copied", file(), copy))
    return module_archive


def test_a_dip_holds_each_object_once_with_its_digest(invoices):
    with dip(invoices, invoices.subtree("Invoices")) as package:
        manifest = package.read("manifest.xml")
        (uri,) = texts(manifest, "Uri")

        assert package.namelist() == ["manifest.xml", uri]
        assert package.read(uri) == b"The scan\n"
    assert texts(manifest, "MessageDigest") == [hashlib.sha512(b"The scan\n").hexdigest()]
    assert texts(manifest, "Title") == ["Invoices", MARKUP, "Twin"]
    assert len(texts(manifest, "DataObjectGroupReferenceId")) == 2


def test_a_dip_carries_declared_rules_and_no_implicit_keep(invoices):
    manifest = dip(invoices).read("manifest.xml")

    assert (texts(manifest, "Rule"), texts(manifest, "FinalAction")) == (["APP-10"], ["Destroy"])


def test_a_dip_can_be_limited_to_some_usages_and_names_no_file_as_a_user_did(invoices):
    with dip(invoices, usages=["Dissemination"]) as package:
        _, name = package.namelist()

        assert package.read(name) == b"The copy\n"
    assert name == f"Content/{invoices.get('Copied').objects[1].id}.txt"


def test_a_csv_opens_in_a_french_spreadsheet_with_formulas_as_text(invoices):
    content = export(invoices, pb.EXPORT_FORMAT_CSV)

    rows = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), ""), delimiter=";"))

    assert content.startswith(b"\xef\xbb\xbf")
    by_title = {row["Content.Title"]: row for row in rows}
    item, undecided = by_title["'" + MARKUP], by_title["Undecided"]
    assert (item["Content.Tag"], item["ParentIds"]) == ("a | b", invoices.id("Invoices"))
    assert item["AppraisalRule"] == "APP-10 2000-01-01/2010-01-01"
    assert (item["AppraisalRule.FinalAction"], undecided["AppraisalRule.FinalAction"]) == (
        "Destroy",
        "",
    )
    assert json.loads(undecided["Content.Writer"]) == {"FullName": "Accounts"}


def test_the_csv_of_an_analysis_gives_each_verdict(archive):
    archive.ingest(unit("Due", due(2010)), unit("Held", due(2010), rule("HOL-OPEN")), unit("Kept"))

    content = export(archive, pb.EXPORT_FORMAT_CSV, Selection(analysis_id=archive.analyse().id))

    rows = csv.DictReader(io.StringIO(content.decode("utf-8-sig"), ""), delimiter=";")
    assert {r["Content.Title"]: (r["Verdict"], r["Reasons"]) for r in rows} == {
        "Due": ("DESTROY", ""),
        "Held": ("CONFLICT", "BLOCKED_BY_HOLD_RULE"),
    }


def test_an_export_that_cannot_be_made_says_why(invoices):
    with fails("INVALID_ARGUMENT", "format"):
        export(invoices, pb.EXPORT_FORMAT_UNSPECIFIED)
    with fails("INVALID_ARGUMENT", "usages"):
        dip(invoices, usages=["Original"])
    with fails("INVALID_ARGUMENT", "selection"):
        dip(invoices, Selection(text="nowhere"))


def leaves(element, path=""):
    """Each text and attribute with its path, read with lxml alone."""
    path = f"{path}/{etree.QName(element).localname}"
    children = list(element.iterchildren(etree.Element))
    if not children and (text := " ".join(element.xpath("string()").split())):
        yield path, text
    for name, value in element.attrib.items():
        if "XMLSchema-instance" not in name:
            yield f"{path}@{name}", " ".join(value.split())
    for child in children:
        yield from leaves(child, path)


def descriptions_and_rules(manifest):
    """For each unit that is no placeholder: its description, and its rules with their dates."""
    for element in etree.fromstring(manifest).iter("{*}ArchiveUnit"):
        content = element.find("{*}Content")
        if content is not None and element.find("{*}Management/{*}UpdateOperation") is None:
            rules = {
                (path, {"1": "true", "0": "false"}.get(text, text[:10] if "Date" in path else text))
                for block in element.iterfind("{*}Management/*")
                for path, text in leaves(block)
                if "@" not in path
            }
            default = {(path, "false") for path, _ in rules if path.endswith("PreventInheritance")}
            yield frozenset(Counter(leaves(content)).items()), rules - default


@needs_official_files
def test_every_description_and_rule_of_the_real_packages_comes_back_out(connection, tenants):
    manifests = {each["id"]: manifest for each, manifest in sample_packages()}
    imports = {
        "agencies": "Agencies",
        "rules": "Rules",
        "ingest-contracts": "IngestContracts",
        "profiles": "Profiles",
    }
    exported = set()
    for scenario in json.loads((CONFORMANCE / "cases" / "ingest.json").read_text()):
        packages = [p for step in scenario["steps"] for p in step.get("packages", ())]
        if all("KO" in each["outcome"] or each["id"] in exported for each in packages):
            continue
        archive = Archive(Client(connection, tenant=next(tenants)))
        for step in scenario["steps"]:
            if step["do"] == "import":
                archive.import_file(
                    imports[step["what"]], (CONFORMANCE / step["file"]).read_bytes()
                )
            elif step["do"] == "attach_profile":
                attach_profile(archive, step)
            for each in step.get("packages", ()):
                if "KO" not in each["outcome"] and (delivered := round_trip(archive, step, each)):
                    assert_same(manifests[each["id"]], delivered, each["id"])
                    exported.add(each["id"])

    accepted = {p["id"] for p, _ in sample_packages() if "KO" not in p["outcome"] and p["units"]}
    assert exported == accepted


def attach_profile(archive, step):
    request = AttachProfileSchemaRequest(
        id=step["profile"],
        file={"name": "schema", "content": (CONFORMANCE / step["file"]).read_bytes()},
    )
    archive.done(archive.client.referential.AttachProfileSchema(request).operation)


def round_trip(archive, step, spec):
    """The manifest of the DIP of what a package brought, if it brought units."""
    content = (CONFORMANCE / spec["file"]).read_bytes()
    if "replace" in spec:
        content = with_stored_ids(archive, content, spec["replace"])
    ingest = archive.done(archive.client.transfer(content, kind=step["kind"]))
    if spec["units"]:
        return dip(archive, Selection(ingest_ids=[ingest.id])).read("manifest.xml")
    return None


def with_stored_ids(archive, content, replacements):
    units, rewritten = archive.units(), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(rewritten, "w") as new:
        for name in old.namelist():
            entry = old.read(name)
            for mark, value in replacements.items() if name == "manifest.xml" else ():
                if isinstance(value, dict):
                    stored = units[value["title"]]
                    value = stored.id if value["field"] == "id" else stored.object_group_id
                entry = entry.replace(mark.encode(), value.encode())
            new.writestr(name, entry)
    return rewritten.getvalue()


def assert_same(transferred, delivered, name):
    """A root's rules may have grown by the transfer's defaults."""
    sent, received = (list(descriptions_and_rules(each)) for each in (transferred, delivered))
    assert Counter(d for d, _ in received) == Counter(d for d, _ in sent), name
    by_description = {}
    for description, rules in received:
        by_description.setdefault(description, []).append(rules)
    for description, rules in sent:
        assert any(rules <= each for each in by_description[description]), name
    assert schema_errors(transferred) or not schema_errors(delivered), name
