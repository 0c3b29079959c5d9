"""The pass rate that people would have given, from a judge's verdicts and a random sample of reviews.

This is prediction-powered inference: the judge's rate over everything, plus its mean error in the sample.
"""

from collections import Counter
from collections.abc import Iterable
from math import fsum, hypot, sqrt
from typing import NamedTuple

from sparring_domain.stats.change import Interval
from sparring_domain.stats.distributions import Z_95
from sparring_domain.stats.pass_rate import effective_sample_size, wilson_interval
from sparring_domain.stats.trials import Trials


class ReviewedCase(NamedTuple):
    """One case's conversations as the judge saw them, before any override."""

    passes: int
    tries: int
    # Those that were drawn at random and reviewed. Reviews picked by hand must stay out.
    reviewed: int = 0
    # Of the reviewed: the judge passed it and the reviewer did not, and the reverse.
    false_passes: int = 0
    false_fails: int = 0
    # Tries that could not have been drawn, such as errors. They are taken as they are.
    unreviewable: int = 0


class CorrectedRate(NamedTuple):
    judged_rate: float
    rate: float
    interval: Interval
    reviewed: int


def corrected_pass_rate(cases: Iterable[ReviewedCase]) -> CorrectedRate | None:
    """From every case of the run, reviewed or not. None when nothing was reviewed."""
    groups = Counter(case for case in cases if case.tries)
    for case in groups:
        wrong = case.false_passes + case.false_fails
        if min(case) < 0 or not wrong <= case.reviewed <= case.tries - case.unreviewable:
            raise ValueError(f"these counts do not add up: {case}")
    total = ReviewedCase(*(sum(case[field] * count for case, count in groups.items()) for field in range(6)))
    if not total.reviewed:
        return None
    reviewable = total.tries - total.unreviewable
    bias = (total.false_fails - total.false_passes) / total.reviewed
    estimate = (total.passes + bias * reviewable) / total.tries

    def pull(case: ReviewedCase) -> float:
        """A case's part in the estimate's error. Taking it whole keeps its repetitions together."""
        on_rate = case.passes + bias * (case.tries - case.unreviewable) - estimate * case.tries
        on_bias = case.false_fails - case.false_passes - bias * case.reviewed
        return (on_rate + on_bias * reviewable / total.reviewed) / total.tries

    trials = Trials((case.passes, case.tries) for case in groups.elements())
    squares = fsum(count * pull(case) ** 2 for case, count in groups.items())
    reach = Z_95 * sqrt(squares * trials.cases / max(trials.cases - 1, 1))

    # A small sample may show none of the judge's errors. Wilson's bound for none seen stands for them.
    reviewed_cases = sum(count for case, count in groups.items() if case.reviewed)
    unseen = wilson_interval(0, reviewed_cases)[1] * (reviewable - total.reviewed) / total.tries

    rate = min(1.0, max(0.0, estimate))
    # No correction is surer than a run with a perfect judge.
    low, high = wilson_interval(rate, effective_sample_size(trials))
    down, up = hypot(max(reach, rate - low), unseen), hypot(max(reach, high - rate), unseen)
    interval = max(0.0, rate - down), min(1.0, rate + up)
    return CorrectedRate(total.passes / total.tries, rate, interval, total.reviewed)
