"""Access's own copy of a tenant's referential, so that reads never wait on that service."""

import threading
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from chartrier.internal.v1 import publication_pb2 as pb
from chartrier.retention.rules import Rules
from chartrier.runtime.database.connections import Transaction
from chartrier.runtime.messages.retention import rules_from

Part = TypeVar("Part")

_PARTS_KEPT = 256
_parsed: dict[tuple[int, str, str], Any] = {}
_parsing = threading.Lock()


class Published:
    """The versions that this transaction sees. A writer makes it after taking the graph lock."""

    def __init__(self, tx: Transaction, tenant: int) -> None:
        self._tx, self._tenant = tx, tenant
        rows = tx.execute(
            "SELECT part, version, operation_id FROM publications WHERE tenant = %s", [tenant]
        )
        self._current: dict[str, tuple[int, str]] = {part: (n, made) for part, n, made in rows}

    def version_of(self, part: str) -> int:
        return self._current.get(part, (0, ""))[0]

    @property
    def basis_version(self) -> int:
        """Grows with any change that could alter what may be destroyed, beside the policies."""
        return self.version_of("rules") + self.version_of("settings")

    @property
    def rules(self) -> Rules:
        return self._part("rules", lambda raw: rules_from(pb.PublishedRules.FromString(raw).rules))

    @property
    def agencies(self) -> Mapping[str, str]:
        """Their names, by id."""
        return self._part(
            "agencies",
            lambda raw: {a.id: a.name for a in pb.PublishedAgencies.FromString(raw).agencies},
        )

    @property
    def contracts(self) -> Mapping[str, pb.PublishedContract]:
        return self._part(
            "access_contracts",
            lambda raw: {c.id: c for c in pb.PublishedContracts.FromString(raw).contracts},
        )

    @property
    def settings(self) -> pb.PublishedSettings:
        return self._part("settings", pb.PublishedSettings.FromString)

    def _part(self, part: str, parse: Callable[[bytes], Part]) -> Part:
        if part not in self._current:
            return parse(b"")
        with _parsing:
            parsed: Part | None = _parsed.get((self._tenant, part, self._current[part][1]))
        if parsed is None:
            ((made_by, content),) = self._tx.execute(
                "SELECT operation_id, content FROM publications WHERE tenant = %s AND part = %s",
                [self._tenant, part],
            )
            parsed = parse(content)
            with _parsing:
                if len(_parsed) >= _PARTS_KEPT:
                    del _parsed[next(iter(_parsed))]
                _parsed[self._tenant, part, made_by] = parsed
        return parsed
