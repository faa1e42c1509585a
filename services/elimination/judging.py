"""Judges the cases that access sends, each distinct policy once."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import orjson

from chartrier.internal.v1.disposal_pb2 import Basis, Case, ReadCasesRequest
from chartrier.internal.v1.disposal_pb2_grpc import DisposalServiceStub
from chartrier.retention.fingerprint import policy_from_text
from chartrier.retention.notation import management_from_json
from chartrier.retention.policy import Policy
from chartrier.retention.verdict import Verdict, judge
from chartrier.runtime.retention_messages import rules_from
from chartrier.v1.tenant_pb2 import ApprovalMode

# Every unit of an archive may have a policy of its own, so memory needs a bound.
_POLICIES_REMEMBERED = 50_000


class Judgement(NamedTuple):
    verdict: Verdict
    needs_approval: bool


class Judge:
    """Holds for one day and one version of the tenant's rules and settings."""

    def __init__(self, basis: Basis, day: date) -> None:
        self.version, self.day, self.rules = basis.version, day, rules_from(basis.rules)
        self._approval = basis.approval
        self._judged: dict[str, Judgement] = {}
        self._policy = lru_cache(maxsize=1024)(policy_from_text)

    def __call__(self, case: Case) -> Judgement:
        if case.parents:
            return self._judge(case)
        if (judgement := self._judged.get(case.policy_id)) is None:
            if len(self._judged) >= _POLICIES_REMEMBERED:
                self._judged.clear()
            judgement = self._judged[case.policy_id] = self._judge(case)
        return judgement

    def needs_approval(self, policy: Policy) -> bool:
        match self._approval:
            case ApprovalMode.APPROVAL_MODE_UNSPECIFIED | ApprovalMode.APPROVAL_MODE_NEVER:
                return False
            case ApprovalMode.APPROVAL_MODE_WHEN_NEEDED:
                return policy.needs_authorization
            case _:
                return True

    def _judge(self, case: Case) -> Judgement:
        if case.parents:
            policy = self._policy(case.policy_text)
            own = management_from_json(orjson.loads(case.management_json or b"{}"))
            parents = [(parent.id, self._policy(parent.policy_text)) for parent in case.parents]
            verdict = judge(policy, self.rules, self.day, own, parents)
        else:
            policy = policy_from_text(case.policy_text)
            verdict = judge(policy, self.rules, self.day)
        return Judgement(verdict, self.needs_approval(policy))


def read_cases(
    access: DisposalServiceStub, request: ReadCasesRequest
) -> tuple[Basis, Iterator[Iterable[Case]]]:
    """The basis at once, and the cases in runs, as they arrive."""
    responses = access.ReadCases(request)
    first = next(responses)
    return first.basis, (response.cases for response in chain([first], responses))
