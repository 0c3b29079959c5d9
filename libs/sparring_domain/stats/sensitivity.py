"""How large a change in pass rate a suite can see, four times in five."""

from bisect import bisect_left
from collections.abc import Sequence
from math import sqrt

from sparring_domain.stats.distributions import t_critical
from sparring_domain.stats.paired import FEWEST_TO_CONCLUDE, variance
from sparring_domain.stats.pass_rate_change import PairedCase

# The two-sided tail that leaves 80% power.
_MISSED = 0.4
# When this many cases are expected to flip, at least six do so four times in five.
_FLIPS = 7.91
_MOST_CASES = 10**12


def too_small_to_fail(cases: int) -> bool:
    """Whether even every case falling from pass to fail would be inconclusive."""
    return cases < FEWEST_TO_CONCLUDE


class Sensitivity:
    """Of suites whose cases are as noisy as these."""

    def __init__(self, cases: Sequence[PairedCase]) -> None:
        self._cases = len(cases)
        self._deviation = sqrt(variance([case.difference for case in cases]))
        self._ran_once = all(case.ran_once for case in cases)

    def detectable_change(self) -> float | None:
        """The smallest change that this many cases would show. None when they are too few for any."""
        return None if too_small_to_fail(self._cases) else self._detectable_by(self._cases)

    def cases_to_see(self, change: float) -> int:
        """How many cases in all would show a change of this size."""
        sizes = range(FEWEST_TO_CONCLUDE, _MOST_CASES)
        return sizes.start + bisect_left(
            sizes, True, key=lambda size: self._detectable_by(size) <= abs(change)
        )

    def _detectable_by(self, size: int) -> float:
        # Past a thousand degrees of freedom, t no longer moves.
        freedom = min(size - 1, 1000)
        noise = (t_critical(freedom) + t_critical(freedom, _MISSED)) * self._deviation / sqrt(size)
        continuity = 1 / size if self._ran_once else 0
        return min(1.0, max(noise + continuity, _FLIPS / size))
