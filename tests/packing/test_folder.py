import hashlib
import os
import signal
import sys
import zipfile
from datetime import date

import pytest

from chartrier.retention.management import DeclaredRule, Management, Property
from chartrier.retention.rules import Category
from tests.packing.packages import SENDER, Package, run_pack, start_pack
from tests.support.platforms import until
from tests.support.programs import without_root

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="relies on how Linux does it")
SCHEME = ("--ingest-contract", "IC-1", "--kind", "holding-scheme")


def test_each_folder_and_file_is_a_unit_in_the_order_people_expect(pack, folder):
    files = {"Zoo/": "", "été/note 10.txt": "ten", "été/Note 2.txt": "two", "a.txt": "a"}
    package = pack(folder(files)).package

    assert package.tree() == [
        "Records",
        "  a.txt",
        "  été",
        "    Note 2.txt",
        "    note 10.txt",
        "  Zoo",
    ]
    assert package.unit("Zoo").content["DescriptionLevel"] == "RecordGrp"
    note = package.objects["Note 2.txt"]
    assert package.unit("Note 2.txt").group_ids == (note.group_id,)
    assert package.entries[note.uri] == b"two"
    assert (note.size, note.digest) == (3, hashlib.sha512(b"two").hexdigest())
    assert note.uri.endswith(".txt")


def test_options_say_who_sends_it_and_under_which_rules(pack, folder):
    options = "--appraisal-rule APP-1 --final-action Destroy --access-rule ACC-1 --seda-version 2.1"
    more = "--start-date 2010-12-31 --submission-agency IT --profile PR-1 --message-id M-1"
    package = pack(folder({"a.txt": "a"}), *options.split(), *more.split()).package

    start, metadata, header = date(2010, 12, 31), package.metadata, package.header
    assert metadata.management == Management(
        (
            DeclaredRule(Category.APPRAISAL, "APP-1", start),
            DeclaredRule(Category.ACCESS, "ACC-1", start),
        ),
        (Property(Category.APPRAISAL, "FinalAction", "Destroy"),),
    )
    assert (metadata.originating_agency, metadata.archival_profile) == ("HR", "PR-1")
    assert (metadata.submission_agency, header.transferring_agency) == ("IT", "IT")
    assert (header.agreement, header.message_id, header.version) == ("IC-1", "M-1", "2.1")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "A transfer needs --agency"),
        ("--kind filing-plan", "A filing plan needs --agency"),
        ("--kind holding-scheme --agency HR", "A holding scheme belongs to no agency."),
        ("--kind holding-scheme --access-rule A", "A holding scheme carries no rules."),
        ("--agency HR --appraisal-rule A", "--appraisal-rule needs --final-action"),
        ("--agency HR --start-date 2010-01-01", "--start-date goes with"),
        (
            "--agency HR --access-rule A --start-date 01/02/2010",
            '--start-date: "01/02/2010" could be 2010-02-01 or 2010-01-02.',
        ),
        (
            "--agency HR --access-rule A --start-date 2010-02-30",
            '--start-date: "2010-02-30" is not',
        ),
        ("--agency HR --parent-field Title", '--parent-field: "Title" is incomplete.'),
    ],
)
def test_options_that_make_no_package_are_refused(pack, folder, options, message):
    packed = pack(folder({}), *options.split(), sender=SENDER[:2])

    assert packed.package is None
    assert packed.messages[0].startswith(message)


def test_litter_is_skipped_but_not_a_record_that_resembles_it(pack, folder):
    litter = {".DS_Store": "x", "THUMBS.DB": "x", "__MACOSX/a": "x", "._a": b"\0\5\x16\7"}
    packed = pack(folder(litter | {"._notes": "mine", ".hidden": "mine"}))

    assert (packed.package.tree(), packed.messages) == (["Records", "  ._notes", "  .hidden"], [])


def test_links_and_pipes_are_named_and_left_out_only_on_request(pack, folder):
    records = folder({"a.txt": "a"})
    (records / "loop").symlink_to(records)
    os.mkfifo(records / "pipe")
    refused, skipped = pack(records), pack(records, "--skip-faulty")

    assert refused.package is None
    assert refused.messages[:2] == [
        "Records/loop: It is a link. Put a copy of its target in its place.",
        "Records/pipe: It is a pipe, a socket or a device. Move it away.",
    ]
    assert skipped.messages == [f"left out: {message}" for message in refused.messages[:2]]
    assert skipped.package.tree() == ["Records", "  a.txt"]


def test_what_cannot_be_read_is_named(folder, tmp_path):
    records = folder({"closed/a.txt": "a", "secret.txt": "b"})
    for name in ("closed", "secret.txt"):
        (records / name).chmod(0)
    # Root reads everything.
    _, errors = start_pack("Records", *SENDER, prefix=without_root(), cwd=tmp_path).communicate()
    (records / "closed").chmod(0o700)

    assert errors.splitlines()[:2] == [
        "Records/closed: It cannot be read: Permission denied.",
        "Records/secret.txt: It cannot be read: Permission denied.",
    ]
    assert list(tmp_path.iterdir()) == [records]


@on_linux
def test_any_name_becomes_a_title_and_never_an_entry_of_the_zip(pack, folder):
    names = {
        "<a> & 100%20 \\ b.t x": "<a> & 100%20 \\ b.t x",
        "de\u0301compose\u0301.txt": "décomposé.txt",
        os.fsdecode("réunion.txt".encode("cp1252")): "réunion.txt",
        os.fsdecode(b"\x81.txt"): "\ufffd.txt",
        "two\nlines": "two\ufffdlines",
        " ": "\ufffd",
        "manifest.xml": "manifest.xml",
    }
    packed = pack(folder(names))

    package = packed.package
    assert {name: package.entries[o.uri].decode() for name, o in package.objects.items()} == {
        title: title for title in names.values()
    }
    assert all(name.isascii() and " " not in name for name in package.entries)
    assert len(packed.messages) == 4
    assert (
        "note: Records/r\\xe9union.txt: Its name is not plain UTF-8 text, "
        'and is packed as "réunion.txt".' in packed.messages
    )


def test_a_plan_made_of_folders_takes_no_files(pack, folder):
    records = folder({"Pay/": "", "a.txt": "a"})

    refusal = "Records/a.txt: A holding scheme holds no files. Move it away."
    assert pack(records, sender=SCHEME).messages[0] == refusal
    assert pack(records, "--skip-faulty", sender=SCHEME).package.tree() == ["Records", "  Pay"]


def test_a_package_is_replaced_only_on_request_and_never_packed_into_itself(folder):
    records = folder({"a.txt": "a"})
    output = records / "Records.zip"
    run_pack(records, output, *SENDER)

    assert "exists. Name another" in run_pack(records, output, *SENDER).messages[0]
    assert run_pack(records, output, *SENDER, "--overwrite").package.tree() == [
        "Records",
        "  a.txt",
    ]


def test_a_package_is_named_after_its_folder_and_needs_no_service(folder, tmp_path):
    folder({"a.txt": "a"})
    process = start_pack("Records", *SENDER, "--kind", "sip", cwd=tmp_path)

    assert process.communicate()[0].endswith("chartrier ingest --kind sip Records.zip\n")
    assert Package(tmp_path / "Records.zip").tree() == ["Records", "  a.txt"]


def _limited(option, limit):
    return ["sh", "-c", f'ulimit {option} {limit} && exec "$@"', "sh"]


def _with_a_large_file(folder, size):
    records = folder({"film.bin": ""})
    os.truncate(records / "film.bin", size)
    return records


@on_linux
def test_a_large_file_is_never_held_in_memory(folder, tmp_path):
    size = 256 * 2**20
    records, output = _with_a_large_file(folder, size), tmp_path / "large.zip"
    limit = _limited("-d", (size - 2**25) // 1024)
    process = start_pack(records, *SENDER, "-o", output, prefix=limit)

    assert (process.communicate()[1], process.returncode) == ("", 0)
    with zipfile.ZipFile(output) as package:
        assert package.getinfo("Content/G1.bin").file_size == size
    output.unlink()


def test_a_failed_write_leaves_the_earlier_package_as_it_was(folder, tmp_path):
    records, output = _with_a_large_file(folder, 2**22), tmp_path / "earlier.zip"
    output.write_text("earlier")
    limit = _limited("-f", 2048)
    process = start_pack(records, *SENDER, "-o", output, "--overwrite", prefix=limit)

    assert process.communicate()[1] == f"chartrier: {output}: File too large.\n"
    assert output.read_text() == "earlier"
    assert set(tmp_path.iterdir()) == {records, output}


def test_a_signal_leaves_nothing_half_written(folder, tmp_path):
    records = _with_a_large_file(folder, 2**32)
    process = start_pack(records, *SENDER, cwd=tmp_path)
    until(lambda: process.poll() or any(part.stat().st_size for part in tmp_path.glob("*.part")))
    process.send_signal(signal.SIGTERM)

    assert (process.communicate()[1], process.returncode) == ("", 130)
    assert list(tmp_path.iterdir()) == [records]
