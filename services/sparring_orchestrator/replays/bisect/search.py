"""Finds the edits that do harm, when a failure may show only some of the time. Pure.

It finds a case that fails more often with the edits than without, narrows the edits down on that case by a
binary search that weighs every replay, and confirms on fresh replays. If a case still fails with those edits
undone, it searches the others in the same way.
"""

from collections import Counter
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, cycle, islice
from math import ceil, log
from typing import NamedTuple

from sparring_orchestrator.replays.bisect.evidence import Tally, chances, p_value_of_gain, total

# The edits that are applied to the baseline, by their places.
Mixture = frozenset[int]
BASELINE: Mixture = frozenset()
REPRODUCING, NARROWING, CONFIRMING = "reproducing", "narrowing", "confirming"

DEFAULT_BUDGET = 300
# Of those that regressed.
MOST_CASES = 24

# Chances that a case is harmed: to narrow on it, and to leave it.
_WORTH_NARROWING, _DISMISSED = 0.9, 0.03
_SETTLED = 0.997
_MOST_TO_REPRODUCE, _MOST_TO_RECHECK, _MOST_OF_A_CASE, _MOST_IN_DOUBT = 120, 40, 40, 70
_CONFIRMING_PAIRS, _CONFIRMING_ROUNDS = 9, 4
_RECHECKED, _FULLY_RECHECKED = 20, 8
# For each round, so that all four together stay under 5%.
_SIGNIFICANT = 0.01
# The accepted chance of overlooking a further cause in a case.
_RISK = 0.01
_MOST_REPEATS = 8
_ERRORS_TO_GIVE_UP = 4
_TO_DESCRIBE_A_DROP = 12


@dataclass(frozen=True)
class Step:
    """Each case is to be replayed that many times under the mixture."""

    mixture: Mixture
    replays: Mapping[int, int]
    phase: str


class Cause(NamedTuple):
    """Edits that do harm only when all are applied, and the case that showed it."""

    edits: Mixture
    case: int


class Search:
    """All that it does follows from what it has observed, so it can be taken up again from a log."""

    def __init__(self, edit_count: int, case_count: int, budget: int) -> None:
        self.budget, self.spent = budget, 0
        self.candidate: Mixture = frozenset(range(edit_count))
        self.cases = range(case_count)
        self.causes: list[Cause] = []
        # What it has come down to, in the narrowing under way.
        self.suspects: Mixture = BASELINE
        # Those of the suspects that it has settled on.
        self.needed: Mixture = BASELINE
        # Mixtures that only err kept it from settling.
        self.is_blocked = False
        self._tallies: list[dict[Mixture, Tally]] = [{} for _ in self.cases]
        # The replays since the causes last changed that were made to confirm them.
        self._fresh: dict[tuple[Mixture, int], Tally] = {}
        self._rounds = 0
        self._left_out: set[int] = set()
        self._steps = self._search()
        self._wanted = next(self._steps, None)

    @property
    def is_over(self) -> bool:
        return self._wanted is None

    @property
    def phase(self) -> str:
        return self._wanted.phase if self._wanted else CONFIRMING

    @property
    def undone(self) -> Mixture:
        """The candidate without the causes so far."""
        return self.candidate.difference(*(cause.edits for cause in self.causes))

    @property
    def confirmation(self) -> list[tuple[Tally, Tally]]:
        """By case: fresh replays of the candidate, and of the candidate without the causes."""
        sides = self.candidate, self.undone
        pairs = ([self._fresh.get((side, case), Tally()) for side in sides] for case in self.cases)
        return [(one, other) for one, other in pairs if one.verdicts and other.verdicts]

    @property
    def is_confirmed(self) -> bool:
        return p_value_of_gain(self.confirmation) <= _SIGNIFICANT

    def seen_under(self, mixture: Mixture) -> Tally:
        return total(self._tally(case, mixture) for case in self.cases)

    def next_step(self) -> Step | None:
        """None when it is over, or the budget is spent."""
        if not self._wanted or self.spent >= self.budget:
            return None
        affordable = islice(Counter(self._wanted.replays).elements(), self.budget - self.spent)
        return Step(self._wanted.mixture, Counter(affordable), self._wanted.phase)

    def observe(self, mixture: Mixture, seen: Mapping[int, Tally]) -> None:
        """What became of the last step. If none of it was played, it is asked for again."""
        for case, tally in seen.items():
            self.spent += tally.replays
            self._tallies[case][mixture] = total((self._tally(case, mixture), tally))
            if self._wanted and self._wanted.phase == CONFIRMING:
                self._fresh[mixture, case] = total((self._fresh.get((mixture, case), Tally()), tally))
        if any(tally.replays for tally in seen.values()):
            self._wanted = next(self._steps, None)

    def _search(self) -> Iterator[Step]:
        if not self.cases:
            return
        if self.candidate and (yield from self._find_cause(self.cases, _MOST_TO_REPRODUCE)):
            while True:
                # First, so that a small budget gives an answer. But a further cause may hide this one's gain.
                yield from self._confirm(lambda: not any(undone.failures for _, undone in self.confirmation))
                if not (yield from self._find_further_cause()):
                    break
            yield from self._confirm(lambda: True)
        # To tell noise from a failure that the baseline's settings now show too.
        elif (missing := _TO_DESCRIBE_A_DROP - self.seen_under(BASELINE).replays) > 0:
            yield Step(BASELINE, Counter(islice(cycle(self.cases), missing)), REPRODUCING)

    def _find_cause(self, cases: Sequence[int], most_replays: int) -> Generator[Step, None, bool]:
        """Always replays the case that is likeliest to be harmed by what is left of the edits."""
        top, prior = self.undone, max(0.2, 0.5 / len(cases) ** 0.5) if not self.causes else 0.2
        while most_replays > 0:
            harm = {case: self._harm(case, top, prior) for case in cases if self._is_worth_trying(case, top)}
            if not harm or harm[case := max(harm, key=harm.__getitem__)] < _DISMISSED:
                return False
            if harm[case] >= _WORTH_NARROWING:
                if edits := (yield from self._narrow(case, top)):
                    self.causes.append(Cause(edits, case))
                    self._fresh, self._rounds = {}, 0
                    return True
                self._left_out.add(case)
                continue
            edited, plain = self._tally(case, top), self._tally(case, BASELINE)
            # The baseline says little until the failure has been seen.
            needs_baseline = edited.failures and plain.verdicts < edited.verdicts
            yield Step(BASELINE if needs_baseline else top, {case: 2}, REPRODUCING)
            most_replays -= 2
        return False

    def _find_further_cause(self) -> Generator[Step, None, bool]:
        if not (top := self.undone):
            return False
        sample, repeats = self._sample(), self._passes_to_clear_a_case()
        # Many cases share the replays that a few would get, and each has at least one.
        shares = Counter(
            islice(cycle(sample), max(len(sample), repeats * min(len(sample), _FULLY_RECHECKED)))
        )
        tallies = {case: self._tally(case, top) for case in sample}
        unclear = {case: shares[case] - it.replays for case, it in tallies.items() if not it.failures}
        if wanted := +Counter(unclear):
            yield Step(top, wanted, REPRODUCING)
        failing = [case for case in sample if self._tally(case, top).failures]
        return bool(failing) and (yield from self._find_cause(failing, _MOST_TO_RECHECK))

    def _narrow(self, case: int, top: Mixture) -> Generator[Step, None, Mixture]:
        """Empty if the harm does not hold up. Another order may get round mixtures that only err."""
        for order in (sorted(top), sorted(top, reverse=True)):
            self.is_blocked, needed, harmless = False, BASELINE, [BASELINE]
            while count := (yield from self._first_harmful(case, needed, order, harmless)):
                harmless.append(needed.union(order[: count - 1]))
                needed, order = needed | {order[count - 1]}, order[: count - 1]
            if not self.is_blocked:
                break
        self.suspects = self.suspects if self.is_blocked else BASELINE
        return BASELINE if count is None else needed

    def _first_harmful(
        self, case: int, needed: Mixture, order: Sequence[int], harmless: Sequence[Mixture]
    ) -> Generator[Step, None, int | None]:
        """How many of `order` must join `needed` to do harm. None if that cannot be told."""
        self.needed, least = needed, 0 if needed else 1
        mixtures = [needed.union(order[:count]) for count in range(least, len(order) + 1)]
        # Most causes are one edit, so what was found so far is likely to be enough.
        weights = [max(1, len(order)) if it == needed else 1 for it in mixtures]
        priors = [sum(weights), *weights]
        while True:
            known = self._tallies[case].items()
            below = total(tally for it, tally in known if any(it <= other for other in harmless))
            above = total(tally for it, tally in known if it >= mixtures[-1])
            tallies = [below, *(self._tally(case, it) for it in mixtures[:-1]), above]
            unmoved, *firsts = chances(tallies, priors)
            likely = (at + least for at, it in enumerate(firsts) if it > (1 - unmoved) * 0.1 / len(firsts))
            self.suspects = needed.union(order[count - 1] for count in likely if count)
            if max(firsts) >= _SETTLED:
                return firsts.index(max(firsts)) + least
            is_in_doubt = unmoved > _DISMISSED
            if unmoved > _WORTH_NARROWING or (is_in_doubt and total(tallies).replays > _MOST_IN_DOUBT):
                return None
            if is_in_doubt or unmoved > 1 - max(firsts) - unmoved:
                # The two ends tell best whether there is any harm.
                probe = harmless[-1] if below.verdicts < above.verdicts else mixtures[-1]
            else:
                shares = zip(mixtures[:-1], accumulate(it / (1 - unmoved) for it in firsts), strict=False)
                splits = {it: abs(share - 0.5) for it, share in shares if not self._only_errs(case, it)}
                probe = min(splits, key=splits.__getitem__, default=mixtures[-1])
                self.is_blocked = splits.get(probe, 0.5) > 0.5 - (1 - _SETTLED) / 20
            if self.is_blocked or self._only_errs(case, probe):
                self.is_blocked = True
                return None
            yield Step(probe, {case: 1 + self._tally(case, probe).replays // 4}, NARROWING)

    def _confirm(self, is_worth_a_round: Callable[[], bool]) -> Iterator[Step]:
        while self._rounds < _CONFIRMING_ROUNDS and not self.is_confirmed and is_worth_a_round():
            self._rounds += 1
            yield from self._confirming_round()

    def _confirming_round(self) -> Iterator[Step]:
        count = max(1, min(_CONFIRMING_PAIRS, (self.budget - self.spent) // 2))
        shown_on = [cause.case for cause in self.causes]
        # Other cases may have regressed by chance, so they get half of the first round and no more.
        others = [] if self._fresh else [case for case in self._sample() if case not in shown_on]
        others.sort(key=lambda case: self._tally(case, self.undone).replays)
        cases = Counter(islice(chain(others[: count // 2], cycle(shown_on)), count))
        yield Step(self.undone, cases, CONFIRMING)
        yield Step(self.candidate, cases, CONFIRMING)

    def _sample(self) -> list[int]:
        """The cases that showed a cause, then those likeliest to be harmed."""
        harm = {it: self._harm(it, self.candidate, 0.5) for it in self.cases if it not in self._left_out}
        likeliest = (it for it in sorted(harm, key=harm.__getitem__, reverse=True) if harm[it] > _DISMISSED)
        return list(dict.fromkeys(chain((it.case for it in self.causes), likeliest)))[:_RECHECKED]

    def _passes_to_clear_a_case(self) -> int:
        """By how often the causes so far show."""
        seen = total(
            tally
            for cause in self.causes
            for mixture, tally in self._tallies[cause.case].items()
            if mixture >= cause.edits
        )
        return min(_MOST_REPEATS, ceil(log(_RISK) / log((seen.passes + 0.5) / (seen.verdicts + 1))))

    def _harm(self, case: int, top: Mixture, prior: float) -> float:
        return chances([self._tally(case, BASELINE), self._tally(case, top)], [1 - prior, prior])[1]

    def _is_worth_trying(self, case: int, top: Mixture) -> bool:
        replays = self._tally(case, top).replays + self._tally(case, BASELINE).replays
        errs = self._only_errs(case, top) or self._only_errs(case, BASELINE)
        return not errs and case not in self._left_out and replays < _MOST_OF_A_CASE

    def _only_errs(self, case: int, mixture: Mixture) -> bool:
        tally = self._tally(case, mixture)
        return tally.errors >= _ERRORS_TO_GIVE_UP * (tally.verdicts + 1)

    def _tally(self, case: int, mixture: Mixture) -> Tally:
        return self._tallies[case].get(mixture, Tally())
