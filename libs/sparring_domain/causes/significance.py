"""Whether a pattern goes with failure beyond chance. Each case that shows it has one vote.

A case votes for the pattern when at most a tenth of its conversations that show it pass. By chance, it
would do so as often as that many conversations of a case drawn from the run at random. So repeating a case
that always fails adds no evidence.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from math import exp, fsum, lgamma, log
from typing import TypeVar

from sparring_domain.stats.distributions import ALPHA

_FEWEST_CASES = 3
_PASSES_ALLOWED_ONE_IN = 10
K = TypeVar("K")


@dataclass(slots=True)
class Votes:
    in_favour: int = 0
    # The cases that show the pattern, by how many of their conversations do.
    cases: Counter[int] = field(default_factory=Counter)

    def add_case(self, failed: int, passed: int, times: int) -> None:
        self.cases[failed + passed] += times
        if passed <= (failed + passed) // _PASSES_ALLOWED_ONE_IN:
            self.in_favour += times


def established(votes: Mapping[K, Votes], pass_rates: Counter[float]) -> set[K]:
    """`pass_rates` counts the run's cases. The chance that any of those given is a fluke is under 5%."""

    @cache
    def chance_of_vote(shown: int) -> float:
        allowed = range(shown // _PASSES_ALLOWED_ONE_IN + 1)
        return (
            fsum(n * _binomial(shown, rate, allowed) for rate, n in pass_rates.items()) / pass_rates.total()
        )

    p_values, least_possible = {}, []
    for key, it in votes.items():
        if (cases := it.cases.total()) >= _FEWEST_CASES:
            # Hoeffding (1956): with the mean of unequal chances, the tail is only overstated.
            chance = fsum(n * chance_of_vote(shown) for shown, n in it.cases.items()) / cases
            p_values[key] = _binomial(cases, chance, range(it.in_favour, cases + 1))
            least_possible.append(chance**cases)
    # Bonferroni's correction with Tarone's: a pattern too rare to reach the level costs the others nothing.
    tests = 1
    while sum(least <= ALPHA / tests for least in least_possible) > tests:
        tests += 1
    return {
        key for key, p in p_values.items() if p <= ALPHA / tests and votes[key].in_favour >= _FEWEST_CASES
    }


def _binomial(trials: int, chance: float, counts: range) -> float:
    """The chance that the number of successes is one of `counts`."""
    if not 0 < chance < 1:
        return float((trials if chance >= 1 else 0) in counts)
    whole, hit, miss = lgamma(trials + 1), log(chance), log(1 - chance)
    return fsum(
        exp(whole - lgamma(n + 1) - lgamma(trials - n + 1) + n * hit + (trials - n) * miss) for n in counts
    )
