"""Delta debugging for a failure that may show only some of the time. Pure.

A replay that fails is evidence. One that does not may be luck, so a turn is called needed only after as many
clean replays without it as the failure's own rate demands.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import ceil, log

from sparring_domain.stats import wilson_interval

# Places among the user's turns, in order.
Kept = tuple[int, ...]
# The user only says hello. If that fails too, the failure is an omission.
NOTHING: Kept = ()

_FIRST_REPLAYS = 3
_REPLAYS_TO_GIVE_UP = 15
_MOST_MEASUREMENTS = 20
# The accepted chance of calling a turn needed when it is not.
_RISK = 0.002
_MOST_REPEATS = 30


@dataclass(frozen=True)
class Step:
    """Each candidate is to be replayed that many times."""

    replays: dict[Kept, int]
    is_measurement: bool = False


@dataclass
class Tally:
    replays: int = 0
    failures: int = 0

    @property
    def rate(self) -> float:
        """Laplace's estimate, which a few replays cannot take to 0 or 1."""
        return (self.failures + 1) / (self.replays + 2)


@dataclass
class Search:
    """All that it does follows from the counts, so it can be taken up again from a log."""

    turn_count: int
    budget: int
    # The turns that an omission must keep, since no agent could pass without them.
    request: Kept = NOTHING
    # Otherwise they are kept only if a mere greeting fails too.
    is_request_certain: bool = False
    tallies: dict[Kept, Tally] = field(default_factory=dict)
    measured: dict[Kept, Tally] = field(default_factory=dict)

    def observe(self, kept: Kept, replays: int, failures: int, *, is_measurement: bool) -> None:
        for book in (self.tallies, self.measured) if is_measurement else (self.tallies,):
            tally = book.setdefault(kept, Tally())
            tally.replays += replays
            tally.failures += failures

    @property
    def spent(self) -> int:
        return sum(tally.replays for tally in self.tallies.values())

    @property
    def pinned(self) -> Kept:
        return self.request if self.is_request_certain or self._tally(NOTHING).failures else NOTHING

    @property
    def shortest(self) -> Kept | None:
        """None until the failure has been seen."""
        return min(filter(self._shows_it, filter(None, self.tallies)), key=len, default=None)

    @property
    def is_minimal(self) -> bool:
        return (best := self.shortest) is not None and not self._unsettled(best)

    def next_step(self) -> Step | None:
        """None when it is over."""
        left, best = self.budget - self.spent, self.shortest
        if left <= 0:
            return None
        if best is None:
            tried = self._tally(self._whole).replays
            count = min(_FIRST_REPLAYS, left, _REPLAYS_TO_GIVE_UP - tried)
            return Step({self._whole: count}) if count > 0 else None
        # Set aside, so that whatever is found last can still be measured.
        measurements = min(_MOST_MEASUREMENTS, ceil(self.budget / 5))
        if left > measurements and (wanted := self._candidates(best)):
            return Step(dict.fromkeys(wanted[: left - measurements], 1))
        if best not in self.measured:
            return Step({best: min(measurements, left)}, is_measurement=True)
        return None

    @property
    def _whole(self) -> Kept:
        return tuple(range(self.turn_count))

    def _tally(self, kept: Kept) -> Tally:
        return self.tallies.get(kept) or Tally()

    def _shows_it(self, kept: Kept) -> bool:
        """Not if it clearly fails under half as often as the whole: that is noise, or another cause."""
        tally = self._tally(kept)
        if not tally.failures:
            return False
        _, highest = wilson_interval(tally.failures / tally.replays, tally.replays)
        return highest >= self._tally(self._whole).rate / 2

    def _candidates(self, best: Kept) -> list[Kept]:
        if self.request and not self.pinned and len(best) > 1 and NOTHING not in self.tallies:
            return [NOTHING]
        if self._tally(best).failures < 2 and best != self._whole:
            return [best]
        clean = [set(kept) for kept, tally in self.tallies.items() if not tally.failures]
        for candidate in self._without_a_part(best):
            # Less than what did not fail is a poor bet.
            if not any(kept.issuperset(candidate) for kept in clean) and candidate not in self.tallies:
                return [candidate]
        unsettled = self._unsettled(best)
        return [kept for kept in unsettled if kept not in self.tallies][:1] or unsettled

    def _unsettled(self, best: Kept) -> list[Kept]:
        """Those with one turn less that have not been replayed often enough to be ruled out."""
        holders = [tally for kept, tally in self.tallies.items() if set(kept).issuperset(best)]
        holding = Tally(sum(it.replays for it in holders), sum(it.failures for it in holders))
        repeats = min(_MOST_REPEATS, ceil(log(_RISK) / log(1 - holding.rate)))
        tallies = ((kept, self._tally(kept)) for kept in self._dropping(best, 1))
        return [kept for kept, tally in tallies if not tally.failures and tally.replays < repeats]

    def _without_a_part(self, kept: Kept) -> Iterator[Kept]:
        """Halves first, then quarters, down to single turns."""
        size = len(kept)
        while size > 1:
            size = ceil(size / 2)
            yield from self._dropping(kept, size)

    def _dropping(self, kept: Kept, size: int) -> Iterator[Kept]:
        free = [place for place in kept if place not in self.pinned]
        parts = (free[start : start + size] for start in range(0, len(free), size))
        return filter(None, (tuple(place for place in kept if place not in part) for part in parts))
