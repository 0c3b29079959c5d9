"""Compares two digested runs."""

from collections.abc import Callable, Collection, Sequence
from math import fsum, inf
from operator import attrgetter

import sparring_domain.stats as stats
from sparring.v1.comparison_pb2 import Change, ComparedRun, Comparison, ComparisonOptions, Sensitivity
from sparring_domain.comparison import sentences
from sparring_domain.comparison.cause_changes import cause_changes
from sparring_domain.comparison.config_changes import config_changes
from sparring_domain.comparison.digest import CaseDigest, Mean, RunDigest
from sparring_domain.comparison.gate import decide_gate
from sparring_domain.comparison.options import resolve_options
from sparring_domain.comparison.pairing import Pair, compare_case, pair_cases, paired_case, paired_means
from sparring_domain.comparison.thresholds import exceeded_limits
from sparring_domain.stats.repeats import allowing_for_repeats
from sparring_domain.wording import counted

# What is worth settling when no change was seen and no margin was named.
_NOTABLE_CHANGE = 0.05
_NO_MEAN = Mean()


def compare(
    baseline: RunDigest,
    candidate: RunDigest,
    options: ComparisonOptions | None = None,
    *,
    stopped_after: Collection[str] | None = None,
) -> Comparison:
    """Raises `BadOption`.

    If a `SequentialTest` watched the candidate, even to its end, `stopped_after` names the cases it was fed.
    The pass rate then rests on those alone and on that test, since the usual ones don't allow for looking.
    """
    options = resolve_options(options)
    pairing = pair_cases(baseline, candidate)
    pairs = [(old, new) for old, new in pairing.pairs if old.has_results and new.has_results]
    fresh = [(old, new) for old, new in pairs if not new.repeats(old)]
    comparison = Comparison(
        baseline=_describe(baseline),
        candidate=_describe(candidate),
        options=options,
        score=_mean_change(pairs, fresh, attrgetter("score"), bound=100),
        latency=_mean_change(pairs, pairs, attrgetter("latency"), bound=inf),
        cost=_mean_change(pairs, pairs, attrgetter("cost"), bound=inf),
        metrics=_metric_changes(pairs, fresh),
        cases=(compare_case(old, new, options.case_score_delta) for old, new in pairs),
        only_in_baseline=_with_results_only_in(baseline, {id(old) for old, _ in pairs}),
        only_in_candidate=_with_results_only_in(candidate, {id(new) for _, new in pairs}),
        config_changes=config_changes(baseline, candidate, pairing),
        causes=cause_changes(baseline, candidate, pairs),
    )
    comparison.candidate.repeated_cases = len(pairs) - len(fresh)
    _fill_pass_rate(comparison, pairs, fresh, None if stopped_after is None else set(stopped_after))
    comparison.reasons.extend(f"{it[0].upper()}{it[1:]}." for it in exceeded_limits(comparison))
    comparison.regression_detected = bool(comparison.reasons)
    comparison.gate.CopyFrom(decide_gate(comparison, baseline, candidate, pairs))
    comparison.summary = sentences.summary(comparison)
    comparison.warnings.extend(list(sentences.warnings(comparison)))
    comparison.warnings.extend(
        f"The {side}'s transcripts are gone. Its scores were kept, so the figures are not affected."
        for side, run in (("baseline", baseline), ("candidate", candidate))
        if run.is_erased
    )
    comparison.warnings.extend(
        f"{metric} was not scored in {counted(count, 'conversation')} of the {side}."
        for side, run in (("baseline", baseline), ("candidate", candidate))
        for metric, count in sorted(run.unscored.items())
    )
    if baseline.has_benchmark_tests and candidate.has_benchmark_tests:
        comparison.warnings.append(sentences.UNWEIGHTED)
    return comparison


def _describe(run: RunDigest) -> ComparedRun:
    cases = run.cases
    return ComparedRun(
        id=run.id,
        name=run.name,
        status=run.status,
        conversations=sum(case.tries + case.left_out_errors for case in cases),
        left_out_errors=sum(case.left_out_errors for case in cases),
        ungraded=sum(case.ungraded for case in cases),
    )


def _with_results_only_in(run: RunDigest, paired: Collection[int]) -> list[str]:
    return [case.name for case in run.cases if case.has_results and id(case) not in paired]


def _fill_pass_rate(
    comparison: Comparison, pairs: Sequence[Pair], fresh: Sequence[Pair], stopped_after: set[str] | None
) -> None:
    cases = [
        case
        for old, new in pairs
        if (stopped_after is None or new.name in stopped_after) and (case := paired_case(old, new))
    ]
    if stopped_after is None:
        change = stats.pass_rate_change(cases)
    else:
        change = stats.sequential_change([case.difference for case in cases])
    evidence = cases
    if change and len(fresh) < len(pairs) and stopped_after is None:
        evidence = [case for pair in fresh if (case := paired_case(*pair))]
        change = allowing_for_repeats(change, stats.pass_rate_change(evidence), 1)
    shares = [
        (it.baseline_passes / it.baseline_tries, it.candidate_passes / it.candidate_tries) for it in cases
    ]
    comparison.pass_rate.CopyFrom(_message(shares, change))
    comparison.conclusion = change.conclusion if change else "inconclusive"
    if change and evidence and change.conclusion == "inconclusive" and stopped_after is None:
        to_settle = comparison.options.margin / 100 or abs(change.delta) or _NOTABLE_CHANGE
        comparison.sensitivity.CopyFrom(_sensitivity(evidence, to_settle))


def _sensitivity(cases: Sequence[stats.PairedCase], to_settle: float) -> Sensitivity:
    sensitivity = stats.Sensitivity(cases)
    return Sensitivity(
        detectable_change=sensitivity.detectable_change(),
        cases_to_settle=sensitivity.cases_to_see(to_settle),
        change_to_settle=to_settle,
        too_small_to_fail=stats.too_small_to_fail(len(cases)),
    )


def _metric_changes(pairs: Sequence[Pair], fresh: Sequence[Pair]) -> dict[str, Change]:
    def change_of(metric: str) -> Change:
        return _mean_change(pairs, fresh, lambda case: case.metrics.get(metric, _NO_MEAN), bound=5)

    return {it: change_of(it) for it in {it for old, new in pairs for it in old.metrics if it in new.metrics}}


def _mean_change(
    pairs: Sequence[Pair], fresh: Sequence[Pair], mean_of: Callable[[CaseDigest], Mean], bound: float
) -> Change:
    change = stats.mean_change(values := paired_means(pairs, mean_of), bound)
    if change and len(fresh) < len(pairs):
        change = allowing_for_repeats(change, stats.mean_change(paired_means(fresh, mean_of), bound), bound)
    return _message(values, change)


def _message(values: Sequence[tuple[float, float]], change: stats.Change | None) -> Change:
    if change is None:
        return Change()
    return Change(
        baseline=fsum(old for old, _ in values) / len(values),
        candidate=fsum(new for _, new in values) / len(values),
        delta=change.delta,
        interval=change.interval,
        p_value=change.p_value,
        test=change.test,
        cases=len(values),
    )
