"""The object store: a folder or an S3 bucket, keyed by tenant first."""

import errno
import os
import shutil
from collections.abc import Collection, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import IO

from obstore.store import LocalStore, S3Store

from chartrier.ids import id_stem

CHUNK_SIZE = 2**20
_PART_SIZE = 16 * 2**20


def object_key(tenant: int, object_id: str) -> str:
    """Never by digest, so that removing one object cannot touch another.

    Objects of one ingest share the start of their ids, and so a folder.
    """
    return f"{objects_prefix(tenant)}/{object_id[:28]}/{object_id}"


def ingest_prefix(tenant: int, ingest_id: str) -> str:
    return f"{objects_prefix(tenant)}/{id_stem(ingest_id)}"


def objects_prefix(tenant: int) -> str:
    return f"{tenant}/objects"


class ObjectStore:
    """A missing key raises FileNotFoundError."""

    def __init__(self, url: str) -> None:
        self.folder: Path | None = None
        """Where keys are files, unless the store is a bucket."""
        self._store: LocalStore | S3Store
        if url.startswith("s3://"):
            self._store = _bucket(url)
        else:
            self.folder = Path(url.removeprefix("file://")).resolve()
            self._store = LocalStore(self.folder, mkdir=True)

    def write(self, key: str, content: bytes | IO[bytes] | Path | Iterator[bytes]) -> None:
        """The key appears whole or not at all. It survives a power cut after `make_durable`."""
        self._store.put(key, content, chunk_size=_PART_SIZE, max_concurrency=2)

    def make_durable(self, keys: Collection[str]) -> None:
        """S3 has done so before it answers; a folder needs its files and folders synced."""
        if self.folder is None:
            return
        folders = {self.folder / above for key in keys for above in Path(key).parents}
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(_sync, [*(self.folder / key for key in keys), *folders]))

    def move_in(self, key: str, file: Path) -> None:
        """Takes a file away; for a folder, from the same disk. Follow with `make_names_durable`.

        The content is synced before it gets its name, so replacing a durable key is safe.
        """
        if self.folder is None:
            self.write(key, file)
            file.unlink()
            return
        _sync(file)
        try:
            file.replace(self.folder / key)
        except FileNotFoundError:
            (self.folder / key).parent.mkdir(parents=True, exist_ok=True)
            file.replace(self.folder / key)

    def make_names_durable(self, prefix: str) -> None:
        """For the keys that were moved in directly under this prefix."""
        if self.folder is not None:
            for above in (Path(prefix), *Path(prefix).parents):
                _sync(self.folder / above)

    def as_file(self, key: str, spare: Path) -> Path:
        """A file with the key's content, only to be read. A bucket's is downloaded to `spare`."""
        if self.folder is not None:
            return self.folder / key
        with spare.open("wb") as copy:
            copy.writelines(self.read(key))
        return spare

    def read(self, key: str) -> Iterator[bytes]:
        return map(bytes, self._store.get(key).stream(min_chunk_size=CHUNK_SIZE))

    def sizes(self, prefix: str) -> Iterator[tuple[str, int]]:
        """Each key under a prefix, with its size."""
        for page in self._store.list(prefix, chunk_size=1000):
            yield from ((entry["path"], entry["size"]) for entry in page)

    def remove(self, keys: Iterable[str]) -> None:
        """Durably. A key that is already gone is no error."""
        if self.folder is None:
            self._store.delete(list(keys))
            return
        paths = [self.folder / key for key in keys]
        for path in paths:
            path.unlink(missing_ok=True)
        for folder in {path.parent for path in paths}:
            with suppress(FileNotFoundError):
                _sync(folder)

    def remove_under(self, prefix: str) -> None:
        """Durably, with whatever a crash left half written there."""
        if self.folder is None:
            for page in self._store.list(prefix, chunk_size=1000):
                self._store.delete([entry["path"] for entry in page])
        elif remove_folder(self.folder / prefix):
            _sync((self.folder / prefix).parent)


def _bucket(url: str) -> S3Store:
    """By default a whole download has 30 seconds, and a failure is retried for minutes."""
    # Options given here replace those that the library would read from the environment.
    allow_http = os.environ.get("AWS_ALLOW_HTTP", "").lower() in ("1", "true")
    return S3Store.from_url(
        url,
        client_options={"timeout": "24h", "read_timeout": "60s", "allow_http": allow_http},
        retry_config={"max_retries": 4},
    )


def remove_folder(folder: Path) -> bool:
    """Whether it existed. Another process may be emptying it, or still writing in it."""
    existed = folder.exists()
    while folder.exists():
        try:
            shutil.rmtree(folder)
        except OSError as error:
            if error.errno not in (errno.ENOENT, errno.ENOTEMPTY):
                raise
    return existed


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
