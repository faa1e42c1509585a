"""What one caller sees of a tenant. Every access contract is enforced here, and only here."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from psycopg import sql

from chartrier.errors import forbidden, not_found
from chartrier.ids import as_uuid
from chartrier.internal.v1.publication_pb2 import PublishedContract
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import ANY_ID, Database, Transaction, uuid_array
from chartrier.runtime.messages.fields import today
from chartrier.runtime.messages.retention import category_from
from chartrier.v1.retention_pb2 import RuleCategory

from ..archive.graph import ancestors_sql, descendants_sql, descendants_towards_sql, ids_sql, is_in
from ..archive.policies import END_COLUMNS
from ..archive.published import Published

UNITS = """units u
    LEFT JOIN policies p ON p.tenant = u.tenant AND p.id = u.policy_id
    LEFT JOIN descriptions d ON d.tenant = u.tenant AND d.unit_id = u.id"""
"""What conditions are written against. PostgreSQL leaves out a left join that nothing reads."""

_NO_CONTRACT = PublishedContract(every_agency=True, every_usage=True, may_write=True)
FEW = 2000
"""Up to so many units can be named one by one, or each be followed up to its ancestors."""
_TRIED_FIRST = 20


class Place(NamedTuple):
    """Some subtrees, which a unit must be in, or must not."""

    tops: frozenset[str]
    wanted: bool = True


class View:
    def __init__(self, tx: Transaction, call: Call) -> None:
        self.tx, self.call, self.tenant = tx, call, call.tenant
        self.today = today()
        self.published = Published(tx, call.tenant)
        self.contract = self._contract(call.contract_id) if call.contract_id else _NO_CONTRACT
        self._subtrees: dict[frozenset[str], list[str] | None] = {}

    def _contract(self, contract_id: str) -> PublishedContract:
        contract = self.published.contracts.get(contract_id)
        if contract is None or not contract.active:
            state = "is not active" if contract else "does not exist"
            raise forbidden(f'The access contract "{contract_id}" {state}.')
        return contract

    def literal(self, value: Any) -> str:
        """A value as SQL. A query that holds literals must be run with no parameters."""
        return sql.Literal(value).as_string(self.tx)

    @property
    def hides_by_place_or_rule(self) -> bool:
        terms = self.contract
        return bool(terms.root_unit_ids or terms.excluded_root_unit_ids or terms.unit_categories)

    @property
    def hides_units(self) -> bool:
        return self.hides_by_place_or_rule or not self.contract.every_agency

    def shows(self, within: str = "", *, below_visible: bool = False) -> str:
        """The condition on `UNITS` that visible units pass.

        `within` is as for `at`. `below_visible` says that the units are children of visible ones.
        """
        places = (place for place in self.places if not (below_visible and place.wanted))
        tests = (self.at(place, within) for place in places)
        return " AND ".join([self.shows_anywhere(), *tests])

    def shows_any(self, source: str) -> bool:
        """Whether a visible unit is among those of `source`: a FROM on `UNITS`, with its WHERE."""
        ids = f"SELECT u.id {source} AND {self.shows_anywhere()}"
        first = [unit_id for (unit_id,) in self.tx.execute(f"{ids} LIMIT {_TRIED_FIRST}")]
        if not first or not self.places or self.find(first):
            return bool(first)
        return bool(self.tx.execute(f"SELECT {source} AND {self.shows(ids)} LIMIT 1").rowcount)

    def shows_anywhere(self) -> str:
        """The part of `shows` that does not depend on `places`.

        `coalesce` keeps the planner from starting at the policies, and so reading every unit.
        """
        return f"u.tenant = {self.tenant} AND coalesce({self.shows_policy()}, false)"

    def shows_policy(self) -> str:
        """The condition on the policy `p` of a visible unit."""
        terms = self.contract
        tests = ["true", *self._ended(terms.unit_categories)]
        if not terms.every_agency:
            agencies = self.literal(list(terms.agencies))
            tests.append(f"(p.agency = '' OR p.agencies && {agencies}::text[])")
        return " AND ".join(tests)

    @property
    def places(self) -> list[Place]:
        """The subtrees that the contract confines the caller to, and those that it hides."""
        named = ((self.contract.root_unit_ids, True), (self.contract.excluded_root_unit_ids, False))
        return [Place(frozenset(_uuids(tops)), wanted) for tops, wanted in named if tops]

    def shows_object(self) -> str:
        """The condition on an object `o`, and on a visible unit of `UNITS` that has it."""
        tests = ["true", *self._ended(self.contract.object_categories)]
        if self.hides_units or self.contract.object_categories:
            tests.append(self._owner_shows_object(" AND ".join(tests)))
        if not self.contract.every_usage:
            tests.append(f"o.usage = ANY({self.literal(list(self.contract.usages))}::text[])")
        return " AND ".join(tests)

    def shows_register_of(self, agency: str) -> str:
        """The condition on a column of agencies. Totals would count what a finer filter hides."""
        if self.hides_by_place_or_rule:
            return "false"
        if self.contract.every_agency:
            return "true"
        return f"{agency} = ANY({self.literal(list(self.contract.agencies))}::text[])"

    def at(self, place: Place, within: str = "") -> str:
        """The condition that `u` is where it should be.

        Each unit is followed up to its ancestors, which suits few. For many, `within` is a query
        that gives the id of every unit to be tested.
        """
        if not within:
            above = ancestors_sql(self.tenant, "SELECT u.id")
            inside = f"EXISTS ({above} WHERE id = ANY('{uuid_array(place.tops)}'::uuid[]))"
        elif (small := self.small_subtree(place.tops)) is not None:
            inside = one_of(small)
        else:
            inside = is_in("u.id", descendants_towards_sql(self.tenant, place.tops, within))
        return inside if place.wanted else f"NOT {inside}"

    def small_subtree(self, tops: frozenset[str]) -> list[str] | None:
        """Its ids, unless it is large. The planner cannot tell which from the query."""
        if tops not in self._subtrees:
            below = descendants_sql(self.tenant, tops)
            ids = [row[0] for row in self.tx.execute(f"{below} LIMIT {FEW}")]
            self._subtrees[tops] = ids if len(ids) < FEW else None
        return self._subtrees[tops]

    def visible(self, unit_ids: Iterable[str]) -> set[str]:
        """Those that the caller may see, among units that exist."""
        ids = set(unit_ids)
        return self.find(ids) if ids and self.hides_units else ids

    def find(self, unit_ids: Collection[str]) -> set[str]:
        """Those that exist and that the caller may see."""
        many = "" if len(unit_ids) < FEW else ids_sql(unit_ids)
        shown = self.shows(many)
        rows = self.tx.execute(f"SELECT u.id FROM {UNITS} WHERE {among(unit_ids)} AND {shown}")
        return {unit_id for (unit_id,) in rows}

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

    def _owner_shows_object(self, is_open: str) -> str:
        """Another agency's group is shown only as its own units would show it, while it has any."""
        # The innermost `u` and `p` are those of a unit of the group's agency.
        users = "(SELECT * FROM units WHERE group_id = g.id OFFSET 0) u"
        owners = f"""SELECT FROM {UNITS.replace("units u", users, 1)}
                     WHERE u.tenant = g.tenant AND u.agency = g.agency"""
        return f"""(SELECT CASE WHEN g.agency = u.agency OR NOT EXISTS ({owners}) THEN true
                                ELSE EXISTS ({owners} AND {self.shows()} AND {is_open}) END
                    FROM object_groups g WHERE g.tenant = o.tenant AND g.id = o.group_id)"""

    def _ended(self, categories: Iterable[RuleCategory.ValueType]) -> list[str]:
        """In each category there is a rule, and all are past their last day."""
        columns = (END_COLUMNS[category_from(number, "category")] for number in categories)
        return [f"p.{column} < '{self.today}'" for column in columns]


@contextmanager
def viewing(database: Database, call: Call) -> Iterator[View]:
    """For reads, which all see one moment and take no lock."""
    with database.snapshot() as tx:
        yield View(tx, call)


def among(unit_ids: Iterable[str]) -> str:
    """The condition that `u` is one of these units. The ids must be known to be UUIDs."""
    return f"u.id = {ANY_ID}" % f"'{uuid_array(unit_ids)}'"


def one_of(unit_ids: Iterable[str]) -> str:
    """As `among`, for a short list. The planner sees it, and so can hash it or start from it."""
    return f"u.id = ANY('{uuid_array(unit_ids)}'::uuid[])"


def _uuids(texts: Iterable[str]) -> list[str]:
    return [unit_id for unit_id in map(as_uuid, texts) if unit_id]
