"""Ties a database to its store for the first time: a new archive's, or one in format 1."""

from chartrier.ids import as_uuid
from chartrier.runtime.database.connections import Database, Transaction, one
from chartrier.runtime.database.runs import in_runs
from chartrier.runtime.store.folders import sync
from chartrier.runtime.store.mark import Mark, Marks
from chartrier.runtime.store.objects import objects_prefix

from .custody import Custody
from .inventory import known_ids
from .tenure import Server, Tenure, new_token

_BATCH_SIZE = 1000
# Contracts only come as files, which stay in the store, and a deposit takes an ingest contract.
_TENANTS_WITH_FILES = """SELECT tenant FROM deposits WHERE answer IS NOT NULL
    UNION SELECT tenant FROM publications WHERE part = 'access_contracts'"""
_HAS_SERVED = "SELECT is_called FROM procrastinate_workers_id_seq"


def is_tied(database: Database) -> bool:
    with database.transaction() as tx:
        tenure = Tenure.read(tx)
    return tenure is not None and tenure.is_marked


def tie(database: Database, custody: Custody) -> None:
    """The id is on record before it is in the store, so a crash between is harmless."""
    marks = custody.marks
    with database.transaction() as tx:
        tenure, mark = Tenure.take(tx), marks.find()
        if tenure is None or not (tenure.is_marked or (mark and mark.store == tenure.store_id)):
            _require_own(database, tx, marks, mark)
            if mark:
                Tenure(mark.store, holder="", is_marked=True).save(tx)
            elif tenure is None:
                Tenure(new_token(), holder=new_token()).save(tx)
    with database.transaction() as tx:
        tenure = Tenure.take(tx)
        assert tenure is not None
        if not tenure.is_marked:
            if (folder := marks.store.folder) and not folder.exists():
                folder.mkdir(mode=0o700, parents=True)
                sync(folder.parent)
            tenure.is_marked = True
            custody.establish(tx, tenure, Server.of(tx), tenure.generation)
            marks.write(Mark(tenure.store_id, tenure.holder))


def _require_own(database: Database, tx: Transaction, marks: Marks, mark: Mark | None) -> None:
    """Objects prove whose the store is. Without any, it is enough that nothing speaks against."""
    store, present = marks.store, marks.store.tenants()
    expected = {tenant for (tenant,) in tx.execute(_TENANTS_WITH_FILES)}
    with_objects = "SELECT FROM objects WHERE tenant = %s AND NOT physical LIMIT 1"
    if owners := {tenant for tenant in expected if tx.execute(with_objects, [tenant]).rowcount}:
        if any(_shows_an_object(database, marks, tenant) for tenant in sorted(owners & present)):
            return
        found = "holds none of this database's objects" if present else marks.described(mark)
        raise marks.wrong(found if present else f"{found}, and this database has objects")
    has_served = one(tx.execute(_HAS_SERVED))[0]
    if mark or (present and not has_served):
        raise marks.wrong("belongs to another database, and this one has no object there")
    is_missing = store.folder is not None and not store.folder.exists()
    if (has_served and is_missing) or (expected and not expected & present):
        found = "holds none of this database's files" if present else marks.described(mark)
        raise marks.wrong(found if present else f"{found}, and this database is in use")


def _shows_an_object(database: Database, marks: Marks, tenant: int) -> bool:
    """One is enough, since no two archives draw the same id."""
    names = (key.rpartition("/")[2] for key, _ in marks.store.sizes(objects_prefix(tenant)))
    runs = in_runs(filter(None, map(as_uuid, names)), _BATCH_SIZE)
    return any(known_ids(database, tenant, "objects", "id", ids) for ids in runs)
