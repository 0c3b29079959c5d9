"""Whether a comparison passes its gate, and whether two runs hold enough evidence to decide that."""

from collections.abc import Sequence

from sparring.v1.comparison_pb2 import Comparison, ComparisonGate, ComparisonOptions
from sparring_domain.comparison import thresholds
from sparring_domain.comparison.digest import CaseDigest, RunDigest
from sparring_domain.comparison.pairing import Pair, paired_case
from sparring_domain.stats import PairedCase, pass_rate_change, reaches, too_small_to_fail
from sparring_domain.statuses import GateStatus, RunStatus
from sparring_domain.wording import counted, percent

_MOST_LEFT_OUT = 0.05


def decide_gate(
    comparison: Comparison, baseline: RunDigest, candidate: RunDigest, pairs: Sequence[Pair]
) -> ComparisonGate:
    name = comparison.options.gate
    doubt = _why_undecidable(comparison)
    is_whole = candidate.status == RunStatus.COMPLETED and not candidate.unfinished
    if not (doubt or is_whole or _was_settled_early(comparison)):
        doubt = "the candidate did not finish"
    if doubt:
        return ComparisonGate(name=name, status=GateStatus.UNTRUSTWORTHY, reason=doubt)
    passed, reason = _by_threshold(comparison, pairs) if name == "threshold" else _by_test(comparison)
    repeated = comparison.candidate.repeated_cases
    if not passed and name == "significance" and repeated and comparison.conclusion != "worse":
        reason += f", since {counted(repeated, 'case')} only repeated the baseline; run again without --reuse"
        return ComparisonGate(name=name, status=GateStatus.UNTRUSTWORTHY, reason=reason)
    if not passed:
        return ComparisonGate(name=name, status=GateStatus.FAILED, reason=reason)
    doubt = (
        _mostly_crashes(pairs)
        or _lacks_verdicts(comparison, candidate)
        or _unpaired_could_hide_a_drop(comparison.options, baseline, candidate, pairs)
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
    cases = rate.cases - comparison.candidate.repeated_cases
    rests_on_the_test = options.gate == "significance" and not options.HasField("margin")
    if not (rests_on_the_test and too_small_to_fail(cases) and rate.delta < 0):
        return ""
    noun = "case" if cases == rate.cases else "fresh case"
    return (
        f"the pass rate fell from {percent(rate.baseline)} to {percent(rate.candidate)}, "
        f"and with {counted(cases, noun)} no test can tell a drop from noise"
    )


def _why_undecidable(comparison: Comparison) -> str:
    """What stands against passing and failing alike."""
    for side, run in (("baseline", comparison.baseline), ("candidate", comparison.candidate)):
        if not reaches(_MOST_LEFT_OUT * run.conversations, run.left_out_errors):
            return (
                f"the judge or simulated user failed in {run.left_out_errors:,} of the {side}'s "
                f"{counted(run.conversations, 'conversation')}, which is over {_MOST_LEFT_OUT:.0%}"
            )
    return "" if comparison.pass_rate.cases else "no case has a result in both runs"


def _mostly_crashes(pairs: Sequence[Pair]) -> str:
    """Nothing can be worse than a baseline that crashed, and a candidate that crashed has shown nothing."""
    for side, cases in zip(("baseline", "candidate"), zip(*pairs, strict=True), strict=True):
        errors, tries = sum(it.agent_errors for it in cases), sum(it.tries for it in cases)
        if 2 * errors > tries:
            return (
                f"the agent ended in an error in {errors:,} of the {side}'s {counted(tries, 'conversation')}"
            )
    return ""


def _lacks_verdicts(comparison: Comparison, candidate: RunDigest) -> str:
    without = comparison.candidate.ungraded - candidate.unfinished
    total = comparison.candidate.conversations + without
    if reaches(_MOST_LEFT_OUT * total, without):
        return ""
    return f"{without:,} of the candidate's {counted(total, 'conversation')} have no verdict"


def _unpaired_could_hide_a_drop(
    options: ComparisonOptions, baseline: RunDigest, candidate: RunDigest, pairs: Sequence[Pair]
) -> str:
    """New cases and a run of some cases only are usual. Cases that went as others came may be renamed."""
    paired = {id(case) for pair in pairs for case in pair}
    gone = [it for it in baseline.cases if id(it) not in paired]
    new = [it for it in candidate.cases if id(it) not in paired and it.tries]
    failing = sorted((it for it in new if it.passes < it.tries), key=_share)
    mostly_new = len(new) > len(pairs) and bool(failing or len(gone) > len(pairs))
    # At worst, the best of those that went are the worst of those that came.
    renamed = [
        PairedCase(old.passes if old.tries else 1, old.tries or 1, now.passes, now.tries)
        for old, now in zip(sorted(gone, key=_share, reverse=True), failing, strict=False)
    ]
    known = [case for pair in pairs if (case := paired_case(*pair))]
    if not (mostly_new or (renamed and _pass_rate_fails(options, known + renamed))):
        return ""
    return (
        f"the baseline has no result for {len(new):,} of the candidate's "
        f"{counted(len(new) + len(pairs), 'case')}, of which {len(failing):,} did not pass; "
        "give renamed cases an id, or make a new baseline"
    )


def _share(case: CaseDigest) -> float:
    return case.passes / case.tries if case.tries else 1
