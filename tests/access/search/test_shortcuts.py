"""Access changes its ways with size. With tiny bounds, each way gives what a naive one does."""

import pytest

from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Database
from chartrier.runtime.settings import DatabaseSettings
from chartrier.services.access.archive import subtree
from chartrier.services.access.archive.declarations import text_of
from chartrier.services.access.search import view
from tests.support.units import due, management, rule, unit


@pytest.fixture
def database(platform):
    opened = Database("access", DatabaseSettings(database_url=platform.postgres.url))
    yield opened
    opened.close()


def test_a_hold_that_is_written_in_several_runs_reaches_every_unit(archive, database, monkeypatch):
    monkeypatch.setattr(subtree, "RUN_SIZE", 2)
    files = [unit(f"File {n}", due(2010 + n % 3), unit(f"Item {n}")) for n in range(4)]
    archive.ingest(unit("Series", *files))
    top, held = archive.id("Series"), text_of(management(rule("HOL-OPEN")))

    with database.transaction() as tx:
        seen = view.View(tx, Call(archive.client.tenant, "tester"))
        tx.execute("UPDATE units SET management = %s WHERE id = %s", [held, top])
        below = subtree.Subtree(tx, seen.tenant, [top])
        below.drop_former(below.refresh(seen.published.rules))

    assert [each.on_hold for each in archive.units().values()] == [True] * 9
    assert not archive.audit().findings
