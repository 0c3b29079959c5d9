"""A test that stays valid however often it is looked at: a betting confidence sequence.

To refute "the mean difference is at most m", stake a share of one's wealth on each case beating m. If the
claim is true no such game is favourable, so by Ville's inequality the wealth ever grows 40-fold with a
chance of at most 2.5%. The starting wealth is split among a few fixed shares, from timid to bold, so that
one suits whatever the change and the noise turn out to be.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import exp, fsum, log, log1p
from typing import Literal, NamedTuple

from sparring_domain.stats.change import Change, reconciled
from sparring_domain.stats.distributions import ALPHA, boundary
from sparring_domain.stats.paired import mean

Answer = Literal["better", "worse", "drop_ruled_out", "undecided"]

_SHARES = (0.05, 0.12, 0.25, 0.45, 0.7, 0.9)
_REFUTED = log(2 / ALPHA)

# The logarithm of the wealth that each share has led to.
_Wealth = tuple[float, ...]
_START: _Wealth = (0.0,) * len(_SHARES)


class SequentialTest(NamedTuple):
    """Immutable, and of one size however many cases it has seen. Start with `SequentialTest(margin)`.

    Cases must come in an order that was drawn at random beforehand, never in the order they finish.
    """

    # A drop in pass rate, above 0 and below 1, that it is enough to rule out.
    margin: float | None = None
    cases: int = 0
    answer: Answer = "undecided"
    on_better: _Wealth = _START
    on_worse: _Wealth = _START
    on_no_drop: _Wealth = _START

    def after(self, difference: float) -> "SequentialTest":
        """The test after one more case: candidate's pass share minus baseline's. An answer is final."""
        if not -1 <= difference <= 1:
            raise ValueError(f"a difference of pass shares is from -1 to 1, not {difference}")
        if self.margin is not None and not 0 < self.margin < 1:
            raise ValueError(f"a margin is above 0 and below 1, not {self.margin}")
        if self.answer != "undecided":
            return self
        better, worse = _bet(self.on_better, difference, 0), _bet(self.on_worse, -difference, 0)
        no_drop = _START if self.margin is None else _bet(self.on_no_drop, difference, -self.margin)
        answer: Answer = "undecided"
        if _refutes(worse):
            answer = "worse"
        elif _refutes(better):
            answer = "better"
        elif _refutes(no_drop):
            answer = "drop_ruled_out"
        return SequentialTest(self.margin, self.cases + 1, answer, better, worse, no_drop)


def sequential_change(differences: Sequence[float]) -> Change | None:
    """The interval and p-value that hold wherever a `SequentialTest` stopped, and agree with its answer."""
    if not differences:
        return None
    gains, losses = Counter(differences), Counter(-difference for difference in differences)
    low = boundary(lambda claim: _refutes(_wealth(gains, claim)), -1 + 1e-12, 1)
    high = -boundary(lambda claim: _refutes(_wealth(losses, claim)), -1 + 1e-12, 1)
    evidence = max(_total(_wealth(gains, 0)), _total(_wealth(losses, 0)))
    p_value = min(1.0, 2 * exp(-max(evidence, 0)))
    return reconciled(Change(mean(differences), (low, high), p_value, "sequential"), 1)


def _bet(wealth: _Wealth, difference: float, claim: float, times: int = 1) -> _Wealth:
    # Scaled so that the worst case, -1, loses the whole stake and no more.
    payoff = (difference - claim) / (1 + claim)
    return tuple(held + times * log1p(share * payoff) for held, share in zip(wealth, _SHARES, strict=True))


def _wealth(counts: Mapping[float, int], claim: float) -> _Wealth:
    wealth = _START
    for difference, times in counts.items():
        wealth = _bet(wealth, difference, claim, times)
    return wealth


def _total(wealth: _Wealth) -> float:
    most = max(wealth)
    return most + log(fsum(exp(held - most) for held in wealth) / len(wealth))


def _refutes(wealth: _Wealth) -> bool:
    return max(wealth) > _REFUTED and _total(wealth) > _REFUTED
