"""Judges the cases that access sends, once for all that stand alike."""

from collections.abc import Hashable, Iterable, Iterator
from datetime import date
from itertools import chain
from typing import NamedTuple

import orjson

from chartrier.internal.v1.disposal_pb2 import Basis, Case, ReadCasesRequest
from chartrier.internal.v1.disposal_pb2_grpc import DisposalServiceStub
from chartrier.retention.fingerprint import deciding_part_of
from chartrier.retention.management import UnitKind
from chartrier.retention.notation import management_from_json
from chartrier.retention.policy import Policy
from chartrier.retention.verdict import Verdict, judge, standing_on
from chartrier.runtime.messages.retention import needs_approval, rules_from

_STANDINGS_REMEMBERED = 50_000


class Judgement(NamedTuple):
    verdict: Verdict
    needs_approval: bool
    kind: UnitKind
    needs_authorization: bool


class Judge:
    """Holds for one day and one version of the tenant's rules and settings."""

    def __init__(self, basis: Basis, day: date) -> None:
        self.version, self.day, self.rules = basis.version, day, rules_from(basis.rules)
        self._approval = basis.approval
        self._judged: dict[Hashable, Judgement] = {}

    def __call__(self, case: Case) -> Judgement:
        policy = deciding_part_of(case.policy_text)
        if case.parents:
            own = management_from_json(orjson.loads(case.management_json or b"{}"))
            parents = [(parent.id, deciding_part_of(parent.policy_text)) for parent in case.parents]
            return self._judgement(policy, judge(policy, self.rules, self.day, own, parents))
        standing = standing_on(self.day, policy, self.rules)
        if (judgement := self._judged.get(standing)) is None:
            if len(self._judged) >= _STANDINGS_REMEMBERED:
                self._judged.clear()
            verdict = judge(policy, self.rules, self.day)
            judgement = self._judged[standing] = self._judgement(policy, verdict)
        return judgement

    def needs_approval(self, policy: Policy) -> bool:
        return needs_approval(self._approval, policy)

    def _judgement(self, policy: Policy, verdict: Verdict) -> Judgement:
        return Judgement(
            verdict, self.needs_approval(policy), policy.kind, policy.needs_authorization
        )


def read_cases(
    access: DisposalServiceStub, request: ReadCasesRequest
) -> tuple[Basis, Iterator[Iterable[Case]]]:
    """The basis at once, and the cases in runs, as they arrive."""
    responses = access.ReadCases(request)
    first = next(responses)
    return first.basis, (response.cases for response in chain([first], responses))
