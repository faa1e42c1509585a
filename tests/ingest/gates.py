"""Gates on a wiretap, which hold up a call or its answer, or fail it."""

import threading

from tests.support.wiretap import Lost, Wiretap

_PATIENCE = 60


class Gate:
    def __init__(self):
        self._reached, self._open = threading.Event(), threading.Event()

    def wait_for_call(self):
        assert self._reached.wait(_PATIENCE), "the call never came"

    def open(self):
        self._open.set()

    def pass_through(self):
        self._reached.set()
        self._open.wait(_PATIENCE)


class Relay:
    """A gate stops one call, which outlives its caller."""

    def __init__(self, target):
        self.failing = set()
        """Methods that fail as UNAVAILABLE, even if their answer has already come."""
        self._gates, self._made = {}, []
        self._tap = Wiretap(target, streaming=True)
        self._tap.handler, self.address = self._relay, self._tap.address

    def gate(self, method, moment):
        """`moment` is "request" or "answer"."""
        self._made.append(gate := Gate())
        self._gates[method, moment] = gate
        return gate

    def reset(self):
        self.failing.clear()
        self._gates.clear()
        while self._made:
            self._made.pop().open()

    def close(self):
        self.reset()
        self._tap.close()

    def _relay(self, call):
        if (call.method, "request") in self._gates:
            call.receive_whole()
        self._stop_at(call.method, "request")
        answer = call.deliver()
        self._stop_at(call.method, "answer")
        return answer

    def _stop_at(self, method, moment):
        if gate := self._gates.pop((method, moment), None):
            gate.pass_through()
        if method in self.failing:
            raise Lost
