"""Whether the store keeps what is deleted, found with no permission but those to put and get."""

import time
from functools import cache

import structlog
from obstore.exceptions import BaseError

from chartrier.runtime.store.objects import ObjectStore
from chartrier.v1 import store_pb2 as pb

log = structlog.get_logger()

_KEY = "mark/versioning"
_KEPT_SECONDS = 60
_REMEDY = (
    "Give the bucket a lifecycle rule that expires noncurrent versions, or delete them, or move "
    "the archive to a bucket that has never had versioning."
)
WARNINGS: dict[pb.Versioning.ValueType, str] = {
    pb.VERSIONING_ENABLED: (
        "The bucket has versioning, so destroyed files and uploaded packages can still be read as "
        f"old versions. {_REMEDY}"
    ),
    pb.VERSIONING_SUSPENDED: (
        "The bucket's versioning is suspended, so files and packages stored while it was on can "
        f"still be read as old versions once they are destroyed. {_REMEDY}"
    ),
    pb.VERSIONING_UNKNOWN: (
        "Whether the bucket keeps destroyed files as old versions could not be found out: it did "
        f"not let {_KEY} be written and read. Check its versioning yourself."
    ),
}
"""For every state but OFF."""


class VersioningProbe:
    def __init__(self, store_url: str) -> None:
        self._store = ObjectStore(store_url)
        self._found, self._good_until = pb.VERSIONING_UNKNOWN, 0.0

    def state(self) -> pb.Versioning.ValueType:
        """As it was within the last minute. It never fails: what it cannot tell is UNKNOWN."""
        if self._found == pb.VERSIONING_UNKNOWN or time.monotonic() > self._good_until:
            return self.afresh()
        return self._found

    def afresh(self) -> pb.Versioning.ValueType:
        self._found = found = self._try()
        self._good_until = time.monotonic() + _KEPT_SECONDS
        return found

    def _try(self) -> pb.Versioning.ValueType:
        """Only a new write shows the bucket's present state. Suspended, its version is "null"."""
        if self._store.folder:
            return pb.VERSIONING_OFF
        try:
            self._store.write(_KEY, b"Written to see whether the bucket gives it a version.\n")
            version = self._store.version_of(_KEY)
        except (BaseError, OSError) as error:
            log.warning("versioning unknown", error=type(error).__name__)
            return pb.VERSIONING_UNKNOWN
        if not version:
            return pb.VERSIONING_OFF
        return pb.VERSIONING_SUSPENDED if version == "null" else pb.VERSIONING_ENABLED


@cache
def versioning_of(store_url: str) -> VersioningProbe:
    """The replica's one probe: `versioning_of(settings.store_url).state()`."""
    return VersioningProbe(store_url)
