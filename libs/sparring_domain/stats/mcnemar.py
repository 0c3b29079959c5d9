"""The change in pass rate when each case ran once in each run."""

from math import sqrt

from sparring_domain.stats.change import Change, Interval, reconciled
from sparring_domain.stats.distributions import fair_coin_p_value
from sparring_domain.stats.pass_rate import wilson_interval


def mcnemar(both: int, lost: int, gained: int, neither: int) -> Change:
    """McNemar's exact test, from the cases that passed in both runs, in one only, and in neither."""
    delta = (gained - lost) / (both + lost + gained + neither)
    interval = newcombe_interval(both, lost, gained, neither)
    return reconciled(Change(delta, interval, fair_coin_p_value(gained, lost), "mcnemar"), 1)


def newcombe_interval(both: int, lost: int, gained: int, neither: int) -> Interval:
    """Joins the two rates' Wilson intervals by their correlation, corrected for continuity."""
    cases = both + lost + gained + neither
    old, new = (both + lost) / cases, (both + gained) / cases
    margins = (both + lost) * (gained + neither) * (both + gained) * (lost + neither)
    cross: float = both * neither - lost * gained
    if cross > 0:
        cross = max(cross - cases / 2, 0)
    correlation = cross / sqrt(margins) if margins else 0.0
    return difference_interval(old, cases, new, cases, correlation)


def difference_interval(
    old: float, old_size: int, new: float, new_size: int, correlation: float = 0
) -> Interval:
    """Newcombe's 95% interval for the rise from one rate to another."""

    def reach(one: float, other: float) -> float:
        return sqrt(max(one**2 - 2 * correlation * one * other + other**2, 0))

    (old_low, old_high), (new_low, new_high) = wilson_interval(old, old_size), wilson_interval(new, new_size)
    return new - old - reach(new - new_low, old_high - old), new - old + reach(new_high - new, old - old_low)
