"""A change between two runs, with an interval that always tells the same story as its test."""

from math import inf
from typing import Literal, NamedTuple

from sparring_domain.stats.distributions import ALPHA, Z_95, normal_critical

Conclusion = Literal["better", "worse", "inconclusive"]
Interval = tuple[float, float]


class Change(NamedTuple):
    delta: float
    # 95%. None when the cases show no spread and nothing bounds the figure.
    interval: Interval | None
    p_value: float
    test: Literal["paired_t", "mcnemar", "sign_flip", "sequential"]

    @property
    def conclusion(self) -> Conclusion:
        """For a figure of which more is better."""
        if self.p_value >= ALPHA:
            return "inconclusive"
        return "better" if self.delta > 0 else "worse"

    def rules_out_drop(self, margin: float) -> bool:
        return self.interval is not None and self.interval[0] > -margin


def reconciled(change: Change, bound: float = inf) -> Change:
    """The change with an interval within ±`bound` that holds zero exactly when its test is inconclusive.

    An exact test and an approximate interval can disagree near the edge. The test wins: the end nearer
    to zero becomes the limit that the p-value itself implies.
    """
    if change.interval is None:
        return change
    delta, (low, high) = change.delta, change.interval
    if (low <= 0 <= high) != (change.p_value >= ALPHA):
        # The floor keeps the limit finite for a p-value near 1.
        limit = delta * (1 - Z_95 / max(normal_critical(change.p_value), 0.5))
        low, high = (limit, high) if delta > 0 else (low, limit)
    return change._replace(interval=(max(-bound, min(low, delta)), min(bound, max(high, delta))))
