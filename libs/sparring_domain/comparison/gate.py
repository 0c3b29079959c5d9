"""Whether a comparison passes its gate."""

from collections.abc import Sequence
from functools import partial

from sparring.v1.comparison_pb2 import Comparison, ComparisonGate, ComparisonOptions
from sparring_domain.comparison import evidence, thresholds
from sparring_domain.comparison.digest import RunDigest
from sparring_domain.comparison.pairing import Pair
from sparring_domain.stats import PairedCase, pass_rate_change, reaches, too_small_to_fail
from sparring_domain.statuses import GateStatus, RunStatus
from sparring_domain.wording import counted, percent


def decide_gate(
    comparison: Comparison, baseline: RunDigest, candidate: RunDigest, pairs: Sequence[Pair]
) -> ComparisonGate:
    name = comparison.options.gate
    doubt = evidence.why_undecidable(comparison)
    is_whole = candidate.status == RunStatus.COMPLETED and not candidate.unfinished
    if not (doubt or is_whole or _was_settled_early(comparison)):
        doubt = "the candidate did not finish"
    if doubt:
        return ComparisonGate(name=name, status=GateStatus.UNTRUSTWORTHY, reason=doubt)
    passed, reason = _by_threshold(comparison, pairs) if name == "threshold" else _by_test(comparison)
    if not passed:
        return ComparisonGate(name=name, status=GateStatus.FAILED, reason=reason)
    would_fail = partial(_pass_rate_fails, comparison.options)
    doubt = (
        evidence.mostly_crashes(pairs)
        or evidence.lacks_verdicts(comparison, candidate)
        or evidence.unpaired_could_hide_a_drop(baseline, candidate, pairs, would_fail)
        or _fell_in_too_small_a_suite(comparison)
    )
    return ComparisonGate(
        name=name, status=GateStatus.UNTRUSTWORTHY if doubt else GateStatus.PASSED, reason=doubt or reason
    )


def _was_settled_early(comparison: Comparison) -> bool:
    is_settled = comparison.conclusion != "inconclusive" or _rules_out_margin(comparison)
    return comparison.pass_rate.test == "sequential" and is_settled


def _rules_out_margin(comparison: Comparison) -> bool:
    options = comparison.options
    return options.HasField("margin") and comparison.pass_rate.interval[0] > -options.margin / 100


def _by_threshold(comparison: Comparison, pairs: Sequence[Pair]) -> tuple[bool, str]:
    exceeded = list(thresholds.exceeded_quality_limits(comparison))
    passing = "no limit exceeded"
    if growth := thresholds.exceeded_latency_limit(comparison):
        if harmless := thresholds.why_growth_is_harmless(comparison, pairs):
            passing += f"; the growth in latency is {harmless}"
        else:
            exceeded.append(growth)
    return not exceeded, ", and ".join(exceeded) or passing


def _by_test(comparison: Comparison) -> tuple[bool, str]:
    if comparison.conclusion == "worse":
        return False, "the pass rate is significantly worse"
    if not comparison.options.HasField("margin"):
        return True, "the pass rate is not significantly worse"
    margin = comparison.options.margin
    is_ruled_out = _rules_out_margin(comparison)
    return is_ruled_out, f"a {margin:g}-point drop is {'' if is_ruled_out else 'not '}ruled out"


def _pass_rate_fails(options: ComparisonOptions, cases: list[PairedCase]) -> bool:
    """Whether these cases would keep the gate from passing."""
    change = pass_rate_change(cases)
    assert change is not None
    if options.gate == "threshold":
        return not reaches(options.max_pass_rate_drop, -100 * change.delta)
    if options.HasField("margin") and not change.rules_out_drop(options.margin / 100):
        return True
    return change.conclusion == "worse" or (too_small_to_fail(len(cases)) and change.delta < 0)


def _fell_in_too_small_a_suite(comparison: Comparison) -> str:
    """A test that could never say "worse" is no evidence that a drop is noise."""
    rate, options = comparison.pass_rate, comparison.options
    rests_on_the_test = options.gate == "significance" and not options.HasField("margin")
    if not (rests_on_the_test and too_small_to_fail(rate.cases) and rate.delta < 0):
        return ""
    return (
        f"the pass rate fell from {percent(rate.baseline)} to {percent(rate.candidate)}, "
        f"and with {counted(rate.cases, 'case')} no test can tell a drop from noise"
    )
