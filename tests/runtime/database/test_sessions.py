"""Nothing that is sealed or locked depends on the defaults of a session or of the server."""

import hashlib

import orjson
import psycopg
import pytest

from chartrier.runtime.database.connections import Database
from chartrier.runtime.logbook.entries import COLUMNS
from chartrier.runtime.settings import DatabaseSettings
from chartrier.v1.operation_pb2 import VerifyLogbookRequest
from tests.runtime.stage import new_database

ODD_DEFAULTS = {
    "timezone": "Asia/Kathmandu",
    "datestyle": "SQL, DMY",
    "default_transaction_isolation": "serializable",
    "standard_conforming_strings": "off",
    "synchronous_commit": "off",
    "client_encoding": "LATIN1",
}


def test_a_session_takes_nothing_from_the_environment_or_the_server(platform, monkeypatch):
    url = new_database(platform.postgres.url)
    with psycopg.connect(url, autocommit=True) as owner:
        for name, value in ODD_DEFAULTS.items():
            owner.execute(f"ALTER DATABASE {owner.info.dbname} SET {name} = '{value}'")
    for name, value in {
        "TZ": "Europe/Paris",
        "DATESTYLE": "German",
        "CLIENTENCODING": "LATIN9",
    }.items():
        monkeypatch.setenv(f"PG{name}", value)

    database = Database("access", DatabaseSettings(database_url=url))
    try:
        with database.transaction() as tx:
            found = [tx.execute(f"SHOW {name}").fetchone()[0] for name in ODD_DEFAULTS]
    finally:
        database.close()

    assert found == ["UTC", "ISO, YMD", "read committed", "on", "on", "UTF8"]


@pytest.mark.parametrize("zone", ["UTC", "Europe/Paris", "America/St_Johns"])
def test_a_chain_that_format_1_sealed_in_any_time_zone_verifies(archive, sql, tenant, zone):
    sql.execute(f"SET timezone = '{zone}'; SET search_path = referential")
    # The clocks changed in Paris while these ran.
    sql.execute(
        """UPDATE operations SET create_time = '2026-10-25 00:59Z', end_time = '2026-10-25 01:01Z'
           WHERE tenant = %s""",
        [tenant],
    )
    query = f"SELECT sequence, {COLUMNS} FROM operations WHERE tenant = %s ORDER BY sequence"
    digest = ""
    for sequence, *row in sql.execute(query, [tenant]).fetchall():
        entry = orjson.dumps([tenant, *row[:13], [], []], option=orjson.OPT_SORT_KEYS)
        digest = hashlib.sha256(f"{digest} {sequence} ".encode() + entry).hexdigest()
        sql.execute("UPDATE operations SET digest = %s WHERE id = %s", [digest, row[0]])

    def verified():
        return archive.client.operations("referential").VerifyLogbook(VerifyLogbookRequest())

    assert (verified().head.digest, list(verified().findings)) == (digest, [])
    sql.execute("UPDATE operations SET end_time = end_time + '1 hour' WHERE id = %s", [row[0]])
    assert len(verified().findings) == 1
