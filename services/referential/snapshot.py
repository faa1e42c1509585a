"""A tenant's referential as it stood at one moment."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from chartrier.errors import invalid, not_found
from chartrier.folding import fold
from chartrier.runtime.database.connections import Database, Transaction
from chartrier.runtime.database.statements import prepared, statements
from chartrier.runtime.messages.paging import ListRequest, Page
from chartrier.tabular.cells import tidy
from chartrier.v1.tenant_pb2 import ApprovalMode, TenantSettings

from .parts import SETTINGS, SETTINGS_ID, Entry, Part

_QUERY_WORDS = 50


def versions_in_force(tx: Transaction, tenant: int) -> dict[str, int]:
    query = "SELECT part, version FROM parts WHERE tenant = %s AND version > 0"
    rows = prepared(tx, query, [tenant])
    return dict(rows.fetchall())


class Snapshot:
    """Accepted versions never change, so their numbers fix the moment without a transaction."""

    def __init__(self, database: Database, tenant: int) -> None:
        self.database, self.tenant = database, tenant
        with statements(database) as tx:
            self.versions = versions_in_force(tx, tenant)
        self._read: dict[tuple[str, int], dict[str, Any]] = {}

    def version_of(self, part: Part[Any], asked: int = 0, field: str = "version") -> int:
        """The version asked for, or else the one in force."""
        latest = self.versions.get(part.name, 0)
        if asked < 0:
            raise invalid(field, f"{asked} is negative.")
        if asked > latest:
            known = f"The latest is {latest}." if latest else "There is none yet."
            raise not_found(f"The {part.plural} have no version {asked}. {known}", field)
        return asked or latest

    def entries(self, part: Part[Entry], version: int | None = None) -> Mapping[str, Entry]:
        """In the order of their ids. The messages are shared: copy one to change it."""
        version = self.version_of(part) if version is None else version
        if (part.name, version) not in self._read:
            self._read[part.name, version] = dict(self._select(part, version))
        return self._read[part.name, version]

    def some(self, part: Part[Entry], ids: Iterable[str]) -> dict[str, Entry]:
        possible = [entry_id for entry_id in ids if "\0" not in entry_id]
        return dict(self._select(part, self.version_of(part), "id = ANY(%(ids)s)", ids=possible))

    def find(self, part: Part[Entry], entry_id: str) -> Entry | None:
        if not entry_id or "\0" in entry_id:
            return None
        with statements(self.database) as tx:
            (content,) = prepared(
                tx,
                """SELECT content FROM entries
                   WHERE tenant = %s AND part = %s AND id = %s AND version <= %s
                   ORDER BY version DESC LIMIT 1""",
                [self.tenant, part.name, entry_id, self.version_of(part)],
            ).fetchone() or (None,)
        return None if content is None else part.message.FromString(content)

    def get(self, part: Part[Entry], entry_id: str) -> Entry:
        if (entry := self.find(part, tidy(entry_id))) is None:
            raise not_found(f'There is no {part.noun} "{entry_id}".', "id")
        return entry

    def settings(self) -> TenantSettings:
        defaults = TenantSettings(approval=ApprovalMode.APPROVAL_MODE_NEVER)
        return self.entries(SETTINGS).get(SETTINGS_ID, defaults)

    def search(
        self, part: Part[Entry], request: ListRequest, query: str, version: int, category: int = 0
    ) -> tuple[list[Entry], str]:
        """A page and the next one's token. Later pages stay with the version of the first."""
        page = Page(request)
        version, after = page.after(tuple[int, str]) or (version, "")
        if len(words := fold(query).split()) > _QUERY_WORDS:
            raise invalid("query", f"It may have {_QUERY_WORDS} words at most.")
        version = self.version_of(part, version)
        matches = """%(category)s IN (0, category) AND NOT EXISTS (
            SELECT FROM unnest(%(words)s::text[]) word WHERE strpos(words, word) = 0)"""
        given = {"after": after, "words": words, "category": category}
        found = self._select(part, version, "id > %(after)s", matches, page.limit, **given)
        rows, token = page.cut(list(found), lambda row: (version, row[0]))
        return [entry for _, entry in rows], token

    def _select(
        self,
        part: Part[Entry],
        version: int,
        on_id: str = "true",
        on_entry: str = "true",
        limit: int | None = None,
        **given: object,
    ) -> Iterator[tuple[str, Entry]]:
        given |= {"tenant": self.tenant, "part": part.name, "version": version, "limit": limit}
        with statements(self.database) as tx:
            rows = tx.execute(
                f"""SELECT id, content FROM (
                        SELECT DISTINCT ON (id) * FROM entries
                        WHERE tenant = %(tenant)s AND part = %(part)s AND version <= %(version)s
                          AND {on_id}
                        ORDER BY id, version DESC) latest
                    WHERE content IS NOT NULL AND {on_entry} ORDER BY id LIMIT %(limit)s""",
                given,
                binary=True,
            ).fetchall()
        return ((entry_id, part.message.FromString(content)) for entry_id, content in rows)
