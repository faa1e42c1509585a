"""Past a limit the refusal names it, and comes before the bulk is unpacked."""

import bz2
import contextlib
import gzip
import io
import struct
import tarfile
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chartrier.runtime.operations.work import Refused
from chartrier.services.ingest import formats
from chartrier.services.ingest.container import Container
from chartrier.services.ingest.layout import Layout
from chartrier.services.ingest.settings import IngestSettings
from tests.ingest.packages import PDF, TEXT, Manifest, tarred, zipped

LIMITS = IngestSettings(
    database_url="", store_url="", max_unpacked_bytes=8 * 2**20, max_package_entries=50
)
FILES = {"manifest.xml": Manifest(), "Content/été.txt": TEXT * 40}


def read_whole(content, folder):
    (file := folder / "package").write_bytes(content)
    with contextlib.closing(Container(file, folder, LIMITS, lambda: None)) as container:
        Layout(container.files).find("content/%C3%A9t%C3%A9.txt")
        return [b"".join(container.chunks(entry)) for entry in container.files]


def refusal(content, folder):
    with pytest.raises(Refused) as refused:
        read_whole(content, folder)
    (finding,) = refused.value.findings
    assert finding.code == "CHECK_CONTAINER"
    return finding.message


def tar_header(size, kind=tarfile.REGTYPE):
    member = tarfile.TarInfo("Content/a")
    member.size, member.type = size, kind
    return member.tobuf(tarfile.GNU_FORMAT)


def with_directory_field(content, offset, value):
    """The zip, with one four-byte field of its last directory entry changed."""
    at = content.rindex(b"PK\1\2") + offset
    return content[:at] + struct.pack("<I", value) + content[at + 4 :]


@pytest.mark.parametrize("pack", [zipped, tarred, lambda files: tarred(files, "gz")])
def test_too_many_entries_are_refused(pack, tmp_path):
    content = pack({f"Content/{n}": b"" for n in range(51)})

    assert "50 entries" in refusal(content, tmp_path)


def test_a_zip_that_unpacks_too_large_is_refused(tmp_path):
    assert "8,388,608 bytes" in refusal(zipped({"Content/a": bytes(9 * 2**20)}), tmp_path)


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress])
def test_a_tar_is_refused_on_its_header_before_its_content_is_inflated(compress, tmp_path):
    content = compress(tar_header(2**40)) + compress(bytes(2**20)) * 100

    assert "MAX_UNPACKED_BYTES" in refusal(content, tmp_path)
    assert (tmp_path / "package.tar").stat().st_size <= 2**20


def test_padding_after_a_tar_counts_as_unpacked(tmp_path):
    content = tarred(FILES, "gz") + gzip.compress(bytes(2**20)) * 100

    assert "MAX_UNPACKED_BYTES" in refusal(content, tmp_path)


@pytest.mark.parametrize("kind", [tarfile.GNUTYPE_LONGNAME, tarfile.XHDTYPE])
def test_a_tar_header_cannot_be_of_any_size(kind, tmp_path):
    content = gzip.compress(tar_header(2**20, kind) + bytes(2**20))

    assert "headers are too large" in refusal(content, tmp_path)


def test_a_zip_entry_cannot_be_larger_than_it_says(tmp_path):
    content = with_directory_field(zipped(FILES | {"Content/a": bytes(9 * 2**20)}), 24, 10)

    assert "damaged" in refusal(content, tmp_path)


def test_zip_entries_cannot_share_their_bytes(tmp_path):
    assert "overlap" in refusal(with_directory_field(zipped(FILES), 42, 0), tmp_path)


def test_a_method_that_inflates_without_bound_is_refused(tmp_path):
    assert "Use Deflate" in refusal(zipped(FILES, zipfile.ZIP_BZIP2), tmp_path)


def test_a_compressed_tar_is_held_to_its_checksum(tmp_path):
    content = tarred(FILES, "gz")

    assert "damaged" in refusal(content[:-8] + bytes(8), tmp_path)


@settings(max_examples=400)
@given(
    original=st.sampled_from(
        [zipped(FILES), tarred(FILES)[:4096], tarred(FILES, "gz"), tarred(FILES, "bz2")]
    ),
    edits=st.lists(
        st.tuples(st.floats(0, 1), st.binary(max_size=4), st.integers(0, 4)), max_size=4
    ),
)
def test_a_damaged_package_is_read_or_cleanly_refused(tmp_path, original, edits):
    content = bytearray(original)
    for place, inserted, removed in edits:
        start = int(place * len(content))
        content[start : start + removed] = inserted

    try:
        files = read_whole(content, tmp_path)
    except Refused as refused:
        assert refused.findings[0].message
    else:
        assert sum(map(len, files)) <= LIMITS.max_unpacked_bytes


def test_a_large_file_is_identified_from_an_extract(tmp_path):
    bulk = bytes(formats.WHOLE_BYTES + 1)
    (pdf := tmp_path / "1.pdf").write_bytes(PDF.replace(b"trailer", bulk + b"trailer"))
    main = "application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml"
    parts = {"word/media/a.bin": bulk, "[Content_Types].xml": f'<a ContentType="{main}"/>'.encode()}
    (document := tmp_path / "2.docx").write_bytes(zipped(parts))
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("a.bin", bulk)
    (plain := tmp_path / "3.zip").write_bytes(out.getvalue())

    found = formats.identify([pdf, document, plain])

    assert [[each.id for each in fits] for fits in found] == [
        ["fmt/18"],
        ["fmt/412"],
        ["x-fmt/263"],
    ]
    assert set(tmp_path.iterdir()) == {pdf, document, plain}
