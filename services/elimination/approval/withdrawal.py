"""A requester takes back a request that is still pending."""

from chartrier.runtime.messages.findings import Finding
from chartrier.runtime.operations.work import Refused, Work
from chartrier.v1.approval_pb2 import WithdrawRequestRequest

from .lists import lock_lists
from .requests import copy_state, find_request, is_same_caller
from .standings import standings_of


def withdraw_request(work: Work[WithdrawRequestRequest]) -> None:
    work.checkpoint()
    with work.transaction() as tx:
        lock_lists(tx, work.tenant)
        request = find_request(tx, work.call, work.request.destruction_request_id)
        if not is_same_caller(work.call.caller, request.requester):
            fault = f"Only {request.requester}, who made this request, can withdraw it."
        elif request.state != "PENDING":
            fault = f"The request is already {request.state.lower()}."
        elif standings_of(tx, work.tenant, request.id)[request.id].is_contested:
            fault = "A refusal of this request is being recorded. Wait until it has ended."
        else:
            copy_state(tx, request, "WITHDRAWN")
            work.complete(tx)
            return
    raise Refused(Finding("CHECK_WITHDRAWAL", fault))
