"""What one caller sees of a tenant. Every access contract is enforced here, and only here."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import psycopg
import sqlalchemy as sa
from psycopg.rows import TupleRow

from chartrier.errors import forbidden, not_found
from chartrier.ids import as_uuid
from chartrier.internal.v1.publication_pb2 import PublishedContract
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Database, Transaction, uuid_array
from chartrier.runtime.database.queries import (
    TENANT,
    Query,
    Test,
    Value,
    any_row,
    fails,
    holds,
    ids_named,
    in_tenant,
    look_up,
    one_of,
    rows_of,
    texts,
)
from chartrier.runtime.messages.fields import today
from chartrier.runtime.messages.retention import category_from
from chartrier.v1.retention_pb2 import RuleCategory

from ..archive.graph import among
from ..archive.policies import END_COLUMNS
from ..archive.published import Published
from ..archive.rows import of_policy
from ..tables import object_groups, objects, policies, unit_events, units
from .criteria import Criterion, Rank, all_of, lead_on, on_policy, on_unit, unless
from .places import rootless, under

_NO_CONTRACT = PublishedContract(every_agency=True, every_usage=True, may_write=True)
_EXISTING = sa.select(units.c.id).where(among(ids_named("ids")))
_FIND_ANY = Query(_EXISTING)


class View:
    def __init__(self, tx: Transaction, call: Call) -> None:
        self.tx, self.call, self.tenant = tx, call, call.tenant
        self.today = today()
        self.published = Published(tx, call.tenant)
        self.contract = self._contract(call.contract_id) if call.contract_id else _NO_CONTRACT
        self.has_read_other_units = False
        """A selection was made valid, or given its meaning, by units that it may not select."""

    def _contract(self, contract_id: str) -> PublishedContract:
        contract = self.published.contracts.get(contract_id)
        if contract is None or not contract.active:
            state = "is not active" if contract else "does not exist"
            raise forbidden(f'The access contract "{contract_id}" {state}.')
        return contract

    def run(self, query: Query | sa.ClauseElement, **values: Any) -> psycopg.Cursor[TupleRow]:
        compiled = query if isinstance(query, Query) else Query(query)
        return compiled.run(self.tx, self.tenant, **values)

    @property
    def hides_by_place_or_rule(self) -> bool:
        terms = self.contract
        return bool(terms.root_unit_ids or terms.excluded_root_unit_ids or terms.unit_categories)

    @property
    def hides_units(self) -> bool:
        return self.hides_by_place_or_rule or not self.contract.every_agency

    @cached_property
    def shown(self) -> Criterion:
        """What visible units pass."""
        if not (roots := self.contract.root_unit_ids):
            return self.shown_below
        return all_of([under(self.tx, self.tenant, _uuids(roots)), self.shown_below])

    @cached_property
    def shown_below(self) -> Criterion:
        """As `shown`, for the children of visible units."""
        tests = [] if (policy := self._shows_policy()) is None else [on_policy(policy)]
        if excluded := self.contract.excluded_root_unit_ids:
            tests.append(unless(under(self.tx, self.tenant, _uuids(excluded))))
        return all_of(tests)

    def look_again(self) -> None:
        """After units have moved, since what tests a place depends on the shape of the graph."""
        for name in ("shown", "shown_below", "_finding"):
            vars(self).pop(name, None)

    def roots(self) -> Criterion:
        """Among visible units, those with no visible parent."""
        if not self.hides_units:
            # A constant, so that it is seen to be the condition of the index of roots.
            is_root = units.c.depth == sa.literal_column("0")
            return on_unit(
                is_root, lead_on(Rank.STREAM, units, is_root & (units.c.tenant == TENANT))
            )
        hidden = None
        if (policy := self._shows_policy()) is not None:
            hidden = in_tenant(policies, policies.c.id).where(fails(policy))
        return rootless(self.shown, _uuids(self.contract.root_unit_ids), hidden)

    def shows_object(self) -> Test:
        """On a row of `objects`, and on a visible one of `units` that has it."""
        tests = [of_policy(test) for test in self._ended(self.contract.object_categories)]
        if self.hides_units or tests:
            tests.append(self._owner_shows_object(sa.and_(sa.true(), *tests)))
        if not self.contract.every_usage:
            tests.append(one_of(objects.c.usage, texts(self.contract.usages)))
        return holds(sa.and_(sa.true(), *tests))

    @property
    def hides_objects(self) -> bool:
        terms = self.contract
        return self.hides_units or bool(terms.object_categories) or not terms.every_usage

    def shows_event(self) -> Test:
        """On a row of `unit_events`, and on its unit's. Hidden objects are added unseen."""
        if not self.hides_objects:
            return sa.true()
        name = sa.func.concat(objects.c.usage, "_", objects.c.version)
        added = in_tenant(objects).where(
            objects.c.group_id == units.c.group_id,
            unit_events.c.after["Objects"].has_key(name),
            self.shows_object(),
        )
        return (unit_events.c.type != "OBJECTS_ADDED") | any_row(added)

    def shows_register_of(self, agency: Value) -> Test:
        """Totals would count what a finer filter hides."""
        if self.hides_by_place_or_rule:
            return sa.false()
        if self.contract.every_agency:
            return sa.true()
        return one_of(agency, texts(self.contract.agencies))

    def visible(self, unit_ids: Iterable[str]) -> set[str]:
        """Those that the caller may see, among units that exist."""
        ids = set(unit_ids)
        return self.find(ids) if ids and self.hides_units else ids

    def find(self, unit_ids: Collection[str]) -> set[str]:
        """Those that exist and that the caller may see."""
        return {unit_id for (unit_id,) in self.run(self._finding, ids=uuid_array(unit_ids))}

    @cached_property
    def _finding(self) -> Query:
        return Query(_EXISTING.where(holds(self.shown.each))) if self.hides_units else _FIND_ANY

    def require_units(self, given: Collection[str], field: str) -> list[str]:
        """The ids as they are stored. A hidden unit fails exactly as one that does not exist."""
        found = self.find(_uuids(given)) if given else set()
        for text in given:
            if as_uuid(text) not in found:
                raise not_found(f'There is no unit "{text}" in tenant {self.tenant}.', field)
        return list(dict.fromkeys(_uuids(given)))

    def require_writing(self, *, descriptions_only: bool = False) -> None:
        name = self.contract.id
        if not self.contract.may_write:
            raise forbidden(f'The access contract "{name}" does not allow changes.')
        if self.contract.descriptions_only and not descriptions_only:
            raise forbidden(f'The access contract "{name}" allows changes to descriptions only.')

    def require_deleting(self, unit_ids: Collection[str]) -> None:
        """The contract may have changed since these units were selected under it."""
        self.require_writing()
        if len(self.visible(unit_ids)) < len(unit_ids):
            name = self.contract.id
            raise forbidden(f'The access contract "{name}" no longer shows every selected unit.')

    def _shows_policy(self) -> Test | None:
        """On a row of `policies`. None if the contract hides no unit by its policy."""
        tests = self._ended(self.contract.unit_categories)
        if not self.contract.every_agency:
            has_rights = policies.c.agencies.overlap(texts(self.contract.agencies))
            tests.append((policies.c.agency == "") | has_rights)
        return sa.and_(*tests) if tests else None

    def _owner_shows_object(self, is_open: Test) -> Test:
        """Another agency's group is shown only as its own units would show it, while it has any."""
        group = object_groups.c
        owners = rows_of(units).where(
            units.c.group_id == group.id,
            holds(sa.and_(units.c.tenant == TENANT, units.c.agency == group.agency)),
        )
        is_shown = sa.case(
            ((group.agency == units.c.agency) | ~any_row(owners), sa.true()),
            else_=any_row(owners.where(holds(sa.and_(self.shown.each, is_open)))),
        )
        return look_up(object_groups, is_shown, group.id == objects.c.group_id)

    def _ended(self, categories: Iterable[RuleCategory.ValueType]) -> list[Test]:
        """In each category there is a rule, and all are past their last day."""
        columns = (END_COLUMNS[category_from(number, "category")] for number in categories)
        return [policies.c[column] < self.today for column in columns]


@contextmanager
def viewing(database: Database, call: Call) -> Iterator[View]:
    """For reads, which all see one moment and take no lock."""
    with database.snapshot() as tx:
        yield View(tx, call)


def _uuids(given: Iterable[str]) -> list[str]:
    return [unit_id for unit_id in map(as_uuid, given) if unit_id]
