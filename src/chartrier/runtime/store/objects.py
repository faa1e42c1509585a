"""The object store: a folder or an S3 bucket, keyed by tenant first."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Protocol

from obstore.exceptions import GenericError
from obstore.store import LocalStore, S3Store

from chartrier.ids import id_stem
from chartrier.runtime.store.folders import make_under, remove_folder, sync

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


class Tie(Protocol):
    """What binds a store to a service's database."""

    def require_store(self) -> None:
        """Fails, as an outage, unless the store is there and is this archive's."""

    def require_custody(self) -> None:
        """Also fails unless this database is the archive, and no copy of it."""


class ObjectStore:
    """A missing key raises FileNotFoundError.

    With a tie, only the database that has custody replaces or removes anything, and nothing is
    called durable, removed or missing unless the store is still there afterwards.
    """

    def __init__(self, url: str, tie: Tie | None = None) -> None:
        self._url, self._tie = url, tie
        is_bucket = url.startswith("s3://")
        self.folder = None if is_bucket else Path(url.removeprefix("file://")).resolve()
        """Where keys are files, unless the store is a bucket. It is never made here."""

    def __str__(self) -> str:
        return str(self.folder or self._url)

    @cached_property
    def _store(self) -> LocalStore | S3Store:
        if self.folder is None:
            return _bucket(self._url)
        if not self.folder.is_dir():
            raise FileNotFoundError(self.folder)
        return LocalStore(self.folder)

    def write(self, key: str, content: bytes | Path) -> None:
        """The key appears whole or not at all, and durably."""
        with self.changing():
            if self.folder is None:
                self._upload(key, content)
                return
            make_under(self.folder, (self.folder / key).parent)
            draft = self.folder / f"{key}.{uuid.uuid4().hex}"
            try:
                draft.write_bytes(content if isinstance(content, bytes) else content.read_bytes())
                self.move_in(key, draft)
            finally:
                draft.unlink(missing_ok=True)
            self._sync_names(Path(key).parent)

    def move_in(self, key: str, file: Path) -> None:
        """Takes a file away; for a folder, from the same disk. Follow with `make_names_durable`.

        The content is synced before it gets its name, so replacing a durable key is safe.
        """
        if self.folder is None:
            self._upload(key, file)
            file.unlink()
            return
        sync(file)
        try:
            file.replace(self.folder / key)
        except FileNotFoundError:
            if file.exists():
                make_under(self.folder, (self.folder / key).parent)
            file.replace(self.folder / key)

    def make_names_durable(self, prefix: str) -> None:
        """For the keys that were moved in directly under this prefix."""
        with self._staying():
            self._sync_names(Path(prefix))

    def as_file(self, key: str, spare: Path) -> Path:
        """A file with the key's content, only to be read. A bucket's is downloaded to `spare`."""
        if self.folder is not None:
            return self.folder / key
        with spare.open("wb") as copy:
            copy.writelines(self.read(key))
        return spare

    def read(self, key: str) -> Iterator[bytes]:
        try:
            return map(bytes, self._store.get(key).stream(min_chunk_size=CHUNK_SIZE))
        except FileNotFoundError:
            self.require_present()
            raise

    def version_of(self, key: str) -> str | None:
        """The id that a bucket with versioning has given to the key's content."""
        return self._store.head(key)["version"]

    def sizes(self, prefix: str) -> Iterator[tuple[str, int]]:
        """Each key under a prefix, with its size."""
        with self._staying():
            for page in self._store.list(prefix, chunk_size=1000):
                yield from ((entry["path"], entry["size"]) for entry in page)

    def tenants(self) -> set[int]:
        """Those that have a folder here."""
        try:
            folders = self._store.list_with_delimiter()["common_prefixes"]
        except (FileNotFoundError, GenericError) as error:
            # Some servers make a bucket at its first upload.
            if isinstance(error, GenericError) and "NoSuchBucket" not in str(error):
                raise
            return set()
        return {int(name) for name in folders if name.isdecimal()}

    def remove(self, keys: Iterable[str]) -> None:
        """Durably. A key that is already gone is no error."""
        with self.changing():
            if self.folder is None:
                self._store.delete(list(keys))
                return
            paths = [self.folder / key for key in keys]
            for path in paths:
                path.unlink(missing_ok=True)
            for folder in {path.parent for path in paths}:
                with suppress(FileNotFoundError):
                    sync(folder)

    def remove_under(self, prefix: str, scratch: Path | None = None) -> None:
        """Durably, with whatever a crash left half written there, and in a scratch folder."""
        with self.changing():
            if scratch:
                remove_folder(scratch)
            if self.folder is None:
                for page in self._store.list(prefix, chunk_size=1000):
                    self._store.delete([entry["path"] for entry in page])
            elif remove_folder(self.folder / prefix):
                sync((self.folder / prefix).parent)

    @contextmanager
    def changing(self) -> Iterator[None]:
        if self._tie:
            self._tie.require_custody()
        with self._staying():
            yield

    def require_present(self) -> None:
        if self._tie:
            self._tie.require_store()

    @contextmanager
    def _staying(self) -> Iterator[None]:
        """If the store goes during the block, that is the failure, however the block ends."""
        try:
            yield
        except OSError:
            self.require_present()
            raise
        self.require_present()

    def _upload(self, key: str, content: bytes | Path) -> None:
        self._store.put(key, content, chunk_size=_PART_SIZE, max_concurrency=2)

    def _sync_names(self, folder: Path) -> None:
        """S3 has done so before it answers."""
        if self.folder is not None:
            for above in (folder, *folder.parents):
                sync(self.folder / above)


def _bucket(url: str) -> S3Store:
    """By default a whole download has 30 seconds, and a failure is retried for minutes."""
    # Options given here replace those that the library would read from the environment.
    allow_http = os.environ.get("AWS_ALLOW_HTTP", "").lower() in ("1", "true")
    return S3Store.from_url(
        url,
        client_options={"timeout": "24h", "read_timeout": "60s", "allow_http": allow_http},
        retry_config={"max_retries": 4},
    )
