"""Takes the files of purged objects out of the store."""

from chartrier.errors import unavailable
from chartrier.runtime.database.connections import ANY_ID, Database, one, uuid_array
from chartrier.runtime.store.objects import ObjectStore, object_key

_REMOVAL_SIZE = 1000


def remove_objects(database: Database, store: ObjectStore, tenant: int, operation_id: str) -> int:
    """Removes some of an operation's queued objects, and returns how many remain.

    A file goes before its line in the queue, so a crash only makes this run again.
    """
    queue = "object_removals WHERE tenant = %s AND operation_id = %s"
    with database.transaction() as tx:
        rows = tx.execute(
            f"SELECT object_id FROM {queue} ORDER BY object_id LIMIT %s",
            [tenant, operation_id, _REMOVAL_SIZE],
        )
        object_ids = [object_id for (object_id,) in rows]
    if not object_ids:
        return 0
    keys = [object_key(tenant, object_id) for object_id in object_ids]
    _require_folders(store, keys)
    store.remove(keys)
    with database.transaction() as tx:
        tx.execute(
            f"DELETE FROM {queue} AND object_id = {ANY_ID}",
            [tenant, operation_id, uuid_array(object_ids)],
        )
        return int(one(tx.execute(f"SELECT count(*) FROM {queue}", [tenant, operation_id]))[0])


def _require_folders(store: ObjectStore, keys: list[str]) -> None:
    """No removal takes a folder. If one has gone, its files are elsewhere, and not destroyed."""
    folders = {(store.folder / key).parent for key in keys} if store.folder else set()
    if missing := [folder for folder in folders if not folder.is_dir()]:
        store.require_present()
        raise unavailable(
            f"The folder {min(missing)} is missing, so its files cannot be removed. Put it back, "
            "or make an empty one if they no longer exist."
        )


def drain_removals(database: Database, store: ObjectStore) -> None:
    with database.transaction() as tx:
        queues = tx.execute("SELECT DISTINCT tenant, operation_id FROM object_removals").fetchall()
    for tenant, operation_id in queues:
        while remove_objects(database, store, tenant, operation_id):
            pass
