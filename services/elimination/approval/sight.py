"""Which destruction requests a caller's access contract shows, as it stands at each call."""

from collections.abc import Iterable
from functools import cached_property

from chartrier.client.connection import Connection
from chartrier.ids import pack
from chartrier.internal.v1.appraisal_pb2 import FindHiddenRequest, GetTermsRequest, GetTermsResponse
from chartrier.internal.v1.publication_pb2 import PublishedContract
from chartrier.runtime.callers.calls import Call
from chartrier.runtime.database.connections import Transaction
from chartrier.runtime.database.runs import in_runs

from ..verdicts.selections import appraisal_for
from .requests import DestructionRequest, find_request, no_such_request

_IDS_A_CALL = 20_000


class Sight:
    """Raises PERMISSION_DENIED for a contract that is not active. Never use it under a lock."""

    def __init__(self, peers: Connection, call: Call) -> None:
        self._call, self._access = call, appraisal_for(peers, call)
        is_hiding = call.contract_id and self.terms.HasField("hiding_contract")
        self.hiding_contract = self.terms.hiding_contract if is_hiding else None

    @cached_property
    def terms(self) -> GetTermsResponse:
        return self._access.GetTerms(GetTermsRequest())

    def find(
        self, tx: Transaction, request_id: str, unit_ids: Iterable[str] | None = None
    ) -> DestructionRequest:
        """`unit_ids` spares the check of a whole list, for a caller who reads only these lines."""
        request = find_request(tx, self._call, request_id)
        if not self.shows(tx, request, unit_ids):
            raise no_such_request(self._call, request_id)
        return request

    def shows(
        self, tx: Transaction, request: DestructionRequest, unit_ids: Iterable[str] | None = None
    ) -> bool:
        if self.hiding_contract is None:
            return True
        lines, key = (
            "listed_units WHERE tenant = %s AND request_id = %s",
            [request.tenant, request.id],
        )
        # Of a destroyed unit nothing can tell where it stood, so any narrowing may hide it.
        if (
            request.contract_terms is not None
            and _hides_more(self.hiding_contract, request.contract_terms)
            and tx.execute(f"SELECT FROM {lines} AND gone LIMIT 1", key).rowcount
        ):
            return False
        if unit_ids is None:
            unit_ids = (
                row[0] for row in tx.execute(f"SELECT unit_id FROM {lines} AND NOT gone", key)
            )
        asked = (FindHiddenRequest(packed_unit_ids=pack(r)) for r in in_runs(unit_ids, _IDS_A_CALL))
        return not any(self._access.FindHidden(each).found for each in asked)


def _hides_more(now: PublishedContract, former_terms: bytes) -> bool:
    if not former_terms:
        return True
    then = PublishedContract.FromString(former_terms)
    has_agencies = not then.every_agency and {*then.agencies} <= {*now.agencies}
    has_roots = bool(then.root_unit_ids) and {*then.root_unit_ids} <= {*now.root_unit_ids}
    return not (
        (now.every_agency or has_agencies)
        and (not now.root_unit_ids or has_roots)
        and {*now.excluded_root_unit_ids} <= {*then.excluded_root_unit_ids}
        and {*now.unit_categories} <= {*then.unit_categories}
    )
