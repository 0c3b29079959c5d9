"""How far two raters agree, beyond what chance would give."""

from collections import Counter
from collections.abc import Iterable, Mapping
from math import fsum, sqrt
from typing import NamedTuple

from sparring_domain.stats.change import Interval
from sparring_domain.stats.distributions import Z_95
from sparring_domain.stats.pass_rate import wilson_interval

_FEW = 10


class Agreement(NamedTuple):
    items: int
    # The share of items with the same label. None with no item.
    agreement: float | None
    # None also when both raters gave one and the same label throughout, so that chance explains all.
    kappa: float | None
    kappa_interval: Interval | None
    # How many items have each (first rater's label, second's).
    confusion: Mapping[tuple[str, str], int]


def cohens_kappa(labels: Iterable[tuple[str, str]]) -> Agreement:
    """From each item's two labels. The 95% interval never has zero width."""
    confusion = Counter(labels)
    items = confusion.total()
    if not items:
        return Agreement(0, None, None, None, confusion)
    agreed = sum(count for (one, other), count in confusion.items() if one == other)
    first, second = _margins(confusion)
    by_chance = sum(count * second[label] for label, count in first.items())
    if by_chance == items**2:
        return Agreement(items, 1.0, None, None, confusion)
    chance = by_chance / items**2
    kappa = (agreed * items - by_chance) / (items**2 - by_chance)
    reach = Z_95 * _standard_error(confusion, kappa, chance)
    ends = [kappa - reach, kappa + reach]
    if min(agreed, items - agreed) < _FEW or reach < 1e-6:
        # The large-sample error shrinks to nothing here, so Wilson's interval for the agreement widens it.
        ends += [(end - chance) / (1 - chance) for end in wilson_interval(agreed / items, items)]
    return Agreement(items, agreed / items, kappa, (max(-1.0, min(ends)), min(1.0, max(ends))), confusion)


def _margins(confusion: Mapping[tuple[str, str], int]) -> tuple[Counter[str], Counter[str]]:
    first, second = Counter[str](), Counter[str]()
    for (one, other), count in confusion.items():
        first[one] += count
        second[other] += count
    return first, second


def _standard_error(confusion: Counter[tuple[str, str]], kappa: float, chance: float) -> float:
    """Fleiss, Cohen and Everitt's: the spread of each item's pull on kappa."""
    items = confusion.total()
    first, second = _margins(confusion)
    centre = kappa - chance * (1 - kappa)
    squares = fsum(
        count * ((one == other) - (1 - kappa) * (second[one] + first[other]) / items - centre) ** 2
        for (one, other), count in confusion.items()
    )
    return sqrt(squares) / (items * (1 - chance))
