"""What a run adds up to, in words."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sparring.v1.run_pb2 import Aggregate, EarlyStopOutcome, Run
from sparring_domain.wording import counted, dollars, duration, figure, percent
from sparring_report.exit_code import was_cut_short
from sparring_report.kinds import passed_word, unjudged_word, views_of

_MOST_KS = 5


class Gate(NamedTuple):
    name: str
    passed: bool
    detail: str


def gates(run: Run) -> list[Gate]:
    """The gates that apply to a run. An import has none."""
    if run.kind == "imported":
        return []
    aggregate = run.aggregate
    found = []
    if aggregate.HasField("cases_passed"):
        needed = aggregate.cases_pass_threshold
        reached = f"{figure(aggregate.cases_pass_rate_pct, beside=needed)}% passed"
        if not aggregate.HasField("cases_pass_rate_pct"):
            reached = "no results"
        own = "".join(view.cases_gate_detail() for view in views_of(run).values())
        detail = own or f"{reached}, {needed:g}% needed"
        if unproven := aggregate.unjudged_count:
            of_the_rest = f"; of the rest, {detail}" * aggregate.HasField("cases_pass_rate_pct")
            detail = f"{unproven:,} of {aggregate.total_executions:,} proved nothing{of_the_rest}"
        elif not (own or needed or aggregate.passed_count or aggregate.failed_count):
            detail = "nothing got a verdict"
        found.append(Gate("cases", aggregate.cases_passed, detail))
    if aggregate.HasField("metrics_passed"):
        needed = aggregate.metrics_pass_threshold
        reached = f"mean score {figure(aggregate.weighted_metrics_score_pct, beside=needed)}"
        if not aggregate.HasField("weighted_metrics_score_pct"):
            reached = "the judge gave no score"
        errors = aggregate.benchmark.error_tests
        unscored = f", but {counted(errors, 'test')} ended in an error" if errors else ""
        if not unscored and 0 < aggregate.passed_count + aggregate.failed_count < aggregate.error_count:
            unscored = ", but most conversations ended in an error"
        found.append(Gate("metrics", aggregate.metrics_passed, f"{reached}, {needed:g} needed{unscored}"))
    if aggregate.HasField("baseline_gate"):
        found.append(
            Gate("baseline", aggregate.baseline_gate.status == "passed", aggregate.baseline_gate.reason)
        )
    if was_cut_short(run):
        return [Gate(gate.name, False, "the run did not finish") for gate in found]
    return found


def counts(run: Run) -> list[tuple[str, str]]:
    """(status, words) for each status that some conversation has, and always for `passed`."""
    progress, aggregate = run.progress, run.aggregate
    if run.HasField("aggregate"):
        passed, failed, errors = aggregate.passed_count, aggregate.failed_count, aggregate.error_count
        unjudged, pending = aggregate.unjudged_count, aggregate.pending_count
    else:
        passed, failed, errors, unjudged = (
            progress.passed,
            progress.failed,
            progress.errors,
            progress.unjudged,
        )
        pending = progress.total - passed - failed - errors - unjudged
    numbers = {
        "passed": passed,
        "failed": failed,
        "error": errors,
        "unjudged": unjudged,
        "pending": pending,
        "skipped": aggregate.skipped_count,
    }
    words = {"passed": passed_word(run), "unjudged": unjudged_word(run)}
    return [
        (status, counted(number, status) if status == "error" else f"{number:,} {words.get(status, status)}")
        for status, number in numbers.items()
        if number or status == "passed"
    ]


def figures(aggregate: Aggregate) -> Iterator[tuple[str, str]]:
    """(label, words) for each figure that has a meaning in this run."""
    if aggregate.HasField("pass_rate"):
        yield "Pass rate", _pass_rate(aggregate)
    if aggregate.overridden_count:
        yield (
            "Review",
            f"{counted(aggregate.overridden_count, 'verdict')} overridden; scores stay the judge's",
        )
    if len(aggregate.pass_hat_k) > 1:
        yield "pass^k", f"{_by_k(aggregate.pass_hat_k)} (all of k tries pass)"
        yield "pass@k", f"{_by_k(aggregate.pass_at_k)} (one of k tries passes)"
    if aggregate.HasField("avg_overall_score"):
        yield "Score", _score(aggregate)
    if aggregate.HasField("latency_p50_ms"):
        median, p95, most = aggregate.latency_p50_ms, aggregate.latency_p95_ms, aggregate.latency_max_ms
        yield "Latency", f"median {duration(median)}, p95 {duration(p95)}, max {duration(most)}"
    agent, platform = aggregate.total_agent_token_usage, aggregate.total_platform_token_usage
    spenders = ((agent, "agent"), (platform, "simulated user and judge"))
    if tokens := [f"{usage.total_tokens:,} by the {who}" for usage, who in spenders if usage.total_tokens]:
        yield "Tokens", ", ".join(tokens)
    yield "Cost", _cost(aggregate)
    if aggregate.HasField("early_stop"):
        yield "Early stop", _early_stop(aggregate.early_stop)


def _early_stop(outcome: EarlyStopOutcome) -> str:
    tested = f"{counted(outcome.cases_tested, 'case')} (seed {outcome.seed})"
    if outcome.answer == "undecided":
        return f"not settled after {tested}"
    calls = outcome.calls_made + outcome.calls_saved
    return f"settled after {tested}; saved about {outcome.calls_saved:,} of {counted(calls, 'call')}"


def _pass_rate(aggregate: Aggregate) -> str:
    words = percent(aggregate.pass_rate)
    if aggregate.pass_rate_interval:
        low, high = aggregate.pass_rate_interval
        words += f" (95% interval {percent(low)} to {percent(high)})"
    weighted = percent(aggregate.weighted_pass_rate)
    if aggregate.HasField("weighted_pass_rate") and weighted != percent(aggregate.pass_rate):
        words += f", weighted {weighted}"
    if aggregate.unjudged_count:
        graded = aggregate.passed_count + aggregate.failed_count + aggregate.error_count
        words += f", of the {graded:,} that could be graded"
    return words


def _by_k(values: Sequence[float]) -> str:
    shown = list(enumerate(values, 1))
    if len(shown) > _MOST_KS:
        shown[_MOST_KS - 1 : -1] = []
    return ", ".join(f"k={k} {percent(value)}" for k, value in shown)


def _score(aggregate: Aggregate) -> str:
    words = f"{figure(aggregate.avg_overall_score)} of 100"
    averages = aggregate.metric_averages
    if len(set(averages.values())) > 1:
        weakest = min(sorted(averages), key=averages.__getitem__)
        words += f", weakest on {weakest} ({figure(averages[weakest])} of 5)"
    return words


def _cost(aggregate: Aggregate) -> str:
    usages = aggregate.total_agent_token_usage, aggregate.total_platform_token_usage
    unpriced = sum(usage.unpriced_calls for usage in usages)
    no_price = f"{counted(unpriced, 'call') if unpriced else 'some calls'} had no known price"
    if not aggregate.HasField("total_estimated_cost_usd"):
        return f"unknown: {no_price}" if unpriced else "unknown: no model usage was reported"
    amount = dollars(aggregate.total_estimated_cost_usd)
    return f"{amount}, partial: {no_price}" if aggregate.cost_is_partial else amount
