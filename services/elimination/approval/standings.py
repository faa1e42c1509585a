"""Where each destruction request stands, read from the sealed operations of the logbook alone."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from chartrier.runtime.database.connections import Transaction

REQUEST, DECISION, WITHDRAWAL = "REQUEST_DESTRUCTION", "RECORD_DECISION", "WITHDRAW_REQUEST"


class Act(NamedTuple):
    """An operation that made a request, decided on it or withdrew it."""

    id: str
    kind: str
    sequence: int
    caller: str
    contract_id: str
    subjects: dict[str, str]
    counts: dict[str, int]

    @property
    def refuses(self) -> bool:
        return self.subjects.get("decision") == "REFUSED"

    @property
    def refuses_lines(self) -> bool:
        return "refused_units" in self.subjects


@dataclass
class Standing:
    acts: list[Act] = field(default_factory=list)
    """In the order of the chain, so the first made the request."""
    is_contested: bool = False
    """A refusal, of the whole or of some lines, has been accepted and has not ended."""

    @property
    def decisions(self) -> list[Act]:
        return [act for act in self.acts if act.kind == DECISION]

    @property
    def state(self) -> str:
        if any(act.refuses for act in self.acts):
            return "REFUSED"
        if any(act.kind == WITHDRAWAL for act in self.acts):
            return "WITHDRAWN"
        is_approved = any(not act.counts.get("awaited") for act in self.decisions)
        return "APPROVED" if is_approved else "PENDING"

    def overrules(self, earlier: "Standing", refusal: Act) -> bool:
        """This request came after the refused one, and those who refused approved it afterwards."""
        if self.state != "APPROVED" or self.acts[0].sequence <= earlier.acts[0].sequence:
            return False
        side = [act for act in self.decisions if act.subjects["party"] == refusal.subjects["party"]]
        return all(act.sequence > refusal.sequence for act in side or self.decisions)


def standings_of(tx: Transaction, tenant: int, request_id: str = "") -> dict[str, Standing]:
    """By request: all of the tenant's, or the one that is named."""
    about = "coalesce(subjects ->> 'destruction_request_id', id)"
    rows = tx.execute(
        f"""SELECT {about}, id, kind, sequence, caller, contract_id, subjects, counts
            FROM operations WHERE tenant = %s AND kind = ANY(%s) AND %s IN ('', {about})
              AND outcome IS DISTINCT FROM 'KO' ORDER BY sequence""",
        [tenant, [REQUEST, DECISION, WITHDRAWAL], request_id],
    )
    standings: dict[str, Standing] = defaultdict(Standing)
    for key, *row in rows:
        act = Act(*row)
        if act.sequence is not None:
            standings[key].acts.append(act)
        elif act.refuses or act.refuses_lines:
            standings[key].is_contested = True
    return {key: standing for key, standing in standings.items() if standing.acts}
