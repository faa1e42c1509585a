"""Where the files of one ingest lie: its upload, its scratch folders and its objects."""

import hashlib
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from chartrier.runtime.service import Runtime
from chartrier.runtime.store.folders import make_under, remove_folder
from chartrier.runtime.store.objects import ingest_prefix

from .settings import IngestSettings


def scratch_root(runtime: Runtime[IngestSettings]) -> Path:
    """Inside a store that is a folder, so that a checked file is renamed rather than copied."""
    if runtime.store.folder:
        return runtime.store.folder / "scratch"
    settings = runtime.settings
    store = hashlib.sha256(settings.store_url.encode()).hexdigest()[:16]
    return Path(settings.scratch_folder or tempfile.gettempdir()) / f"chartrier-{store}"


class Workspace:
    def __init__(self, runtime: Runtime[IngestSettings], tenant: int, operation_id: str) -> None:
        self.store, self.tenant = runtime.store, tenant
        self._scratch = scratch_root(runtime) / operation_id
        self._upload_prefix = f"{tenant}/uploads/{operation_id}"
        self._upload_key = f"{self._upload_prefix}/package"
        self.objects_prefix = ingest_prefix(tenant, operation_id)

    @contextmanager
    def scratch(self, attempt: int = 0) -> Iterator[Path]:
        """An empty folder. Earlier attempts lose theirs, so they can move nothing more in."""
        root, folder = self._scratch.parent, self._scratch / str(attempt)
        self.store.require_present()
        try:
            for earlier in range(attempt + 1):
                remove_folder(self._scratch / str(earlier))
            root.mkdir(mode=0o700, parents=self.store.folder is None, exist_ok=True)
            make_under(root, folder)
            yield folder
        except OSError:
            self.store.require_present()
            raise
        finally:
            remove_folder(folder)

    def keep_upload(self, file: Path) -> None:
        self.store.move_in(self._upload_key, file)
        self.store.make_names_durable(self._upload_prefix)

    def upload(self, scratch: Path) -> Path:
        return self.store.as_file(self._upload_key, scratch / "package")

    def remove_upload(self) -> None:
        self.store.remove_under(self._upload_prefix, self._scratch)

    def remove_objects(self) -> None:
        """Only once access has recorded that the deposit will never be accepted."""
        self.store.remove_under(self.objects_prefix)
