"""Tests of whether per-case differences have a mean of zero."""

from collections.abc import Sequence
from math import fsum, inf, sqrt

from sparring_domain.stats.change import Change, Interval, reconciled
from sparring_domain.stats.distributions import Z_95, t_critical, t_p_value

# Below this many cases the t distribution is a poor guide.
FEWEST_FOR_T = 10
# Five cases that all move one way happen by chance one time in 16, so no exact test concludes from them.
FEWEST_TO_CONCLUDE = 6
_ROUNDING = 1e-12


def mean_change(pairs: Sequence[tuple[float, float]], bound: float = inf) -> Change | None:
    """The change in a score, latency or cost, from each case's (baseline, candidate). None with no pair.

    `bound` is the largest difference that a case can show.
    """
    if not pairs:
        return None
    differences = [0.0 if abs(new - old) <= _ROUNDING * abs(old) else new - old for old, new in pairs]
    if suits_t(differences):
        return reconciled(paired_t(differences), bound)
    if varies(differences):
        interval = paired_t(differences).interval
    else:
        interval = None if bound == inf else padded_interval(differences, bound)
    return reconciled(Change(mean(differences), interval, sign_flip_p_value(differences), "sign_flip"), bound)


def suits_t(differences: Sequence[float]) -> bool:
    moved = sum(map(bool, differences))
    return len(differences) >= FEWEST_FOR_T and moved >= FEWEST_TO_CONCLUDE and varies(differences)


def paired_t(differences: Sequence[float]) -> Change:
    """For differences that vary."""
    freedom = len(differences) - 1
    delta, error = mean(differences), sqrt(variance(differences) / len(differences))
    reach = t_critical(freedom) * error
    return Change(delta, (delta - reach, delta + reach), t_p_value(delta / error, freedom), "paired_t")


def is_above_zero(differences: Sequence[float]) -> bool:
    """Whether Student's 95% interval for the mean of two or more differences lies above zero."""
    return paired_t(differences).conclusion == "better" if varies(differences) else differences[0] > 0


def sign_flip_p_value(differences: Sequence[float]) -> float:
    """The share of all ways to flip the signs whose sum is at least as far from zero.

    Every way is tried, so the differences that are not zero must be few, or all alike.
    """
    moved = [difference for difference in differences if difference]
    if not moved:
        return 1.0
    if not varies(moved):
        return 0.5 ** (len(moved) - 1)
    sums = [0.0]
    for difference in moved:
        sums = [total + signed for total in sums for signed in (difference, -difference)]
    seen = abs(fsum(moved)) - _ROUNDING * fsum(map(abs, moved))
    return sum(abs(total) >= seen for total in sums) / len(sums)


def padded_interval(differences: Sequence[float], bound: float) -> Interval:
    """The normal interval after adding z²/2 imagined cases at each bound, after Agresti and Coull.

    Few or identical cases cannot show how far an unseen case might move; the imagined ones stand for it.
    """
    size = len(differences) + Z_95**2
    centre = fsum(differences) / size
    mean_square = (fsum(difference**2 for difference in differences) + (Z_95 * bound) ** 2) / size
    reach = Z_95 * sqrt((mean_square - centre**2) / size)
    return centre - reach, centre + reach


def mean(values: Sequence[float]) -> float:
    total = fsum(values)
    # Thirds that cancel leave a speck, which must not pass for a drop.
    return total / len(values) if abs(total) > _ROUNDING * max(map(abs, values)) else 0.0


def variance(values: Sequence[float]) -> float:
    """The sample variance; zero for one value."""
    centre = mean(values)
    return fsum((value - centre) ** 2 for value in values) / max(len(values) - 1, 1)


def varies(values: Sequence[float]) -> bool:
    least, most = min(values), max(values)
    return most - least > max(1e-9 * max(-least, most), 1e-100)
