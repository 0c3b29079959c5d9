"""What a run adds up to, in words."""

from collections.abc import Iterator, Sequence

from sparring.v1.run_pb2 import Aggregate, EarlyStopOutcome, Run, Savings
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import counted, dollars, duration, figure, percent
from sparring_report.kinds import passed_word, unjudged_word

_MOST_KS = 5


def counts(run: Run) -> list[tuple[str, str]]:
    """(status, words) for each status that some conversation has, and always for `passed`."""
    progress, sums = run.progress, run.aggregate
    if run.HasField("aggregate"):
        settled = sums.passed_count, sums.failed_count, sums.error_count, sums.unjudged_count
        pending = sums.pending_count
    else:
        settled = progress.passed, progress.failed, progress.errors, progress.unjudged
        pending = progress.total - sum(settled)
    words = {ResultStatus.PASSED: passed_word(run), ResultStatus.UNJUDGED: unjudged_word(run)}
    return [
        (it, counted(number, it) if it == ResultStatus.ERROR else f"{number:,} {words.get(it, it)}")
        for it, number in zip(ResultStatus, (*settled, pending, sums.skipped_count), strict=True)
        if number or it == ResultStatus.PASSED
    ]


def figures(aggregate: Aggregate) -> Iterator[tuple[str, str]]:
    """(label, words) for each figure that has a meaning in this run."""
    if aggregate.HasField("pass_rate"):
        yield "Pass rate", _pass_rate(aggregate)
    if aggregate.overridden_count:
        overridden = counted(aggregate.overridden_count, "verdict")
        yield "Review", f"{overridden} overridden; scores stay the judge's"
    if len(aggregate.pass_hat_k) > 1:
        yield "pass^k", f"{_by_k(aggregate.pass_hat_k)} (all of k tries pass)"
        yield "pass@k", f"{_by_k(aggregate.pass_at_k)} (one of k tries passes)"
    if aggregate.HasField("avg_overall_score"):
        yield "Score", _score(aggregate)
    if aggregate.HasField("latency_p50_ms"):
        median, p95, most = aggregate.latency_p50_ms, aggregate.latency_p95_ms, aggregate.latency_max_ms
        yield "Latency", f"median {duration(median)}, p95 {duration(p95)}, max {duration(most)}"
    if aggregate.HasField("first_token_p50_ms"):
        median, p95 = aggregate.first_token_p50_ms, aggregate.first_token_p95_ms
        yield "First token", f"median {duration(median)}, p95 {duration(p95)}"
    agent, platform = aggregate.total_agent_token_usage, aggregate.total_platform_token_usage
    spenders = ((agent, "agent"), (platform, "simulated user and judge"))
    if tokens := [f"{usage.total_tokens:,} by the {who}" for usage, who in spenders if usage.total_tokens]:
        yield "Tokens", ", ".join(tokens)
    yield "Cost", _cost(aggregate)
    if aggregate.HasField("reuse"):
        yield "Reused", savings_in_words(aggregate.reuse)
    if aggregate.HasField("early_stop"):
        yield "Early stop", _early_stop(aggregate.early_stop)


def savings_in_words(savings: Savings) -> str:
    calls = counted(savings.calls_saved + savings.calls_made, "call")
    money = f" and {dollars(savings.cost_saved_usd)}" if savings.HasField("cost_saved_usd") else ""
    words = f"{savings.calls_saved:,} of {calls}, which saved {counted(savings.tokens_saved, 'token')}{money}"
    if savings.reused_conversations:
        words += f"; no fresh evidence from {counted(savings.reused_conversations, 'conversation')}"
    return words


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
