"""Decides which of a case's faults a call meets. Pure."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sparring.v1.environment_pb2 import Fault, ObservedCall


@dataclass(frozen=True, slots=True)
class Firing:
    """What the faults do to one call."""

    places: Sequence[int] = ()
    delay_seconds: float = 0
    error: str = ""
    reaches_tool: bool = True


class FaultCounter:
    def __init__(self, faults: Sequence[Fault]) -> None:
        self._faults = faults
        self.tools = frozenset(it.tool for it in faults)
        self._calls: Counter[str] = Counter()

    def count(self, tool: str) -> Firing:
        firing = self.next_for(tool)
        self._calls[tool] += 1
        return firing

    def next_for(self, tool: str) -> Firing:
        """Delays add up. Of two errors, the one for this very call comes before the one for every call."""
        faults, number = self._faults, self._calls[tool] + 1
        met = [at for at, it in enumerate(faults) if it.tool == tool and it.call in (0, number)]
        failing = min(
            (at for at in met if faults[at].error), key=lambda at: not faults[at].call, default=None
        )
        places = [at for at in met if at == failing or not faults[at].error]
        delay = sum(faults[at].delay_ms for at in places) / 1000
        if failing is None:
            return Firing(places, delay)
        return Firing(places, delay, faults[failing].error, faults[failing].takes_effect)


def was_stopped(call: ObservedCall, faults: Sequence[Fault]) -> bool:
    """Whether a fault kept it from its tool."""
    return any(it.error and not it.takes_effect for at, it in enumerate(faults) if at in call.faults)


def unfired_faults(faults: Sequence[Fault], calls: Iterable[ObservedCall]) -> list[str]:
    """A sentence for each."""
    made = [it for it in calls if not it.by_user]
    fired, counts = {at for it in made for at in it.faults}, Counter(it.name for it in made)
    return [_never_fired(it, counts[it.tool]) for at, it in enumerate(faults) if at not in fired]


def _never_fired(fault: Fault, calls: int) -> str:
    which = f"call {fault.call} of {fault.tool}" if fault.call else fault.tool
    made = {0: "never called", 1: "called once"}.get(calls, f"called {calls} times")
    return f"the fault on {which} never fired: the tool was {made}"
