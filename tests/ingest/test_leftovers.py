"""Files that land in the store after their ingest has ended, as a stalled worker's do."""

import pytest

from chartrier.runtime.store.objects import ingest_prefix
from chartrier.services.ingest.leftovers import Leftovers
from tests.support.units import due, file, unit


@pytest.fixture
def files(platform, tenant):
    store = platform.folder / f"store/{tenant}/objects"
    return lambda: {path for path in store.rglob("*") if path.is_file()}


@pytest.fixture
def sweep(runtime, sql, tenant):
    """Watches an ingest as after a takeover, and says whether the sweep leaves it watched."""

    def after(operation, ended, looked):
        row = [tenant, operation.id]
        ago = "now() - %s::interval"
        sql.execute("DELETE FROM ingest.uploads WHERE tenant = %s", [tenant])
        sql.execute(f"UPDATE ingest.operations SET end_time = {ago} WHERE id = %s", [ended, row[1]])
        sql.execute(f"INSERT INTO ingest.uploads VALUES (%s, %s, {ago})", [*row, looked])
        Leftovers(runtime).sweep()
        return sql.execute("SELECT FROM ingest.uploads WHERE tenant = %s", [tenant]).rowcount == 1

    return after


def test_an_eliminated_object_that_comes_back_goes_again_and_a_kept_one_stays(
    archive, files, sweep
):
    ingest = archive.ingest(unit("Due", due(2010), file()), unit("Kept", file("kept.txt")))
    before = files()
    archive.eliminate("Due")
    (kept,), (gone,) = files(), before - files()
    gone.write_text("Late")

    assert sweep(ingest, ended="3 hours", looked="2 hours")
    assert files() == {kept}

    gone.write_text("Later")
    assert not sweep(ingest, ended="32 days", looked="17 days")
    assert files() == {kept}


def test_an_object_of_a_refused_transfer_that_comes_late_is_removed(
    archive, runtime, tenant, files, sweep
):
    refused = archive.ingest(unit("Unwanted", file()), agency="NOBODY", check=False)
    runtime.store.write(f"{ingest_prefix(tenant, refused.id)}/late", b"Late")
    assert files()

    sweep(refused, ended="3 hours", looked="2 hours")

    assert not files()
