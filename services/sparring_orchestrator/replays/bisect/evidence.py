"""What passes and failures say about a case whose failure rates are unknown. Pure."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import comb, exp, log
from typing import NamedTuple

from sparring_domain.stats.mcnemar import difference_interval

# How often a case may fail, each with its weight beforehand: with no harm, with harm, and whatever the edits.
_UNHARMED = {0.005: 0.6, 0.1: 0.2, 0.25: 0.12, 0.45: 0.08}
_HARMED = {0.995: 0.35, 0.85: 0.15, 0.7: 0.2, 0.5: 0.2, 0.3: 0.1}
_UNMOVED = {0.005: 0.2, 0.1: 0.15, 0.25: 0.15, 0.4: 0.1, 0.55: 0.1, 0.7: 0.1, 0.85: 0.08, 0.995: 0.12}
_LEAST_HARM = 0.2
_PAIRS = [
    (low, high, one * other)
    for low, one in _UNHARMED.items()
    for high, other in _HARMED.items()
    if high - low >= _LEAST_HARM
]


class Tally(NamedTuple):
    passes: int = 0
    failures: int = 0
    errors: int = 0

    @property
    def verdicts(self) -> int:
        return self.passes + self.failures

    @property
    def replays(self) -> int:
        return self.verdicts + self.errors


def total(tallies: Iterable[Tally]) -> Tally:
    return Tally(*map(sum, zip(*tallies, strict=True)))


def chances(chain: Sequence[Tally], priors: Sequence[float]) -> list[float]:
    """Along mixtures that each hold more edits: for each, the chance that it is the first to do harm.

    `priors[0]`, and the first answer, stand for "none of them makes a difference".
    """
    whole, passes, failures, scores = total(chain), 0, 0, list[float]()
    for tally, prior in zip(chain, priors, strict=True):
        if not scores:
            fit = _log_sum(log(weight) + _fit(rate, *whole[:2]) for rate, weight in _UNMOVED.items())
        else:
            fit = _fit_of_harm(passes, failures, whole.passes - passes, whole.failures - failures)
        scores.append(log(prior) + fit)
        passes, failures = passes + tally.passes, failures + tally.failures
    scale = _log_sum(scores)
    return [exp(score - scale) for score in scores]


def p_value_of_gain(pairs: Iterable[tuple[Tally, Tally]]) -> float:
    """Fisher's exact test within cases: the chance that luck gives the first sides so many failures."""
    ways, seen = [1.0], 0
    for first, second in pairs:
        failures, seen = first.failures + second.failures, seen + first.failures
        every = comb(first.verdicts + second.verdicts, failures)
        joined = [0.0] * (len(ways) + failures)
        for own in range(failures + 1):
            chance = comb(first.verdicts, own) * comb(second.verdicts, failures - own) / every
            for earlier, way in enumerate(ways):
                joined[earlier + own] += way * chance
        ways = joined
    return min(1.0, sum(ways[seen:]))


def gain_interval(before: Tally, after: Tally) -> tuple[float, float, float]:
    """The rise in pass rate, and Newcombe's 95% interval for two independent samples."""
    old, new = before.passes / before.verdicts, after.passes / after.verdicts
    return new - old, *difference_interval(old, before.verdicts, new, after.verdicts)


@lru_cache(maxsize=16384)
def _fit_of_harm(passes: int, failures: int, harmed_passes: int, harmed_failures: int) -> float:
    return _log_sum(
        log(weight) + _fit(low, passes, failures) + _fit(high, harmed_passes, harmed_failures)
        for low, high, weight in _PAIRS
    )


def _fit(rate: float, passes: int, failures: int) -> float:
    return failures * log(rate) + passes * log(1 - rate)


def _log_sum(logs: Iterable[float]) -> float:
    highest = max(values := list(logs))
    return highest + log(sum(exp(it - highest) for it in values))
