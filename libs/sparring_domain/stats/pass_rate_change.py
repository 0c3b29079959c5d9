"""The change in pass rate between two runs, by the test that suits their cases."""

from collections import Counter
from collections.abc import Sequence
from math import fsum, sqrt
from typing import NamedTuple

from sparring_domain.stats.change import Change, reconciled
from sparring_domain.stats.distributions import Z_95, normal_p_value
from sparring_domain.stats.mcnemar import mcnemar
from sparring_domain.stats.paired import mean, padded_interval, paired_t, sign_flip_p_value, suits_t

# One run has this many times the tries of the other.
_LOPSIDED = 1.5


class PairedCase(NamedTuple):
    """One case in both runs, with at least one try in each."""

    baseline_passes: int
    baseline_tries: int
    candidate_passes: int
    candidate_tries: int

    @property
    def difference(self) -> float:
        """Of the pass shares, -1 to 1. One division, so that equal shares give exactly zero."""
        gain = self.candidate_passes * self.baseline_tries - self.baseline_passes * self.candidate_tries
        return gain / (self.baseline_tries * self.candidate_tries)

    @property
    def ran_once(self) -> bool:
        return self.baseline_tries == self.candidate_tries == 1


def pass_rate_change(cases: Sequence[PairedCase]) -> Change | None:
    """The change in the mean over cases of the pass share. None with no case."""
    if not cases:
        return None
    if all(case.ran_once for case in cases):
        table = Counter((case.baseline_passes, case.candidate_passes) for case in cases)
        return mcnemar(both=table[1, 1], lost=table[1, 0], gained=table[0, 1], neither=table[0, 0])
    differences = [case.difference for case in cases]
    if suits_t(differences):
        change = paired_t(differences)
    else:
        interval = padded_interval(differences, 1)
        change = Change(mean(differences), interval, sign_flip_p_value(differences), "sign_flip")
    return reconciled(_allowing_for_skew(change, cases), 1)


def _allowing_for_skew(change: Change, cases: Sequence[PairedCase]) -> Change:
    """Never surer than shuffling each case's tries between the runs allows, when one run has far more.

    One try against four of an unchanged agent gives many small drops and a few large gains. A sample
    that misses the gains looks like a steady drop.
    """
    tries = sum(case.baseline_tries for case in cases), sum(case.candidate_tries for case in cases)
    if max(tries) < _LOPSIDED * min(tries) or change.interval is None:
        return change
    error = sqrt(fsum(map(_shuffled_variance, cases))) / len(cases)
    if not error:
        return change
    low, high = change.interval
    return change._replace(
        interval=(min(low, change.delta - Z_95 * error), max(high, change.delta + Z_95 * error)),
        p_value=max(change.p_value, normal_p_value(change.delta / error)),
    )


def _shuffled_variance(case: PairedCase) -> float:
    passes, tries = case.baseline_passes + case.candidate_passes, case.baseline_tries + case.candidate_tries
    return passes * (tries - passes) / ((tries - 1) * case.baseline_tries * case.candidate_tries)
