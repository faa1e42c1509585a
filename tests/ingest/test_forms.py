"""An ordinary package in another form gives the same result as a clean one."""

import base64
import hashlib
import io
import tarfile
import unicodedata
import zipfile

import pytest

from chartrier.runtime.store.objects import CHUNK_SIZE
from chartrier.v1 import operation_pb2 as pb
from chartrier.v1.access_pb2 import GetUnitRequest
from chartrier.v1.selection_pb2 import Selection
from tests.ingest.desk import codes
from tests.ingest.packages import (
    PDF,
    TEXT,
    Manifest,
    binary,
    group,
    one_object,
    package,
    tag,
    tarred,
    unit,
    uses,
    zipped,
)

MANIFEST = Manifest(unit("U1", uses("G1")), group("G1", binary()))
CLEAN = {"manifest.xml": MANIFEST, "Content/a.txt": TEXT}
LITTER = {
    "__MACOSX/._a": b"x",
    ".DS_Store": b"x",
    "Content/Thumbs.db": b"x",
    "._manifest.xml": b"x",
}
SHA256 = hashlib.sha256(TEXT)


def named(uri, entry):
    return one_object(binary(uri=uri), files={entry: TEXT})


def legacy(name, encoding):
    """A zip whose entry name is in this encoding, and not flagged as UTF-8."""
    raw = name.encode(encoding)
    return named(name, "#" * len(raw)).replace(b"#" * len(raw), raw)


def beside(uri):
    return {"manifest.xml": Manifest(MANIFEST.units, group("G1", binary(uri=uri))), uri: TEXT}


FORMS = {
    "stored zip": zipped(CLEAN, zipfile.ZIP_STORED),
    "tar": tarred(CLEAN),
    "tar.gz": tarred(CLEAN, "gz"),
    "tar.bz2": tarred(CLEAN, "bz2"),
    "manifest last": tarred(dict(reversed(CLEAN.items())), "gz"),
    "tar that ends in a zip": tarred(CLEAN | {".DS_Store": zipped({"manifest.xml": b""})}),
    "tar that starts like a zip": tarred({"PK00_manifest.xml": MANIFEST, "Content/a.txt": TEXT}),
    "tar in Latin-1": tarred(
        beside("Content/été.txt"), format=tarfile.GNU_FORMAT, encoding="latin-1"
    ),
    "tar with a long name": tarred(beside(f"Content/{'a' * 300}.txt")),
    "dot and slash": tarred({f"./{name}": content for name, content in CLEAN.items()}),
    "enclosing folder": zipped({f"Sip 1/{n}": c for n, c in CLEAN.items()} | {".DS_Store": b""}),
    "litter": zipped(CLEAN | LITTER),
    "litter that is named": named("Content/._a.txt", "Content/._a.txt"),
    "names in capitals": zipped({"HR-MANIFEST.XML": MANIFEST, "CONTENT/a.txt": TEXT}),
    "backslash in the entry": named("Content/a/b.txt", "Content\\a\\b.txt"),
    "backslash in the Uri": named(".\\content\\b.txt", "Content/b.txt"),
    "percent-encoded": named("Content/%C3%A9t%C3%A9%201.txt", "Content/été 1.txt"),
    "percent meant": named("Content/100%20.txt", "Content/100%20.txt"),
    "decomposed": named("Content/été.txt", unicodedata.normalize("NFD", "Content/été.txt")),
    "CP437": legacy("Content/été.txt", "cp437"),
    "CP850": legacy("Content/ÈRE.txt", "cp850"),
    "unflagged UTF-8": legacy("Content/œuvre.txt", "utf-8"),
    "digest in capitals": one_object(binary(algorithm="sha256", digest=SHA256.hexdigest().upper())),
    "digest in base64": one_object(
        binary(algorithm="SHA_256", digest=base64.b64encode(SHA256.digest()).decode())
    ),
    "SHA-1": one_object(binary(algorithm="SHA1", digest=hashlib.sha1(TEXT).hexdigest())),
    "SHA-384": one_object(binary(algorithm="SHA-384", digest=hashlib.sha384(TEXT).hexdigest())),
    "no version": one_object(binary(version=None)),
    "attachment": one_object(
        binary(uri=None, attachment=tag("Attachment", base64.b64encode(TEXT).decode())), files={}
    ),
    "group by id": package(
        MANIFEST.units, binary(before=tag("DataObjectGroupId", "G1")), {"Content/a.txt": TEXT}
    ),
    "no group": package(
        unit("U1", uses("O1", "DataObjectReferenceId")), binary(), {"Content/a.txt": TEXT}
    ),
    "SEDA 2.3": one_object(version="2.3"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_one(shared_desk, form):
    operation = shared_desk.accept(FORMS[form])

    assert operation.outcome == pb.OUTCOME_OK
    (only,) = shared_desk.client.units(Selection(ingest_ids=[operation.id]))
    (stored,) = shared_desk.client.access.GetUnit(GetUnitRequest(id=only.id)).objects
    assert (stored.usage, stored.version, stored.format_id) == ("BinaryMaster", 1, "x-fmt/111")
    assert stored.digest == hashlib.sha512(TEXT).hexdigest()
    assert shared_desk.files()[stored.id].read_bytes() == TEXT


def test_a_file_of_several_chunks_is_hashed_whole_and_in_order(shared_desk):
    content = b"".join(b"Line %d\n" % number for number in range(CHUNK_SIZE // 3))

    operation = shared_desk.accept(
        one_object(binary(content=content), files={"Content/a.txt": content})
    )

    (only,) = shared_desk.client.units(Selection(ingest_ids=[operation.id]))
    (stored,) = shared_desk.client.access.GetUnit(GetUnitRequest(id=only.id)).objects
    assert (stored.size, stored.digest) == (len(content), hashlib.sha512(content).hexdigest())
    assert shared_desk.files()[stored.id].read_bytes() == content


def test_an_exact_name_wins(shared_desk):
    other = binary("O2", PDF, uri="Content/A.txt", version="Dissemination")

    shared_desk.accept(
        one_object(binary(), other, files={"Content/A.txt": PDF, "Content/a.txt": TEXT})
    )


def test_two_equal_candidates_are_both_named(shared_desk):
    files = {"content/a.txt": TEXT, "CONTENT/a.txt": TEXT}

    (finding,) = shared_desk.refuse(one_object(files=files)).findings

    assert '"content/a.txt" and "CONTENT/a.txt"' in finding.message


def test_two_manifests_are_both_named(shared_desk):
    content = zipped({"a_manifest.xml": MANIFEST, "b_manifest.xml": MANIFEST})

    (finding,) = shared_desk.refuse(content).findings

    assert '"a_manifest.xml" and "b_manifest.xml"' in finding.message


@pytest.mark.parametrize("kind", [tarfile.SYMTYPE, tarfile.LNKTYPE, tarfile.FIFOTYPE])
def test_a_link_in_a_tar_is_refused(shared_desk, kind):
    out, link = io.BytesIO(), tarfile.TarInfo("Content/a.txt")
    link.type, link.linkname = kind, "manifest.xml"
    with tarfile.open(fileobj=out, mode="w") as archive:
        archive.addfile(link)

    assert codes(shared_desk.refuse(out.getvalue())) == ["CHECK_CONTAINER"]


def test_a_link_in_a_zip_is_refused(shared_desk):
    out, link = io.BytesIO(package()), zipfile.ZipInfo("Content/a.txt")
    link.external_attr = 0o120777 << 16
    with zipfile.ZipFile(out, "a") as archive:
        archive.writestr(link, "manifest.xml")

    assert codes(shared_desk.refuse(out.getvalue())) == ["CHECK_CONTAINER"]


def test_an_entry_whose_bytes_were_altered_is_named(shared_desk):
    content = zipped(CLEAN, zipfile.ZIP_STORED).replace(TEXT, TEXT.upper())

    (finding,) = shared_desk.refuse(content).findings

    assert (finding.code, finding.place.file) == ("CHECK_CONTAINER", "Content/a.txt")
