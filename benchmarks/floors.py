"""The least that each piece of work could cost: the same bytes and rows, with no rule or check."""

import hashlib
import os
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import orjson
import pygfried
from lxml import etree

from benchmarks.stand import Stand, Stopwatch


@contextmanager
def _table(stand: Stand, columns: str) -> Iterator[None]:
    stand.sql.execute(f"CREATE TABLE public.floor ({columns})")
    yield
    stand.sql.execute("DROP TABLE public.floor")


def parse_and_copy(stand: Stand, package: Path) -> float:
    """`iterparse` to JSON, then COPY into a table with only a primary key."""
    with (
        _table(stand, "id text PRIMARY KEY, content jsonb"),
        Stopwatch() as watch,
        zipfile.ZipFile(package) as archive,
        stand.sql.cursor().copy("COPY public.floor FROM STDIN") as copy,
    ):
        for _, unit in etree.iterparse(archive.open("manifest.xml"), tag="{*}ArchiveUnit"):
            if (content := unit.find("{*}Content")) is not None:
                fields = {str(field.tag).rpartition("}")[2]: field.text for field in content}
                copy.write_row((unit.get("id"), orjson.dumps(fields).decode()))
            unit.clear()
    return watch.seconds


def unpack_and_sync(stand: Stand, package: Path, *, identify: bool) -> float:
    """Unzip, SHA-512, write and sync each file, and identify them if asked."""
    folder = stand.folder / "floor"
    folder.mkdir()
    with Stopwatch() as watch, zipfile.ZipFile(package) as archive:
        paths = []
        for name in archive.namelist():
            if name.startswith("Content/"):
                digest = hashlib.sha512()
                paths.append(path := folder / Path(name).name)
                with archive.open(name) as entry, path.open("wb") as file:
                    while chunk := entry.read(2**20):
                        digest.update(chunk)
                        file.write(chunk)
                    file.flush()
                    os.fsync(file.fileno())
        if identify:
            pygfried.identify_many([str(path) for path in paths])
    shutil.rmtree(folder)
    return watch.seconds


def copy_out_and_in(stand: Stand, ingest_id: str) -> float:
    """COPY the units' ids out, and one row for each back in."""
    with _table(stand, "id uuid PRIMARY KEY, verdict text"), Stopwatch() as watch:
        with stand.sql.cursor().copy(f"COPY ({_ids(stand, ingest_id)}) TO STDOUT") as out:
            ids = [row[0] for row in out.rows()]
        with stand.sql.cursor().copy("COPY public.floor FROM STDIN") as copy:
            for unit_id in ids:
                copy.write_row((unit_id, "DESTROY"))
    return watch.seconds


def delete_rows(stand: Stand, ingest_id: str) -> float:
    """DELETE the same links, descriptions and units. It is rolled back, so it pays no commit."""
    with stand.sql.transaction(force_rollback=True), Stopwatch() as watch:
        for table, column in (("links", "child_id"), ("descriptions", "unit_id"), ("units", "id")):
            stand.sql.execute(
                f"""DELETE FROM access.{table} WHERE tenant = {stand.tenant}
                    AND {column} = ANY(ARRAY({_ids(stand, ingest_id)}))"""
            )
    return watch.seconds


def update_column(stand: Stand, ingest_id: str) -> float:
    """UPDATE one column of the same rows. It is rolled back too."""
    with stand.sql.transaction(force_rollback=True), Stopwatch() as watch:
        stand.sql.execute(
            "UPDATE access.units SET policy_id = id WHERE tenant = %s AND ingest_id = %s",
            [stand.tenant, ingest_id],
        )
    return watch.seconds


def group_by(stand: Stand, rows: int) -> float:
    """Count so many narrow rows by year and agency: the median of five times."""
    times = []
    with _table(stand, "year smallint, agency smallint"):
        stand.sql.execute(
            "INSERT INTO public.floor SELECT n %% 59, n %% 3 FROM generate_series(1, %s) n", [rows]
        )
        stand.sql.execute("VACUUM ANALYZE public.floor")
        query = "SELECT year, agency, count(*) FROM public.floor GROUP BY year, agency"
        for _ in range(5):
            with Stopwatch() as watch:
                stand.sql.execute(query).fetchall()
            times.append(watch.seconds)
    return median(times)


def _ids(stand: Stand, ingest_id: str) -> str:
    return (
        f"SELECT id FROM access.units WHERE tenant = {stand.tenant} AND ingest_id = '{ingest_id}'"
    )
