"""Whether this database is the archive, which alone may change the store, or only a copy of it.

A loaded dump shows by its row (`tenure`), and a copied local folder by its `witness`. A copy of
PostgreSQL's files shows by the generation, a token that the archive replaces in the store after
each change. One that is still up to date looks like a restart or a failover. So a new server first
claims the generation, and takes custody only if no running archive answers by replacing it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from chartrier.runtime.database.connections import Database, Transaction
from chartrier.runtime.database.statements import statements
from chartrier.runtime.operations.custody import require_held
from chartrier.runtime.store.mark import Mark, Marks
from chartrier.v1.store_pb2 import CUSTODY_AWAITS_ADOPTION, CUSTODY_CLAIMED, CUSTODY_HELD, Store

from ..settings import AccessSettings
from .tenure import Server, Tenure, lock_tenure, new_token
from .witness import Witnesses

GENERATION, CLAIM = "generation", "claim"
_UNCONFIRMED_KEPT = 100
_ADOPT = (
    "So it changes nothing in the store, and runs no elimination. If it is the archive now, an "
    "operator says so with `chartrier store adopt`."
)
_CLAIMING = (
    "The database has restarted or failed over, and is making sure that no other server runs the "
    "archive. This ends by itself within seconds."
)


class _View(NamedTuple):
    tenure: Tenure
    server: Server
    generation: str
    """The one in the store."""
    store: Store


class Custody:
    def __init__(self, database: Database, settings: AccessSettings) -> None:
        self._database, self._claim_seconds = database, settings.store_claim_seconds
        self.marks = Marks(settings.store_url)
        self.witnesses = Witnesses(settings.witness_folder)
        self._store_id = ""

    def require_store(self) -> None:
        self._store_id = self._store_id or self._read()[0].store_id
        self.marks.require(self._store_id)

    def require_custody(self) -> None:
        require_held(self.standing())

    def standing(self) -> Store:
        return self._look().store

    def keep(self) -> Store:
        """Makes this server's claim, or answers another's."""
        tenure, _, generation, store = self._look()
        if store.custody == CUSTODY_CLAIMED:
            self._claim()
        elif store.custody == CUSTODY_HELD and self.marks.note(tenure.holder, CLAIM) == generation:
            self.advance()
        return store

    def advance(self, *, from_custody: int = CUSTODY_HELD) -> bool:
        """Leaves every earlier copy behind. False, having done nothing, without custody.

        The new generation is on record before it is in the store, so a crash between is harmless.
        """
        new = new_token()
        with self._alone() as (tx, (tenure, _, found, store)):
            if store.custody != from_custody:
                return False
            others = [token for token in tenure.unconfirmed if token != found]
            tenure.generation, tenure.unconfirmed = found, [*others[-_UNCONFIRMED_KEPT:], new]
            tenure.save(tx)
        with self._alone() as (tx, (tenure, server, _, store)):
            if store.custody != from_custody or new not in tenure.unconfirmed:
                return False
            tenure.unconfirmed.remove(new)
            former_witness = tenure.witness
            self.establish(tx, tenure, server, new)
        self.witnesses.dismiss(former_witness)
        return True

    def adopt(self, on_server: str) -> bool:
        """False if the database is no longer on the server of which this was asked."""
        with self._alone() as (tx, (former, server, _, _)):
            if server.name != on_server:
                return False
            tenure = Tenure(former.store_id, new_token(), is_marked=True)
            self.establish(tx, tenure, server, tenure.generation)
            self.marks.write(Mark(tenure.store_id, tenure.holder))
        self.witnesses.dismiss(former.witness)
        return True

    def establish(self, tx: Transaction, tenure: Tenure, server: Server, generation: str) -> None:
        self.marks.write_note(tenure.holder, GENERATION, generation)
        tenure.generation, tenure.server = generation, server.name
        tenure.witness = self.witnesses.make()
        tenure.save(tx)

    def _claim(self) -> None:
        with self._alone() as (tx, (tenure, server, generation, store)):
            if store.custody != CUSTODY_CLAIMED:
                return
            if tenure.claimant != server.name:
                self.marks.write_note(tenure.holder, CLAIM, generation)
                tenure.claimant, tenure.claim_clock = server.name, Server.of(tx).clock
                tenure.save(tx)
                return
        if server.clock - tenure.claim_clock >= self._claim_seconds:
            self.advance(from_custody=CUSTODY_CLAIMED)

    def _look(self) -> _View:
        """With no lock, unless the answer is no: another replica may just be advancing."""
        if (view := self._compare(*self._read())).store.custody != CUSTODY_AWAITS_ADOPTION:
            return view
        with self._alone() as (_, view):
            return view

    def _read(self) -> tuple[Tenure, Server]:
        with statements(self._database) as tx:
            return Tenure.with_server(tx)

    @contextmanager
    def _alone(self) -> Iterator[tuple[Transaction, _View]]:
        with self._database.transaction() as tx:
            lock_tenure(tx)
            yield tx, self._compare(*Tenure.with_server(tx))

    def _compare(self, tenure: Tenure, server: Server) -> _View:
        mark = self.marks.require(tenure.store_id)
        generation = self.marks.note(mark.holder, GENERATION)
        store = Store(id=tenure.store_id, custody=CUSTODY_HELD)
        if doubt := self._doubt(tenure, mark, generation):
            store.custody, store.waits_for = CUSTODY_AWAITS_ADOPTION, f"{doubt} {_ADOPT}"
        elif tenure.server != server.name and not tenure.witness:
            store.custody, store.waits_for = CUSTODY_CLAIMED, _CLAIMING
        return _View(tenure, server, generation, store)

    def _doubt(self, tenure: Tenure, mark: Mark, generation: str) -> str:
        if not tenure.is_original:
            return "This database is a copy, or was restored from a dump."
        if tenure.holder != mark.holder:
            return "Another database has custody of this one's object store."
        if not self.witnesses.confirms(tenure.witness):
            return (
                "This archive's folder is a copy, or was put back from a backup, or its files "
                "have had their owner or links changed."
            )
        if generation not in (tenure.generation, *tenure.unconfirmed):
            return "This database is out of step with its object store: one of them is a copy."
        return ""
