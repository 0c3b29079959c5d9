"""The few distributions that the tests need, so that nothing heavier than `math` is imported."""

from collections.abc import Callable
from functools import lru_cache
from math import erfc, exp, lgamma, log, log1p, sqrt

ALPHA = 0.05
Z_95 = 1.959963984540054


def normal_p_value(z: float) -> float:
    """Two-sided."""
    return erfc(abs(z) / sqrt(2))


def normal_critical(p_value: float) -> float:
    """The z whose two-sided p-value this is."""
    return boundary(lambda z: normal_p_value(z) > p_value, 0, 40)


def t_p_value(t: float, freedom: int) -> float:
    """Two-sided, for Student's t."""
    return _incomplete_beta(freedom / (freedom + t * t), freedom / 2, 0.5)


@lru_cache(maxsize=256)
def t_critical(freedom: int, p_value: float = ALPHA) -> float:
    """The t whose two-sided p-value this is."""
    return boundary(lambda t: t_p_value(t, freedom) > p_value, 0, 64)


def fair_coin_p_value(heads: int, tails: int) -> float:
    """The exact two-sided chance of a split at least this uneven."""
    if abs(heads - tails) <= 1:
        return 1.0
    chance = 2 * _incomplete_beta(0.5, max(heads, tails), min(heads, tails) + 1)
    # So that 1/16 is 0.0625, and rounds the same way wherever it is shown.
    return min(1.0, float(f"{chance:.12g}"))


def boundary(holds: Callable[[float], bool], low: float, high: float) -> float:
    """Where a condition that holds from `low` on stops holding, found by halving."""
    for _ in range(56):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return (low + high) / 2


def _incomplete_beta(x: float, a: float, b: float) -> float:
    """The regularised function, by its continued fraction, which converges fast below the mean."""
    if x <= 0 or x >= 1:
        return float(x >= 1)
    if x > (a + 1) / (a + b + 2):
        return 1 - _incomplete_beta(1 - x, b, a)
    fraction, upper, lower = 1.0, 1.0, 0.0
    for step in range(1, 100_000):
        half = step // 2
        term = -(a + half) * (a + b + half) if step % 2 else half * (b - half)
        term *= x / ((a + step - 1) * (a + step))
        upper = (1 + term / upper) or 1e-300
        lower = 1 / ((1 + term * lower) or 1e-300)
        fraction *= upper * lower
        if abs(upper * lower - 1) < 1e-15:
            break
    return exp(lgamma(a + b) - lgamma(a) - lgamma(b) + a * log(x) + b * log1p(-x)) / (a * fraction)
