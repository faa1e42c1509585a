"""The destruction requests of a history, and a model of what they allow and forbid."""

from dataclasses import dataclass, field
from datetime import date
from itertools import count

from chartrier.v1.operation_pb2 import OUTCOME_KO, OUTCOME_OK
from tests.elimination import procedure
from tests.elimination.procedure import AGENCY, AUTHORITY
from tests.support import naive

DAY = date(2024, 1, 1)
_FAR_AHEAD = date(2999, 1, 1)


@dataclass
class Request:
    id: str
    made: int
    lines: dict
    """By unit, its appraisal when it was listed."""
    state: str = "PENDING"
    decided: int = 0
    refused: set = field(default_factory=set)


class Approvals:
    def __init__(self, records):
        self._records, self._archive, self._random = records, records.archive, records.random
        self._clock = count(1)
        self.requests, self.setting = [], "NEVER"
        self.mandate = None
        """The approved request that the elimination names, if it names one."""

    def keeps(self, name):
        """Whether a unit that is due must stay all the same."""
        mandate = self.mandate
        for request in (each for each in self.requests if name in each.refused):
            if not (mandate and mandate.made > request.made and mandate.decided > request.decided):
                return True
        if mandate:
            return mandate.lines.get(name) != self._appraisal(name)
        is_marked = self._records.needs_authorization(name)
        return self.setting == "ALWAYS" or (self.setting == "WHEN_NEEDED" and is_marked)

    @property
    def quoted(self):
        """An approved list keeps its titles."""
        return {name for each in self.requests if each.state == "APPROVED" for name in each.lines}

    def choose_mandate(self):
        approved = [each for each in self.requests if each.state == "APPROVED"]
        if approved and self._random.random() < 0.75:
            self.mandate = self._random.choice(approved)

    def require_approval(self):
        self.setting = self._random.choice(["WHEN_NEEDED", "WHEN_NEEDED", "ALWAYS", "NEVER"])
        procedure.set_settings(self._archive, approval=f"APPROVAL_MODE_{self.setting}")

    def request(self):
        records, day = self._records, self._random.choice([DAY, _FAR_AHEAD])
        excluded = [name for name in sorted(records.selected) if self._random.random() < 0.15]
        staying = {
            n for n in records.graph if n in excluded or records.verdict(n, day) != "DESTROY"
        }
        listed = records.graph.keys() - records.with_ancestors(staying)
        analysis = self._archive.analyse(date=str(day))
        made = self._archive.client.wait(procedure.start_request(self._archive, analysis, excluded))
        assert (made.outcome != OUTCOME_KO) == bool(listed), made
        if listed:
            assert procedure.lines(self._archive, made.id).keys() == listed
            lines = {name: self._appraisal(name) for name in listed}
            self.requests.append(Request(made.id, next(self._clock), lines))

    def approve(self, most_left_out=0):
        if request := self._pending():
            names = sorted(request.lines)
            left_out = self._random.sample(names, min(most_left_out, len(names)))
            objector = self._random.choice([AGENCY, AUTHORITY])
            for party in self._random.sample([AGENCY, AUTHORITY], 2):
                self._decide(request, party, but=left_out if party == objector else ())
            self._settle(request, "APPROVED", left_out)

    def approve_in_part(self):
        self.approve(self._random.randint(1, 3))

    def refuse(self):
        if request := self._pending():
            self._decide(request, self._random.choice([AGENCY, AUTHORITY]), approved=False)
            self._settle(request, "REFUSED", request.lines)

    def withdraw(self):
        if request := self._pending():
            assert procedure.withdraw(self._archive, request.id).outcome == OUTCOME_OK
            self._settle(request, "WITHDRAWN", ())

    def _pending(self):
        pending = [each for each in self.requests if each.state == "PENDING"]
        return self._random.choice(pending) if pending else None

    def _decide(self, request, party, **options):
        decided = procedure.decide(self._archive, request.id, party, user=party, **options)
        assert decided.outcome == OUTCOME_OK, decided

    def _settle(self, request, state, refused):
        request.state, request.refused, request.decided = state, set(refused), next(self._clock)
        self._records.acknowledge()

    def _appraisal(self, name):
        """Its rules, and the year in which the last one ends: all start on 1 January."""
        entries = naive.entries(self._records.graph, name)
        rules = [e.declared for e in entries if e.is_rule and e.category == naive.APPRAISAL]
        ends = [each.start_date.year + self._records.years[each.rule_id] for each in rules]
        return {each.rule_id for each in rules}, max(ends, default=None)
