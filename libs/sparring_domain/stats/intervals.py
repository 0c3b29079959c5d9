"""Intervals for the figures that a run's aggregate gives without one. The case is the unit."""

from collections.abc import Sequence
from math import fsum

from sparring_domain.stats import Trials, pass_hat_k, wilson_interval
from sparring_domain.stats.distributions import Z_95, t_critical

Interval = tuple[float, float]


def mean_share(cases: Sequence[tuple[float, float]]) -> tuple[float, Interval | None]:
    """The mean of values from 0 to 1, given each case's (sum, number). One case gives no interval.

    Wilson's, on as many tries as would be as precise, which are fewer by Student's t when cases are few.
    """
    mean, size = _mean_and_size(cases)
    if len(cases) < 2:
        return mean, None
    size = size * (Z_95 / t_critical(len(cases) - 1)) ** 2 if size else len(cases)
    return mean, wilson_interval(mean, size)


def reliability(trials: Trials, k: int) -> tuple[float, Interval]:
    """pass^k, with an interval made as the pass rate's is."""
    chances = [
        (chance, 1)
        for passes, tries, count in trials.groups
        for chance in [pass_hat_k(Trials([(passes, tries)]))[k - 1]] * count
    ]
    mean, size = _mean_and_size(chances)
    return mean, wilson_interval(mean, min(size or trials.cases, trials.tries / k))


def _mean_and_size(cases: Sequence[tuple[float, float]]) -> tuple[float, float | None]:
    """The effective size is unknown when no spread between cases can be seen."""
    number = sum(count for _, count in cases)
    mean = min(max(fsum(total for total, _ in cases) / number, 0), 1)
    squares = fsum((total - mean * count) ** 2 for total, count in cases)
    if len(cases) < 2 or squares < 1e-18:
        return mean, None
    return mean, mean * (1 - mean) * number**2 * (len(cases) - 1) / (squares * len(cases))
