"""The threshold rule: three limits on how much worse a candidate may be."""

from collections.abc import Iterator, Sequence
from math import log

from sparring.v1.comparison_pb2 import Comparison
from sparring_domain.comparison.pairing import Pair, paired_means
from sparring_domain.stats import is_above_zero, reaches
from sparring_domain.wording import duration, figure, percent

# A tenth of a second is about the least delay that a person notices.
_NOTICEABLE_MS = 100


def exceeded_limits(comparison: Comparison) -> list[str]:
    """Connexity's rule. A change exactly on its limit exceeds nothing."""
    return [*exceeded_quality_limits(comparison), *filter(None, [exceeded_latency_limit(comparison)])]


def exceeded_quality_limits(comparison: Comparison) -> Iterator[str]:
    options, rate, score = comparison.options, comparison.pass_rate, comparison.score
    drop, allowed = -100 * rate.delta, options.max_pass_rate_drop
    if not reaches(allowed, drop):
        moved = f"{percent(rate.baseline)} to {percent(rate.candidate)}"
        yield f"the pass rate fell by {figure(drop, allowed)} points ({moved}); the limit is {allowed:g}"
    drop, allowed = -score.delta, options.max_avg_score_drop
    if not reaches(allowed, drop):
        moved = f"{figure(score.baseline)} to {figure(score.candidate)}"
        yield f"the mean score fell by {figure(drop, allowed)} points ({moved}); the limit is {allowed:g}"


def exceeded_latency_limit(comparison: Comparison) -> str:
    latency, allowed = comparison.latency, comparison.options.max_latency_increase_pct
    # Growth from nothing has no percentage.
    growth = 100 * latency.delta / latency.baseline if latency.baseline else 0
    if reaches(allowed, growth):
        return ""
    moved = f"{duration(latency.baseline)} to {duration(latency.candidate)}"
    return f"the mean latency grew by {figure(growth, allowed)}% ({moved}); the limit is {allowed:g}%"


def why_growth_is_harmless(comparison: Comparison, pairs: Sequence[Pair]) -> str:
    """Why a growth in latency fails no gate, or "" when it should."""
    if not reaches(comparison.latency.delta, _NOTICEABLE_MS):
        return f"under {_NOTICEABLE_MS} ms, too little to notice"
    timed = paired_means(pairs, lambda case: case.latency)
    # One case gives no measure of noise, so nothing excuses its growth.
    if len(timed) < 2:
        return ""
    # A delay may add the same to every case, or multiply each.
    added = [after - before for before, after in timed]
    multiplied = [log((after + 1) / (before + 1)) for before, after in timed]
    return "" if is_above_zero(added) or is_above_zero(multiplied) else "within the noise between cases"
